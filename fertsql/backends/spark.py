"""Spark, classic or through Spark Connect."""

import logging
import os
import re
import threading
import uuid
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import pandas as pd
import pyarrow as pa  # type: ignore[import-not-found,import-untyped,unused-ignore]
from pyspark.errors import AnalysisException
from pyspark.sql.pandas.types import from_arrow_schema
from sqlglot import exp

from fertsql.backends.engine import Stored
from fertsql.backends.spark_sessions import cause, is_ours, start_session
from fertsql.backends.warehouse import NoTableError, Schema, Warehouse, qualified
from fertsql.base.errors import FertsqlError
from fertsql.base.progress import progress
from fertsql.base.resources import EXAMPLE
from fertsql.base.secrets import redact
from fertsql.schema import MANIFEST

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

T = TypeVar("T")

_STORED: dict[str, Stored] = {
    **dict.fromkeys(("tinyint", "smallint", "int", "bigint"), "integer"),
    **dict.fromkeys(("float", "double", "decimal"), "double"),
    **dict.fromkeys(("date", "timestamp_ntz"), "date"),
    "timestamp": "instant",
    "boolean": "boolean",
    "string": "text",
}
_BATCH_ROWS = 250_000
_CANCEL_SECONDS = 30
_CONTEXTS = ("SQLQueryContextLogger", "DataFrameQueryContextLogger")
_TRACES = (*_CONTEXTS, "py4j.clientserver")


