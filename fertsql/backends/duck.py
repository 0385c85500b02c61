"""DuckDB, the engine that needs no server."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property

import duckdb
import pandas as pd
from sqlglot import exp

from fertsql.backends.engine import Engine, Stored
from fertsql.base import interrupts
from fertsql.base.errors import FertsqlError, first_line
from fertsql.base.progress import progress
from fertsql.base.scratch import Scratch

_VECTORS_A_BATCH = 128  # of 2,048 rows
_BYTES_A_WOMAN = 800  # enough for the heaviest step
_MEMORY = "SELECT try(parse_formatted_bytes(current_setting('memory_limit')))"  # null: no limit
_COLLATION = "SELECT current_setting('default_collation')"


class DuckDBEngine(Engine):
    dialect = "duckdb"
    title = "DuckDB"
    in_process = True

    def __init__(self, connection: duckdb.DuckDBPyConnection, *, owned: bool = False) -> None:
        self.connection = connection
        interrupts.connections.add(connection)
        self._owned = owned
        self._limit: str | None = None  # on memory, if the user has set one
        self._spill: Scratch | None = None

    @classmethod
    def start(
        cls,
        path: str | None = None,
        *,
        threads: int | None = None,
        memory: str | None = None,
        writing: bool = False,
    ) -> "DuckDBEngine":
        """A new database in memory, or a file, which is read-only unless `writing`."""
        spill = Scratch()
        config: dict[str, str | bool | int | float | list[str]] = {
            "temp_directory": str(spill.path),
            "autoinstall_known_extensions": False,
        }
        if threads is not None:
            if not isinstance(threads, int) or not 1 <= threads <= 1024:
                raise FertsqlError(f"--threads must be from 1 to 1024, not {threads}.")
            config["threads"] = threads
        if limit := None if memory is None else _share_of(memory):
            config["memory_limit"] = limit
        read_only = bool(path) and not writing
        connection = duckdb.connect(path or ":memory:", read_only=read_only, config=config)
        connection.execute("SET enable_progress_bar = false")  # it would print to standard output
        connection.execute("SET parquet_metadata_cache = true")  # a step scans a file many times
        engine = cls(connection, owned=True)
        engine._spill, engine._limit = spill, limit
        return engine

    def stored_types(self, select: str) -> dict[str, Stored]:
        try:
            relation = self.connection.sql(select)
        except duckdb.Error as error:
            raise _failure(error, "columns") from error
        return dict(zip(relation.columns, map(_stored, map(str, relation.types)), strict=True))

    def uncollated(self, select: str) -> dict[str, exp.Expr]:
        if not self.fetch(_COLLATION, "settings").iloc[0, 0]:
            return {}
        texts = (name for name, kind in self.stored_types(select).items() if kind == "text")
        exact = exp.to_identifier("C", quoted=True)
        return {n: exp.Collate(this=exp.column(n, quoted=True), expression=exact) for n in texts}

    def fetch(self, select: str, step: str) -> pd.DataFrame:
        with _running(step):
            return self.connection.execute(select).df()

    @cached_property
    def most_women(self) -> int | None:
        """How many women fit in one step. Spilling to disk is slow, and some joins cannot do it."""
        with _running("settings"):
            ((limit,),) = self.connection.execute(_MEMORY).fetchall()
        return None if limit is None else int(limit) // _BYTES_A_WOMAN

    def batches(self, select: str, step: str) -> Iterator[pd.DataFrame]:
        return self.batches_for(select, step, [{}])

    def batches_for(
        self, select: str, step: str, each: Sequence[Mapping[str, object]]
    ) -> Iterator[pd.DataFrame]:
        """`batches`, for each set of values of its placeholders."""
        with _running(step):
            for values in each:
                result = self.connection.execute(select, values or None)
                try:
                    yield result.fetch_df_chunk(_VECTORS_A_BATCH)
                    while len(batch := result.fetch_df_chunk(_VECTORS_A_BATCH)):
                        yield batch
                except GeneratorExit:
                    self.connection.abort()
                    raise
            self._release_memory()

    def _release_memory(self) -> None:
        """DuckDB keeps the blocks that a query has used until its limit is lowered."""
        if self._limit:
            with suppress(duckdb.OutOfMemoryException):  # some are still in use
                self.connection.execute("SET memory_limit = '100MB'")
            self.connection.execute("SET memory_limit = ?", [self._limit])

    def close(self) -> None:
        if self._owned:
            self.connection.close()
        if self._spill:
            self._spill.close()


def _share_of(memory: str) -> str:
    """DuckDB's part of the memory allowed. The rest is for the cells, and for Python itself."""
    size = re.fullmatch(r"(\d+(?:\.\d+)?) ?([MGT]i?B)", str(memory), re.IGNORECASE)
    if not size or not float(size[1]):
        raise FertsqlError(f"--memory must be a size such as 2GB or 500MB, not '{memory}'.")
    return f"{float(size[1]) / 2:f}{size[2]}"


@contextmanager
def _running(step: str) -> Iterator[None]:
    try:
        with progress(f"Running {step}"):
            yield
    except duckdb.Error as error:
        raise _failure(error, step) from error
    except RuntimeError as error:
        if "interrupted" in str(error).lower():  # how DuckDB reports Ctrl-C
            raise KeyboardInterrupt from error
        raise


def _stored(name: str) -> Stored:
    if name.startswith("DECIMAL") and name.endswith(")"):
        return "whole" if name.endswith(",0)") else "double"
    if name.endswith(("INT", "INTEGER")):
        return "whole" if "HUGE" in name else "integer"
    if name == "TIMESTAMP WITH TIME ZONE":
        return "instant"
    if name == "DATE" or (name.startswith("TIMESTAMP") and not name.endswith("]")):
        return "date"
    plain: dict[str, Stored] = {"FLOAT": "double", "DOUBLE": "double", "BOOLEAN": "boolean"}
    return plain.get(name, "text" if name == "VARCHAR" else "other")


def _failure(error: duckdb.Error, step: str) -> FertsqlError:
    if isinstance(error, duckdb.OutOfMemoryException):
        remedy = "Raise --memory, lower --threads, or ask for fewer subgroups."
    elif isinstance(error, duckdb.ConnectionException):
        remedy = "Open the survey again."
    else:
        remedy = "Check that the data are whole and that their columns have the documented types."
    return FertsqlError(f"DuckDB stopped in step '{step}': {first_line(error)}. {remedy}")
