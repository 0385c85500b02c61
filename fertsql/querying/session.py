"""SQL over an open survey, in a DuckDB of its own: `Survey.sql` and `Survey.connect`."""

import os
import re
import weakref
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Annotated

import duckdb
import pandas as pd
from duckdb import StatementType

from fertsql import schema
from fertsql.base import messages, results
from fertsql.base.errors import FertsqlError
from fertsql.base.keywords import spelled_out
from fertsql.base.names import fold
from fertsql.compiler import catalog
from fertsql.dataset import Dataset
from fertsql.querying import copying, macros
from fertsql.querying.macro_inputs import tables_read
from fertsql.querying.write_guard import refuse_overwriting
from fertsql.tabulate.options import listed
from fertsql.tabulate.subgroups import unknown_column

_VECTORS = 500  # of 2,048 rows, fetched at a time
_GIVING_ROWS = (StatementType.SELECT, StatementType.EXPLAIN, StatementType.CALL)
# A query with one of these words looks at what is defined, and so gets all of it.
_LOOKING = {"show", "duckdb_functions", "duckdb_tables", "duckdb_views", "information_schema"}
_WHERE = re.compile(r"[(,]\s*where\s*:=", re.IGNORECASE)


@results.analysis
def sql(
    survey: Dataset,
    text: Annotated[str, "DuckDB's SQL: one statement, or several with semicolons between."],
) -> pd.DataFrame:
    """Run SQL over the survey's tables and the macros, such as 'FROM tfr()'.

    Returns the rows of the last query. Each call starts afresh; `connect` gives a connection that
    keeps the tables that you make.
    """
    with closing(Session(survey)) as session:
        *_, last = pd.DataFrame(), *session.run(text)
    return last


@spelled_out
def connect(
    survey: Dataset,
    *,
    keep: Annotated[
        str | Sequence[str], "Covariates to take from a survey file besides the usual."
    ] = (),
) -> duckdb.DuckDBPyConnection:
    """A new DuckDB connection, in memory, with the survey's tables and every macro.

    It is yours to close, and it outlives the survey. What you do to its tables changes neither the
    survey nor its files.
    """
    for name in listed(keep):
        if not survey.find(name):
            raise unknown_column(survey, name)
    session = Session(survey)
    try:
        session.prepare("", everything=True)
    except BaseException:
        session.close()
        raise
    return session.handed_over()