class Spark(Warehouse):
    dialect = "spark"
    title = "Spark"

    def __init__(self, session: Any, release: Callable[[], None] = lambda: None) -> None:
        if not hasattr(session, "createDataFrame"):
            raise FertsqlError(f"A {type(session).__name__} is not an engine. Pass a SparkSession.")
        self._session, self._release = session, release
        self._views: list[str] = []
        self._lost = False

    @classmethod
    def of_url(cls, url: str) -> "Spark":
        return cls(*start_session(url))

    def fetch(self, select: str, step: str) -> pd.DataFrame:
        with progress(f"Running {step}"):
            rows = self._call(f"in step '{step}'", lambda: self._session.sql(select).toArrow())
        return pd.DataFrame({name: _column(rows[name]) for name in rows.column_names})

    def close(self) -> None:
        views, self._views = self._views, []
        release, self._release = self._release, lambda: None
        with suppress(FertsqlError):  # a session that has ended has dropped them itself
            for view in () if self._lost else views:
                self._call("while closing", self._session.catalog.dropTempView, view)
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            release()

    def stored_types(self, select: str) -> dict[str, Stored]:
        fields = self._call("while describing the tables", lambda: self._session.sql(select).schema)
        return {field.name: _stored(field.dataType.simpleString()) for field in fields}

    def schemas(self, place: str) -> dict[str, Schema]:
        *catalog, _ = place.split(".", 1)
        names = self._listed("SHOW SCHEMAS", tuple(catalog), 0)
        return {".".join((*catalog, name)): (*catalog, name) for name in names}

    def tables(self, schema: Schema) -> list[str]:
        return self._listed("SHOW TABLES", schema, 1)

    def locate(self, place: str | None, names: Mapping[str, str]) -> dict[str, exp.Table]:
        folder = self._folder(place)
        if folder is None:
            return super().locate(place, names)
        return {ours: self._view(folder, theirs) for ours, theirs in names.items()}

    def manifest(self, place: str | None) -> str | None:
        folder = self._folder(place)
        if folder is None:
            return super().manifest(place)

        def read() -> str | None:
            with suppress(AnalysisException):  # there is none
                path = _literally(f"{folder}/{MANIFEST}")
                return str(self._session.read.text(path, wholetext=True).collect()[0][0])
            return None

        return self._call("while reading the manifest", read)

    def new_schema(self, place: str) -> Schema:
        if _folder(place):
            raise FertsqlError(
                "On Spark, `load` fills a catalog schema. A survey folder needs no loading: copy "
                "it where the cluster can read it, and give its path as DATA."
            )
        forgets = is_ours(self._session) and "." not in place
        if forgets and self._session.conf.get("spark.sql.catalogImplementation") == "in-memory":
            raise FertsqlError(
                "This Spark session has no lasting catalog, so the tables would vanish with it. "
                "Give the survey folder as DATA instead, or configure a metastore."
            )
        return super().new_schema(place)

    def store(
        self, schema: Schema, tables: "Mapping[str, DuckDBPyRelation]", replaced: Iterable[str]
    ) -> None:
        """Spark has no transactions, so the tables are filled under other names and renamed."""
        drafts = {name: qualified(schema, _unique(name)) for name in tables}

        def execute(statement: str) -> None:
            self._call("while loading", self._session.sql, statement)

        def append(rows: pa.Table, table: exp.Table) -> None:
            frame = self._session.createDataFrame(rows, from_arrow_schema(rows.schema))
            frame.write.mode("append").saveAsTable(table.sql(self.dialect))

        if not re.fullmatch(r"\w+", "".join(schema)):
            raise FertsqlError("A Spark schema is named with letters, digits and _. Rename it.")
        execute(self._create_schema(schema))
        try:
            with progress("Loading"):
                for name, table in tables.items():
                    reader = table.to_arrow_reader(_BATCH_ROWS)
                    self._call("while loading", append, reader.schema.empty_table(), drafts[name])
                    for batch in reader:
                        self._call("while loading", append, pa.table(batch), drafts[name])
            for name in replaced:
                execute(self._drop_table(qualified(schema, name)))
            for name, draft in drafts.items():
                rename = exp.AlterRename(this=qualified(schema, name))
                execute(exp.Alter(this=draft.copy(), kind="TABLE", actions=[rename]).sql("spark"))
        except BaseException:
            with suppress(FertsqlError):
                for draft in drafts.values():
                    execute(self._drop_table(draft, exists=True))
            raise

    def _folder(self, place: str | None) -> str | None:
        bundled = place == "example" and not _folder(place) and place not in self.schemas(place)
        return _folder(str(EXAMPLE) if bundled else place)

    def _listed(self, command: str, within: Schema, column: int) -> list[str]:
        """sqlglot has no syntax tree for SHOW; the name goes in as a bound parameter."""
        name = ".".join(exp.to_identifier(part, quoted=True).sql("spark") for part in within)
        arguments = (f"{command} IN IDENTIFIER(?)", [name]) if within else (command,)
        rows = self._call("while listing names", lambda: self._session.sql(*arguments).collect())
        return [row[column].strip("`") for row in rows if not (within and row[-1] is True)]

    def _view(self, folder: str, name: str) -> exp.Table:
        """A temporary view, so that the files are listed once and not at each reading."""
        view = _unique("table")

        def create() -> str | None:
            for path in (f"{folder}/{name}.parquet", f"{folder}/{name}"):
                try:
                    self._session.read.parquet(_literally(path)).createTempView(view)
                except AnalysisException as error:
                    if "PATH_NOT_FOUND" not in str(error):
                        raise
                else:
                    return path
            return None

        path = self._call(f"while opening {name}.parquet", create)
        if path is None:
            raise NoTableError(
                f"Spark finds no {name}.parquet in '{redact(folder)}'. Give a folder that the "
                "cluster can read; `fertsql import` writes one from survey files."
            )
        self._views.append(view)
        table = exp.table_(view)
        table.meta["lasting"] = qualified(("parquet",), _literally(redact(path)))
        return table

    def _call(self, when: str, function: Callable[..., T], *arguments: Any) -> T:
        """Run in a thread, so that on Ctrl-C this one is free to cancel our jobs and no others."""
        session, tag = self._session, _unique("query")
        outcome: Future[T] = Future()
        # A classic session's own tags do not reach the jobs that collect Arrow; its context's do.
        context = vars(session).get("_sc")

        def work() -> None:
            try:
                (context.addJobTag if context else session.addTag)(tag)  # for this thread
                outcome.set_result(function(*arguments))
            except BaseException as error:
                outcome.set_exception(error)

        from pyspark.logger import PySparkLogger

        for name in _CONTEXTS:  # if logging made these, PySpark would fail as it reports an error
            PySparkLogger.getLogger(name)
        loggers = [logging.getLogger(name) for name in ("root", *_TRACES)]
        for logger in loggers:
            logger.addFilter(_not_a_trace)
        try:
            _thread(session, work).start()
            wait([outcome])
        except KeyboardInterrupt:
            with suppress(Exception):
                for _ in range(_CANCEL_SECONDS):  # a query still being planned has no jobs yet
                    (context.cancelJobsWithTag if context else session.interruptTag)(tag)
                    if wait([outcome], timeout=1).done:
                        break
            raise
        finally:
            for logger in loggers:
                logger.removeFilter(_not_a_trace)
        if (error := outcome.exception()) is None:
            return outcome.result()
        self._lost = bool(_LOST.search(f"{type(error).__name__} {error}"))
        remedy = (
            "The connection is lost, and there is no result. Connect and run it again."
            if self._lost
            else "Check that the tables are whole and that their columns have the documented types."
        )
        raise FertsqlError(f"Spark stopped {when}: {cause(error)}. {remedy}")


