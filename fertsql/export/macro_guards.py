"""The mistakes that a macro refuses, each as a SELECT that gives a message when it is made."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from sqlglot import exp

from fertsql import schema
from fertsql.compiler import catalog
from fertsql.compiler.constants import literal
from fertsql.export.macro_inputs import argument, call, parameter
from fertsql.schema.requirements import (
    CLOCK_NEEDS,
    DENOMINATOR_NEEDS,
    WHOLE_HISTORY,
    Need,
    alternatives,
)

_NEEDS_BY_CHOICE: Mapping[str, Mapping[str, Iterable[Need]]] = {
    "clock": CLOCK_NEEDS,
    "measure": {f"{clock}_simple": needs for clock, needs in CLOCK_NEEDS.items()},
    "denominator": DENOMINATOR_NEEDS,
}


def guards(macro: catalog.Macro, arguments: Iterable[str]) -> Iterator[exp.Select]:
    needs: list[tuple[Need, exp.Expr]] = [(need, exp.true()) for need in macro.needs]
    for name in arguments:
        yield from _argument_guards(name)
        for choice in catalog.parameters()[name].choices if name in _NEEDS_BY_CHOICE else ():
            needs += [(need, argument(name).eq(choice)) for need in _NEEDS_BY_CHOICE[name][choice]]
    if macro.months:
        yield call("refuse_window")
    if macro.subgroups:
        yield call("refuse_quoted_subgroup")
    for need in dict.fromkeys(need for need, _ in needs if need != WHOLE_HISTORY):
        yield _need_guard(need, exp.or_(*(when for other, when in needs if other == need)))
    if macro.audited:
        touched = {name for need, _ in needs for name in alternatives(need)}
        touched |= {"sterilization_cmc"} if "operations" in macro.parameters else set()
        for table in (None, *schema.tables_needed(macro.needs)):
            yield _error_guard(table, {*touched, table})


def _error_guard(table: str | None, touched: Collection[str | None]) -> exp.Select:
    """A macro cannot warn and go on, so it also refuses what the command line only warns of."""
    problems = schema.problems(table).items()
    harmless = [n for n, p in problems if p.falsifies not in (None, *touched) and not p.otherwise]
    given = {"harmless": literal(["", *harmless]), "lister": literal("FROM data_errors()")}
    if table:
        given |= {
            "data_errors": exp.column(f"errors_of_{table}"),
            "lister": literal("fertsql check"),
        }
    return call("refuse_errors", **given)


def _argument_guards(name: str) -> Iterator[exp.Select]:
    declared = parameter(name)
    given = {"name": literal(name), "value": argument(name)}
    if declared.choices:
        yield call("refuse_choice", **given, allowed=literal(declared.choices))
    elif declared.range:
        low, high = map(literal, declared.range)
        if declared.type.endswith("[]"):
            yield call("refuse_edges", **given, low=low, high=high)
        else:
            optional = literal(declared.optional)
            yield call("refuse_number", **given, low=low, high=high, optional=optional)


def _need_guard(need: Need, when: exp.Expr) -> exp.Select:
    columns = alternatives(need)
    message = f"This needs {' or '.join(columns)}, for which the data have no values."
    select = exp.select(exp.alias_(literal(message), "message")).where(when)
    for table, column in map(schema.place_of, columns):
        filled = exp.select("1").from_(table).where(exp.column(column).is_(exp.null()).not_())
        select = select.where(exp.Exists(this=filled).not_())
    return select
