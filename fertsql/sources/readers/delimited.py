"""CSV, TSV and their kin."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from fertsql.base.errors import FertsqlError
from fertsql.sources.readers import encoding as encodings
from fertsql.sources.readers.columns import Style
from fertsql.sources.readers.grids import HEAD_ROWS, Expected, Grid, Row, filled, find_header

_DELIMITERS = ",;\t| "
_LONGEST_LINE = 2**23


class Delimited(Grid):
    format = "CSV"

    def __init__(self, path: Path, name: str, expected: Expected, encoding: str | None) -> None:
        self._path, self._share, self._last_row = path, 0.0, 0
        self._encoding = encoding or encodings.detect(path, name)
        with self._open() as file:
            lines = list(islice(iter(lambda: file.readline(_LONGEST_LINE), ""), HEAD_ROWS))
        declared = re.match(r'(?i)"?sep=(.)', lines[0]) if lines else None
        heads = {mark: _head(lines, mark) for mark in (declared[1] if declared else _DELIMITERS)}
        self._delimiter = max(heads, key=lambda mark: _fit(heads[mark], mark, expected))
        self.style = Style(typed=False, delimiter=self._delimiter)
        super().__init__(name, heads[self._delimiter], expected)

    def rows(self) -> Iterator[Row]:
        with self._open() as file:
            self._file = file
            reader = _reader(file, self._delimiter, strict=True)
            try:
                yield from map(tuple, reader)  # which the garbage collector need not follow
            except csv.Error as error:
                raise FertsqlError(
                    f"{self.name}, line {reader.line_num}: {error}. A quotation mark there or "
                    "above is probably not closed; correct it."
                ) from error
            self._last_row = reader.line_num

    def share_read(self) -> float:
        return 1.0 if self._file.closed else self._file.buffer.tell() / self._path.stat().st_size

    def short_rows(self, numbers: Sequence[int]) -> None:
        if list(numbers) == [self._last_row]:
            raise FertsqlError(
                f"{self.name}, row {self._last_row}: the last row has too few cells, so the file "
                "seems cut short. Download or export it again, or complete that row."
            )
        super().short_rows(numbers)

    def _open(self) -> Any:
        return self._path.open(encoding=self._encoding, errors=encodings.STRAY_BYTES, newline="")


def _reader(lines: Any, delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _head(lines: Sequence[str], delimiter: str) -> list[Row]:
    try:
        return list(_reader(lines, delimiter))
    except csv.Error:
        return [[line[:100]] for line in lines]


def _fit(head: Sequence[Row], delimiter: str, expected: Expected) -> tuple[float, ...]:
    """How well a delimiter splits the file: known names, then even rows, then an early header."""
    at, known = find_header(head, expected)
    if not head or len(filled(head[at])) < 2:
        return (0,)
    body = [row for row in head[at + 1 :] if filled(row)]
    even = sum(len(row) == len(head[at]) for row in body) / len(body) if body else 0.0
    if delimiter == " " and ((body and even < 0.9) or re.search("[,;\t]", "".join(head[at]))):
        return (0,)
    return (known, even, -at, len(head[at]))
