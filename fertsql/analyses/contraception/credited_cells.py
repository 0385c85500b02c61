"""Births and exposure by the state that they are credited to, on one of three clocks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fertsql.analyses.contraception import calendar_facts
from fertsql.analyses.contraception.calendar_facts import Reach
from fertsql.analyses.contraception.method_groups import MethodRows
from fertsql.analyses.sterilization import parity_tables
from fertsql.analyses.sterilization.clocks import CLOCKS, MARRIED
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import Floats, total
from fertsql.numeric.unit_sums import LEFT_OUT
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage, kit, windows

WHAT = "Births averted by method"
_DEFAULT_MONTHS = (36, 24, 12)
_PARITIES = 100  # a stage of credited_changes.sql is this times the state's number, plus the parity
_FEW = 0.05
_LAST_YEAR = {"union": 25, "age": 50}


@dataclass(frozen=True)
class CreditedCells:
    """The sums `births` and `exposure` have the axes period, parity and bin; only the parity clock
    has more than one parity. `active_months` and the like have the state before the parity: each
    single method, and then non-use.
    """

    tabulation: kit.Tabulation
    methods: MethodRows
    clock: str
    bins: kit.Bins

    def per_woman(self, rates: Floats) -> Floats:
        """The births of a woman who lives through these rates, whose last two axes go."""
        if self.clock != "parity":
            return life_tables.total_rate(rates[..., 0, :], self.bins.edges)[..., 0]
        ratios = life_tables.progressed(rates, self.bins.edges)[..., -1]
        return total(life_tables.births_by_order(ratios))[..., 0]


def tabulate(
    request: kit.Request,
    methods: MethodRows,
    clock: str,
    bins: kit.Bins,
    max_parity: int | None = None,
) -> CreditedCells:
    survey = request.survey
    names = ("active_months", "inactive_months", "active_births", "inactive_births")
    sums = {name: kit.Sum(name, bins) for name in ("births", "exposure", *names)}
    found = kit.tabulate(request, "credited_changes", sums, staged=True, factors=True, clock=clock)
    coverage.require_exposure(found, "exposure", "woman" if clock == "age" else MARRIED)
    if found.headcount("births") and not calendar_facts.records(survey, "pregnant"):
        raise UnsupportedError(
            f"{WHAT} needs the months of pregnancy, and the calendar records none, so no birth "
            "can be credited to the method at its conception.",
            "Use a survey that dates its conceptions to the month.",
        )
    number, parity = np.divmod(found.stage_numbers, _PARITIES)
    count = parity_tables.parity_count(found, max_parity) if clock == "parity" else 1
    row_of = {**methods.single.row, "none": len(methods.row)}
    states = calendar_facts.states(survey)
    row = np.array([row_of.get(states.get(int(each), ""), LEFT_OUT) for each in number])
    unknown = np.array([states.get(int(each)) == "unknown" for each in number])
    _warn_of_unknown(found, unknown)
    whole = np.where((number == 0) & (parity < count), parity, LEFT_OUT)
    parts = np.where((row != LEFT_OUT) & (parity < count), row * count + parity, LEFT_OUT)
    shape = (len(methods.row) + 1, count)
    arranged = {}
    for name in sums:
        place, axes = (parts, shape) if name in names else (whole, (count,))
        arranged[name] = found.sums.pop(name).restaged(place, axes)
    stages = pd.RangeIndex(count if clock == "parity" else 0)
    return CreditedCells(replace(found, sums=arranged, stages=stages), methods, clock, bins)


def by_age(sums: Callable[[str], Floats]) -> tuple[Floats, Floats]:
    """On the age clock: months and births, with the axes replicate, period, state and age."""
    months = sums("active_months") + sums("inactive_months")
    return months[..., 0, :], (sums("active_births") + sums("inactive_births"))[..., 0, :]


def clock_bins(
    clock: str, width: int | None, max_years: int | None, intervals: kit.EdgesLike | None
) -> kit.Bins:
    if clock == "parity":
        return parity_tables.interval_bins(intervals)
    last = _LAST_YEAR[clock] if max_years is None else max_years
    return CLOCKS[clock].bins(kit.number("width", 5 if width is None else width), last)


def request_of(survey: kit.Dataset, options: Mapping[str, Any], clock: str) -> kit.Request:
    """By default the window is the longest that the calendars allow."""
    calendar_facts.require_non_use(survey, WHAT)
    needs = ["calendar", *CLOCK_NEEDS[clock]]
    request = kit.Request.parse(survey, options, WHAT, months=_DEFAULT_MONTHS[0], needs=needs)
    reach = Reach.find(request)
    room, lead = reach.interview - reach.credited, reach.credited[0] - reach.first[0]
    fitting = [months for months in _DEFAULT_MONTHS if reach.share(room < months) <= _FEW]
    if not windows.window_options(options):
        months = (fitting or _DEFAULT_MONTHS[-1:])[0]
        if months != _DEFAULT_MONTHS[0]:
            request = kit.Request.parse(survey, options, WHAT, months=months, needs=needs)
            messages.aside(f"The calendar is short, so the window is the last {months} months.")
    for window in request.windows:
        cut = np.minimum(window.farthest, reach.interview - window.first_cmc) > room
        rule = f"starts less than {lead} months after the calendar does"
        if reach.share(cut) > 0.5:
            raise (FertsqlError if room.max() > 0 else UnsupportedError)(
                f"The window ({window.period}) {rule}, so the method at conception is not known "
                "for its first births.",
                f"These calendars allow --months {room.min()} at most."
                if room.min() > 0
                else "Choose a later window, or women with longer calendars.",
            )
        if cut.any():
            messages.warn(
                f"For {reach.women[cut].sum():,} women the window ({window.period}) {rule}. They "
                "are observed only from then on."
            )
    return request


def warn_of_hidden_failures(request: kit.Request) -> None:
    if not calendar_facts.reasons(request.survey):
        messages.warn(
            "The calendar holds no reasons for stopping, so births after a failure may count as "
            "those of non-users, and the births averted are then too many."
        )
    calendar_facts.note_nsfg_limits(request, of_episodes=False)


def _warn_of_unknown(found: kit.Tabulation, unknown: Any) -> None:
    active, inactive, months = (
        found.sums[name].totals for name in ("active_months", "inactive_months", "exposure")
    )
    share = 1 - (active + inactive)[:, :, ~unknown].sum() / months.sum()
    if share > _FEW:
        messages.warn(
            f"The calendar does not say whether the woman used a method in {share:.0%} of the "
            "months. They count as neither use nor non-use, so the births averted are too few."
        )
