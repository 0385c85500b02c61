"""A DuckDB database that the user already has."""

import glob
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import cast

import duckdb
from sqlglot import exp, parse_one

from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.warehouse import Schema, Warehouse, qualified
from fertsql.base.errors import FertsqlError, first_line
from fertsql.base.scratch import Scratch

_SCHEMAS = """
SELECT database_name, schema_name, database_name = current_database()
FROM duckdb_schemas()
WHERE database_name <> 'system'
"""
_TABLES = """
SELECT table_name FROM information_schema.tables WHERE table_catalog = ? AND table_schema = ?
"""
_VISIBLE = """
SELECT table_name FROM information_schema.tables
WHERE table_catalog = 'temp' OR in_search_path(table_catalog, table_schema)
"""
_PARQUET = parse_one("SELECT * FROM read_parquet(?, hive_partitioning = false)", "duckdb")
_MAGIC = slice(8, 12), b"DUCK"


class DuckDBWarehouse(DuckDBEngine, Warehouse):
    @classmethod
    def of_file(
        cls, given: str, *, threads: int | None, memory: str | None, writing: bool
    ) -> "DuckDBWarehouse":
        path = Path(os.path.expanduser(given)).absolute()  # noqa: PTH111
        try:
            if path.exists() or not (writing and path.suffix):
                with path.open("rb") as file:
                    if file.read(12)[_MAGIC[0]] != _MAGIC[1]:
                        raise FertsqlError(
                            f"'{given}' is not a DuckDB database. A survey file is given as DATA, "
                            "with no --engine."
                        )
            if writing and threads is None and memory is None:
                # With DuckDB's own settings, it can share a file that the user has open.
                return cls(duckdb.connect(path), owned=True)
            started = cls.start(str(path), threads=threads, memory=memory, writing=writing)
            return cast("DuckDBWarehouse", started)
        except OSError as error:
            raise FertsqlError(
                f"Cannot open the DuckDB file '{given}': {error.strerror}. --engine takes the path "
                "of one, or a URL such as postgresql://USER@HOST/DATABASE."
            ) from error
        except duckdb.Error as error:
            raise FertsqlError(
                f"Cannot open '{given}': {first_line(error)}. Close it where it is in use, or in "
                "Python pass the open connection as the engine."
            ) from error

    def schemas(self, place: str) -> dict[str, Schema]:
        with _explaining("list the schemas"):
            rows = self.connection.execute(_SCHEMAS).fetchall()
        names: dict[str, Schema] = {
            name: (database, name) for database, name, current in rows if current
        }
        if "." in place:
            names |= {f"{database}.{name}": (database, name) for database, name, _ in rows}
        return names

    def new_schema(self, place: str) -> Schema:
        # In survey.duckdb, a schema `survey` is ambiguous unless its database is named too.
        return (*self.schemas("main")["main"][:1], *super().new_schema(place))[-2:]

    def tables(self, schema: Schema) -> list[str]:
        with _explaining("list the tables"):
            found = self.connection.execute(*((_TABLES, schema) if schema else (_VISIBLE,)))
            return [name for (name,) in found.fetchall()]

    def store(
        self, schema: Schema, tables: Mapping[str, duckdb.DuckDBPyRelation], replaced: Iterable[str]
    ) -> None:
        connection = self.connection
        with Scratch() as scratch, _explaining("store the survey"):
            files = {name: scratch / f"{name}.parquet" for name in tables}
            for name, table in tables.items():
                table.write_parquet(str(files[name]))
            with _transaction(connection):
                connection.execute(self._create_schema(schema))
                for name in replaced:
                    connection.execute(self._drop_table(qualified(schema, name)))
                for name, file in files.items():
                    target = qualified(schema, name)
                    create = exp.Create(this=target, kind="TABLE", expression=_PARQUET.copy())
                    connection.execute(create.sql(self.dialect), [glob.escape(str(file))])


@contextmanager
def _transaction(connection: duckdb.DuckDBPyConnection) -> Iterator[None]:
    """One of our own, unless the user has one open: DuckDB cannot nest them."""
    first, second = (connection.execute("SELECT txid_current()").fetchall() for _ in range(2))
    if first == second:
        yield
        return
    connection.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.ConnectionException):  # closing has rolled it back
            connection.rollback()
        raise
    connection.commit()


@contextmanager
def _explaining(task: str) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        raise FertsqlError(
            f"DuckDB could not {task}: {first_line(error)}.",
            "Check the database and your rights to it.",
        ) from error
