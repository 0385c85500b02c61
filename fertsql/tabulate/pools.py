"""Run an analysis on a pool, so that the pool changes no survey's answer.

With `--by survey`, the analysis runs on each survey alone. Any other result is a total, or compares
the surveys, and rests on those that can answer.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
from sqlglot import exp

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.compiler.inputs import Condition, Key
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.tabulate import stacking, windows
from fertsql.tabulate.age_range import AgeRange
from fertsql.tabulate.conditions import parse_condition
from fertsql.tabulate.labelling import labelled
from fertsql.tabulate.subgroups import column_texts
from fertsql.tabulate.traits import PREGNANCY_TRAITS

Run = Callable[[Dataset], pd.DataFrame]


def answer(survey: Dataset, run: Run, options: Mapping[str, Any]) -> pd.DataFrame:
    """The result of `run`, which applies these options to the dataset that it is given."""
    result = _answer(survey, run, options)
    own = ["baseline", "period"] if result.attrs.get("windows") else ["baseline"]
    columns = [*result.attrs.get("keys", ()), *result.attrs.get("references", ())]
    if "covariate" in result.attrs.get("labels", ()):
        columns += list(result["covariate"].dropna().unique())
    return labelled(result, survey, [column for column in columns if column not in own])


def _answer(survey: Dataset, run: Run, options: Mapping[str, Any]) -> pd.DataFrame:
    if not survey.surveys:
        return run(survey)
    column = str(survey.find("survey"))
    by = [str(text).strip().lower() for text in column_texts(survey, options.get("by"))]
    if "survey" not in by or str(options.get("difference")).strip().lower() == "survey":
        return _together(survey, run, options)
    pool = survey.only(names) if (names := _chosen(survey, options, or_null=True)) else survey
    result = _each(pool, run, column)
    if result.attrs.get("relative") and by[-1] == "survey":
        joint = result.iloc[:0]
        with messages.capture(), suppress(UnsupportedError):
            joint = _together(survey, run, options)
        return stacking.with_relative(result, joint)
    return result


def _each(pool: Dataset, run: Run, column: str) -> pd.DataFrame:
    if not pool.surveys:
        return run(pool)
    results, refused = {}, {}
    heard: dict[messages.Message, list[Any]] = {}
    for name, one in pool.surveys.items():
        with messages.capture() as said:
            try:
                results[name] = run(one)
            except FertsqlError as error:
                refused[name] = error
        for message in said if name in results else ():
            heard.setdefault(message, []).append(name)
    if not results:
        raise _common(refused)
    for message, names in heard.items():
        whose = "" if len(names) == len(pool.surveys) else f"{_named(names)}: "
        messages.send(message._replace(fact=whose + message.fact))
    _warn_of(refused, "The figures are empty for")
    return stacking.stacked(list(results.values()), column, list(refused), pool.source.labels)


def _together(pool: Dataset, run: Run, options: Mapping[str, Any]) -> pd.DataFrame:
    names = _chosen(pool, options) or list(pool.surveys)
    if untested := set(_chosen(pool, options, or_null=True)) - set(names):
        messages.warn(
            f"The result leaves out {_named(list(untested))}, where no woman meets the condition "
            "and some have no value to test."
        )
    result = _attempt(pool, names, run)
    if isinstance(result, UnsupportedError):
        alone = {name: _attempt(pool, [name], run, probing=True) for name in names}
        refused = {name: one for name, one in alone.items() if isinstance(one, UnsupportedError)}
        if not (names := [name for name in names if name not in refused]):
            raise _common(refused)
        _warn_of(refused, "The result leaves out")
        result = _attempt(pool, names, run) if refused else result
    if isinstance(result, UnsupportedError):
        raise UnsupportedError(
            f"Each of {_named(names)} can give this result, but they cannot give it together, "
            "because they do not record the same things.",
            "Add --by survey.",
        )
    result.attrs["surveys"] = names = _observed(pool, names, options)
    say = messages.aside if len(names) == len(pool.surveys) else messages.note
    say(f"The result rests on these surveys: {_named(names, len(names))}.")
    return result


def _attempt(
    pool: Dataset, names: Sequence[Any], run: Run, *, probing: bool = False
) -> pd.DataFrame | UnsupportedError:
    """If these surveys cannot answer, what the analysis said on the way is dropped."""
    with messages.overheard() as said:
        try:
            return run(pool if len(names) == len(pool.surveys) else pool.only(names))
        except UnsupportedError as error:
            said.clear()
            return error
        except FertsqlError:
            if not probing:
                raise
            return pd.DataFrame()  # such as a comparison, which one survey cannot give
        finally:
            if probing:
                said.clear()


def _chosen(pool: Dataset, options: Mapping[str, Any], *, or_null: bool = False) -> list[Any]:
    """The surveys in which some woman meets --where. Empty if that would leave out none, or all."""
    where: Condition | None = None
    with messages.capture(), suppress(FertsqlError):  # the analysis says it all
        where = parse_condition(pool, options.get("where"), PREGNANCY_TRAITS)
    if where is None:
        return []
    if or_null:
        where = replace(where, test=exp.Coalesce(this=where.test, expressions=[exp.true()]))
    step = "distinct_child_keys" if where.of_children else "distinct_keys"
    query = Query(step, keys=(Key(str(pool.find("survey"))),), where=where)
    found = pool.fetch(query, remember=True).iloc[:, 0]
    return [name for name in pool.surveys if name in {*found} or (name is None and found.hasnans)]


def _observed(pool: Dataset, names: list[Any], options: Mapping[str, Any]) -> list[Any]:
    """A calendar period can lie after a survey's interviews."""
    if not options.get("period"):
        return names
    ages = AgeRange.by(pool, Key(str(pool.find("survey"))))
    spans = windows.of_options(options, windows.OTHER_MONTHS)
    unseen = {name for name, one in ages.items() if all(one.oldest(w) is None for w in spans)}
    return [name for name in names if str(name) not in unseen]


def _common(refused: Mapping[Any, FertsqlError]) -> FertsqlError:
    """The error for a pool in which no survey can answer."""
    name, first = next(iter(refused.items()))
    if len({error.cause for error in refused.values()}) == 1:
        return first
    return type(first)(f"No survey can give this result. {name}: {first.cause}", first.remedy)


def _warn_of(refused: Mapping[Any, FertsqlError], opening: str) -> None:
    for cause, remedy in dict.fromkeys((error.cause, error.remedy) for error in refused.values()):
        names = [name for name, error in refused.items() if error.cause == cause]
        messages.warn(f"{opening} {_named(names)}. {cause}", remedy)


def _named(names: Sequence[Any], most: int = 12) -> str:
    return listing(sorted("(missing)" if name is None else str(name) for name in names), most)
