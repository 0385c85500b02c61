"""Infant and under-five mortality, by life table."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.fertility.rates import OTHER_MONTHS, age_bins
from fertsql.analyses.histories import missing_data
from fertsql.base import messages
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric import life_tables
from fertsql.numeric.replication import Estimates
from fertsql.tabulate import coverage
from fertsql.tabulate.bins import Bins, EdgesLike
from fertsql.tabulate.calendar_years import Calendar
from fertsql.tabulate.estimation import estimate
from fertsql.tabulate.regrouping import classed
from fertsql.tabulate.request import Options
from fertsql.tabulate.tabulation import Sum, tabulate
from fertsql.tabulate.totals import Totals

SEGMENTS = Bins((0, 1, 3, 6, 12, 24, 36, 48, 60), "months of age", unit=1)
_SPANS = {"neonatal": (0, 1), "infant": (0, 12), "child": (12, 60), "under_five": (0, 60)}


@analysis
def mortality(
    survey: Dataset,
    *,
    years: EdgesLike | None = None,
    ages: EdgesLike | None = None,
    cohort: bool = False,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Neonatal, infant, child (ages 1-4) and under-five deaths per 1,000.

    They are those of the months lived in the window or, with `cohort`, of the children born
    in it. `years` cuts the table into calendar years, and `ages` by mother's age at the birth.
    """
    mothers = None if ages is None else age_bins(ages)
    what = "Child mortality"
    calendar = Calendar.parse(survey, options, what, years, months=OTHER_MONTHS, needs=["alive"])
    request = calendar.request
    missing_data.report_fates(survey, what, ages=True)
    cells = tabulate(
        request,
        "cohort_death_changes" if cohort else "period_death_changes",
        {"deaths": Sum(missing_data.DEATHS, SEGMENTS), "exposure": Sum("exposure", SEGMENTS)},
        staged=mothers is not None,
        staged_by="mother_age" if mothers else "nothing",
    )
    rows = {}
    if mothers:
        cells = classed(cells, mothers.edges // 12)
        rows = {"age_start": mothers.starts, "age_end": mothers.ends}
    calendar.require_exposure(cells, "child")

    def counts(totals: Totals) -> dict[str, Any]:
        children = totals.unweighted("exposure") / np.diff(SEGMENTS.edges)
        fewest = np.where(children > 0, children, np.inf).min(axis=-1)
        return {
            "deaths": totals["deaths"].sum(axis=-1),
            "person_years": totals["exposure"].sum(axis=-1) / 12,
            "unweighted_deaths": totals.unweighted("deaths").sum(axis=-1).astype(np.int64),
            "flag": coverage.flags(request, np.where(np.isinf(fewest), 0, fewest)),
        }

    limits = dict.fromkeys(_SPANS, (0.0, 1000.0))
    table = estimate(cells, _dying, rows=rows, headline="infant", counts=counts, limits=limits)
    if table["under_five"].isna().any():
        messages.note("A rate is left empty where no child is observed at some of its ages.")
    if "flag" in table and table["flag"].isin(["thin", "very thin"]).any():
        messages.warn(
            f"Flagged rows have under {request.thin[1]} unweighted children at some age. "
            "Such rates are unstable; a longer window would help."
        )
    shown = ["neonatal", "infant", "se", "ci_low", "ci_high", "child", "under_five"]
    return calendar.present(table, [*shown, "deaths", "flag"], list(rows))


def _dying(totals: Totals) -> Estimates:
    rates, found = totals.rate("deaths", "exposure"), {}
    for name, span in _SPANS.items():
        first, end = np.searchsorted(SEGMENTS.edges, span)
        within = rates[..., first:end]
        dead = life_tables.progressed(within, SEGMENTS.edges[first : end + 1])[..., -1:]
        found[name] = np.where(np.isnan(within).any(axis=-1, keepdims=True), np.nan, 1000 * dead)
    return found
