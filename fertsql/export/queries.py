"""Check the options of `compile` as the commands check them, and make the queries."""

import json
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, Unpack

from sqlglot import exp

from fertsql.analyses.sterilization.clocks import CLOCKS
from fertsql.analyses.sterilization.measures import clock_of
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, choose, listing
from fertsql.base.names import flag
from fertsql.compiler import assembly, catalog, tidying
from fertsql.compiler.inputs import StoredTable, Window
from fertsql.compiler.keys import key_names
from fertsql.compiler.query import Query
from fertsql.export.layouts import Layout
from fertsql.querying.macro_guards import choice_needs
from fertsql.tabulate import windows
from fertsql.tabulate.bins import EdgesLike, parse_edges, whole_number
from fertsql.tabulate.conditions import chosen_women, column_names, parse_condition
from fertsql.tabulate.known_columns import AssumedColumns
from fertsql.tabulate.options import Options, listed
from fertsql.tabulate.population import Population
from fertsql.tabulate.same_ages import SameAges
from fertsql.tabulate.subgroups import Subgroups, column_texts, named_column, subgroup_keys
from fertsql.tabulate.subsamples import asked_women
from fertsql.tabulate.thinness import Thin

_THIN = ("thin_low", "thin_high")
_DESIGN = {"strata": "stratum", "psu": "psu"}
_SAME_AGES = "The commands compare periods on women of the same ages with --same-ages."
_TYPES = {"integer": int, "integer[]": EdgesLike, "double": float, "boolean": bool}
# The options are the commands' own, whatever the catalogs call their parameters.
_OPTIONS = {"thin_low": "thin", "thin_high": "thin", "lexis_ages": "ages"}

F = TypeVar("F", bound=Callable[..., str])


@dataclass(frozen=True)
class Compiled:
    name: str
    query: Query
    options: Mapping[str, Any]  # every one that it takes, defaults included
    cautions: Sequence[str] = ()

    @property
    def by(self) -> list[str]:
        return [key.column for key in self.query.keys]

    @property
    def command(self) -> str:
        """The query and its options, as a command line."""
        words = [self.name]
        for name, given in self.options.items():
            for value in given if name in ("by", "period") else [given]:
                text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
                words += [flag(name), shlex.quote(json.dumps(text, ensure_ascii=False)[1:-1])]
        return " ".join(words)

    def statement(self, tables: Mapping[str, StoredTable]) -> exp.Query:
        """Its subgroups come out under their own names, and it reads only what it needs."""
        statement = _selecting_by_name(self.query.statement(tables))
        names = dict(zip(key_names(len(self.by)), self.by, strict=True))
        outputs = {name.casefold() for name in statement.named_selects}
        if clashes := [name for name in self.by if name.casefold() in outputs]:
            raise FertsqlError(
                f"{self.name} has a column {clashes[0]} of its own, so it cannot be broken down by "
                "one of that name. Give yours another under [covariates] in a --mapping."
            )
        for item in list(statement.selects):
            if item.output_name in names:
                item.replace(exp.alias_(item.unalias(), names[item.output_name], quoted=True))
        return tidying.tidied(statement, self.by)


def chosen_queries(given: str | Sequence[str]) -> list[str]:
    if given == "all":
        return list(catalog.macros())
    names = given.split(",") if isinstance(given, str) else list(given)
    remedy = (
        f"Choose from: {', '.join(catalog.macros())}, or all. The other commands finish in "
        "Python, and run on a warehouse with --engine."
    )
    chosen = (choose("query", name, catalog.macros(), remedy) for name in names or [""])
    return list(dict.fromkeys(chosen))


def option_of(parameter: str) -> str:
    return _OPTIONS.get(parameter, parameter)


