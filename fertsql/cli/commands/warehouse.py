"""Commands that take the methods, or the data, to a warehouse."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer

from fertsql.cli import options
from fertsql.cli.framework import DATA, command
from fertsql.cli.options import option
from fertsql.compiler import catalog
from fertsql.export.names import option_of

_URL = "postgresql://localhost/surveys"
_TYPES = {"integer": int, "double": float, "boolean": bool}


def query_options() -> None:
    """The queries' own options, as the catalogs of `sql/` declare them."""


def _declare_query_options() -> None:
    users: dict[str, list[str]] = {}
    values: dict[str, dict[Any, None]] = {}
    for query in catalog.macros():
        for name, parameter in catalog.own_parameters(query).items():
            users.setdefault(option_of(name), []).append(query)
            values.setdefault(option_of(name), {}).update(dict.fromkeys(parameter.choices))
    parameters = []
    for name in (name for name in users if name not in ("thin", "months")):
        declared = catalog.parameters()[name]
        choices = f" One of {', '.join(map(str, values[name]))}." if values[name] else ""
        metavar = {"integer[]": "EDGES", "text": "NAME", "boolean": None}.get(declared.type, "N")
        text = f"{declared.description}{choices} For {', '.join(users[name])}."
        info = option(text, metavar, panel="Options of the queries")
        kind: Any = _TYPES.get(declared.type, str) | None
        flag = inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
        parameters.append(flag.replace(annotation=Annotated[kind, info]))
    query_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]


_declare_query_options()


@command(
    DATA,
    "compile tfr --dialect postgres --by residence",
    "compile averted example --dialect snowflake --schema survey --view births_averted",
    "compile tfr --step cells",
    "compile all example --dbt fertility",
    groups=[
        *(options.subgroups, options.window, options.thinness, query_options),
        *(options.units, options.reading, options.limits),
    ],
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
    dialect: Annotated[
        str | None,
        option(
            "duckdb (default), postgres, spark, databricks, bigquery, snowflake or trino.", "NAME"
        ),
    ] = None,
    schema: Annotated[str | None, option("The schema that holds the tables.", "NAME")] = None,
    view: Annotated[str | None, option("Write CREATE VIEW with this name.", "NAME")] = None,
    step: Annotated[
        str | None, option("Stop at this step of the SQL, and give its rows.", "NAME")
    ] = None,
    dbt: Annotated[Path | None, option("Write a dbt project to this new folder.", "DIR")] = None,
    out: Annotated[Path | None, option("Write the SQL here instead of printing.", "FILE")] = None,
    engine: Annotated[
        str | None,
        option(
            "Fit the SQL to the tables in this warehouse. DATA is then the schema.",
            "URL",
            panel="Input",
        ),
    ] = None,
    **given: Any,
) -> None:
    """Print the SQL of an analysis for your warehouse, or write a dbt project."""
    from fertsql.export.compiling import compile

    where = {"schema": schema, "view": view, "dbt": dbt, "out": out, "engine": engine}
    script = compile(query, *(data or ()), dialect=dialect, step=step, **where, **given)  # type: ignore[arg-type]
    if out is None and dbt is None:
        typer.echo(script, nl=False, color=True)  # with no colour, escape codes would be cut out


@command(
    DATA,
    "load example --engine survey.duckdb --schema demo",
    groups=[options.reading, options.limits],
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
