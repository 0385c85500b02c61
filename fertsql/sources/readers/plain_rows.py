"""The regular stretches of a large CSV file, split by array operations.

Whatever is not plainly regular is left to the csv module, which knows what to say of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fertsql.sources.readers import cutting
from fertsql.sources.readers.columns import Array, Column
from fertsql.sources.readers.encoding import STRAY_BYTES
from fertsql.sources.readers.grids import is_empty

_QUOTE, _NEWLINE, _RETURN = b'"\n\r'


@dataclass(frozen=True)
class Splitter:
    delimiter: str
    encoding: str  # one in which a byte under 128 is always that ASCII sign
    width: int  # cells in a row
    positions: Sequence[int]
    verbatim: bool = False

    def split(self, data: bytes) -> tuple[int, Array, list[Column]] | None:
        """Of whole lines: how many rows they are, which hold anything, and their columns."""
        block = cutting.Block(data)
        if b"\0" in data or (marks := self._marks(block)) is None:
            return None
        rows = len(marks) // self.width
        ends = marks.reshape(rows, self.width)
        firsts = np.append(0, ends[:-1, -1] + 1)
        if b"\r" in data:
            returns = block.bytes[ends[:, -1] - 1] == _RETURN
            if np.count_nonzero(block.bytes == _RETURN) != returns.sum():
                return None
            ends[:, -1] -= returns

        def spans(position: int, chosen: Array | slice) -> tuple[Array, Array]:
            starts = ends[chosen, position - 1] + 1 if position else firsts[chosen]
            return starts, ends[chosen, position] - starts

        empty = np.arange(rows)
        for position in range(self.width):
            empty = empty[block.bytes[spans(position, empty)[0]] - np.uint8(ord("0")) > 9]
            if not len(empty):
                break
            cells = block.cells(*spans(position, empty))
            blank = [is_empty(self._text(raw)) for raw in cells.values.tolist()]
            empty = empty[cells.spread(np.array(blank), True)]
        used = np.delete(np.arange(rows), empty)
        cut = partial(spans, chosen=used if len(empty) else slice(None))
        return rows, used, [self._column(block.cells(*cut(at))) for at in self.positions]

    def _marks(self, block: cutting.Block) -> Array | None:
        """Where each cell ends, if every row has them all and every quote is around a cell."""
        signs, delimiter = block.bytes, ord(self.delimiter)
        breaks = signs == _NEWLINE
        ending = breaks | (signs == delimiter)
        if _QUOTE in block.data:
            quoted = signs == _QUOTE
            quotes = np.flatnonzero(quoted)
            if len(quotes) % 2:
                return None
            before, after = signs[quotes[::2] - 1], signs[quotes[1::2] + 1]
            if not (
                np.isin(before, (delimiter, _NEWLINE, _QUOTE)).all()
                and np.isin(after, (delimiter, _NEWLINE, _RETURN, _QUOTE)).all()
            ):
                return None
            outside = ~np.logical_xor.accumulate(quoted)
            ending &= outside
            breaks &= outside
        marks = np.flatnonzero(ending)
        lasts = marks[self.width - 1 :: self.width]
        if len(marks) != np.count_nonzero(breaks) * self.width or not breaks[lasts].all():
            return None
        # Spaces in a run are one delimiter, not empty cells.
        padded = self.delimiter == " " and (not marks[0] or (np.diff(marks) == 1).any())
        return None if padded else marks

    def _column(self, cells: Column) -> Column:
        return cutting.as_ascii(cells, b'" ') or cutting.decoded(cells, self._text)

    def _text(self, raw: bytes) -> str:
        if raw.startswith(b'"'):
            return raw[1:-1].replace(b'""', b'"').decode(self.encoding, STRAY_BYTES)
        return (raw if self.verbatim else raw.lstrip(b" ")).decode(self.encoding, STRAY_BYTES)
