"""Copy a survey into a warehouse."""

import json
from collections.abc import Sequence
from contextlib import closing
from typing import Annotated, Any, NamedTuple

import duckdb

from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.engines import start
from fertsql.backends.warehouse import MANIFEST, Schema, Warehouse, match, qualified
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.files import PathLike
from fertsql.base.keywords import spelled_out
from fertsql.base.names import fold
from fertsql.schema import REGISTRY, SQL_TYPES, TABLES, optional_tables, rows_of
from fertsql.sources import opening
from fertsql.sources.base import Source
from fertsql.sources.converted import Converted
from fertsql.sources.folder import damaged, named
from fertsql.sources.opening import Data, Keep, MappingFile, Memory, Name, Preset, Threads

_KEPT = ("INTEGER", "BIGINT", "DOUBLE", "BOOLEAN")


class Reading(NamedTuple):
    """How the survey is read, in a DuckDB of its own."""

    keep: str | Sequence[str]
    preset: str | None
    mapping: PathLike | None
    name: Name
    threads: int | None
    memory: str | None


@spelled_out
def load(
    *data: Data,
    engine: Annotated[Any, "The warehouse: a URL, a DuckDB file, a connection or a Spark session."],
    schema: Annotated[str, "The schema to load into. It is created if need be."],
    replace: Annotated[
        bool, "Replace a survey that is already there, with all its tables."
    ] = False,
    keep: Keep = (),
    preset: Preset = None,
    mapping: MappingFile = None,
    name: Name = None,
    threads: Threads = None,
    memory: Memory = None,
) -> None:
    """Write a survey to a warehouse: `women`, `pregnancies` and any optional table that it has.

    One more table, `fertsql_manifest`, keeps the survey's name and labels.
    """
    if not isinstance(schema, str) or not schema.strip():
        raise FertsqlError("--schema must name the schema to load into, such as survey.")
    reading = Reading(keep, preset, mapping, name, threads, memory)
    messages.note(copy_survey(data, engine, schema, reading, replace=replace))


def copy_survey(
    data: Sequence[Data], engine: Any, schema: str, reading: Reading, *, replace: bool = False
) -> str:
    """Do the work of `load`, and say what was done."""
    limits: dict[str, Any] = {"threads": reading.threads, "memory": reading.memory}
    with closing(DuckDBEngine.start(**limits)) as local:
        connection = local.connection
        with messages.overheard() as said:
            source = _read(connection, data, reading)
        with closing(source), closing(start(engine, writing=True, **limits)) as warehouse:
            target = warehouse.new_schema(schema)
            names = [*TABLES, *source.load_tables()]
            taken = _taken(warehouse, schema, target, names)
            if taken and not replace:
                raise FertsqlError(
                    f"The schema '{schema}' already holds {listing(taken)}. "
                    "Add --replace to replace them, or name another schema."
                )
            tables = {name: _portable(connection.table(name), name) for name in names}
            text = duckdb.ConstantExpression(json.dumps(source.manifest(said))).alias("manifest")
            tables[MANIFEST] = connection.sql("SELECT 1").select(text)
            try:
                *counts, last = (f"{len(tables[name]):,} {rows_of(name)}" for name in names)
                warehouse.store(target, tables, taken)
            except duckdb.Error as error:
                raise damaged(source.description, error) from error
    return f"Loaded {', '.join(counts)} and {last} into the schema '{schema}' of {warehouse.title}."


def _taken(warehouse: Warehouse, place: str, target: Schema, names: Sequence[str]) -> list[str]:
    """The tables in the way: those to be written, and any that would be read as the survey's."""
    there = warehouse.tables(target) if target in warehouse.schemas(place).values() else []
    taken = [found for name in (*names, MANIFEST) if (found := match(name, there))]
    for found in (match(name, there) for name in optional_tables() if name not in names):
        if found and "woman_id" in map(fold, warehouse.columns_of(qualified(target, found))):
            taken.append(found)
    return taken


def _read(connection: duckdb.DuckDBPyConnection, data: Sequence[Data], reading: Reading) -> Source:
    how: dict[str, Any] = {"preset": reading.preset, "mapping": reading.mapping}
    keep = [reading.keep] if isinstance(reading.keep, str) else reading.keep
    source = opening.load(connection, data, **how, name=reading.name)
    if not source.unloaded:
        return source
    source.close()
    connection.execute("DROP TABLE pregnancies")
    return Converted(connection, data, **how, name=reading.name, keep=keep)


def _portable(table: duckdb.DuckDBPyRelation, name: str) -> duckdb.DuckDBPyRelation:
    """In the few types that every engine has."""
    columns = [
        named(table, column).cast(duckdb.sqltype(_common(str(kind)))).alias(column)
        for column, kind in zip(table.columns, table.types, strict=True)
    ]
    # With these there, SQL that was compiled with no DATA gives rates.
    for column, declared in REGISTRY[name].columns.items():
        if declared.defaulted and column not in table.columns:
            wanted = duckdb.sqltype(SQL_TYPES[declared.kind])
            columns.append(duckdb.ConstantExpression(None).cast(wanted).alias(column))
    return table.select(*columns)


def _common(kind: str) -> str:
    if kind in _KEPT:
        return kind
    if kind.endswith(("INT", "INTEGER")):
        return "BIGINT"
    return "DOUBLE" if kind == "FLOAT" or kind.startswith("DECIMAL") else "VARCHAR"
