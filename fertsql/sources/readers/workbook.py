"""The sheets of an xlsx workbook, each a table."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from fertsql.base.errors import FertsqlError
from fertsql.sources import limits
from fertsql.sources.folder import damaged
from fertsql.sources.readers.archives import FAILURES
from fertsql.sources.readers.columns import Style
from fertsql.sources.readers.grids import HEAD_ROWS, Expected, Grid, Row, filled

_FAILURES = (*FAILURES, NotImplementedError, KeyError, ValueError, SyntaxError, TypeError)


class Sheet(Grid):
    format = "xlsx"
    style = Style(typed=False)
    pads_rows = True

    def __init__(
        self, path: Path, name: str, title: str, head: list[Row], expected: Expected
    ) -> None:
        self._path, self.title, self._share = path, title, 0.0
        super().__init__(name, head, expected)

    def rows(self) -> Iterator[Row]:
        with _opened(self._path, self.name) as book, _opened(self._path, self.name, False) as raw:
            length = book[self.title].max_row or 1
            formulas = _rows(raw[self.title]) if _uncalculated(self._path) else None
            for number, row in enumerate(_rows(book[self.title]), 1):
                self._share = min(number / length, 1.0)
                for value, formula in zip(row, next(formulas) if formulas else (), strict=False):
                    if value is None and str(formula).startswith("=") and '""' not in formula:
                        raise FertsqlError(
                            f"{self.name}, row {number}: the formula {formula} has no saved "
                            "value. Open the workbook in a spreadsheet program and save it."
                        )
                yield row

    def share_read(self) -> float:
        return self._share


def sheets(path: Path, name: str, expected: Expected) -> list[Sheet]:
    """The visible sheets that hold anything."""
    with zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    limits.require(size, limits.WORKBOOK_BYTES, "bytes when unpacked", name)
    with _opened(path, name) as book:
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        heads = {sheet.title: list(islice(_rows(sheet), HEAD_ROWS)) for sheet in visible}
    heads = {title: head for title, head in heads.items() if any(map(filled, head))}
    if not heads:
        raise FertsqlError(f"{name} is empty. Give a table with a row of column names.")
    return [
        Sheet(path, f"{name} (sheet {title})" if len(heads) > 1 else name, title, head, expected)
        for title, head in heads.items()
    ]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare a wrong size
    yield from sheet.iter_rows(values_only=True)


def _uncalculated(path: Path) -> bool:
    """Whether any formula may lack its result, as when a script wrote the workbook."""
    marks = (b"</f><v></v>", b"</f><v/>", b"</f><v />", b"</f></c>")
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if member.startswith("xl/worksheets/"):
                with archive.open(member) as file:
                    while block := file.read(2**22):
                        if any(mark in block for mark in marks):
                            return True
    return False


@contextmanager
def _opened(path: Path, name: str, values: bool = True) -> Iterator[Any]:
    with path.open("rb") as file:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about styles and extensions, which are not read
                book = openpyxl.load_workbook(file, read_only=True, data_only=values)
            yield book
        except _FAILURES as error:
            raise damaged(name, error) from error
