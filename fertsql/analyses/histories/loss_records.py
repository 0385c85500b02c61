"""Whether a survey records pregnancy losses, where, and for which months."""

from typing import Literal

import numpy as np
from sqlglot import exp

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.base.months import iso_month
from fertsql.compiler.inputs import Condition, Key
from fertsql.compiler.query import Query
from fertsql.tabulate import kit, windows
from fertsql.tabulate.traits import PREGNANCY_TRAITS

_WHOLE = 0.9  # a window is as good as covered if this share of it is
_LIFETIME = "this result needs those of a woman's whole life"
_OTHERS = "`fertsql losses` and `fertsql conceptions` use the calendar's losses."


def source(survey: kit.Dataset) -> Literal["pregnancies", "calendar"] | None:
    """The table that holds the losses. A history covers whole lives, so it comes first."""
    if survey.every(lambda one: one.audit.counts["losses"], "losses among their pregnancies"):
        return "pregnancies"
    what = "pregnancy losses in their calendars"
    return "calendar" if survey.has("calendar.outcome") and survey.every(kinds, what) else None


def kinds(survey: kit.Dataset) -> set[str]:
    """The kinds of loss in the calendar."""
    return set(survey.fetch(Query("calendar_outcomes"), remember=True)["outcome"]) - {"live_birth"}


def warn_if_left_out(survey: kit.Dataset, why: str = _LIFETIME, advice: str = _OTHERS) -> None:
    """For a result from the pregnancies alone. `why` says what keeps a calendar's losses out."""
    found = source(survey)
    counted = "pregnancies here are only those that ended in a live birth or are still going on"
    if found == "calendar":
        messages.warn(
            f"Only the calendar records pregnancy losses, and {why}. So {counted}.", advice
        )
    elif not found and not survey.audit.counts["losses"]:
        messages.warn(f"The data record no pregnancy losses, so {counted}.")


def calendar_serves(request: kit.Request) -> bool:
    """Whether to add the calendar's losses to the births of the windows. It says which it is."""
    survey = request.survey
    why, advice = "it does not cover the window", "A window within it would count the losses."
    if source(survey) == "calendar" and _covered(request) >= _WHOLE:
        try:
            survey.require("It", ["calendar.outcome"])
        except FertsqlError:
            why, advice = "it has errors", "`fertsql check` lists them."
        else:
            messages.aside("The pregnancy losses are those of the contraceptive calendar.")
            warn_of_reach(request)
            return True
    warn_if_left_out(survey, why, advice)
    return False


def warn_of_reach(request: kit.Request) -> None:
    """For a result that counts only the months that a calendar covers."""
    reach = request.survey.fetch(Query("calendar_reach", where=request.where), remember=True)
    if without := reach["unweighted_women"][reach["calendar_cmc"].isna()].sum():
        messages.warn(f"Women with no calendar are left out: {without:,}.")
    first, interview = reach.dropna()[["calendar_cmc", "interview_cmc"]].to_numpy(np.int64).T
    if any((windows.observed(window, interview)[0] < first).any() for window in request.windows):
        messages.warn(
            "The window reaches back beyond the calendar, and only the calendar's months count. "
            f"They start in {iso_month(int(first.min()))} at the earliest."
        )


def _covered(request: kit.Request) -> float:
    """The share of the women's months that lie in their calendars, in the window with the least."""
    reach = request.survey.fetch(Query("calendar_reach", where=request.where), remember=True)
    interview, women = reach[["interview_cmc", "unweighted_women"]].to_numpy(float).T
    opening = reach["calendar_cmc"].to_numpy(float, na_value=np.inf)
    shares = []
    for window in request.windows:
        asked = windows.months_observed(window, interview) @ women
        held = windows.months_observed(window, interview, opening) @ women
        shares.append(held / asked if asked else 1)
    return float(min(shares))


def require_traits(request: kit.Request, outcome: str | None = None, *, in_history: bool) -> None:
    """Refuse a child's column that is empty for the losses, or for those of one outcome."""
    if request.child_keys and not in_history:
        raise UnsupportedError(
            f"The losses come from the calendar, which has no {request.child_keys[0].column}.",
            "Use the mother's columns, and --ages for her age at the time.",
        )
    kind, ending = Key("outcome", "child", step=PREGNANCY_TRAITS.step), exp.column("outcome")
    lost = ending.eq(outcome) if outcome else ending.neq("live_birth")
    for key in request.child_keys:
        known = exp.column(key.column, quoted=True).is_(exp.null()).not_()
        where = Condition("", exp.and_(lost, known), (kind, key))
        found = request.survey.fetch(Query("child_condition_counts", where=where), remember=True)
        if not found["chosen"].item():
            raise UnsupportedError(
                f"No {outcome or 'loss'} has a value of {key.column}, so its groups would hold "
                "live births only.",
                "Use the mother's columns, or a pregnancy history that has this one for losses.",
            )
