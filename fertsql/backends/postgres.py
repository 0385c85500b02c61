"""PostgreSQL, through psycopg."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import psycopg
from psycopg import errors, sql
from psycopg.conninfo import conninfo_to_dict
from psycopg.rows import tuple_row

from fertsql.backends.engine import Stored
from fertsql.backends.warehouse import Schema, Warehouse, qualified
from fertsql.base.errors import FertsqlError, first_line
from fertsql.base.progress import progress
from fertsql.base.scratch import Scratch
from fertsql.base.secrets import redact

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

# For one transaction. The planner cannot foresee the sizes of our CTEs, and a nested loop over
# women that it took for a few rows never ends; compiling so long a statement outlasts running it.
_SETTINGS = """
SELECT
    set_config('transaction_read_only', 'on', true),
    set_config('standard_conforming_strings', 'on', true),
    set_config('enable_nestloop', 'off', true),
    set_config('jit', 'off', true)
"""
_SCHEMAS = "SELECT nspname FROM pg_namespace WHERE nspname !~ '^(pg_|information_schema$)'"
_TABLES = """
SELECT relname FROM pg_class JOIN pg_namespace ON relnamespace = pg_namespace.oid
WHERE relkind IN ('r', 'v', 'm', 'f', 'p') AND CASE
    WHEN CAST(%(schema)s AS TEXT) IS NULL
        THEN pg_table_is_visible(pg_class.oid) AND nspname <> 'pg_catalog'
    ELSE nspname = %(schema)s