def option_names(name: str) -> list[str]:
    macro = catalog.macros()[name]
    shared = [
        *["by"] * macro.subgroups,
        *["where"] * macro.audited,
        *["months", "period", "years_before", "same_ages"] * bool(macro.months),
        *["strata", "psu"] * bool(macro.linearized),
    ]
    return list(dict.fromkeys([*shared, *map(option_of, catalog.own_parameters(name))]))


def columns_named(options: Mapping[str, Any]) -> list[str]:
    """The women's columns that the options name."""
    design = [options[name] for name in _DESIGN if name in options]
    return [*listed(options.get("by")), *column_names(options.get("where")), *design]


def taking_query_options(function: F) -> F:
    """Declare its `**options` to be those of every query, as the catalogs describe them."""
    common = ("by", "where", "months", "period", "years_before", "same_ages", "thin", *_DESIGN)
    options = {name: Options.__annotations__[name] for name in common}
    takers: dict[str, dict[str, catalog.Parameter]] = {}
    for macro in catalog.macros():
        for parameter, declared in catalog.own_parameters(macro).items():
            takers.setdefault(option_of(parameter), {})[macro] = declared
    for name, users in takers.items():
        declared = catalog.parameters().get(name) or next(iter(users.values()))
        choices = tuple(value for one in users.values() for value in one.choices)
        kind: Any = Literal[choices] if choices else _TYPES.get(declared.type, str)
        text = f"{declared.description} For {', '.join(users)}."
        options.setdefault(name, Annotated[kind | None, text])
    shared = type("QueryOptions", (), {"__annotations__": options})
    function.__annotations__["options"] = Unpack[shared]
    return function


def plan_queries(
    names: Sequence[str], layout: Layout, options: Mapping[str, Any], *, skipping: bool
) -> list[Compiled]:
    """Each takes the options that it knows. If `skipping`, leave out those that the data lack."""
    taken = list(dict.fromkeys(option for name in names for option in option_names(name)))
    for option in sorted(options.keys() - set(taken)):
        raise FertsqlError(
            f"{flag(option)} does not apply to {listing(names)}, "
            f"whose options are: {listing(map(flag, taken)) or 'none'}."
        )
    planned = []
    for name in names:
        try:
            with messages.capture() as said:
                query, used = _query(name, layout, options)
        except UnsupportedError as error:
            if not skipping:
                raise
            messages.note(f"Left out: {error.cause}")
            continue
        for message in said:
            messages.send(message)
        planned.append(Compiled(name, query, used, messages.texts(said, "warning")))
    return planned


def _query(name: str, layout: Layout, options: Mapping[str, Any]) -> tuple[Query, dict[str, Any]]:
    macro, survey = catalog.macros()[name], layout.survey or AssumedColumns(layout.tables)
    values, used = _values(name, options)
    asked = _windows(layout, options, macro.months) if macro.months else ()
    if macro.months:
        used = _window_options(options, asked) | used
    needs = [*macro.needs, *(n for key, value in values.items() for n in choice_needs(key, value))]
    if macro.audited:
        survey.require(name, needs)
    population = Population()
    if "operations" in values:
        population = Population.parse(survey, values, dated=bool(macro.months))
    where, by = None, options.get("by") if macro.subgroups else None
    if macro.audited and (text := options.get("where")):
        where = (
            chosen_women(layout.survey, text) if layout.survey else parse_condition(survey, text)
        )
        used = {"where": where.text if where else ""} | used
    if layout.survey:
        keys = Subgroups.find(layout.survey, by, where).keys
    else:
        keys = subgroup_keys(survey, by)
    stand_ins = {}
    if macro.factors:
        clock = {"clock": clock_of(values["measure"])} if "measure" in values else {}
        deciding = {key: value for key, value in values.items() if key != "measure"} | clock
        stand_ins = population.factor_column(
            survey, (*keys, *(where.keys if where else ())), deciding
        )
    step = catalog.step_of(name)
    if values.get("se") == "linearized":
        design = {option: options[option] for option in _DESIGN if option in options}
        stand_ins |= {_DESIGN[key]: named_column(survey, given) for key, given in design.items()}
        step, used = macro.linearized, used | design
    if layout.survey and macro.audited:
        where = asked_women(layout.survey, needs, where)
        if macro.surveywide and layout.survey.surveys:
            messages.warn(
                "This SQL takes its defaults, and what was asked, from the whole pool.",
                "If the surveys differ in those, use the command with --by survey.",
            )
    query = Query(step, values, keys, asked, stand_ins, numbered=False, where=where)
    return query, {"by": column_texts(survey, by)} | used


