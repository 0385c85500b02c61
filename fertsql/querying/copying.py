"""Bring a survey's tables into another DuckDB, where nothing done to them reaches the original."""

from collections.abc import Collection, Sequence

from duckdb import DuckDBPyConnection
from sqlglot import exp

from fertsql import schema
from fertsql.backends.duck import DuckDBEngine
from fertsql.base.names import fold
from fertsql.base.scratch import Scratch
from fertsql.dataset import Dataset
from fertsql.sources.folder import ParquetFolder, read_parquet

_VIEW = "SELECT sql FROM duckdb_views() WHERE view_name = ? AND NOT internal"
_SETTINGS = "SELECT current_setting('threads'), current_setting('memory_limit')"
# Its time grows with the square of a plan's size: most of that of a query with several macros.
_SLOW_PASS = "SELECT name FROM duckdb_optimizers() WHERE name = 'projection_pullup'"
_ADD = """
CREATE OR REPLACE TABLE women AS
SELECT * FROM women
LEFT JOIN (SELECT DISTINCT ON (woman_id) * FROM fertsql_added) AS added USING (woman_id)
ORDER BY women.rowid;
DROP TABLE fertsql_added
"""


def new_engine(survey: Dataset) -> DuckDBEngine:
    """An empty database in memory, with the threads and the memory limit of the survey's own."""
    engine, theirs = DuckDBEngine.start(), survey.tables.engine
    if isinstance(theirs, DuckDBEngine):
        with survey.lock:
            threads, memory = theirs.fetch(_SETTINGS, "settings").iloc[0]
        engine.connection.execute("SET threads = ?", [int(threads)])
        engine.connection.execute("SET memory_limit = ?", [memory])
    for (name,) in engine.connection.execute(_SLOW_PASS).fetchall():  # older versions lack it
        engine.connection.execute("SET disabled_optimizers = ?", [name])
    return engine


def copy_table(survey: Dataset, name: str, connection: DuckDBPyConnection) -> None:
    """A survey folder's file is viewed where it is. Any other table is copied."""
    with survey.lock:
        survey.source.require_unchanged()
        engine, relation = survey.tables.engine, survey.tables.tables[name].relation
        in_place = isinstance(survey.source, ParquetFolder) and isinstance(relation, exp.Table)
        if in_place and isinstance(engine, DuckDBEngine):
            for (definition,) in engine.connection.execute(_VIEW, [name]).fetchall():
                connection.execute(definition)
                return
        _copy(survey, exp.select(exp.Star()).from_(relation.copy()), name, connection)


def add_columns(survey: Dataset, names: Sequence[str], connection: DuckDBPyConnection) -> None:
    """Add to the copy of the women, and keep what the user has done to it."""
    columns = [exp.column(name, quoted=True) for name in ("woman_id", *names)]
    with survey.lock:
        select = exp.select(*columns).from_(survey.tables.tables["women"].relation.copy())
        _copy(survey, select, "fertsql_added", connection)
    connection.execute(_ADD)


def load_columns(survey: Dataset, text: str, words: Collection[str], *, usual: bool) -> None:
    """Read from a survey file the columns that `text` names, and if asked its usual covariates."""
    with survey.lock:
        if not (unloaded := survey.source.unloaded):
            return
        extracts = getattr(survey.source, "extracts", ()) if usual else ()
        wanted = {
            *words,
            *(fold(name) for one in extracts for name in one.found.mapping.keep or ()),
        }
        names = [
            name
            for name in unloaded
            if fold(name) in wanted or f'"{name}"' in text or name.startswith(schema.FACTOR_PREFIX)
        ]
        if names:
            survey.source.load_columns(names)
            survey.tables.refresh()


def _copy(survey: Dataset, select: exp.Select, name: str, connection: DuckDBPyConnection) -> None:
    engine = survey.tables.engine
    text = select.sql(engine.dialect)
    if not isinstance(engine, DuckDBEngine):
        connection.from_df(engine.fetch(text, name)).create(name)
        return
    with Scratch() as scratch:
        file = scratch / "table.parquet"
        engine.connection.sql(text).write_parquet(str(file))
        read_parquet(connection, file).create(name)
