"""Say where a result rests on no exposure, or on little."""

from typing import Any

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.compiler.inputs import Key
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.tabulate import windows
from fertsql.tabulate.bins import Bins
from fertsql.tabulate.request import Request
from fertsql.tabulate.tabulation import Tabulation
from fertsql.tabulate.totals import Totals

_MOST = 4


def require_exposure(tabulation: Tabulation, name: str, who: str = "woman") -> None:
    """Refuse a window in which nobody at all is observed."""
    request, bins = tabulation.request, tabulation.asked[name].bins
    months = tabulation.sums[name].counts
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


def warn_of_gaps(tabulation: Tabulation, name: str, *, summed: bool, whose: str = "") -> None:
    """Name the empty and the thin bins of the exposure `name`. If `summed`, they enter a total."""
    request, bins = tabulation.request, tabulation.asked[name].bins
    assert bins is not None
    years = tabulation.sums[name].counts / 12
    effect = "add nothing to the total" if summed else "have no rate"
    if where := places(request, bins, years == 0):
        messages.say_at("warning", f"No {whose}exposure at {{}}. Such bins {effect}.", where)
    warn_of_few(request, bins, years, request.thin.high, f"unweighted {whose}woman-years")
    empty = years == 0
    if summed and not request.difference and (empty != empty[:, :1]).any():
        messages.warn(
            "The periods' totals cover different bins, so they are not comparable as they stand.",
            "--difference period compares them over the bins that they share.",
        )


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
        groups = np.flatnonzero(few.any(axis=(1, 2))).tolist()
        figures, where = "Some figures{}", listing(map(request.place, groups), _MOST, "")
    wider = "Use wider bins or a longer window." if request.windows else "Use wider classes."
    request.warn_thin(figures, where, least, unit, wider)


def birth_range(survey: Dataset) -> tuple[int, int]:
    """The months in which the oldest and the youngest woman were born."""
    months = survey.fetch(Query("distinct_keys", keys=(Key("birth_cmc"),)), remember=True)
    return int(months.iloc[:, 0].min()), int(months.iloc[:, 0].max())


def warn_of_truncation(request: Request, bins: Bins, general: Bins | None = None) -> None:
    """Older ages are not observed in earlier periods. Say where that cuts a bin or the GFR."""
    interviews = request.survey.audit.interviews
    for window in request.windows:
        if window.last_cmc >= interviews[0][0] - 12:
            continue
        oldest = (window.last_cmc - birth_range(request.survey)[0]) // 12
        cut = (bins.starts <= oldest) & (oldest < bins.ends - 1)
        effects = [f"the rate at {bins.name(cut)} is that of its youngest women"] * bool(cut.any())
        if general and oldest < general.ends[-1] - 1:
            effects.append("the GFR lacks the older women and is too high")
        if effects:
            messages.warn(
                f"In {window.period} no woman is over {oldest}, so {', and '.join(effects)}.",
                "`fertsql change` compares periods over the same ages.",
            )


def gap_counts(request: Request, unweighted_years: Floats) -> dict[str, Ints]:
    """The columns empty_bins and thin_bins of a total over the last axis."""
    thin = request.thin.among(unweighted_years)
    return {"empty_bins": (unweighted_years == 0).sum(axis=-1), "thin_bins": thin.sum(axis=-1)}


def places(request: Request, bins: Bins, chosen: Bools) -> str:
    """Name the chosen bins, which have the axes subgroup, period and bin."""
    if chosen.any() and (chosen == chosen[0, 0]).all():
        return bins.name(chosen[0, 0])
    found = np.argwhere(chosen.any(axis=-1))
    return listing((bins.name(chosen[g, p]) + request.place(g, p) for g, p in found), _MOST, "; ")


def cell_counts(
    totals: Totals, births: str = "births", exposure: str = "exposure"
) -> dict[str, Any]:
    """What stands behind each rate."""
    return {
        "births": totals[births],
        "person_years": totals[exposure] / 12,
        "unweighted_births": totals.unweighted(births).astype(np.int64),
        "unweighted_person_years": totals.unweighted(exposure) / 12,
    }


def total_counts(request: Request, totals: Totals) -> dict[str, Any]:
    """What stands behind a total of rates."""
    cells = cell_counts(totals)
    summed = {name: values.sum(axis=-1) for name, values in cells.items()}
    return summed | gap_counts(request, cells["unweighted_person_years"])
