"""The mistakes that a macro refuses and the faults that it warns of, each as a call of a step."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import groupby
from typing import Any

from sqlglot import exp

from fertsql import schema
from fertsql.analyses.sterilization.measures import clock_of
from fertsql.compiler import catalog
from fertsql.compiler.constants import literal
from fertsql.querying.macro_inputs import argument, arguments, call, named
from fertsql.schema.requirements import (
    ALL_WOMEN,
    BIRTHS,
    CLOCK_NEEDS,
    DATED_OPERATIONS,
    DENOMINATOR_NEEDS,
    MOTHER_IDS,
    NEED_INPUTS,
    NEED_STATUS,
    NO_BIRTHS,
    WHOLE_HISTORY,
    Need,
    alternatives,
    unmet,
)
from fertsql.tabulate.population import Population

_LATER = ". Choose a period before the interviews."
_EDGES = "Write them as [15, 25, 50] or as range(15, 51, 5)."
_FEW = ", or too little for a life table. Choose another window, or set max_parity."
_IN_CALENDAR = (
    " If the losses are in a calendar, as in DHS files, use the command losses or perinatal,"
    " or the macro calendar_perinatal_cells. These read them from the calendar."
)

Choices = Mapping[str, list[str]]  # of each argument, the values for which something holds


def choice_needs(name: str, value: Any) -> Iterable[Need]:
    """The columns that this value of an argument asks for."""
    if value is None:
        return ()
    if name in ("clock", "measure"):
        return CLOCK_NEEDS.get("union" if value == "marital_age" else clock_of(value), ())
    if name == "derive":
        return NEED_INPUTS if value else NEED_STATUS
    return DENOMINATOR_NEEDS[value] if name == "denominator" else ()


def refusals(name: str) -> Iterator[exp.Anonymous]:
    """Each gives a `message` if its mistake is made. The first that does is the one raised."""
    macro, declared = catalog.macros()[name], arguments(name)
    for key, parameter in declared.items():
        yield from _argument_guards(key, parameter)
    if macro.months:
        yield call("refuse_window")
    needs, parts = _needs(name), _parts(name)
    if macro.audited:
        yield call("refuse_women", factors=_factors_enter(name), needs=_listed(parts))
    of_columns = (need for need in needs if unmet([need], ()))
    for tables, alike in groupby(of_columns, _tables_of):
        yield _need_guard(tables, {need: needs[need] for need in alike})
    if macro.audited:
        touched = {one for need in needs for one in alternatives(need)}
        touched |= {"sterilization_cmc"} if "operations" in declared else set()
        touched |= {WHOLE_HISTORY} if macro.whole_history else set()
        for table in (None, *schema.tables_needed(macro.needs)):
            yield _error_guard(table, {*touched, table, BIRTHS}, parts.get(BIRTHS, exp.false()))
    if macro.months:
        yield call(
            "refuse_no_exposure", advice=literal(_FEW if "max_parity" in declared else _LATER)
        )


def warning(name: str, doubts: Iterable[str], *, reviewed: bool) -> exp.Anonymous:
    macro, needs = catalog.macros()[name], _needs(name)
    if "operations" in macro.parameters and macro.months:
        needs[DATED_OPERATIONS] = exp.true()
    if NO_BIRTHS in needs:
        needs[NO_BIRTHS] = exp.not_(_parts(name).get(BIRTHS, exp.false()))
    return call(
        "macro_warning",
        factors=_factors_enter(name),
        needs=_listed(needs),
        with_losses=literal(macro.with_losses),
        surveywide=literal(macro.surveywide),
        reviewed=argument("women").eq("women") if reviewed else exp.false(),
        doubts=literal(" ".join(doubts)),
    )


def _listed(needs: Mapping[Any, exp.Expr]) -> exp.Expr:
    """A list of the names of those needs whose test holds."""
    pairs = ((one, when) for need, when in needs.items() for one in alternatives(need))
    return literal(["", *(exp.case().when(when, literal(one)) for one, when in pairs)])


def _parts(name: str) -> dict[str, exp.Expr]:
    """The parts of a survey that the macro can need, each with its test as in `_needs`."""
    own, found = catalog.macros()[name].needs, dict[str, exp.Expr]()
    for part in (BIRTHS, ALL_WOMEN, MOTHER_IDS):
        tests = [
            when for need, when in _needs(name).items() if part in schema.implied([need, *own])
        ]
        if part in schema.implied(own):
            found[part] = exp.true()
        elif tests:
            found[part] = exp.or_(*tests)
    return found


def _needs(name: str) -> dict[Need, exp.Expr]:
    """What the macro can need, each with the test of its arguments that says when it does."""
    choices: dict[Need, dict[str, list[str]]] = {}
    for key, parameter in arguments(name).items():
        for value in parameter.choices:
            for need in choice_needs(key, value):
                choices.setdefault(need, {}).setdefault(key, []).append(value)
    found: dict[Need, exp.Expr] = dict.fromkeys(catalog.macros()[name].needs, exp.true())
    return found | {
        need: exp.or_(*_tests(one)) for need, one in choices.items() if need not in found
    }


def _factors_enter(name: str) -> exp.Expr:
    if not catalog.macros()[name].factors:
        return exp.false()
    choices = {}
    for key, parameter in arguments(name).items():
        if wanted := Population.FACTOR_CHOICES.get("clock" if key == "measure" else key):
            choices[key] = [value for value in parameter.choices if clock_of(value) == wanted]
    return exp.and_(*_tests(choices)) if choices else exp.true()


def _tests(choices: Choices) -> list[exp.Expr]:
    return [argument(key).isin(*values) for key, values in choices.items()]


def _error_guard(
    table: str | None, touched: Collection[str | None], births: exp.Expr
) -> exp.Anonymous:
    """`births` is the test of whether the macro reads them."""
    problems = schema.problems(table).items()
    harmless = [name for name, problem in problems if problem.falsifies not in (None, *touched)]
    theirs = schema.REGISTRY["pregnancies"].problems if births != exp.true() and not table else ()
    unread = [exp.case().when(exp.not_(births), literal(name)) for name in theirs]
    given = {"harmless": literal(["", *harmless, *unread]), "lister": literal("FROM data_errors()")}
    if table:
        given |= {
            "data_errors": call(f"errors_of_{table}", women=exp.column("plain_women")),
            "lister": literal("fertsql check"),
        }
    return call("refuse_errors", women=exp.column("plain_women"), **given)


def _argument_guards(name: str, declared: catalog.Parameter) -> Iterator[exp.Anonymous]:
    given = {"name": literal(name), "value": argument(name)}
    if declared.choices:
        yield call("refuse_choice", **given, allowed=literal(declared.choices))
    elif declared.range:
        low, high = map(literal, declared.range)
        given |= {"low": low, "high": high, "optional": literal(declared.optional)}
        if declared.type.endswith("[]"):
            given |= {"fewest": literal(2), "from_low": literal(declared.from_low)}
            yield call("refuse_edges", **given, form=literal(_EDGES))
        else:
            yield call("refuse_number", **given, whole=literal(declared.type == "integer"))


def _tables_of(need: Need) -> list[str]:
    tables = {schema.place_of(name)[0] for name in alternatives(need)}
    return sorted("plain_women" if table == "women" else table for table in tables)


def _need_guard(tables: list[str], needs: Mapping[Need, exp.Expr]) -> exp.Anonymous:
    """One check of all these needs, whose columns are in the same tables."""
    columns = {need: [schema.place_of(name)[1] for name in alternatives(need)] for need in needs}
    wanted = [
        named(
            names=literal(columns[need]),
            label=literal(" or ".join(alternatives(need))),
            needed=when,
            advice=literal(_IN_CALENDAR if need == "outcome" else ""),
        )
        for need, when in needs.items()
    ]
    read = [
        exp.case().when(when, literal(name)).else_(literal("woman_id"))
        for need, when in needs.items()
        for name in columns[need]
    ]
    return call(
        "refuse_missing",
        one=exp.column(tables[0]),
        other=exp.column(tables[-1]),
        two_tables=literal(len(tables) > 1),
        any_needed=exp.or_(*dict.fromkeys(needs.values())),
        wanted=literal([exp.Struct(expressions=fields) for fields in wanted]),
        names=literal(list(dict.fromkeys(read))),
    )
