"""`compile`: standalone SQL for a finished table, in any of the dialects."""

from collections.abc import Sequence
from typing import Any

from sqlglot import exp

from fertsql._version import __version__
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.base.files import PathLike, replacing
from fertsql.compiler import catalog, dialects, tidying
from fertsql.export.layouts import Layout, dotted, open_layout
from fertsql.export.queries import Compiled, chosen_queries, plan_queries

DIALECTS = ("duckdb", "postgres", "spark", "databricks", "bigquery", "snowflake", "trino")
EXECUTED = DIALECTS[:3]


def compile(
    query: str | Sequence[str],
    *data: Any,
    dialect: str | None = None,
    schema: str | None = None,
    view: str | None = None,
    dbt: PathLike | None = None,
    out: PathLike | None = None,
    preset: str | None = None,
    mapping: PathLike | None = None,
    engine: Any = None,
    **options: Any,
) -> str:
    """Commented SQL that gives the table `query` from the tables `women` and `pregnancies`.

    Args:
        query: The name of a DuckDB macro, such as "tfr"; several; or "all".
        data: As for `open`. With it, the SQL fits the survey's columns, and the survey is audited.
            Without it, the standard columns are assumed, or those that `mapping` names.
        dialect: duckdb, postgres, spark, databricks, bigquery, snowflake or trino.
            Default: that of `engine`, or else duckdb.
        schema: Where the SQL finds the tables, as SCHEMA or CATALOG.SCHEMA.
        view: The name of a view to create.
        dbt: A folder to write a dbt project to, with a model for each query.
        out: A file to write the SQL to.
        options: `by`, `months`, `period`, `thin` and the query's own, as the commands take them.
    """
    names = chosen_queries(query)
    if dialect is not None:
        dialect = choose(
            "dialect", str(dialect).lower().replace("postgresql", "postgres"), DIALECTS
        )
    if view is not None and (len(names) > 1 or dbt is not None):
        raise FertsqlError("--view names the view of one query, and dbt names its own. Drop it.")
    options = {name: value for name, value in options.items() if value is not None}
    with open_layout(data, schema, preset, mapping, engine, options.get("by")) as layout:
        planned = plan_queries(names, layout, options, skipping=query == "all")
    dialect = dialect or layout.dialect
    script = "\n".join(_script(one, layout, dialect, view) for one in planned)
    _say_what_is_assumed(planned, layout, dialect)
    if dbt is not None:
        from fertsql.export.dbt import write_project

        write_project(dbt, planned, layout, dialect)
    if out is not None:
        with replacing(out) as draft:
            draft.write_text(script, encoding="utf-8", newline="\n")
    return script


def _script(compiled: Compiled, layout: Layout, dialect: str, view: str | None) -> str:
    query = compiled.statement(layout.tables)
    read = tidying.columns_read(query, layout.tables)
    lines = [f"fertsql {__version__}, for {dialect}: {compiled.command}"]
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
            f"SQL for {dialect} is transpiled and checked, but has not been run on that engine. "
            "Compare one result with the command's."
        )
    if layout.survey is not None:
        return
    messages.note(
        "With no DATA, the tables are assumed to have the columns listed at the top of the SQL, "
        "and their values are not checked."
    )
    if absent := layout.unmapped(one.statement(layout.padded()) for one in planned):
        messages.warn(
            f"The mapping does not name {listing(absent)}, so the SQL does without. Name any that "
            "the tables have, and set the rest to false."
        )