def _values(name: str, options: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The step's parameters, and the same as options."""
    own = catalog.own_parameters(name)
    values = {p: _value(p, own[p], options.get(option_of(p))) for p in own if p not in _THIN}
    used: dict[str, Any] = {
        option_of(p): value
        for p, value in values.items()
        if value is not None and (p in options or not own[p].last)
    }
    if "thin_low" in own:
        used["thin"] = Thin.parse(options.get("thin"))
        values |= dict(zip(_THIN, used["thin"], strict=True))
    clock = values.get("clock") or clock_of(values.get("measure", ""))
    if clock in CLOCKS and values.get("max_years"):
        whole_number(values["max_years"], "--max-years", CLOCKS[clock].first_year + 1, 100)
    if values.get("se") == "none" and options.keys() & _DESIGN:
        raise FertsqlError("--strata and --psu are for standard errors.", "Add --se linearized.")
    return values, used


def _windows(layout: Layout, options: Mapping[str, Any], months: int) -> tuple[Window, ...]:
    asked = windows.of_options(options, months)
    if options.get("same_ages"):
        raise FertsqlError(
            "--same-ages takes its limit from the data and runs a query for each period, so it "
            "cannot be compiled.",
            "Run the command with --engine, or compile each period with its own --where.",
        )
    if len(asked) < 2 or options.get("same_ages") is not None:
        return asked
    if layout.survey is not None:
        with messages.capture() as said:
            SameAges.find(layout.survey, asked, ()).caution(chosen=False)
        for message in said:
            messages.warn(message.fact, _SAME_AGES)
    else:
        messages.warn("Earlier periods hold only younger women, which can mislead.", _SAME_AGES)
    return asked


def _window_options(options: Mapping[str, Any], asked: Sequence[Window]) -> dict[str, Any]:
    if options.get("years_before") is not None:
        return {"years_before": [asked[0].nearest // 12, *(one.farthest // 12 for one in asked)]}
    if options.get("period"):
        return {"period": [window.period for window in asked]}
    return {"months": asked[0].farthest}


def _value(name: str, declared: catalog.Parameter, given: Any) -> Any:
    option = flag(option_of(name))
    if given is None:
        if declared.default is None and not declared.optional:
            raise FertsqlError(f"This query needs {option}: {declared.description}")
        return declared.default
    if declared.choices:
        if given not in declared.choices and given in catalog.parameters()[name].choices:
            raise UnsupportedError(f"Here {option} is one of {listing(declared.choices)}.")
        choices = {str(choice): choice for choice in declared.choices}
        return choices[choose(f"value of {option}", given, choices)]
    low, high = declared.range or (-(10**9), 10**9)
    if declared.type == "integer[]":
        return parse_edges(given, option, low, high, from_low=declared.from_low)
    if declared.type == "integer":
        return whole_number(given, option, low, high)
    if declared.type == "double" and not (isinstance(given, int | float) and low <= given <= high):
        raise FertsqlError(f"{option} must be a number from {low} to {high}, not {given!r}.")
    return given


def _selecting_by_name(query: exp.Query) -> exp.Select:
    """The same rows from a plain SELECT that lists its columns."""
    if isinstance(query, exp.Select) and not query.args.get("distinct"):
        items = assembly.items_of(query, assembly.bodies_of(query))
        return query.select(*items, append=False, copy=False)
    return assembly.selected_from(query, "result", assembly.output_names(query))
