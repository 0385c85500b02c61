"""Which engine the user means: a URL, the path of a DuckDB file, or something already open."""

import os
import re
from typing import Any

import duckdb

from fertsql.backends.duck_warehouse import DuckDBWarehouse
from fertsql.backends.warehouse import Warehouse, driver
from fertsql.base.errors import FertsqlError

_POSTGRES = re.compile(r"postgres(ql)?((\+\w+)?://|$)|(host|dbname|user|port|service)\s*=", re.I)
_SPARK = re.compile(r"(sc|spark|k8s)://|(spark|yarn|local(\[[^]]*\])?|local-cluster\[[^]]*\])$")
_FORMS = (
    "Give postgresql://USER@HOST/DATABASE; a Spark master such as local[*] or spark://HOST:7077; "
    "sc://HOST:15002 for Spark Connect; or the path of a DuckDB file."
)


def start(
    engine: Any, *, threads: int | None = None, memory: str | None = None, writing: bool = False
) -> Warehouse:
    """No message repeats `engine`, which could hold a password in any place."""
    named = os.fspath(engine).strip() if isinstance(engine, str | os.PathLike) else ""
    text = named if isinstance(engine, str) else ""
    packages = {kind.__module__.partition(".")[0] for kind in type(engine).__mro__}
    postgres = _POSTGRES.match(text) or "psycopg" in packages
    spark = _SPARK.match(text) or "pyspark" in packages
    if named and not postgres and not spark:
        path = re.sub(r"^duckdb:(///?)?(?=.)", "", named)
        if re.search(r"[:=@]", os.path.splitdrive(path)[1]) and not os.path.isfile(path):  # noqa: PTH113
            raise FertsqlError(
                f"Cannot tell which engine --engine names. {_FORMS} "
                "For any other warehouse, `fertsql compile` writes the SQL."
            )
        return DuckDBWarehouse.of_file(path, threads=threads, memory=memory, writing=writing)
    if (threads is not None or memory is not None) and not writing:  # `load` reads in a DuckDB
        raise FertsqlError(
            "--threads and --memory bound only a DuckDB that fertsql starts. "
            "Drop them, and use the engine's own settings."
        )
    if postgres:
        driver("psycopg", "PostgreSQL", "postgres")
        from fertsql.backends.postgres import Postgres

        return Postgres.of_url(text) if text else Postgres(engine)
    if spark:
        driver("pyspark.sql", "Spark", "spark")
        driver("pyarrow", "Spark", "spark")
        from fertsql.backends.spark import Spark

        return Spark.of_url(text) if text else Spark(engine)
    if isinstance(engine, duckdb.DuckDBPyConnection):
        return DuckDBWarehouse(engine)
    given = "An empty text" if isinstance(engine, str) else f"A {type(engine).__name__}"
    raise FertsqlError(
        f"{given} is not an engine. {_FORMS} In Python, an open psycopg 3 or DuckDB connection or "
        "a SparkSession will also do."
    )
