"""The analyses that the full report adds to those of the brief."""

from dataclasses import replace

from fertsql.analyses.contraception.averted_by_method import averted_by_method
from fertsql.analyses.contraception.discontinuation import discontinuation
from fertsql.analyses.contraception.method_use import method_use
from fertsql.analyses.contraception.prevalence import prevalence
from fertsql.analyses.fertility.asfr import asfr
from fertsql.analyses.fertility.tfr import tfr
from fertsql.analyses.histories.change import change
from fertsql.analyses.histories.trend import trend
from fertsql.analyses.mortality.adult_mortality import adult_mortality
from fertsql.analyses.mortality.mortality import mortality
from fertsql.analyses.mortality.perinatal import perinatal
from fertsql.analyses.quality.check import check
from fertsql.analyses.spacing.birth_intervals import birth_intervals
from fertsql.analyses.spacing.first_birth import first_birth
from fertsql.analyses.spacing.postpartum import postpartum
from fertsql.analyses.spacing.ppr import ppr
from fertsql.analyses.sterilization.averted import averted
from fertsql.analyses.sterilization.before_sterilization import before_sterilization
from fertsql.analyses.sterilization.decompose import decompose
from fertsql.analyses.sterilization.sterilized import sterilized
from fertsql.analyses.sterilization.timing import timing
from fertsql.base import messages
from fertsql.base.messages import Message
from fertsql.base.progress import progress
from fertsql.report.findings import Analysis, Finding, Given, Runner, combined
from fertsql.report.main_findings import sterilization_matters, usual_measure
from fertsql.report.outline import AVERTED_CHANGE, SELECTION

_RELATIVE_FERTILITY = (0.75, 1, 1.5)
# Each is run if the survey has one of its columns or tables, and is not missed otherwise.
_OPTIONAL: dict[Analysis, list[str]] = {
    before_sterilization: ["sterilization_cmc"],
    averted_by_method: ["calendar"],
    discontinuation: ["calendar"],
    method_use: ["calendar"],
    first_birth: ["birth_cmc"],
    birth_intervals: ["birth_cmc"],
    postpartum: ["amenorrheic", "abstaining"],
    mortality: ["alive"],
    perinatal: ["age_at_death_days"],
    adult_mortality: ["siblings"],
}
# With subgroups, these are given for all women too.
_ALSO_OVERALL: set[Analysis] = {
    tfr,
    trend,
    change,
    prevalence,
    discontinuation,
    averted,
    averted_by_method,
}
_ALSO_OVERALL |= {mortality, adult_mortality}
_TIMELESS: set[Analysis] = {before_sterilization, method_use, first_birth, postpartum}
_STERILIZATION = (sterilized, timing, averted, before_sterilization, decompose)


def gather(runner: Runner, main: dict[str, Finding], *, every: bool) -> dict[str, Finding]:
    """A workbook has `every` table, and a page only those that matter in this survey."""
    plan = _plan(runner)
    if not every:
        plan.pop(averted_by_method, None)  # `impact` answers the same question
        if not sterilization_matters(main):
            plan = {one: plan[one] for one in plan if one not in _STERILIZATION}
    found = {}
    with progress("Making the report", len(plan)) as advance:
        for analysis, given in plan.items():
            one = _find(runner, analysis, given)
            if analysis not in _OPTIONAL or _belongs(one):
                found[analysis.__name__] = one
            advance(1)
    found |= {name: main[name] for name in ("need", "impact") if _belongs(main[name])}
    for name, one in found.items():
        if one.error:
            fact = f"The report leaves out {name}: {one.error.cause}"
            messages.send(Message("warning" if one.faulty else "note", fact, one.error.remedy))
    found["check"] = runner.run(check, {})
    if averted in plan and not found["averted"].error:
        found |= _beside_averted(runner)
    return found


def _plan(runner: Runner) -> dict[Analysis, Given]:
    survey, window, status = runner.survey, runner.window, runner.status
    clock = {"clock": "union" if survey.has("first_union_cmc") else "age"}
    # The usual two comparisons do not differ if the calendar does not record sex.
    second = "active_nonusers" if survey.has("calendar.active") else "others"
    plan: dict[Analysis, Given] = dict.fromkeys((tfr, asfr, ppr, averted), window)
    plan |= {trend: status, prevalence: status, sterilized: window | clock}
    plan[timing] = status | {"variable": "age"}
    special: dict[Analysis, Given] = dict.fromkeys(_TIMELESS, status)
    special[averted_by_method] = window | clock | {"comparison": ["nonusers", second]}
    for analysis, needs in _OPTIONAL.items():
        if any(map(survey.filled, needs)):
            plan[analysis] = special.get(analysis, window)
    return plan | ({change: runner.ends, decompose: runner.ends} if runner.ends else {})


def _find(runner: Runner, analysis: Analysis, given: Given) -> Finding:
    find = runner.in_any_window if analysis in _OPTIONAL else runner.run
    if not runner.by or analysis is before_sterilization:  # which needs many women
        return find(analysis, given)
    parts = find(analysis, given, runner.by)
    if parts.error or analysis in _ALSO_OVERALL:
        return combined(parts, find(analysis, given))
    return replace(parts, overall=None)


def _beside_averted(runner: Runner) -> dict[str, Finding]:
    """They stand under `averted`, which has given their warnings and notes."""
    measure = {"measure": usual_measure(runner.survey)}
    plan = {SELECTION: runner.window | {"relative_fertility": _RELATIVE_FERTILITY}}
    if runner.ends:
        plan[AVERTED_CHANGE] = {**runner.ends, "difference": "period"}
    results = {name: runner.run(averted, given | measure).result for name, given in plan.items()}
    return {name: Finding(one, one) for name, one in results.items() if one is not None}


def _belongs(found: Finding) -> bool:
    """An optional analysis that gave nothing is missed only if an error in the data is why."""
    return found.error is None or found.faulty
