"""Workbooks with one table a sheet, in which text never becomes a formula or a link."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from fertsql.base.errors import FertsqlError

_MOST_ROWS = 1_048_575


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    book = xlsxwriter.Workbook(path, {"nan_inf_to_errors": True})
    bold = book.add_format({"bold": True, "bottom": 1})
    for title, table in sheets.items():
        if len(table) > _MOST_ROWS:
            raise FertsqlError(
                f"A sheet holds {_MOST_ROWS:,} rows and this result has {len(table):,}. "
                "Write it as CSV or Parquet."
            )
        sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\]", " ", title)[:31])
        for column, (name, values) in enumerate(table.items()):
            sheet.write_string(0, column, str(name), bold)
            for row, value in enumerate(values.tolist(), start=1):
                if pd.isna(value):
                    continue
                if isinstance(value, bool):
                    sheet.write_boolean(row, column, value)
                elif isinstance(value, int | float):
                    sheet.write_number(row, column, value)
                else:
                    sheet.write_string(row, column, str(value))
        sheet.freeze_panes(1, 0)
        sheet.autofit()
    try:
        book.close()
    except FileCreateError as error:
        raise OSError(str(error)) from error
