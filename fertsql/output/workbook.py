"""Workbooks with one table a sheet, in which text never becomes a formula or a link."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from fertsql.base.errors import FertsqlError
from fertsql.base.scratch import Scratch
from fertsql.output.rounding import decimals, rounded

_MOST_ROWS = 1_048_575
_WIDEST = 90  # characters; longer text wraps


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    with Scratch() as scratch:  # XlsxWriter does not remove its own files if it is stopped
        _write(sheets, xlsxwriter.Workbook(path, {"nan_inf_to_errors": True, "tmpdir": scratch}))


def _write(sheets: Mapping[str, pd.DataFrame], book: xlsxwriter.Workbook) -> None:
    bold = book.add_format({"bold": True, "bottom": 1})
    for title, given in sheets.items():
        table = given.infer_objects().rename(columns=str)
        if len(table) > _MOST_ROWS:
            raise FertsqlError(
                f"A sheet holds {_MOST_ROWS:,} rows and this result has {len(table):,}. "
                "Write it as CSV or Parquet."
            )
        sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", title)[:31])
        for column, name in enumerate(table.columns):
            width, look = _look(table, name)
            sheet.set_column(column, column, width, book.add_format(look))
            sheet.write_string(0, column, name, bold)
            if label := given.attrs.get("variable_labels", {}).get(name):
                sheet.write_comment(0, column, label)
            for row, value in enumerate(table[name].tolist(), start=1):
                if pd.isna(value):
                    continue
                if isinstance(value, bool):
                    sheet.write_boolean(row, column, value)
                elif isinstance(value, int | float):
                    sheet.write_number(row, column, value)
                else:
                    sheet.write_string(row, column, str(value))
        sheet.freeze_panes(1, 0)
    try:
        book.close()
    except FileCreateError as error:
        raise OSError(str(error)) from error


def _look(table: pd.DataFrame, name: str) -> tuple[int, dict[str, object]]:
    """A column's width and format. Its numbers are stored whole, and shown as in the terminal."""
    places = decimals(table, name) if pd.api.types.is_float_dtype(table[name]) else None
    longest = max(map(len, (name, *rounded(table, name, "", places=places))))
    look: dict[str, object] = {"valign": "top", "text_wrap": longest > _WIDEST}
    if places is not None:
        look["num_format"] = f"{0:.{places}f}"  # such as 0.000
    return min(longest, _WIDEST) + 2, look
