"""Commands that take the methods, or the data, to a warehouse."""

from typing import Annotated, Any

import typer

from fertsql.cli import options
from fertsql.cli.framework import DATA, command
from fertsql.cli.options import option
from fertsql.compiler import catalog

_URL = "postgresql://localhost/surveys"


@command(
    DATA,
    "compile tfr --dialect postgres --by residence",
    "compile averted example --dialect snowflake --schema survey --view births_averted",
    "compile tfr --step cells",
    "compile all example --dbt fertility",
    groups=[options.reading, options.limits],
    library=True,
    defaults={"months": "that of the query's command"},
)
def compile(
    query: Annotated[
        str,
        typer.Argument(
            metavar="QUERY",
            help=f"One of {', '.join(catalog.macros())}; several, with commas between; or all.",
            show_default=False,
        ),
    ],
    data: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[DATA]",
            help="A survey whose columns the SQL should fit. Default: the standard columns, or "
            "those of --mapping.",
            show_default=False,
        ),
    ] = None,
    **given: Any,
) -> None:
    """Print the SQL of an analysis for your warehouse, or write a dbt project."""
    from fertsql.export.compiling import compile

    script = compile(query, *(data or ()), **given)
    if "out" not in given and "dbt" not in given:
        typer.echo(script, nl=False, color=True)  # with no colour, escape codes would be cut out


@command(
    DATA,
    "load example --engine survey.duckdb --schema demo",
    groups=[options.reading, options.naming, options.limits],
)
def load(
    data: options.Data,
    engine: Annotated[
        str, option(f"A URL such as {_URL}, a Spark master or a DuckDB file.", "URL")
    ],
    schema: Annotated[str, option("The schema to load into; it is created if need be.", "NAME")],
    replace: Annotated[
        bool, option("Replace the tables if they are already there.", None, "--replace")
    ] = False,
    keep: options.Keep = None,
    **reading: Any,
) -> None:
    """Copy a survey into PostgreSQL, Spark or DuckDB, for use with --engine."""
    from fertsql.export.loading import load

    load(*data, engine=engine, schema=schema, replace=replace, keep=keep or (), **reading)
