"""Tables that people lay out themselves, in CSV or a workbook: titles, gaps and footnotes."""

import re
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, product, zip_longest
from typing import Any

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources.readers.numerals import is_blank, number
from fertsql.sources.readers.table import CHUNK_CELLS, Chunk, RawTable

Row = Sequence[Any]
Expected = Callable[[str], bool]  # whether a folded name is one that the caller looks for

HEAD_ROWS = 60
TOTALS = ("total", "totals", "grand_total", "sum")
_SUMMED_ROWS = 5_000
_FOOTNOTE = re.compile(r"(?i)\s*(#|\*|```|(sources?|notes?|fuente|fonte|notas?)\b|\(\d+ rows)")


def filled(row: Row) -> list[Any]:
    return [cell for cell in row if cell is not None and str(cell).strip(" \t\xa0\x1a\0\ufeff")]


def is_empty(cell: object) -> bool:
    return not filled([cell]) or is_blank(cell)


def find_header(head: Sequence[Row], expected: Expected) -> tuple[int, int]:
    """The position of the row of column names, and how many of them were expected."""
    rows = [filled(row) for row in head]
    words = [[c for c in row if isinstance(c, str) and np.isnan(number(c.strip()))] for row in rows]
    scores = [(sum(expected(fold(word)) for word in row), len(row)) for row in words]
    widest = max(map(len, rows), default=0)
    best = max(scores, default=(0, 0))
    if best[0] and (best[0] > 1 or len(rows[scores.index(best)]) * 2 > widest):
        return scores.index(best), best[0]
    full = (at for at, row in enumerate(rows) if len(row) > 0.7 * widest)
    return next(full, 0), 0


def _totals(rows: Sequence[Row]) -> bool:
    """Whether the last row is called a total, and is the sum of the others in some column."""
    if fold(filled(rows[-1])[0]) not in TOTALS:
        return False
    for column, mark in product(zip_longest(*rows), ".,"):
        *parts, last = (number(str(cell).strip(), mark) for cell in column)
        if last > 0 and np.isclose(np.nansum(parts), last):
            return True
    return False


class Grid(RawTable):
    pads_rows = False  # whether the format itself leaves out empty cells at the end of a row

    def __init__(self, name: str, head: Sequence[Row], expected: Expected) -> None:
        self._header_row, _ = find_header(head, expected)
        if not head or not filled(head[self._header_row]):
            raise FertsqlError(f"{name} is empty. Give a table with a row of column names.")
        header = list(head[self._header_row])
        while not filled(header[-1:]):
            header.pop()
        super().__init__(name, self.completed(header, head[self._header_row + 1 :]))

    def completed(self, header: list[Any], body: Sequence[Row]) -> list[Any]:
        """The header, with a place for any column that the format leaves without a name."""
        return header

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Every row from the top of the file, empty ones too."""

    @abstractmethod
    def share_read(self) -> float:
        """How far `rows` has come, from 0 to 1."""

    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        first = self._header_row + 2
        return self._chunks(islice(self.rows(), first - 1, None), first, 0.0, positions)

    def _chunks(
        self, rows: Iterator[Row], first: int, done: float, positions: Sequence[int]
    ) -> Iterator[Chunk]:
        """Of the rows from number `first` on, when the share `done` has been read before."""
        width = len(self.header)
        size = max(CHUNK_CELLS // 20 // width, CHUNK_CELLS // 4000, 100)
        batch = list(islice(rows, size))
        while batch:
            following = list(islice(rows, size))
            if len(following) < size:
                batch, following = self._without_footnotes([*batch, *following], first), []
                self.last_rows(batch, first)
            numbers = np.arange(first, first + len(batch))
            first += len(batch)
            if set(map(len, batch)) != {width}:
                batch = self._squared(batch, int(first - len(batch)))
            grid = np.empty((len(batch), width), dtype=object)
            grid[:] = batch or np.empty((0, width))
            used = self._used(grid)
            share = self.share_read()
            yield numbers[used], [grid[used, position] for position in positions], share - done
            batch, done = following, share

    def _used(self, grid: Any) -> Any:
        """Which rows hold anything, looking across only as far as it takes."""
        empty = np.arange(len(grid))
        for position in range(grid.shape[1]):
            cells = grid[empty, position]
            odd = {cell for cell in set(cells) if not str(cell).isdecimal()}
            blanks = {cell for cell in odd if is_empty(cell)}
            empty = empty[np.fromiter(map(blanks.__contains__, cells), bool, len(cells))]
            if not len(empty):
                break
        return np.delete(np.arange(len(grid)), empty)

    def _squared(self, batch: list[Row], first: int) -> list[Row]:
        width = len(self.header)
        for row_number, row in enumerate(batch, first):
            if filled(row[width:]):
                raise FertsqlError(
                    f"{self.name}, row {row_number}: '{filled(row[width:])[0]}' lies outside the "
                    f"{width} named columns. Name that column, or put quotes around any value "
                    "that holds the separator."
                )
        short = [n for n, row in enumerate(batch, first) if len(row) < width and filled(row)]
        if short and not self.pads_rows:
            self.short_rows(short)
        return [[*row[:width], *[None] * (width - len(row))] for row in batch]

    def last_rows(self, batch: Sequence[Row], first: int) -> None:
        """Look at the end of the table, which starts with row number `first`."""

    def short_rows(self, numbers: Sequence[int]) -> None:
        messages.warn(
            f"{self.name}: {len(numbers):,} rows, first row {numbers[0]}, have fewer cells than "
            "there are columns. Their last cells were taken as empty.",
            "Check that none is shifted.",
        )

    def _without_footnotes(self, batch: list[Row], first: int) -> list[Row]:
        """Leave out lone cells of text under the table, if set apart or worded as a note."""
        end = len(batch)
        for at in reversed(range(len(batch) if len(self.header) > 1 else 0)):
            cells = filled(batch[at])
            worded = bool(cells) and isinstance(cells[0], str) and bool(_FOOTNOTE.match(cells[0]))
            apart = at > 0 and not filled(batch[at - 1])
            prose = len(cells) == 1 and isinstance(cells[0], str) and " " in cells[0].strip()
            if (worded and (len(cells) == 1 or apart)) or (prose and apart):
                end = at
            elif cells and not prose:
                break
        rows = [at for at in range(end) if filled(batch[at])] if end < _SUMMED_ROWS else []
        if len(rows) > 2 and _totals([batch[at] for at in rows]):
            end = rows[-1]
        if end < len(batch):
            text = str(filled(batch[end])[0])[:60]
            messages.note(
                f"{self.name}: row {first + end} ('{text}') was left out as a note or total."
            )
        return batch[:end]
