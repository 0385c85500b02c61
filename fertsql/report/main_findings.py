"""The analyses of the brief. Each survey of a pool stands alone in them."""

from collections.abc import Sequence
from dataclasses import replace
from math import isclose
from typing import Any

from fertsql.analyses.contraception.discontinuation import discontinuation
from fertsql.analyses.contraception.prevalence import prevalence
from fertsql.analyses.fertility.asfr import asfr
from fertsql.analyses.fertility.tfr import tfr
from fertsql.analyses.histories.change import change
from fertsql.analyses.histories.trend import trend
from fertsql.analyses.impact.impact import impact
from fertsql.analyses.impact.populations import PopulationLike
from fertsql.analyses.preferences.need import need
from fertsql.analyses.sterilization.averted import averted
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.report.findings import Finding, Runner, combined
from fertsql.schema.requirements import NO_BIRTHS
from fertsql.tabulate.conditions import parse_condition
from fertsql.tabulate.request import Request

_COMMON = 2  # per cent sterilized; below this, the report does not dwell on sterilization
_UNLIKE = (
    "The subgroups do not add up to the total. They have the numbers of women that were given, but "
    "in the total each counts as the survey's weights say."
)
_LEAST_WEIGHT = 100  # a smaller mean shows that the NSFG's weights were normalized


def gather(runner: Runner, population: PopulationLike) -> dict[str, Finding]:
    survey, run, window, status = runner.survey, runner.run, runner.window, runner.status
    whole = ["survey"] if survey.surveys else []
    parts = runner.by
    if "survey" not in (name.strip().lower() for name in parts):
        parts = [*whole, *parts]
    _require_sound(runner, run(tfr, window, parts))
    found = {
        analysis.__name__: combined(find(analysis, given, parts), find(analysis, given, whole))
        for analysis, given, find in (
            (tfr, window, run),
            (prevalence, status, run),
            (need, status, run),
            (discontinuation, window, runner.in_any_window),
        )
    }
    found |= {"asfr": run(asfr, window, whole), "impact": _impact(runner, population, parts, whole)}
    if not whole:
        found |= {"change": run(change, runner.ends)} if runner.ends else {}
        found["trend"] = run(trend, status)
    effect = found["impact"].overall
    if sterilization_matters(found) and (effect is None or effect["births_averted"].isna().all()):
        found["averted"] = run(averted, window | {"measure": usual_measure(survey)}, whole)
    return found


def usual_measure(survey: Dataset) -> str:
    return "union_simple" if survey.has("first_union_cmc") else "age_simple"


def sterilization_matters(found: dict[str, Finding]) -> bool:
    """Whether it is common in some survey, among the women whom the report covers."""
    if (rows := found["prevalence"].overall) is None:
        return False
    return bool((rows["percent"][rows["method"] == "sterilized"] >= _COMMON).any())


def _require_sound(runner: Runner, fertility: Finding) -> None:
    """The TFR needs only birth histories. If they are there, its refusal is fatal."""
    if fertility.error is None:
        return
    with messages.capture():
        try:
            runner.survey.require("The TFR")
        except UnsupportedError:
            options = runner.status | {"by": runner.by or None}
            Request.parse(runner.survey, options, "The report", needs=[NO_BIRTHS])
        else:
            raise fertility.error


def _impact(
    runner: Runner, population: PopulationLike, parts: Sequence[str], whole: Sequence[str]
) -> Finding:
    given = runner.status | {name: runner.window[name] for name in {"months"} & {*runner.window}}

    def find(women: PopulationLike, by: Sequence[str]) -> Finding:
        found = runner.in_any_window(impact, given | {"population": women}, by)
        if found.error and women is not None and find(None, by).error is None:
            raise found.error  # the number of women is at fault
        return found

    # One number for each survey of a pool cannot be divided among its subgroups.
    weighted = population is None and (not whole or len(parts) == 1)
    women = _weighted_women(runner) if weighted else population
    divided = find(women, parts)
    if len(parts) > len(whole) and women is not None and divided.result is not None:
        rows = divided.result[divided.result["method"] == "all"]
        women = dict(rows.groupby(whole[0])["women"].sum()) if whole else rows["women"].sum()
    found = combined(divided, find(women, whole) if len(parts) > len(whole) else divided)
    if women is not None and _disagree(found):
        found = replace(found, warnings=[_UNLIKE, *found.warnings])
    if found.error and population is not None:
        messages.warn(f"--population is not used. {found.error.cause}")
    for result in (found.result, found.overall):
        if result is not None:
            result.attrs |= {"counted": women is not None, "by_weights": population is None}
    return found


def _disagree(found: Finding) -> bool:
    """Whether the users of the subgroups do not add up to the total."""
    if found.result is None or found.overall is None:
        return False
    parts, whole = (
        rows["users"][rows["method"] == "all"].sum() for rows in (found.result, found.overall)
    )
    return not isclose(parts, whole, rel_tol=0.01)


def _weighted_women(runner: Runner) -> Any:
    """The women whom the weights count, in a pool by survey. Most weights are only relative."""
    source = runner.survey.source
    if not (source.rescaled or source.presets == {"nsfg"}):
        return None
    totals: dict[Any, int] = {}
    for name, one in (runner.survey.surveys or {None: runner.survey}).items():
        with messages.capture():  # the analyses say it all
            where = parse_condition(one, runner.status.get("where"))
        sums = one.fetch(Query("weight_totals", where=where)).sum()
        if sums["total"] < _LEAST_WEIGHT * sums["women"] and not source.rescaled:
            return None
        totals |= {name: round(sums["total"])} if sums["women"] else {}
    return totals if runner.survey.surveys else totals.get(None)
