"""What the analyses of the calendar need to know of it first: its months, states and reasons."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.base.months import iso_month
from fertsql.compiler.query import Query
from fertsql.numeric.arrays import Bools, Ints
from fertsql.schema.calendar import NOT_USE, REASONS
from fertsql.tabulate import kit, windows

_DHS_REASONS = REASONS[:7]
_NSFG_REASONS = (*REASONS[:2], *REASONS[7:])
_PRESENT_USE = ("method", "v312", "v313", "v361", "v364", "constat1")
_WHOLE = 0.9  # a window is as good as covered if this share of it is


@dataclass(frozen=True)
class Reach:
    """How many of the request's women have a calendar with each first month and interview."""

    first: Ints
    credited: Ints  # the first month whose births were all conceived inside the calendar
    interview: Ints
    women: Ints

    @classmethod
    def find(cls, request: kit.Request) -> "Reach":
        """Also say how many women have no calendar."""
        found = request.survey.fetch(Query("calendar_reach", where=request.where), remember=True)
        absent = found["calendar_cmc"].isna()
        if absent.all():
            raise UnsupportedError(
                "None of the chosen women has a calendar.", "Choose other women with --where."
            )
        if absent.any():
            women = int(found["unweighted_women"][absent].sum())
            messages.warn(f"Women with no calendar are left out: {women:,}.")
        request.survey.every(_records_use, "any use of a method in their calendars")
        _warn_of_present_use(request)
        columns = ("calendar_cmc", "credited_cmc", "interview_cmc", "unweighted_women")
        return cls(*(found[name][~absent].to_numpy(np.int64) for name in columns))

    def share(self, chosen: Bools) -> Any:
        """The proportion of the women that are chosen, along the last axis."""
        return (chosen @ self.women) / self.women.sum()

    def warn_of_early_windows(self, request: kit.Request, *, usual: bool) -> None:
        """Say where much of a window lies before the calendars. If `usual`, it is harmless."""
        for window in request.windows:
            asked = windows.months_observed(window, self.interview) @ self.women
            held = windows.months_observed(window, self.interview, self.first) @ self.women
            if held < _WHOLE * asked:
                (messages.aside if usual else messages.warn)(
                    f"The calendars cover only {held / asked:.0%} of the window "
                    f"({windows.named(window)}), and only those months count. They start in "
                    f"{iso_month(int(self.first.min()))} at the earliest."
                )


def _warn_of_present_use(request: kit.Request) -> None:
    if names := [key.column for key in request.breakdown if key.column.lower() in _PRESENT_USE]:
        messages.warn(
            f"The women are chosen by {names[0]}, their use at the interview. Those who stopped or "
            "whose method failed are mostly in other groups, so the figures reflect that choice.",
            f"Drop {names[0]}: the calendar itself gives each month's method.",
        )


def states(survey: kit.Dataset) -> dict[int, str]:
    """By their numbers in calendar_states.sql."""
    found = survey.fetch(Query("calendar_states"), remember=True)
    return dict(zip(map(int, found["state_number"]), found["state"], strict=True))


def records(survey: kit.Dataset, state: str) -> bool:
    """Whether any run is in this state, in each survey."""
    return survey.every(lambda one: state in _recorded(one), f"'{state}' in their calendars")


def _records_use(survey: kit.Dataset) -> bool:
    return bool(_recorded(survey).difference(NOT_USE))


def _recorded(survey: kit.Dataset) -> set[str]:
    found = survey.fetch(Query("calendar_states"), remember=True)
    return set(found["state"][found["recorded"] > 0])


def require_non_use(survey: kit.Dataset, what: str) -> None:
    if not records(survey, "none"):
        raise UnsupportedError(
            f"{what} needs the months of non-use, and the calendar records none.",
            "If it lists only episodes of use, give its length as `months = N` under [calendar] "
            "in a --mapping. The gaps then count as non-use.",
        )


def _reasons_found(survey: kit.Dataset) -> set[str]:
    return set(survey.fetch(Query("calendar_reasons"), remember=True)["end_reason"]) & {*REASONS}


def reasons(survey: kit.Dataset) -> list[str]:
    """The survey's list of reasons, whole, so that its columns do not depend on the sample."""
    if not survey.every(_reasons_found, "reasons for stopping a method"):
        return []
    survey.every(follows_nsfg_rules, "the NSFG's reasons for stopping, which are not the DHS's")
    found = _reasons_found(survey)
    nsfg = found - set(_DHS_REASONS)
    dhs = found - set(_NSFG_REASONS) or not nsfg
    listed = {*(_DHS_REASONS if dhs else ()), *(_NSFG_REASONS if nsfg else ())}
    return [reason for reason in REASONS if reason in listed]


def follows_nsfg_rules(survey: kit.Dataset) -> bool:
    return "no_sex" in _reasons_found(survey)


def note_nsfg_limits(request: kit.Request, *, of_episodes: bool = True) -> None:
    if not follows_nsfg_rules(request.survey):
        return
    request.attrs["nsfg"] = True
    (messages.note if of_episodes else messages.aside)(  # only episodes have a column of failures
        "Abortions are under-reported in the NSFG, so failure is below the published rates, "
        "which correct for that."
    )
    if of_episodes:
        messages.note(
            "In this survey a month with no sexual intercourse ends an episode of use, so "
            "discontinuation is not comparable with that of the DHS. Even a sterilization ends "
            "when a woman stops naming it or reports a later conception."
        )
