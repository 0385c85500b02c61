"""Cut a column of text out of a block of bytes, making Python objects only of distinct values."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from fertsql.sources.readers.columns import Array, Column

_WORD = 8
_LOW_BYTES = np.array([2 ** (8 * count) - 1 for count in range(_WORD + 1)], dtype="<u8")
_MOST_WORDS = 8  # longer cells are cheaper to take one by one


class Block:
    """Bytes, readable eight at a time from any position."""

    def __init__(self, data: bytes) -> None:
        self.data = data + bytes(_WORD * (_MOST_WORDS + 1))
        self.bytes = np.frombuffer(self.data, np.uint8, len(data))
        self._words = np.ndarray(len(self.data) - _WORD, "<u8", self.data, strides=(1,))

    def cells(self, starts: Array, lengths: Array) -> Column:
        """The cells at these places, as byte strings."""
        longest = int(lengths.max(initial=0))
        if longest > _WORD * _MOST_WORDS:
            spans = zip(starts.tolist(), (starts + lengths).tolist(), strict=True)
            return Column.of("", np.array([self.data[a:b] for a, b in spans], dtype=object))
        codes, distinct = pd.factorize(self._word(starts, np.minimum(lengths, _WORD)))
        words = [distinct]
        for at in range(_WORD, longest, _WORD):
            own, distinct = pd.factorize(self._word(starts + at, (lengths - at).clip(0, _WORD)))
            codes, pairs = pd.factorize(codes * len(distinct) + own)
            earlier, latest = np.divmod(pairs, len(distinct))
            words = [*(word[earlier] for word in words), distinct[latest]]
        values = np.stack(words, axis=1).view(f"S{_WORD * len(words)}").ravel()
        return Column.coded(codes, values)

    def _word(self, starts: Array, lengths: Array) -> Array:
        word: Array = self._words[starts] & _LOW_BYTES.take(lengths)
        return word


def decoded(cells: Column, decode: Callable[[bytes], object]) -> Column:
    """The column with each distinct byte string decoded. None stands for an empty cell."""
    values = np.empty(len(cells.values), dtype=object)
    values[:] = list(map(decode, cells.values.tolist()))
    return cells.renumbered(*pd.factorize(values))


def as_ascii(cells: Column, special: bytes) -> Column | None:
    """The column as text, at once, if it is ASCII and no cell starts with a `special`."""
    values = cells.values.tolist()
    joined = b"\n" + b"\n".join(values)
    if not joined.isascii() or b"\0" in joined or any(b"\n%c" % c in joined for c in special):
        return None
    texts = np.array(joined.decode().split("\n")[1:], dtype=object)
    if len(texts) != len(values):
        return None
    return Column("", cells.codes, texts).keeping(texts != "")
