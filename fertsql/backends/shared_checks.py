"""Run a check of `sql/duckdb/` for a command, so that it says what the macros say.

Such a step reads only its parameters and the one row `counts`. So it runs here, in an empty DuckDB,
whichever engine holds the survey.
"""

import json
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

from fertsql.compiler import catalog

if TYPE_CHECKING:
    import duckdb

Rows = list[dict[str, Any]]


def ask(step: str, counts: Mapping[str, Any] | None = None, /, **given: Any) -> Rows:
    """The step's rows, which are not to be changed. A parameter not given has its default."""
    return _answer(step, json.dumps([counts, given], default=int))


@lru_cache(maxsize=1024)
def _answer(step: str, question: str) -> Rows:
    counts, given = json.loads(question)
    with _database().cursor() as cursor:
        statement = _statement(step)
        defaults = {n: catalog.default(n) for n in statement.named_parameters if n not in given}
        if counts:
            cursor.execute("CREATE TEMP TABLE counts AS SELECT unnest(?)", [counts])
        rows = cursor.execute(statement, defaults | given).fetchall()
        columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, row, strict=True)) for row in rows]


@cache
def _statement(step: str) -> "duckdb.Statement":
    with _database().cursor() as cursor:
        return cursor.extract_statements(catalog.step_files()[step].read_text("utf-8"))[0]


@cache
def _database() -> "duckdb.DuckDBPyConnection":
    import duckdb  # only now, so that a model of published figures starts without it

    return duckdb.connect(config={"threads": 1})
