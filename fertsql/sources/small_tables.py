"""Small tables that users type or export: acceptors, life tables, regions."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, unknown_name
from fertsql.base.files import PathLike
from fertsql.base.names import fold
from fertsql.sources import limits
from fertsql.sources.mapping.covariates import covariate
from fertsql.sources.paths import existing
from fertsql.sources.readers import Reader, numerals
from fertsql.sources.readers.archives import Workspace
from fertsql.sources.readers.columns import Column, RawColumns, Style
from fertsql.sources.readers.frames import Frame
from fertsql.sources.readers.table import RawTable


def read_table(source: PathLike | pd.DataFrame, *, expected: Sequence[str] = ()) -> pd.DataFrame:
    """Read a table in any format, with its column names in lower_snake_case.

    `expected` names help to find the header row and the sheet; none is required. Columns of
    numbers come as numbers, others as text. The index holds the rows' numbers in the file, and
    `attrs["source"]` its name.
    """
    known = {fold(name) for name in expected}
    with closing(Workspace()) as workspace:
        tables: Sequence[RawTable]
        if isinstance(source, pd.DataFrame):
            tables = [Frame(source, source.attrs.get("source", "the DataFrame"))]
        elif (path := existing(source)).is_dir():
            raise FertsqlError(f"'{source}' is a folder. Name the table's file.")
        else:
            tables = Reader(workspace, known.__contains__).tables(path)
        table = _best(tables, known)
        raw = table.read(table.positions, most=limits.SMALL_TABLE_ROWS)
    limits.require(len(raw), limits.SMALL_TABLE_ROWS, "rows", table.name)
    if not len(raw):
        raise FertsqlError(f"{table.name} has no rows under its column names. Add the data.")
    frame = pd.DataFrame({key: _plain(raw, column) for key, column in raw.columns.items()})
    frame.index = pd.Index(raw.rows)
    frame.attrs = {"source": table.name, "style": raw.style}
    return frame


def numbers(
    frame: pd.DataFrame, column: str, *, what: str, hundred_percent: float | None = None
) -> "pd.Series[float]":
    """A column as floats, NaN where it is empty. `what` is the table's name in messages.

    `hundred_percent` is what a cell of 100% stands for, if the column may hold such cells.
    """
    if column not in frame.columns:
        raise unknown_name("column", column, map(str, frame.columns))
    source = frame.attrs.get("source")
    name = what if source is None or source in what else f"{what} ({source})"
    values = Column.of(column, frame[column]).cleaned(markers=True).take(np.arange(len(frame)))
    raw = RawColumns(name, frame.index.to_numpy(), {}, frame.attrs.get("style", Style()))
    bare = [numerals.without_percent(value) for value in values.values]
    signed = np.array([text is not None for text in bare], dtype=bool)
    if hundred_percent is None:
        problem = "is a percentage, which this column does not hold. Give a plain number."
        raw.refuse(values, signed, problem)
    elif signed.any():
        values = replace(values, values=np.where(signed, np.array(bare, object), values.values))
    distinct = numerals.strictly(raw, values)
    distinct[signed] /= 100 / (hundred_percent or 100)
    floats = values.spread(distinct, np.nan)
    return pd.Series(floats, index=frame.index, name=column, dtype=float)


def _best(tables: Sequence[RawTable], known: set[str]) -> RawTable:
    """Of several sheets or files, the first with the most expected names."""
    scores = [len(known.intersection(table.positions)) for table in tables]
    best = tables[scores.index(max(scores))]
    if scores.count(max(scores)) > 1:
        messages.warn(f"Only {best.name} was read, though other tables in that file fit as well.")
    return best


def _plain(raw: RawColumns, column: Column) -> "pd.Series":
    values = covariate(raw, column)[0]
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.astype("str")
    if values.dtype.kind == "b":
        return values
    return values.astype(float if values.hasnans or values.dtype.kind == "f" else np.int64)
