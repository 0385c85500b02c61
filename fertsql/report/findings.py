"""Run the report's analyses, each once."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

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
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.base.messages import Level, Message, Topic
from fertsql.base.progress import progress
from fertsql.dataset import Dataset
from fertsql.report.origin import scrub
from fertsql.report.plain import plain
from fertsql.tabulate.options import WindowOptions
from fertsql.tabulate.windows import counted_back, earliest_first, in_time_order, of_options

AVERTED_CHANGE = "the change in births averted"  # it has a sentence, and no table
SELECTION = "selection"
_RELATIVE_FERTILITY = (0.75, 1, 1.5)
_CORE = (tfr, check, asfr, trend, ppr, prevalence, sterilized, timing, averted, change, decompose)
# Each is run if the survey has one of its columns or tables, and is not missed otherwise.
_OPTIONAL: dict[Callable[..., pd.DataFrame], list[str]] = {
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
_ANALYSES: dict[str, Any] = {function.__name__: function for function in (*_CORE, *_OPTIONAL)}
_ANALYSES |= {AVERTED_CHANGE: averted, SELECTION: averted}
_FURTHER = {function.__name__ for function in _OPTIONAL}
# With subgroups, the key results still speak of all women.
_ALSO_OVERALL = (
    "tfr",
    "trend",
    "change",
    "prevalence",
    "averted",
    "averted_by_method",
    "discontinuation",
    "mortality",
    "adult_mortality",
)


@dataclass
class Finding:
    """What an analysis gave, or why it gave nothing."""

    result: pd.DataFrame | None = None  # by the subgroups asked for
    overall: pd.DataFrame | None = None  # of all women; with no subgroups, the result itself
    reason: str = ""
    refusal: Message | None = None  # the same with its remedy, for whoever makes the report
    warnings: list[str] = field(default_factory=list)
    notes: dict[str, Topic] = field(default_factory=dict)

    def noted(self, topic: Topic) -> list[str]:
        return [text for text, own in self.notes.items() if own == topic]


def gather(
    survey: Dataset,
    options: Mapping[str, Any],
    ready: Callable[[str, pd.DataFrame], None] | None = None,
) -> dict[str, Finding]:
    """`ready` is given each result as soon as it is known."""
    plan, found = _plan(survey, options), {}
    with progress("Making the report", len(plan)) as advance:
        for method, given in plan.items():
            found[method] = _in_any_window(survey, method, given)
            if ready and (result := found[method].result) is not None:
                ready(method, result)
            advance(1)
    if SELECTION in found:  # it stands under `averted`, which has said all this
        found[SELECTION].warnings, found[SELECTION].notes = [], {}
    kept = {method: found[method] for method in plan if _belongs(method, found[method])}
    for finding in kept.values():
        if finding.refusal:
            messages.send(finding.refusal)
    return kept


def facts(said: Iterable[Message], level: Level) -> dict[str, Topic]:
    """What the messages say of the data, each once. A reader cannot act on their advice."""
    return {
        one.fact if one.topic == "condition" else plain(one.fact): one.topic  # it stays as typed
        for one in said
        if one.level == level
    }


def _plan(survey: Dataset, options: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    status = {name: options[name] for name in options if name not in WindowOptions.__annotations__}
    window = dict(options)
    windows = in_time_order(of_options(options, 1))
    if len(windows) > 1:
        window |= earliest_first(windows)
    plan = {
        "tfr": window,
        "check": {},
        "asfr": window,
        "trend": status,
        "ppr": window,
        "prevalence": status,
        "sterilized": window | {"clock": "union" if survey.has("first_union_cmc") else "age"},
        "timing": status | {"variable": "age"},
        "averted": window,
    }
    headline = {
        "by": None,
        "measure": "union_simple" if survey.has("first_union_cmc") else "age_simple",
    }
    if survey.has("sterilization_cmc"):
        plan[SELECTION] = window | headline | {"relative_fertility": _RELATIVE_FERTILITY}
    special: dict[Any, dict[str, Any]] = {
        before_sterilization: status | {"by": None},  # it needs a long window, and many women
        averted_by_method: window | _comparisons(survey),
        **dict.fromkeys((method_use, first_birth, postpartum), status),
    }
    for function, needs in _OPTIONAL.items():
        if any(map(survey.filled, needs)):
            plan[function.__name__] = special.get(function, window)
    if len(windows) > 1:
        # Years before the interview leave no gap, so there the two latest are compared.
        pair = [windows[-2 if counted_back(windows[0]) else 0], windows[-1]]
        ends = status | earliest_first(pair) | {"same_ages": options.get("same_ages")}
        plan |= {"change": ends, "decompose": ends}
        if survey.has("sterilization_cmc"):
            plan[AVERTED_CHANGE] = ends | headline | {"difference": "period"}
    return plan


def _comparisons(survey: Dataset) -> dict[str, Any]:
    """Two comparisons that differ. The usual two do not, if the calendar does not record sex."""
    clock = "union" if survey.has("first_union_cmc") else "age"
    second = "active_nonusers" if survey.has("calendar.active") else "others"
    return {"clock": clock, "comparison": ["nonusers", second]}


def _in_any_window(survey: Dataset, method: str, given: Mapping[str, Any]) -> Finding:
    """A further analysis keeps its own window if it cannot have that of the report."""
    found = _find(survey, method, given)
    usual = {name: given[name] for name in given if name not in WindowOptions.__annotations__}
    if not found.reason or method not in _FURTHER or usual == given:
        return found
    again = _find(survey, method, usual)
    again.warnings.insert(0, f"This does not cover the time that was asked for. {found.reason}")
    return again


def _find(survey: Dataset, method: str, given: Mapping[str, Any]) -> Finding:
    found = _run(survey, method, given)
    if given.get("by"):
        found.overall = None
        if found.reason or method in _ALSO_OVERALL:
            found = _combined(found, _run(survey, method, {**given, "by": None}))
    return found


def _belongs(method: str, found: Finding) -> bool:
    """A further analysis that gave nothing is missed only if an error in the data is the cause."""
    if found.refusal is None:
        return True
    if method in (SELECTION, AVERTED_CHANGE):  # `averted` or `decompose` gives the reason
        return False
    return method not in _FURTHER or found.refusal.level == "warning"


def _combined(parts: Finding, whole: Finding) -> Finding:
    """The subgroups with the whole sample, or the whole alone if they are too small."""
    if whole.reason:
        return parts
    if parts.reason:
        whole.warnings.append(f"This cannot be given by subgroup. {parts.reason}")
        return whole
    parts.overall = whole.result
    parts.warnings += [f"Overall: {text}" for text in whole.warnings if text not in parts.warnings]
    more = whole.notes.items()
    parts.notes |= {f"Overall: {text}": topic for text, topic in more if text not in parts.notes}
    return parts


def _run(survey: Dataset, method: str, given: Mapping[str, Any]) -> Finding:
    """The TFR needs no optional column, so what refuses it (an option, or bad data) is fatal."""
    found = Finding()
    with messages.capture() as said:
        try:
            found.result = found.overall = _answered(_ANALYSES[method](survey, **given))
        except FertsqlError as error:
            if method == "tfr":
                raise
            level: Level = "note" if isinstance(error, UnsupportedError) else "warning"
            fact = f"The report leaves out {method}: {error.cause}"
            found.reason = plain(scrub(error.cause))
            found.refusal = Message(level, fact, error.remedy)
    found.warnings, found.notes = list(facts(said, "warning")), facts(said, "note")
    return found


def _answered(result: pd.DataFrame) -> pd.DataFrame:
    """Without the empty rows of the surveys that cannot answer. A warning names those."""
    if "unanswered" not in result.attrs:
        return result
    column, surveys = result.attrs["unanswered"]
    return result.drop(result.index[result[str(column)].isin(surveys)]).reset_index(drop=True)
