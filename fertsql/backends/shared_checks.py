"""Run a check of `sql/duckdb/` for a command, so that it says what the macros say.

Such a step reads only its parameters and the one row `counts`. So it runs here, in an empty DuckDB,
whichever engine holds the survey.
"""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

import duckdb
import pandas as pd

from fertsql.compiler import catalog


def ask(step: str, counts: Mapping[str, Any] | None = None, **given: Any) -> list[dict[str, Any]]:
    """The step's rows. A parameter that is not given has its default."""
    text = catalog.step_files()[step].read_text(encoding="utf-8")
    names = set(re.findall(r"\$(\w+)", text))
    values = {name: catalog.default(name) for name in names - given.keys()} | given
    with _database().cursor() as cursor:
        if counts:
            cursor.register("counts", pd.DataFrame([counts]))
        rows = cursor.execute(text, values).fetchall()
        columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, row, strict=True)) for row in rows]


@cache
def _database() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(config={"threads": 1})
