"""What every reader offers: a table's columns first, and the rows of some of them on request."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold, trim
from fertsql.base.progress import progress
from fertsql.sources import limits
from fertsql.sources.paths import Watch
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import Array, Column, RawColumns, Style

CHUNK_CELLS = 4_000_000

# Row numbers, one array for each column asked for, and the share of the file that they were.
Chunk = tuple[Array, Sequence[Any], float]


class Header:
    """The names of a table's columns, by their folded keys."""

    def __init__(self, name: str, header: Sequence[object]) -> None:
        limits.require(len(header), limits.COLUMNS, "columns", name)
        self.name = name
        self.header = ["" if title is None else trim(str(title)) for title in header]
        folded = [fold(title) or title for title in self.header]
        self.positions = {key: position for position, key in enumerate(folded) if key}
        self.repeated = {key for key, count in Counter(folded).items() if count > 1}

    def spelling(self, key: str) -> str:
        return self.header[self.positions[key]]


class RawTable(Header, ABC):
    """A table as a file or a DataFrame has it, before any mapping."""

    format = ""
    style = Style()
    title = ""  # a sheet's name, or a file's without its endings
    home: Path | None = None  # the folder it lies in, perhaps unpacked
    origin: Path | None = None  # the folder, archive or workbook given, if it holds other tables
    watch = Watch(())  # over its file, from which more columns may be read later
    verbatim = False  # whether `chunks` must leave text as it is, blanks and all
    titles: Mapping[str, str] = {}  # variable labels, by the header's names
    labels: Mapping[str, Mapping[Any, str]] = {}

    @abstractmethod
    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        """The columns at these ascending positions, some rows at a time."""

    def read(
        self, keys: Iterable[str], *, most: int | None = None, verbatim: bool = False
    ) -> RawColumns:
        """These columns, by folded name. With `most`, stop soon after so many rows.

        With `verbatim`, text keeps its blanks and is never taken for a number.
        """
        if verbatim and not self.verbatim:
            table = copy(self)
            table.verbatim = True
            return table.read(keys, most=most)
        ordered = sorted(set(keys), key=self.positions.__getitem__)
        for key in self.repeated.intersection(ordered):
            raise FertsqlError(f"{self.name} has two columns named '{key}'. Rename or remove one.")
        self.watch.require_unchanged()
        if not ordered:
            raise FertsqlError(
                f"{self.name} has no named columns.", "Check that it is the right file."
            )
        rows: list[Array] = []
        parts: dict[str, list[Column]] = {key: [] for key in ordered}
        with progress(f"Reading {self.name}", 1.0) as advance:
            for numbers, arrays, share in self.chunks([self.positions[key] for key in ordered]):
                rows.append(numbers)
                for key, array in zip(ordered, arrays, strict=True):
                    column = Column.of(self.spelling(key), array)
                    parts[key].append(
                        column if self.style.typed or self.verbatim else column.counted()
                    )
                advance(share)
                if most is not None and sum(map(len, rows)) > most:
                    break
        columns = {key: self._whole(key, parts.pop(key)) for key in ordered}
        style = replace(self.style, decimal=numerals.decimal_mark(columns.values()))
        return RawColumns(self.name, np.concatenate(rows or [np.arange(0)]), columns, style)

    def _whole(self, key: str, parts: Sequence[Column]) -> Column:
        name = self.spelling(key)
        column = Column.joined(parts or [Column.of(name, np.empty(0))])
        tidy = column.without_blanks if self.verbatim else column.cleaned
        column = tidy(markers=not self.style.typed)
        column = replace(column, labels=self.labels.get(name, {}))
        return column.take(slice(None)) if column.ordered else column  # a level may be unused
