"""Copy a survey into a warehouse."""

import json
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import duckdb
import pandas as pd

from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.engines import start
from fertsql.backends.warehouse import MANIFEST, match
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.files import PathLike
from fertsql.schema import FORMAT_VERSION, TABLES
from fertsql.sources import opening
from fertsql.sources.base import Source
from fertsql.sources.converted import Converted
from fertsql.sources.folder import SQL_TYPES, damaged, kind_of, named

# Null means the default in these, and with them there, SQL compiled with no DATA gives rates.
_ALWAYS = {"women": ("weight", "all_women_factor"), "pregnancies": ("outcome",)}
_KEPT = ("INTEGER", "BIGINT", "DOUBLE", "BOOLEAN")


def load(
    *data: PathLike | pd.DataFrame,
    engine: Any,
    schema: str,
    replace: bool = False,
    keep: Sequence[str] = (),
    preset: str | None = None,
    mapping: PathLike | None = None,
) -> None:
    """Write a survey to a warehouse, as the tables `women` and `pregnancies` of `schema`.

    A third table, `fertsql_manifest`, keeps the order of value labels. Tables that are already
    there are replaced only with `replace`. Of a survey file's covariates it takes the usual ones,
    and those named in `keep`.
    """
    if not isinstance(schema, str) or not schema.strip():
        raise FertsqlError("--schema must name the schema to load into, such as survey.")
    messages.note(
        copy_survey(
            data, engine, schema, replace=replace, keep=keep, preset=preset, mapping=mapping
        )
    )


def copy_survey(
    data: Sequence[PathLike | pd.DataFrame],
    engine: Any,
    schema: str,
    *,
    replace: bool = False,
    keep: Sequence[str],
    preset: str | None,
    mapping: PathLike | None,
) -> str:
    """Do the work of `load`, and say what was done."""
    with closing(DuckDBEngine.start()) as local:
        connection = local.connection
        with messages.overheard() as said:
            source = _read(
                connection, data, [keep] if isinstance(keep, str) else keep, preset, mapping
            )
        with closing(source), closing(start(engine, writing=True)) as warehouse:
            target = warehouse.new_schema(schema)
            exists = target in warehouse.schemas(schema).values()
            there = warehouse.tables(target) if exists else []
            taken = [found for name in (*TABLES, MANIFEST) if (found := match(name, there))]
            if taken and not replace:
                raise FertsqlError(
                    f"The schema '{schema}' already holds {listing(taken)}. "
                    "Add --replace to replace them, or name another schema."
                )
            tables = {name: _portable(connection.table(name), name) for name in TABLES}
            manifest = {
                "format_version": FORMAT_VERSION,
                "source": source.description,
                "simulated": source.simulated,
                "labels": source.labels,
                "warnings": messages.texts(said, "warning"),
            }
            text = duckdb.ConstantExpression(json.dumps(manifest)).alias("manifest")
            tables[MANIFEST] = connection.sql("SELECT 1").select(text)
            try:
                women, pregnancies = (len(tables[name]) for name in TABLES)
                warehouse.store(target, tables, taken)
            except duckdb.Error as error:
                raise damaged(source.description, error) from error
    return (
        f"Loaded {women:,} women and {pregnancies:,} pregnancies into the schema '{schema}' of "
        f"{warehouse.title}."
    )


def _read(
    connection: duckdb.DuckDBPyConnection,
    data: Sequence[PathLike | pd.DataFrame],
    keep: Sequence[str],
    preset: str | None,
    mapping: PathLike | None,
) -> Source:
    source = opening.load(connection, data, preset=preset, mapping=mapping)
    if not source.unloaded:
        return source
    source.close()
    connection.execute("DROP TABLE pregnancies")
    return Converted(connection, data, preset=preset, mapping=mapping, keep=keep)


def _portable(table: duckdb.DuckDBPyRelation, name: str) -> duckdb.DuckDBPyRelation:
    """In the few types that every engine has."""
    columns = [
        named(table, column).cast(duckdb.sqltype(_common(str(kind)))).alias(column)
        for column, kind in zip(table.columns, table.types, strict=True)
    ]
    for column in (column for column in _ALWAYS[name] if column not in table.columns):
        wanted = duckdb.sqltype(SQL_TYPES[kind_of(name, column) or "text"])
        columns.append(duckdb.ConstantExpression(None).cast(wanted).alias(column))
    return table.select(*columns)


def _common(kind: str) -> str:
    if kind in _KEPT:
        return kind
    if kind.endswith(("INT", "INTEGER")):
        return "BIGINT"
    return "DOUBLE" if kind == "FLOAT" or kind.startswith("DECIMAL") else "VARCHAR"
