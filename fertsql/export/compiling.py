"""`compile`: standalone SQL for a finished table, in any of the dialects."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, get_args

from sqlglot import exp

from fertsql._version import __version__
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.base.files import PathLike, replacing
from fertsql.base.keywords import spelled_out
from fertsql.compiler import catalog, dialects, tidying
from fertsql.compiler.stopping import stopped_at
from fertsql.export.layouts import Layout, dotted, open_layout
from fertsql.export.queries import (
    Compiled,
    chosen_queries,
    columns_named,
    plan_queries,
    taking_query_options,
)
from fertsql.sources.opening import MappingFile, Memory, Preset, Threads

Dialect = Literal["duckdb", "postgres", "spark", "databricks", "bigquery", "snowflake", "trino"]
DIALECTS = get_args(Dialect)
EXECUTED = DIALECTS[:3]
_CHECKS = {"bigquery": "tested on ZetaSQL", "trino": "tested with Trino's grammar"}


@spelled_out
@taking_query_options
def compile(
    query: Annotated[str | Sequence[str], "The name of a macro, such as 'tfr'; several; or 'all'."],
    *data: Annotated[
        Any,
        "A survey. With it, the SQL fits the survey's columns, and the survey is audited. "
        "Without it, the standard columns are assumed, or those that `mapping` names.",
    ],
    dialect: Annotated[Dialect | None, "Default: the warehouse's own, or else duckdb."] = None,
    schema: Annotated[str | None, "Where the tables are, as SCHEMA or CATALOG.SCHEMA."] = None,
    view: Annotated[str | None, "The name of a view to create."] = None,
    dbt: Annotated[PathLike | None, "A new folder for a dbt project of the queries."] = None,
    out: Annotated[PathLike | None, "A file to write the SQL to."] = None,
    preset: Preset = None,
    mapping: MappingFile = None,
    engine: Annotated[Any, "A warehouse for the SQL to fit. DATA is then its schema."] = None,
    step: Annotated[str | None, "A step of the SQL to stop at, such as 'cells'."] = None,
    threads: Threads = None,
    memory: Memory = None,
    **options: Any,
) -> str:
    """Commented SQL that gives the table `query` from the tables `women` and `pregnancies`.

    Returns the script, with one statement for each query. Each query takes the options that its
    macro has.
    """
    names = chosen_queries(query)
    spelled = str(dialect).lower().replace("postgresql", "postgres")
    asked = None if dialect is None else choose("dialect", spelled, DIALECTS)
    if view is not None and (len(names) > 1 or dbt is not None):
        raise FertsqlError("--view names the view of one query, and dbt names its own. Drop it.")
    if step is not None and (len(names) > 1 or dbt is not None):
        raise FertsqlError("--step stops one query.", "Name one query, and leave out --dbt.")
    options = {name: value for name, value in options.items() if value is not None}
    named = () if query == "all" else names
    limits: dict[str, Any] = {"threads": threads, "memory": memory}
    columns = columns_named(options)
    with open_layout(data, schema, preset, mapping, engine, columns, named, **limits) as layout:
        planned = plan_queries(names, layout, options, skipping=query == "all")
    target = asked or layout.dialect
    script = "\n".join(_script(one, layout, target, view, step) for one in planned)
    _say_what_is_assumed(planned, layout, target)
    if dbt is not None:
        from fertsql.export.dbt import write_project

        write_project(dbt, planned, layout, target)
    if out is not None:
        with replacing(out) as draft:
            draft.write_text(script, encoding="utf-8", newline="\n")
    return script


def _script(
    compiled: Compiled, layout: Layout, dialect: str, view: str | None, step: str | None
) -> str:
    query = compiled.statement(layout.tables)
    command = compiled.command
    if step is not None:
        query, command = stopped_at(query, step, compiled.by), f"{command} --step {step}"
    read = tidying.columns_read(query, layout.tables)
    lines = [f"fertsql {__version__}, for {dialect}: {command}"]
    lines += [f"Reads {table}: {', '.join(columns)}." for table, columns in read.items() if columns]
    if catalog.macros()[compiled.name].audited:
        lines.append("It takes the data to be sound: the query data_errors must give no rows.")
    statement: exp.Query | exp.Create = query
    if view is not None:
        statement = exp.Create(this=dotted(view), kind="VIEW", expression=query)
    tidying.unquote(statement, dialect)
    header = dialects.remarks(f" {line}" for line in tidying.wrapped([*lines, *compiled.cautions]))
    return f"{header}\n{dialects.generate(statement, dialect, readable=True)};\n"


def _say_what_is_assumed(planned: Sequence[Compiled], layout: Layout, dialect: str) -> None:
    if dialect not in EXECUTED:
        messages.note(
            f"SQL for {dialect} is {_CHECKS.get(dialect, 'transpiled and checked')}, but has not "
            "been run on that engine.",
            "Compare one result with the command's.",
        )
    if layout.survey is not None:
        return
    messages.note(
        "With no DATA, the tables are assumed to have the columns listed at the top of the SQL, "
        "and their values are not checked."
    )
    if absent := layout.unmapped(one.statement(layout.padded()) for one in planned):
        messages.warn(
            f"The mapping does not name {listing(absent)}, so the SQL does without.",
            "Name any that the tables have, and set the rest to false.",
        )