END
"""
_COLUMNS = """
SELECT attname, upper(format_type(atttypid, atttypmod)) FROM pg_attribute
WHERE attrelid = CAST(%s AS regclass) AND attnum > 0 AND NOT attisdropped
"""
_TYPES = {"DOUBLE": "DOUBLE PRECISION", "VARCHAR": "TEXT"}  # DuckDB's names that differ here
_STORED: dict[str, Stored] = {
    **dict.fromkeys(("int2", "int4", "int8"), "integer"),
    **dict.fromkeys(("float4", "float8", "numeric"), "double"),
    **dict.fromkeys(("date", "timestamp"), "date"),
    "timestamptz": "instant",
    **dict.fromkeys(("text", "varchar"), "text"),
    "bool": "boolean",
}
_LONGEST_NAME = 63  # bytes; PostgreSQL cuts a longer one short without an error
_BLOCK = 2**20


class Postgres(Warehouse):
    dialect = "postgres"
    title = "PostgreSQL"

    def __init__(self, connection: "psycopg.Connection[Any]", *, owned: bool = False) -> None:
        if not isinstance(connection, psycopg.Connection):
            raise FertsqlError(
                f"A {type(connection).__name__} is not an engine. Pass a psycopg.Connection."
            )
        self._connection, self._owned = connection, owned
        self._secrets = [] if connection.closed else [connection.info.password]

    @classmethod
    def of_url(cls, url: str) -> "Postgres":
        """Whatever the URL leaves out comes from the PG* variables, ~/.pgpass or a service file."""
        settings = _settings(url)
        secrets = [settings.get("password"), os.environ.get("PGPASSWORD")]
        if "PGCONNECT_TIMEOUT" not in os.environ:
            settings.setdefault("connect_timeout", "15")
        settings |= {"fallback_application_name": "fertsql", "client_encoding": "UTF8"}
        try:
            return cls(psycopg.connect(autocommit=True, **settings), owned=True)
        except psycopg.Error as error:
            cause = redact(_cause(error).removeprefix("connection failed: "), secrets)
        raise FertsqlError(
            f"Cannot connect to PostgreSQL: {cause}. Check that the server is running, and the "
            "host, port, database, user and password in the URL or the PG* variables."
        )

    def fetch(self, select: str, step: str) -> pd.DataFrame:
        with progress(f"Running {step}"), self._reading(f"in step '{step}'") as cursor:
            rows = cursor.execute(select, prepare=False, binary=True).fetchall()
            types = _types(cursor)
        values: Iterable[Sequence[Any]] = zip(*rows, strict=True) if rows else [()] * len(types)
        return pd.DataFrame(dict(zip(types, map(_column, values, types.values()), strict=True)))

    def close(self) -> None:
        if self._owned:
            self._connection.close()

    def stored_types(self, select: str) -> dict[str, Stored]:
        empty = sql.SQL("SELECT * FROM ({}) AS described LIMIT 0").format(sql.SQL(select))
        with self._reading("while describing the tables") as cursor:
            return _types(cursor.execute(empty, prepare=False))

    def schemas(self, place: str) -> dict[str, Schema]:
        with self._reading("while listing the schemas") as cursor:
            return {name: (name,) for (name,) in cursor.execute(_SCHEMAS, prepare=False)}

    def new_schema(self, place: str) -> Schema:
        return (".".join(super().new_schema(place)),)

    def tables(self, schema: Schema) -> list[str]:
        with self._reading("while listing the tables") as cursor:
            rows = cursor.execute(_TABLES, {"schema": schema[0] if schema else None}, prepare=False)
            return [name for (name,) in rows]

    def store(
        self, schema: Schema, tables: "Mapping[str, DuckDBPyRelation]", replaced: Iterable[str]
    ) -> None:
        for name in (*schema, *(column for table in tables.values() for column in table.columns)):
            if len(name.encode()) > _LONGEST_NAME:
                raise FertsqlError(
                    f"PostgreSQL would cut the name '{name}' to {_LONGEST_NAME} bytes. Shorten it."
                )
        replaced = list(replaced)
        exists = schema[0] in self.schemas("")  # IF NOT EXISTS needs the right to create one
        with self._transaction("while loading, and nothing was changed") as cursor:
            if not exists:
                cursor.execute(self._create_schema(schema))
            # A table that is emptied keeps its grants, policies and indexes; a new one would not.
            kept = [name for name in replaced if name in tables]
            for name in (name for name in replaced if name not in tables):
                cursor.execute(self._drop_table(qualified(schema, name)))
            if kept:
                names = sql.SQL(", ").join(sql.Identifier(*schema, name) for name in kept)
                cursor.execute(sql.SQL("TRUNCATE {}").format(names))
            for name, table in tables.items():
                _shape(cursor, sql.Identifier(*schema, name), table, new=name not in kept)
                _copy(cursor, sql.Identifier(*schema, name), table)

    @contextmanager
    def _reading(self, when: str) -> Iterator["psycopg.Cursor[Any]"]:
        """Rolled back, so that a user's connection keeps its settings and its own transaction."""
        with self._transaction(when, undone=True) as cursor:
            yield cursor.execute(_SETTINGS, prepare=False)

    @contextmanager
    def _transaction(self, when: str, *, undone: bool = False) -> Iterator["psycopg.Cursor[Any]"]:
        """On Ctrl-C, psycopg cancels the statement on the server before it raises."""
        connection = self._connection
        if not connection.closed and connection.info.transaction_status.name == "INERROR":
            raise FertsqlError("The connection's transaction has failed. Call rollback() on it.")
        try:
            with (
                connection.transaction(force_rollback=undone),
                psycopg.Cursor(connection, row_factory=tuple_row) as cursor,
            ):
                yield cursor
        except psycopg.Error as error:
            cause = redact(_cause(error), self._secrets)
            raise FertsqlError(
                f"PostgreSQL stopped {when}: {cause}. {_remedy(error, connection.closed)}"
            ) from None


