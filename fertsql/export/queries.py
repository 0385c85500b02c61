"""Check the options of `compile` as the commands check them, and make the queries."""

import json
import shlex
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeVar, Unpack

from sqlglot import exp

from fertsql.analyses.sterilization.clocks import CLOCKS
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, choose, listing
from fertsql.compiler import catalog, tidying
from fertsql.compiler.assembly import output_names
from fertsql.compiler.inputs import StoredTable
from fertsql.compiler.keys import key_names
from fertsql.compiler.query import Query
from fertsql.export.layouts import Layout
from fertsql.export.names import option_of
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import windows
from fertsql.tabulate.bins import EdgesLike, parse_edges, whole_number
from fertsql.tabulate.known_columns import AssumedColumns
from fertsql.tabulate.options import Options, listed
from fertsql.tabulate.population import Population
from fertsql.tabulate.subgroups import Subgroups, subgroup_keys
from fertsql.tabulate.thinness import Thin

_THIN = ("thin_low", "thin_high")
_TYPES = {"integer": int, "integer[]": EdgesLike, "double": float}

F = TypeVar("F", bound=Callable[..., str])


@dataclass(frozen=True)
class Compiled:
    query: Query
    options: Mapping[str, Any]  # every one that it takes, defaults included
    cautions: Sequence[str] = ()

    @property
    def name(self) -> str:
        return self.query.step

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
                words += [_flag(name), shlex.quote(json.dumps(text, ensure_ascii=False)[1:-1])]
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
    try:
        return list(
            dict.fromkeys(choose("query", name, catalog.macros()) for name in names or [""])
        )
    except FertsqlError as error:
        cause = str(error).partition(" Choose from")[0]
        raise FertsqlError(
            f"{cause} Choose from: {', '.join(catalog.macros())}, or all. The other commands "
            "finish in Python, and run on a warehouse with --engine."
        ) from None


def option_names(name: str) -> list[str]:
    macro = catalog.macros()[name]
    own = map(option_of, macro.parameters)
    shared = ["by"] * macro.subgroups + ["months", "period"] * bool(macro.months)
    return list(dict.fromkeys([*shared, *own]))


def taking_query_options(function: F) -> F:
    """Declare its `**options` to be those of every query, as the catalogs describe them."""
    options = {name: Options.__annotations__[name] for name in ("by", "months", "period", "thin")}
    for parameter in (p for macro in catalog.macros().values() for p in macro.parameters):
        declared = catalog.parameters()[parameter]
        choices = tuple(declared.choices)
        kind: Any = Literal[choices] if choices else _TYPES.get(declared.type, str)
        options.setdefault(option_of(parameter), Annotated[kind | None, declared.description])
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
            f"{_flag(option)} does not apply to {listing(names)}, "
            f"whose options are: {listing(map(_flag, taken)) or 'none'}."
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
        planned.append(Compiled(query, used, messages.texts(said, "warning")))
    return planned


def _query(name: str, layout: Layout, options: Mapping[str, Any]) -> tuple[Query, dict[str, Any]]:
    macro, survey = catalog.macros()[name], layout.survey or AssumedColumns(layout.tables)
    values = {p: _value(p, options.get(option_of(p))) for p in macro.parameters if p not in _THIN}
    used: dict[str, Any] = {option_of(p): v for p, v in values.items() if v is not None}
    if "thin_low" in macro.parameters:
        used["thin"] = Thin.parse(options.get("thin"))
        values |= dict(zip(_THIN, used["thin"], strict=True))
    clock = values.get("clock") or values.get("measure", "").removesuffix("_simple")
    if clock in CLOCKS and values.get("max_years"):
        whole_number(values["max_years"], "--max-years", CLOCKS[clock].first_year + 1, 100)
    asked: tuple[Any, ...] = ()
    if macro.months:
        asked = windows.parse_windows(options.get("months"), options.get("period"), macro.months)
        periods = {"period": [window.period for window in asked]}
        used = (periods if options.get("period") else {"months": asked[0].farthest}) | used
    if macro.audited:
        survey.require(name, [*macro.needs, *CLOCK_NEEDS.get(clock, ())])
    population = Population()
    if "denominator" in values:
        population = Population.parse(survey, values, dated=bool(macro.months))
    by = listed(options.get("by")) if macro.subgroups else []
    keys = Subgroups.find(layout.survey, by).keys if layout.survey else subgroup_keys(survey, by)
    stand_ins = population.factor_column(survey, keys, values) if macro.factors else {}
    return Query(name, values, keys, asked, stand_ins, numbered=False), {"by": by} | used


def _value(name: str, given: Any) -> Any:
    declared, flag = catalog.parameters()[name], _flag(option_of(name))
    if given is None:
        if declared.default is None and not declared.optional:
            raise FertsqlError(f"This query needs {flag}: {declared.description}")
        return declared.default
    if declared.choices:
        choices = {str(choice): choice for choice in declared.choices}
        return choices[choose(f"value of {flag}", given, choices)]
    low, high = declared.range or (-(10**9), 10**9)
    if declared.type == "integer[]":
        return parse_edges(given, flag, low, high)
    if declared.type == "integer":
        return whole_number(given, flag, low, high)
    if declared.type == "double" and not (isinstance(given, int | float) and low <= given <= high):
        raise FertsqlError(f"{flag} must be a number from {low} to {high}, not {given!r}.")
    return given


def _selecting_by_name(query: exp.Query) -> exp.Select:
    """The same rows from a plain SELECT that lists its columns."""
    plain = isinstance(query, exp.Select) and not query.args.get("distinct")
    if plain and isinstance(query, exp.Select) and not query.is_star:
        return query
    names = output_names(query)
    ctes, comments = query.args["with_"].pop(), query.pop_comments()
    outer = exp.select(*names).from_(query.subquery("result", copy=False))
    outer.set("with_", ctes)
    outer.comments = comments
    return outer


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
