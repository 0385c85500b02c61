"""Stata files. Their records are of one width, so a column is a stride through the bytes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from fertsql.sources.folder import damaged
from fertsql.sources.readers import conventions, cutting
from fertsql.sources.readers.columns import Array, Column
from fertsql.sources.readers.encoding import decode
from fertsql.sources.readers.stata_layout import Layout
from fertsql.sources.readers.table import Chunk, RawTable

CHUNK_BYTES = 2**25  # of the columns asked for
_BLOCK = 2**20  # of whole records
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

    def __init__(self, path: Path, name: str, encoding: str | None) -> None:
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
        edges = np.cumsum([0, *(kind.itemsize for kind in layout.types)])
        wanted = np.concatenate([np.arange(edges[at], edges[at + 1]) for at in positions])
        kind = np.dtype([(str(at), layout.types[at]) for at in positions])
        block = np.empty((max(_BLOCK // edges[-1], 1), edges[-1]), dtype=np.uint8)
        size = max(CHUNK_BYTES // len(wanted), 1)
        with self._path.open("rb") as file:
            file.seek(layout.start)
            for done in range(0, layout.rows, size):
                kept = np.empty((min(size, layout.rows - done), len(wanted)), dtype=np.uint8)
                for row in range(0, len(kept), len(block)):
                    part = block[: len(kept) - row]
                    if file.readinto(part.data) < part.size:
                        raise damaged(self.name, EOFError("it ends too early"))
                    part.take(wanted, axis=1, out=kept[row : row + len(part)], mode="clip")
                records = kept.view(kind).ravel()
                columns = [self._column(at, records[str(at)]) for at in positions]
                yield done + 1 + np.arange(len(kept)), columns, len(kept) / layout.rows

    def _column(self, position: int, cells: Array) -> Column:
        if cells.dtype.kind in "SV":
            return self._texts(cells)
        column = Column.of("", cells.astype(cells.dtype.newbyteorder("=")))
        empty, step = _MISSING[cells.dtype.str[1:]]
        column = replace(column, values=column.values.astype(float))
        column = column.keeping((column.values != empty) & np.isfinite(column.values))
        if (declared := column.values > empty).any():
            # Labels know .a to .z by the numbers that they have in a long.
            values = column.values.copy()
            values[declared] = (values[declared] - empty) / step + _MISSING["i4"][0]
            labels = self.labels.get(self.header[position], {})
            column = conventions.declaring(replace(column, values=values), declared, labels)
        return conventions.dated(column, self.format, self._layout.formats[position])

    def _texts(self, cells: Array) -> Column:
        width = cells.itemsize
        starts = np.arange(len(cells)) * width
        found = cutting.Block(cells.tobytes()).cells(starts, np.full(len(cells), width))
        if cells.dtype.kind == "V":
            return cutting.decoded(found, lambda key: self._long_texts.get(key.ljust(8, b"\0")))
        return cutting.decoded(found, lambda raw: self._decode(raw.partition(b"\0")[0]))

    @cached_property
    def _long_texts(self) -> dict[bytes, str]:
        try:
            with self._path.open("rb") as file:
                return self._layout.long_texts(file)
        except (ValueError, OverflowError) as error:
            raise damaged(self.name, error) from error