def _settings(url: str) -> dict[str, Any]:
    url = re.sub(r"(?i)^postgres(ql)?((\+\w+)?://|$)", "postgresql://", url)
    address = url.partition("://")[2]
    # libpq would take the rest of such a password for a host or a database, and print it.
    stray = re.search(r"@[^?]*@|^[^?@]*/[^?]*@|^[^/@]*:[^/@]*\?[^=]*@", address)
    if not stray:
        try:
            return dict(conninfo_to_dict(url))
        except (psycopg.Error, UnicodeError):
            pass  # its message quotes the part that it could not read
    raise FertsqlError(
        "Cannot read the PostgreSQL URL. Write it as postgresql://USER@HOST:PORT/DATABASE, with "
        "any password in PGPASSWORD or ~/.pgpass; inside a URL, write @ / ? % as %40 %2F %3F %25."
    )


def _cause(error: psycopg.Error) -> str:
    text = error.diag.message_primary or first_line(error)
    return " ".join(text.split()).rstrip(".")


def _remedy(error: psycopg.Error, closed: bool) -> str:
    if closed:
        return "The connection is lost, and there is no result. Connect and run it again."
    if isinstance(error, errors.InsufficientPrivilege):
        return "Analyses need USAGE on the schema and SELECT on its tables; loading needs CREATE."
    if isinstance(error, errors.QueryCanceled):
        return "Run it again, with a longer statement_timeout if that was the cause."
    if isinstance(error, errors.DependentObjectsStillExist):
        return "Drop the views that read what would change, or load into another schema."
    return "Check that the tables are there and that their columns have the documented types."


def _types(cursor: "psycopg.Cursor[Any]") -> dict[str, Stored]:
    types: dict[str, Stored] = {}
    for column in cursor.description or ():
        known = psycopg.postgres.types.get(column.type_code)
        name = known.name if known and known.oid == column.type_code else ""  # not an array
        whole = name == "numeric" and column.scale == 0
        types[column.name] = "whole" if whole else _STORED.get(name, "other")
    return types


def _column(values: Sequence[Any], stored: Stored) -> Any:
    """The types that DuckDB would give: nullable ones only where a value is missing."""
    if stored == "double":
        return np.array(values, dtype=np.float64)
    if stored in ("integer", "whole"):
        return pd.array(list(values), "Int64") if None in values else np.array(values, np.int64)
    if stored == "boolean":
        return pd.array(list(values), "boolean") if None in values else np.array(values, bool)
    return pd.array(list(values), "str")


def _shape(
    cursor: "psycopg.Cursor[Any]", name: sql.Identifier, table: "DuckDBPyRelation", *, new: bool
) -> None:
    """Give an empty table, or a new one, the columns of `table`."""
    if new:
        cursor.execute(sql.SQL("CREATE TABLE {} ()").format(name))
    there = dict(cursor.execute(_COLUMNS, [name.as_string(cursor)]).fetchall())
    wanted = {
        c: _TYPES.get(str(t), str(t)) for c, t in zip(table.columns, table.types, strict=True)
    }
    changes = [sql.SQL("DROP {}").format(sql.Identifier(c)) for c in there if c not in wanted]
    for column, kind in wanted.items():
        if there.get(column) != kind:
            change = sql.SQL("ALTER {} TYPE {} USING NULL" if column in there else "ADD {} {}")
            changes.append(change.format(sql.Identifier(column), sql.SQL(kind)))
    if changes:
        cursor.execute(sql.SQL("ALTER TABLE {} {}").format(name, sql.SQL(", ").join(changes)))


def _copy(cursor: "psycopg.Cursor[Any]", name: sql.Identifier, table: "DuckDBPyRelation") -> None:
    with Scratch() as scratch:
        path = scratch / "rows.csv"
        table.write_csv(str(path), header=False, quoting="all")
        statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT csv, ENCODING 'UTF8')").format(
            name, sql.SQL(", ").join(map(sql.Identifier, table.columns))
        )
        with (
            progress("Loading", path.stat().st_size) as advance,
            path.open("rb") as file,
            cursor.copy(statement) as copy,
        ):
            while block := file.read(_BLOCK):
                copy.write(block)
                advance(len(block))
    cursor.execute(sql.SQL("ANALYZE {}").format(name))
