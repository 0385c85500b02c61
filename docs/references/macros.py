"""The reference of macros."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from sqlglot import exp

import fertsql
from docs.references.markdown import in_words, names, table
from fertsql import schema
from fertsql.compiler import catalog
from fertsql.compiler.constants import literal
from fertsql.compiler.inputs import typed
from fertsql.querying.macro_inputs import arguments
from fertsql.querying.macros import description

ARGUMENTS = ("subgroup", "where", "women", "pregnancies", "audit")
WINDOW = ("months", "period", "years_before")
COLUMNS = ("subgroup", "warning")
_INTRODUCTION = f"""\
# Macros

These are the table macros of `fertsql sql`, `database` and `macros`: see
[Use SQL in DuckDB](../how-to/duckdb.md). Name each [argument](#arguments), as in
`FROM tfr(months := 60)`.

The lists below leave out what the macros share:

- A macro takes {in_words(ARGUMENTS)}, unless its entry says otherwise.
- It gives the columns {in_words(COLUMNS)}, unless its entry says otherwise.
- If it has a window, it also takes {in_words(WINDOW)}, and gives the column `period`. Its entry has
  the window's default length.
"""


def columns() -> dict[str, list[str]]:
    with fertsql.open("example") as survey, survey.connect() as connection:
        for name in schema.optional_tables():  # only their columns matter here
            nulls = [typed(exp.null(), k).as_(c) for c, k in schema.REGISTRY[name].kinds.items()]
            connection.sql(exp.select(*nulls).sql("duckdb")).create(name)
        return {name: connection.table_function(name).columns for name in catalog.macros()}


def page() -> Iterator[str]:
    given = columns()
    defaults: dict[str, Counter[str]] = defaultdict(Counter)
    rows: dict[tuple[str, str], catalog.Parameter] = {}
    for name in catalog.macros():
        for key, declared in arguments(name).items():
            defaults[key][_sql(declared.default)] += 1
            rows.setdefault((key, declared.description), declared)
    usual = {key: counts.most_common(1)[0][0] for key, counts in defaults.items()}
    yield _INTRODUCTION
    for name, macro in sorted(catalog.macros().items()):
        yield f"## {name}\n\n{description(name)}\n"
        shared_arguments, shared_columns = list(ARGUMENTS), list(COLUMNS)
        if macro.months:
            shared_arguments += WINDOW
            shared_columns.append("period")
            yield f"- Window: {macro.months} months."
        written = [
            key if _sql(one.default) == usual[key] else f"{key} := {_sql(one.default)}"
            for key, one in arguments(name).items()
        ]
        yield from _beyond(shared_arguments, "Arguments", written)
        yield from _beyond(shared_columns, "Columns", given[name])
        yield ""
    yield "## Arguments\n"
    yield "If a name has several rows, an entry with the less common default shows that default.\n"
    yield from table(
        ["Argument", "Default", "Meaning"],
        [_row(key, declared) for (key, _), declared in sorted(rows.items())],
    )


def _beyond(shared: Sequence[str], label: str, every: Sequence[str]) -> Iterator[str]:
    own = [name for name in every if name not in shared]
    absent = [name for name in shared if name not in every]
    parts = [names(own)] if own else []
    if absent:
        parts.append(f"without {names(absent)}")
    if parts:
        yield f"- {label}: {'; '.join(parts)}."


def _row(name: str, declared: catalog.Parameter) -> tuple[str, str, str]:
    listed = declared.choices and declared.type != "boolean"
    choices = f" One of {names(map(_sql, declared.choices))}." if listed else ""
    return f"`{name}`", f"`{_sql(declared.default)}`", declared.description + choices


def _sql(value: object) -> str:
    if isinstance(value, list | tuple) and list(value) == list(range(value[0], value[-1] + 1)):
        return f"range({value[0]}, {value[-1] + 1})"
    return literal(value).sql("duckdb")
