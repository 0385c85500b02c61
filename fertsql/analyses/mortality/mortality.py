"""Infant and under-five mortality, by life table."""

from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.histories import missing_data
from fertsql.base import messages
from fertsql.numeric import life_tables
from fertsql.tabulate import kit
from fertsql.tabulate.calendar_years import Calendar
from fertsql.tabulate.options import Years
from fertsql.tabulate.regrouping import classed

SEGMENTS = kit.Bins((0, 1, 3, 6, 12, 24, 36, 48, 60), "months of age", unit=1)
_SPANS = {"neonatal": (0, 1), "infant": (0, 12), "child": (12, 60), "under_five": (0, 60)}


@kit.analysis
def mortality(
    survey: kit.Dataset,
    *,
    years: Years = None,
    ages: Annotated[
        kit.EdgesLike | None,
        "Edges of groups of the mother's age at the birth. Default: no groups.",
    ] = None,
    cohort: Annotated[bool, "Follow the children who were born in the window."] = False,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Neonatal, infant, child (ages 1-4) and under-five deaths per 1,000.

    They are those of the months lived in the window, by default the last 60.
    """
    mothers = None if ages is None else kit.age_bins(ages)
    what = "Child mortality"
    calendar = Calendar.parse(
        survey, options, what, years, months=kit.OTHER_MONTHS, needs=["alive"]
    )
    request = calendar.request
    missing_data.report_fates(survey, what, ages=True)
    cells = kit.tabulate(
        request,
        "cohort_death_changes" if cohort else "period_death_changes",
        {
            "deaths": kit.Sum(missing_data.DEATHS, SEGMENTS),
            "exposure": kit.Sum("exposure", SEGMENTS),
        },
        staged=mothers is not None,
        staged_by="mother_age" if mothers else "nothing",
    )
    rows = {}
    if mothers:
        cells = classed(cells, mothers.edges // 12)
        rows = {"age_start": mothers.starts, "age_end": mothers.ends}
    calendar.require_exposure(cells, "child")

    def counts(totals: kit.Totals) -> dict[str, Any]:
        children = totals.unweighted("exposure") / np.diff(SEGMENTS.edges)
        fewest = np.where(children > 0, children, np.inf).min(axis=-1)
        return {
            "deaths": totals["deaths"].sum(axis=-1),
            "person_years": totals["exposure"].sum(axis=-1) / 12,
            "unweighted_deaths": totals.unweighted("deaths").sum(axis=-1).astype(np.int64),
            "flag": request.thin.flags(np.where(np.isinf(fewest), 0, fewest)),
        }

    limits = dict.fromkeys(_SPANS, kit.Proportion(per=1000))
    table = kit.estimate(cells, _dying, rows=rows, headline="infant", counts=counts, limits=limits)
    if table["under_five"].isna().any():
        messages.note("A rate is left empty where no child is observed at some of its ages.")
    if "flag" in table and table["flag"].isin(["thin", "very thin"]).any():
        cases, advice = "unweighted children at some age", "Use a longer window."
        request.warn_thin("Rates in {}", "flagged rows", request.thin.high, cases, advice)
    shown = ["neonatal", "infant", "se", "ci_low", "ci_high", "child", "under_five"]
    return calendar.present(table, [*shown, "deaths", "flag"], list(rows))


def _dying(totals: kit.Totals) -> kit.Estimates:
    rates, found = totals.rate("deaths", "exposure"), {}
    for name, span in _SPANS.items():
        first, end = np.searchsorted(SEGMENTS.edges, span)
        within = rates[..., first:end]
        dead = life_tables.progressed(within, SEGMENTS.edges[first : end + 1])[..., -1:]
        found[name] = np.where(np.isnan(within).any(axis=-1, keepdims=True), np.nan, 1000 * dead)
    return found