_LOST = re.compile(
    "UNAVAILABLE|RETRIES_EXCEEDED|NO_ACTIVE_SESSION|SESSION_CLOSED|Py4JNetworkError|Connection"
    "|stopped SparkContext|SparkContext was shut down"
)


def _thread(session: Any, work: Callable[[], None]) -> threading.Thread:
    """It closes its own link to the JVM, which would otherwise keep a thread for each call."""

    def run() -> None:
        try:
            work()
        finally:
            with suppress(Exception):
                session._jvm._gateway_client.get_thread_connection().close()

    return threading.Thread(target=run, daemon=True)


def _not_a_trace(record: logging.LogRecord) -> bool:
    """PySpark logs Java's stack for each error that it raises."""
    return record.name not in _TRACES and "py4j" not in record.pathname


def _unique(name: str) -> str:
    return f"fertsql_{name}_{uuid.uuid4().hex}"


def _folder(place: str | None) -> str | None:
    """DATA is a folder if it has a slash, or is one here; otherwise it is a schema."""
    if place is None or "://" in place or re.match(r"\w{2,}:/", place):
        return place and place.rstrip("/")
    path = Path(os.path.expanduser(place))  # noqa: PTH111
    if any(path.glob("*.parquet")) or (path.is_dir() and re.search(r"[/\\]|^\.", place)):
        return f"file:{path.resolve().as_posix()}"
    return place.rstrip("/") if "/" in place else None


def _literally(path: str) -> str:
    """Spark reads a path as a pattern."""
    return re.sub(r"([*?\[\]{}\\])", r"\\\1", path)


def _stored(name: str) -> Stored:
    if re.fullmatch(r"decimal\(\d+,0\)", name):
        return "whole"
    return _STORED.get(name.partition("(")[0], "other")


def _column(values: pa.ChunkedArray) -> Any:
    """The types that DuckDB would give: nullable ones only where a value is missing."""
    if pa.types.is_decimal(values.type) or pa.types.is_floating(values.type):
        return values.cast(pa.float64()).to_numpy()
    if pa.types.is_integer(values.type) or pa.types.is_boolean(values.type):
        nullable = "boolean" if pa.types.is_boolean(values.type) else "Int64"
        return pd.array(values.to_pylist(), nullable) if values.null_count else values.to_numpy()
    return pd.array(values.to_pylist(), "str")
