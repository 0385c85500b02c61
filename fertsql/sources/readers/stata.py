"""Stata files. Their records are of one width, so a column is a stride through the bytes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from io import BufferedReader
from pathlib import Path

import numpy as np
import pandas as pd

from fertsql.sources.folder import damaged
from fertsql.sources.readers import conventions, cutting
from fertsql.sources.readers.columns import Array, Column
from fertsql.sources.readers.encoding import decode
from fertsql.sources.readers.stata_layout import Layout
from fertsql.sources.readers.table import Chunk, RawTable

CHUNK_BYTES = 2**26  # of the columns asked for
_BLOCK = 2**19
# For each type, the number that stands for "." and the step from there to .a, .b and so on.
_MISSING = {
    "i1": (101, 1),
    "i2": (32_741, 1),
    "i4": (2_147_483_621, 1),
    "f4": (2.0**127, 2.0**115),
    "f8": (2.0**1023, 2.0**1011),
}


class Stata(RawTable):
    format = "Stata"

    def __init__(self, path: Path, name: str, encoding: str | None, threads: int = 1) -> None:
        self._threads = threads
        self._path, self._decode = path, partial(decode, encoding=encoding)
        try:
            with path.open("rb") as file:
                self._layout = layout = Layout(file, self._decode)
        except ValueError as error:
            raise damaged(name, error) from error
        super().__init__(name, layout.names)
        self.titles = {
            n: title for n, title in zip(self.header, layout.titles, strict=True) if title
        }
        named = zip(self.header, layout.label_names, strict=True)
        self.labels = {
            n: layout.value_labels[own] for n, own in named if own in layout.value_labels
        }

    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        layout = self._layout
        size = max(CHUNK_BYTES // sum(layout.types[at].itemsize for at in positions), 1)
        with ThreadPoolExecutor(self._threads) as pool:
            for done in range(0, layout.rows, size):
                count = min(size, layout.rows - done)
                cells = {at: np.empty(count, layout.types[at]) for at in positions}
                edges = np.linspace(0, count, self._threads + 1).astype(int).tolist()
                list(pool.map(partial(self._fill, cells, done), edges, edges[1:]))
                columns = list(pool.map(self._column, cells, cells.values()))
                yield done + 1 + np.arange(count), columns, count / layout.rows

    def _fill(self, cells: Mapping[int, Array], first: int, start: int, stop: int) -> None:
        """Read a stretch of the columns in `cells`, which begin at the file's row `first`."""
        kind = np.dtype([(str(at), column.dtype) for at, column in cells.items()])
        with self._path.open("rb") as file:
            file.seek(self._layout.start + (first + start) * self._layout.width)
            for narrow in self._narrowed(file, list(cells), stop - start):
                records = narrow.view(kind).ravel()
                for at, column in cells.items():
                    column[start : start + len(records)] = records[str(at)]
                start += len(records)

    def _narrowed(
        self, file: BufferedReader, positions: Sequence[int], rows: int
    ) -> Iterator[Array]:
        """The next records with only these columns' bytes, in parts that fit the cache."""
        edges = np.cumsum([0, *(kind.itemsize for kind in self._layout.types)])
        wanted = np.concatenate([np.arange(edges[at], edges[at + 1]) for at in positions])
        block = np.empty((_BLOCK // edges[-1] + 1, edges[-1]), dtype=np.uint8)
        narrow = np.empty((_BLOCK // len(wanted) + 1, len(wanted)), dtype=np.uint8)
        for done in range(0, rows, len(narrow)):
            kept = narrow[: rows - done]
            for row in range(0, len(kept), len(block)):
                part = block[: len(kept) - row]
                if file.readinto(part.data) < part.size:
                    raise damaged(self.name, EOFError("it ends too early"))
                part.take(wanted, axis=1, out=kept[row : row + len(part)], mode="clip")
            yield kept

    def _column(self, position: int, cells: Array) -> Column:
        if cells.dtype.kind in "SV":
            return self._texts(cells)
        spread, numbers = _distinct(cells.astype(cells.dtype.newbyteorder("="), copy=False))
        empty, step = _MISSING[cells.dtype.str[1:]]
        # What each distinct number means is settled first, so the rows are gone through once.
        meant = Column.of("", numbers.astype(float))
        meant = meant.keeping((meant.values != empty) & np.isfinite(meant.values))
        if (declared := meant.values > empty).any():
            # Labels know .a to .z by the numbers that they have in a long.
            values = meant.values.copy()
            values[declared] = (values[declared] - empty) / step + _MISSING["i4"][0]
            labels = self.labels.get(self.header[position], {})
            meant = conventions.declaring(replace(meant, values=values), declared, labels)
        meant = conventions.dated(meant, self.format, self._layout.formats[position])
        return replace(meant, codes=spread(meant.codes))

    def _texts(self, cells: Array) -> Column:
        width = cells.itemsize
        starts = np.arange(len(cells)) * width
        found = cutting.Block(cells.tobytes()).cells(starts, np.full(len(cells), width))
        if cells.dtype.kind == "V":
            return cutting.decoded(found, lambda key: self._long_texts.get(key.ljust(8, b"\0")))
        plain = cutting.as_ascii(found, b"")
        return plain or cutting.decoded(found, lambda raw: self._decode(raw.partition(b"\0")[0]))

    @cached_property
    def _long_texts(self) -> dict[bytes, str]:
        try:
            with self._path.open("rb") as file:
                return copy(self._layout).long_texts(file)  # another thread may be here too
        except (ValueError, OverflowError) as error:
            raise damaged(self.name, error) from error


def _distinct(cells: Array) -> tuple[Callable[[Array], Array], Array]:
    """The distinct numbers, after a function that spreads one entry for each over the rows."""
    if cells.itemsize > 2:
        codes, numbers = pd.factorize(cells, use_na_sentinel=False)
        return lambda entries: entries.take(codes), numbers
    slots = cells.view(f"u{cells.itemsize}").astype(np.intp)  # few enough for a table of them all
    present = np.zeros(256**cells.itemsize, dtype=bool)
    present[slots] = True
    places = (np.cumsum(present) - 1).clip(0)
    numbers = np.flatnonzero(present).astype(cells.dtype)
    return lambda entries: entries.take(places).take(slots), numbers
