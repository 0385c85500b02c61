"""Say where a result rests on no exposure, or on little."""

from typing import Any

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.tabulate import windows
from fertsql.tabulate.age_range import AgeRange
from fertsql.tabulate.bins import Bins
from fertsql.tabulate.request import Request
from fertsql.tabulate.tabulation import Tabulation
from fertsql.tabulate.thinness import FEW_WOMEN
from fertsql.tabulate.totals import Totals

_MOST = 4
_SLIGHT = 0.2  # thin bins that hold less of the cases than this do not change a conclusion
_FULL_RANGE = 44  # a sample that reaches this age lacks little of its women's fertility


def require_exposure(tabulation: Tabulation, name: str, who: str = "woman") -> None:
    """Refuse a window in which nobody at all is observed. Some of its years may be empty."""
    request, bins = tabulation.request, tabulation.asked[name].bins
    months = tabulation.sums[name].counts
    if request.calendar and months.any():
        return
    for period, window in enumerate(request.windows):
        if not months[:, period].any():
            interviews = request.survey.audit.interviews
            outside = not windows.mean_months(window, interviews)
            raise (FertsqlError if outside else UnsupportedError)(
                f"No exposure in the window ({window.period}): no {who} is observed in it"
                + (f" at {bins.name()}" if bins and not outside else "")
                + f". The interviews are from {windows.fieldwork(interviews)}.",
                "Choose a period before them, and bins that the women have reached.",
            )


def require_any(cells: Tabulation, name: str, case: str) -> None:
    if not cells.headcount(name):
        windows = cells.request.windows
        raise UnsupportedError(
            f"The data hold no {case}{' in the window' if windows else ''}.",
            f"Choose {'another window' if windows else 'other ages'}, or other women.",
        )


def warn_of_gaps(tabulation: Tabulation, name: str, *, summed: bool, whose: str = "") -> None:
    """Name the empty and the thin bins of the exposure `name`. If `summed`, they enter a total."""
    request, bins = tabulation.request, tabulation.bins(name)
    years = tabulation.sums[name].counts / 12
    effect = "add nothing to the total" if summed else "have no rate"
    if where := places(request, bins, (years == 0) & ~_out_of_range(request, bins, years, summed)):
        fact = f"No {whose}exposure at {{}}. These {effect}."
        messages.say_at(messages.Message("warning", fact), where)
    warn_of_few(request, bins, years, request.thin.high, f"unweighted {whose}woman-years")
    empty = years == 0
    if summed and not request.difference and (empty != empty[:, :1]).any():
        messages.warn(
            "The periods' totals cover different ages or durations, so they are not comparable as "
            "they stand.",
            "--same-ages, or --difference period, compares them over the same ages.",
        )


def _out_of_range(request: Request, bins: Bins, years: Floats, summed: bool) -> Bools:
    """The ages that are empty by design, by period and bin. They get a note and no warning."""
    beyond = np.zeros((request.periods, len(bins.starts)), dtype=bool)
    if not bins.of_age or years.all():
        return beyond
    ages = AgeRange.of(request.survey)
    youngest, oldest = ages.span
    if oldest >= _FULL_RANGE and bins.starts[-1] > oldest:
        beyond |= bins.starts > oldest
        messages.aside(
            f"The survey is of women aged {youngest} to {oldest}, so older ages have no rate and "
            "add nothing to totals.",
            topic="ages",
        )
    if request.same_ages and (request.difference or not summed):
        beyond |= bins.starts > request.same_ages.years
    for period, window in enumerate(request.windows):
        if windows.counted_back(window) and not summed:
            beyond[period] |= bins.edges[:-1] > (ages.oldest(window) or 0)
    return beyond


def warn_of_few(request: Request, bins: Bins | None, counts: Floats, least: int, unit: str) -> None:
    """Warn of figures that rest on some cases, but under `least`.

    `counts` has the axes subgroup, period and bin. With no `bins`, only subgroups are named.
    """
    few = (counts > 0) & (counts < least)
    if not few.any():
        return
    if bins:
        figures, where = "Figures at {}", places(request, bins, few)
    else:
        figures, where = "Some figures{}", request.places(few.any(axis=(1, 2)))
    wider = "Use wider bins or a longer window." if request.windows else "Use wider classes."
    slight = ((counts * few).sum(axis=-1) <= _SLIGHT * counts.sum(axis=-1)).all()
    request.warn_thin(figures, where, least, unit, wider, slight=slight and not request.difference)


def warn_of_cases(cells: Tabulation, name: str, least: int = FEW_WOMEN.high) -> None:
    """`warn_of_few`, for a sum of women or births."""
    cases, unit = cells.sums[name].counts, f"unweighted {name.removeprefix('all_')}"
    warn_of_few(cells.request, None, cases.reshape(*cases.shape[:2], -1), least, unit)


def gap_counts(request: Request, unweighted_years: Floats) -> dict[str, Ints]:
    """The columns empty_bins and thin_bins of a total over the last axis."""
    thin = request.thin.among(unweighted_years)
    return {"empty_bins": (unweighted_years == 0).sum(axis=-1), "thin_bins": thin.sum(axis=-1)}


def places(request: Request, bins: Bins, chosen: Bools, *, grouped: bool = True) -> str:
    """Name the chosen bins, whose axes are subgroup (one, unless `grouped`), period and bin."""
    if chosen.any() and (chosen == chosen[0, 0]).all():
        return bins.name(chosen[0, 0])
    found = np.argwhere(chosen.any(axis=-1))
    named = (bins.name(chosen[g, p]) + request.place(g if grouped else None, p) for g, p in found)
    return listing(named, _MOST, "; ")


def cell_counts(totals: Totals, events: str = "births", months: str = "exposure") -> dict[str, Any]:
    """What stands behind each rate."""
    return {
        events: totals[events],
        "person_years": totals[months] / 12,
        f"unweighted_{events}": totals.unweighted(events).astype(np.int64),
        "unweighted_person_years": totals.unweighted(months) / 12,
    }


def total_counts(request: Request, totals: Totals) -> dict[str, Any]:
    """What stands behind a total of rates."""
    cells = cell_counts(totals)
    summed = {name: values.sum(axis=-1) for name, values in cells.items()}
    return summed | gap_counts(request, cells["unweighted_person_years"])
