"""CSV, TSV and their kin."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from typing import IO, Any

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.sources.readers import encoding as encodings
from fertsql.sources.readers.columns import Style
from fertsql.sources.readers.grids import (
    HEAD_ROWS,
    TOTALS,
    Expected,
    Grid,
    Row,
    filled,
    find_header,
)
from fertsql.sources.readers.plain_rows import Splitter
from fertsql.sources.readers.table import Chunk

_DELIMITERS = ",;\t| "
_LONGEST_LINE = 2**23
BLOCK_BYTES = 2**22
TAIL_BYTES = 2**16  # where footnotes and totals may stand
SMALL_BYTES = 2**20
_ASCII_SAFE = re.compile(r"(?i)utf.?8(.sig)?|cp(125\d|850|874)|mac.roman|latin.?1|iso.?8859.\d+")
_TOTAL_ROW = re.compile(rb"(?i)\n\W*(%s)\b" % "|".join(TOTALS).replace("_", ".").encode())
_TELLING_ROWS = 20


class Delimited(Grid):
    format = "CSV"

    def __init__(
        self, path: Path, name: str, expected: Expected, encoding: str | None, threads: int = 1
    ) -> None:
        self._path, self._threads, self._last_row = path, threads, 0
        self._encoding = encoding or encodings.detect(path, name)
        with self._open() as file:
            lines = list(islice(iter(lambda: file.readline(_LONGEST_LINE), ""), HEAD_ROWS))
        declared = re.match(r'(?i)"?sep=(.)', lines[0]) if lines else None
        heads = {mark: _head(lines, mark) for mark in (declared[1] if declared else _DELIMITERS)}
        self._delimiter = max(heads, key=lambda mark: _fit(heads[mark], mark, expected))
        self.style = Style(typed=False, delimiter=self._delimiter)
        super().__init__(name, heads[self._delimiter], expected)
        heading = "".join(lines[self._header_row : self._header_row + 1])
        self._spaced = self._delimiter == " " or f"{self._delimiter} " in heading

    @property
    def _keeps_blanks(self) -> bool:
        """Not where blanks part the cells."""
        return self.verbatim and not self._spaced

    def completed(self, header: list[Any], body: Sequence[Row]) -> list[Any]:
        return ["", *header] if _row_names(header, body) else header

    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        size, first = self._path.stat().st_size, self._header_row + 2
        plain = self._delimiter.isascii() and _ASCII_SAFE.fullmatch(self._encoding)
        if size < SMALL_BYTES or not plain or (start := self._body_start()) is None:
            yield from super().chunks(positions)
            return
        codec = "utf-8" if self._encoding.lower().startswith("utf") else self._encoding
        splitter = Splitter(self._delimiter, codec, len(self.header), positions, self._keeps_blanks)
        with self._path.open("rb") as file, ThreadPoolExecutor(self._threads) as pool:
            file.seek(start)
            jobs = ((len(b), pool.submit(splitter.split, b)) for b in _blocks(file, size))
            waiting: deque[tuple[int, Future[Any]]] = deque(islice(jobs, self._threads))
            while waiting and (split := waiting[0][1].result()):
                length, (count, used, columns) = waiting.popleft()[0], split
                waiting.extend(islice(jobs, 1))
                yield first + used, columns, length / size
                first, start = first + count, start + length
        yield from self._chunks(self.rows(start, first - 1), first, start / size, positions)

    def rows(self, start: int = 0, before: int = 0) -> Iterator[Row]:
        """From byte `start`, which has so many rows `before` it."""
        with self._open(start) as file:
            self._file = file
            reader = _reader(file, self._delimiter, strict=True, blanks=self._keeps_blanks)
            try:
                yield from map(tuple, reader)  # which the garbage collector need not follow
            except csv.Error as error:
                raise FertsqlError(
                    f"{self.name}, line {before + reader.line_num}: {error}. A quotation mark "
                    "there or above is probably not closed, or the file is cut short; correct it."
                ) from error
            self._last_row = before + reader.line_num

    def share_read(self) -> float:
        return 1.0 if self._file.closed else self._file.buffer.tell() / self._path.stat().st_size

    def short_rows(self, numbers: Sequence[int]) -> None:
        if list(numbers) == [self._last_row]:
            raise FertsqlError(
                f"{self.name}, row {self._last_row}: the last row has too few cells, so the file "
                "seems cut short. Download or export it again, or complete that row."
            )
        super().short_rows(numbers)

    def last_rows(self, batch: Sequence[Row], first: int) -> None:
        """A file that breaks off inside its last cell still has every cell."""
        lengths = [len(row[-1]) for row in batch if len(row) == len(self.header)]
        if len(lengths) <= _TELLING_ROWS or len(batch[-1]) != len(self.header):
            return
        *others, last = lengths
        usual = [length for length in others if length or not last]
        with self._path.open("rb") as file:
            file.seek(-4, io.SEEK_END)
            ended = file.read().rstrip(b"\0\x1a").endswith((b"\n", b"\r"))
        if not ended and len(usual) >= _TELLING_ROWS and last < min(usual):
            messages.warn(
                f"{self.name}, row {first + len(batch) - 1}: the last cell ('{batch[-1][-1]}') is "
                "shorter than those above it and no line end follows, so the file seems cut short.",
                "Download or export it again.",
            )

    def _body_start(self) -> int | None:
        """The byte after the header. None if rows there span lines, or a total must be checked."""
        with self._path.open("rb") as file:
            lines = [file.readline(_LONGEST_LINE) for _ in range(self._header_row + 1)]
            file.seek(max(self._path.stat().st_size - TAIL_BYTES, 0))
            if _TOTAL_ROW.search(file.read()):
                return None
        simple = (
            x.endswith(b"\n") and b"\r" not in x[:-2] and not x.count(b'"') % 2 for x in lines
        )
        return sum(map(len, lines)) if all(simple) else None

    def _open(self, start: int = 0) -> Any:
        file = self._path.open("rb")
        file.seek(start)
        return io.TextIOWrapper(file, self._encoding, encodings.STRAY_BYTES, newline="")


def _blocks(file: IO[bytes], size: int) -> Iterator[bytes]:
    """Whole lines, up to the file's tail."""
    while (left := size - TAIL_BYTES - file.tell()) > 0:
        block = file.read(min(BLOCK_BYTES, left)) + file.readline(_LONGEST_LINE)
        if not block.endswith(b"\n") or file.tell() == size:
            return
        yield block


def _row_names(header: Row, body: Sequence[Row]) -> bool:
    """Whether rows start with names that have no heading, as R's write.table leaves them.

    R ends no row with a delimiter. Without that, a stray one in every row would shift the columns.
    """
    rows = [row for row in body if filled(row)]
    if not rows or any(len(row) != len(header) + 1 for row in rows):
        return False
    names = [row[0] for row in rows]
    return len(set(names)) == len(names) and all(names) and any(filled(row[-1:]) for row in rows)


def _reader(lines: Any, delimiter: str, strict: bool = False, blanks: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=not blanks, strict=strict)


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
    width = len(head[at]) + _row_names(head[at], body)
    even = sum(len(row) == width for row in body) / len(body) if body else 0.0
    if delimiter == " " and ((body and even < 0.9) or re.search("[,;\t]", "".join(head[at]))):
        return (0,)
    return (known, even, -at, len(head[at]))