class Session:
    """Tables, columns and macros are brought in when a statement first names them."""

    def __init__(self, survey: Dataset) -> None:
        self._survey = survey
        self._engine = copying.new_engine(survey)
        self._connection = self._engine.connection
        self._tables: set[str] = set()
        self._columns: set[str] = set()
        self._macros: set[str] = set()
        self._untouched = True  # whether the tables are surely the survey's own, as audited
        self._doubts: dict[str, list[str]] = {}

    def close(self) -> None:
        self._engine.close()

    def handed_over(self) -> duckdb.DuckDBPyConnection:
        """The connection alone. The folder that it spills to goes when it does."""
        del self._engine.connection  # or the engine, which is kept below, would keep it alive
        weakref.finalize(self._connection, vars(self._engine).clear)
        return self._connection

    def run(self, text: str) -> Iterator[pd.DataFrame]:
        """The rows of each query in turn. A macro's column of warnings is also said aloud."""
        if not isinstance(text, str):
            raise FertsqlError(f"The SQL must be text, not {text!r}.", "Try 'FROM tfr()'.")
        with _explaining(text):
            statements = self._connection.extract_statements(text)
            if not statements:
                raise FertsqlError("There is no SQL to run.", "Try: FROM tfr()")
            self.prepare(text, reading=all(one.type == StatementType.SELECT for one in statements))
            self._connection.execute("SET python_enable_replacements = false")
        for statement in statements:
            refuse_overwriting(statement, self._survey.inputs)
            with _explaining(text):
                result = self._connection.execute(statement)
                rows = _fetched(result) if statement.type in _GIVING_ROWS else None
            if rows is not None:
                for warning in rows["warning"].dropna().unique() if self.warns(rows) else ():
                    messages.warn(str(warning))
                yield rows

    def warns(self, rows: pd.DataFrame) -> bool:
        """Whether they have the column of warnings that a macro gives."""
        return bool(self._macros) and "warning" in rows and _is_text(rows["warning"])

    def prepare(self, text: str, *, everything: bool = False, reading: bool = False) -> None:
        survey, words = self._survey, set(map(fold, re.findall(r"\w+", text)))
        everything = everything or not words.isdisjoint(_LOOKING)
        named = [name for name in catalog.macros() if everything or name in words]
        copying.load_columns(survey, text, words, usual=everything or "women" in words)
        columns = survey.women_columns
        if self._tables and (added := [name for name in columns if name not in self._columns]):
            copying.add_columns(survey, added, self._connection)
        self._columns |= columns.keys()
        read = {table for name in named for table in tables_read(catalog.macros()[name])}
        for table in schema.REGISTRY:
            if table not in self._tables and table in {*schema.TABLES, *read, *words}:
                self._bring(table, strictly=not everything)
        new = [name for name in named if name not in self._macros]
        # Even a SELECT can put a CTE in the place of a table that it names.
        if self._untouched and not (reading and words.isdisjoint(schema.REGISTRY)):
            self._untouched, new = False, [*self._macros, *new]
        sound = self._sound() if new and self._untouched else []
        stored = macros.Stored.of(survey, sound, self._doubts)
        macros.define(self._connection, stored, new)
        self._macros.update(new)

    def _sound(self) -> list[str]:
        """The tables in which a macro's own audit would find nothing to refuse or to warn of."""
        survey = self._survey
        if not survey.audit.sound:
            return []
        optional = self._tables.difference(schema.TABLES)
        return [*schema.TABLES, *(name for name in optional if not survey.table_audit(name).errors)]

    def _bring(self, table: str, *, strictly: bool) -> None:
        survey = self._survey
        if table not in schema.TABLES:
            with messages.overheard() as said:
                held = survey.table_audits() if not strictly else {table: survey.table_audit(table)}
            self._doubts[table] = messages.texts(said, "warning")
            if table not in held or not held[table].counts:
                return
        copying.copy_table(survey, table, self._connection)
        self._tables.add(table)


def _fetched(result: duckdb.DuckDBPyConnection) -> pd.DataFrame:
    """The rows, unless they would fill the memory: the system would then kill the process."""
    parts = [result.fetch_df_chunk(_VECTORS)]
    size, most = 0, _most_bytes()
    while len(part := result.fetch_df_chunk(_VECTORS)):
        parts.append(part)
        if (size := size + part.memory_usage(deep=True).sum()) > most:
            raise MemoryError
    return pd.concat(parts, ignore_index=True).infer_objects() if parts[1:] else parts[0]


def _most_bytes() -> float:
    """A quarter of the machine's memory, since joining and writing the rows make copies."""
    if not hasattr(os, "sysconf"):
        return float("inf")  # Windows raises a MemoryError by itself
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 4


def _is_text(column: "pd.Series[str]") -> bool:
    return pd.api.types.infer_dtype(column) in ("string", "empty")


@contextmanager
def _explaining(text: str) -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise FertsqlError(
            "The query's result is too large for the memory.",
            "Add a LIMIT, or write it straight to a file: COPY (SELECT ...) TO 'rows.parquet'.",
        ) from error
    except duckdb.OutOfMemoryException as error:
        raise FertsqlError("The query ran out of memory.", "Raise --memory.") from error
    except duckdb.Error as error:
        cause = str(error).removeprefix("Invalid Input Error: ").strip()
        if isinstance(error, duckdb.ParserException) and _WHERE.search(text):
            cause = 'where is a word of SQL, so the argument needs double quotes: "where" := ...'
        for table in schema.optional_tables():
            if f"Table with name {table} does not exist" in cause:
                cause = f"These data have no table {table}. {schema.REGISTRY[table].advice}"
        raise FertsqlError(cause) from error
    except RuntimeError as error:
        if "interrupted" in str(error).lower():  # how DuckDB reports Ctrl-C
            raise KeyboardInterrupt from error
        raise
