"""Births, exposure and rates by calendar year or birth cohort, and age."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.fertility.rates import age_bins, cell_counts
from fertsql.analyses.histories import missing_data
from fertsql.analyses.histories.exposure_start import Start
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose
from fertsql.base.results import analysis
from fertsql.compiler import catalog
from fertsql.dataset import Dataset
from fertsql.tabulate import coverage, windows
from fertsql.tabulate.bins import Bins, EdgesLike
from fertsql.tabulate.calendar_years import (
    Calendar,
    asked_windows,
    hide_single_ends,
    year_edges,
    year_of,
)
from fertsql.tabulate.coverage import birth_range
from fertsql.tabulate.estimation import POSITIVE, estimate
from fertsql.tabulate.regrouping import classed, stage_values
from fertsql.tabulate.request import Options, Request
from fertsql.tabulate.tabulation import Sum, Tabulation
from fertsql.tabulate.totals import Totals

NUMERATORS = {
    "all": missing_data.BIRTHS,
    "survived": missing_data.SURVIVED,
    "living": missing_data.LIVING,
}
CELLS = ("rate", "births", "person_years", "se")
# Standard errors need every sampling unit's own Lexis table, about 4 kB a woman.
MOST_WOMEN_WITH_ERRORS = 200_000


@analysis
def lexis(
    survey: Dataset,
    *,
    years: EdgesLike | None = None,
    ages: EdgesLike | None = None,
    cohort: bool = False,
    start: str | None = None,
    numerator: str | None = None,
    matrix: bool = False,
    cell: str | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Births, woman-years and rates. One row per calendar year and single age with exposure.

    `years` and `ages` group them. With `cohort`, the years are those of the women's birth.
    The `numerator` is "all" live births, those that "survived" a year or those still "living".
    A `matrix` has a column for each age, which holds the rate or another `cell`.
    """
    bins = age_bins(catalog.default("lexis_ages") if ages is None else ages)
    numerator = choose("numerator", "all" if numerator is None else numerator, NUMERATORS)
    if cell is not None and not matrix:
        raise FertsqlError("--cell says what a matrix holds. Add --matrix, or drop --cell.")
    cell = choose("cell", "rate" if cell is None else cell, CELLS)
    since = Start.parse(survey, start)
    needs = [*since.needs, *([] if numerator == "all" else ["alive"])]
    what = "lexis" if numerator == "all" else f"The numerator '{numerator}'"
    survey.require(what, needs)
    if numerator != "all":
        missing_data.report_fates(survey, what, ages=numerator == "survived")
    if numerator == "survived":
        messages.note("Living children born in the last 12 months count as having survived.")
    given = _with_affordable_errors(survey, dict(options), matrix, cell)
    sums = {"births": Sum(NUMERATORS[numerator], bins), "exposure": Sum("exposure", bins)}
    rows: dict[str, Any] = {"age_start": bins.starts, "age_end": bins.ends}
    if cohort:
        asked = asked_windows(given)
        windows.note_cuts(asked, survey.audit.interviews)
        calendar = Calendar(Request.parse(survey, given, what, windows=asked, needs=needs))
        cells = since.tabulate(calendar.request, "birth_fate_changes", sums, "cohort")
        calendar.require_exposure(cells)
        cells, rows = _by_cohort(cells, years, bins)
    else:
        years = _all_years(survey, bins) if years is None else years
        calendar = Calendar.parse(survey, given, what, years, months=0, needs=needs)
        cells = since.tabulate(calendar.request, "birth_fate_changes", sums)
    calendar.require_exposure(cells)
    shown = ["births", "person_years", "rate", "se", "unweighted_person_years", "flag"]
    result = calendar.present(_rates(cells, rows), shown, list(rows))
    hide_single_ends(result, "age_start")
    if cohort:
        hide_single_ends(result, "cohort")
    return _as_matrix(result, cell, "cohort" if cohort else "year") if matrix else result


def _with_affordable_errors(
    survey: Dataset, options: dict[str, Any], matrix: bool, cell: str
) -> dict[str, Any]:
    if options.get("se") is not None or cell == "se":
        return options
    if not matrix and survey.audit.counts["interviews"] > MOST_WOMEN_WITH_ERRORS:
        messages.note(
            f"With over {MOST_WOMEN_WITH_ERRORS:,} women, lexis gives standard errors only when "
            "--se is given. They need about 4 GB of memory per million women."
        )
    elif not matrix:
        return options
    return {**options, "se": "none"}


def _all_years(survey: Dataset, bins: Bins) -> range:
    last = year_of(survey.audit.interviews[-1][0] - 1)
    return range(min(year_of(birth_range(survey)[0] + bins.months[0]), last), last + 2)


def _by_cohort(
    cells: Tabulation, years: EdgesLike | None, bins: Bins
) -> tuple[Tabulation, dict[str, Any]]:
    born = stage_values(cells)
    edges = np.arange(born.min(), born.max() + 2) if years is None else np.array(year_edges(years))
    if not ((born >= edges[0]) & (born < edges[-1])).any():
        raise FertsqlError(
            f"With --cohort, --years groups the women's years of birth, which run from "
            f"{born.min()} to {born.max()}. Choose years among those."
        )
    cohorts, ages = len(edges) - 1, len(bins.starts)
    return classed(cells, edges), {
        "cohort": edges[:-1].repeat(ages),
        "cohort_end": edges[1:].repeat(ages),
        "age_start": np.tile(bins.starts, cohorts),
        "age_end": np.tile(bins.ends, cohorts),
    }


def _rates(cells: Tabulation, rows: dict[str, Any]) -> pd.DataFrame:
    request = cells.request

    def counts(totals: Totals) -> dict[str, Any]:
        found = cell_counts(totals)
        return found | {"flag": coverage.flags(request, found["unweighted_person_years"])}

    table = estimate(
        cells,
        lambda totals: {"rate": 12 * totals.rate("births", "exposure")},
        rows=rows,
        headline="rate",
        counts=counts,
        limits={"rate": POSITIVE},
    )
    years = cells.sums["exposure"].counts / 12
    if thin := int(((years > 0) & (years < request.thin[1])).sum()):
        messages.warn(
            f"{thin:,} of {int((years > 0).sum()):,} cells have under {request.thin[1]} unweighted "
            "woman-years. Such rates are unstable; group them with --years and --ages."
        )
    return table[table["rate"].notna()]


def _as_matrix(result: pd.DataFrame, cell: str, time: str) -> pd.DataFrame:
    if cell not in result:
        raise FertsqlError(f"With --difference there are no {cell}. Use --cell rate or --cell se.")
    front = [*result.attrs["keys"], time, f"{time}_end"]
    row = result.groupby(front, dropna=False, sort=False, observed=True).ngroup().to_numpy()
    ages = result[["age_start", "age_end"]].drop_duplicates().sort_values("age_start")
    values = np.full((row.max(initial=-1) + 1, len(ages)), np.nan)
    values[row, np.searchsorted(ages["age_start"], result["age_start"])] = result[cell]
    names = [str(a) if b == a + 1 else f"{a}-{b - 1}" for a, b in ages.to_numpy()]
    heads = result[front].iloc[np.unique(row, return_index=True)[1]].reset_index(drop=True)
    wide = pd.concat([heads, pd.DataFrame(values, columns=names)], axis="columns")
    detail = [name for name in result.attrs["detail"] if name in front]
    wide.attrs = {**result.attrs, "labels": front[-2:], "detail": detail, "matrix": cell}
    return wide
