"""Check the numbers and small tables that the models are given."""

import math
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fertsql.base import resources
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.files import PathLike
from fertsql.base.ranges import COUNT, Range, several

if TYPE_CHECKING:  # a model that is given no survey starts sooner without these
    from fertsql.dataset import Dataset
    from fertsql.survey import Survey

TableLike = PathLike | pd.DataFrame


def published(name: str) -> pd.DataFrame:
    return pd.read_csv(resources.DATA / "published" / f"{name}.csv")


def opened(data: "Survey | PathLike | Iterable[PathLike]") -> AbstractContextManager["Dataset"]:
    """The survey that `data` is or names. One that is opened here is closed here."""
    from fertsql.survey import Survey, dataset_of, open_dataset

    if isinstance(data, Survey):
        return nullcontext(dataset_of(data))
    return open_dataset(*several(data))


class Sheet:
    """A user's table, whose complaints name the table, the row and the column."""

    def __init__(self, table: TableLike, what: str, columns: Iterable[str]) -> None:
        from fertsql.sources.small_tables import read_table

        self.what = what if isinstance(table, pd.DataFrame) else f"{what} '{table}'"
        self.frame = read_table(table, expected=tuple(columns))

    def __contains__(self, column: str) -> bool:
        return column in self.frame.columns

    def require(self, *choices: str) -> str:
        """The first of these columns that the table has."""
        for column in choices:
            if column in self:
                return column
        wanted = " or ".join(f"'{column}'" for column in choices)
        raise FertsqlError(
            f"There is no column {wanted} in {self.what}.",
            f"Add it, or rename one of: {listing(self.frame.columns)}.",
        )

    def row(self, position: int) -> str:
        return f"row {self.frame.index[position]} of {self.what}"

    def place(self, column: str, row: int) -> str:
        return f"'{column}' in {self.row(row)}"

    def texts(self, column: str) -> list[str]:
        cells = self.frame[self.require(column)]
        texts = ["" if pd.isna(cell) else str(cell).strip() for cell in cells]
        if "" in texts:
            raise FertsqlError(f"{self.place(column, texts.index(''))} is empty.", "Fill it in.")
        return texts

    def numbers(self, column: str, valid: Range, *, blanks: bool = False) -> np.ndarray:
        """With `blanks`, empty cells are NaN, and so is a whole column that is absent."""
        from fertsql.sources.small_tables import numbers

        if blanks and column not in self:
            return np.full(len(self.frame), np.nan)
        name, scale = self.require(column), valid.hundred_percent
        values = np.array(numbers(self.frame, name, what=self.what, hundred_percent=scale))
        for row, value in enumerate(values):
            if not math.isnan(value):
                valid.check(self.place(column, row), value)
            elif not blanks:
                hint = ", with 0 if there are none" if valid is COUNT else ""
                raise FertsqlError(f"{self.place(column, row)} is empty.", f"Fill it in{hint}.")
        return values
