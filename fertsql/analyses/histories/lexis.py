"""Births, exposure and rates by calendar year or birth cohort, and age."""

from typing import Annotated, Any, Literal, Unpack, get_args

import numpy as np
import pandas as pd

from fertsql.analyses.fertility.rates import cell_rates
from fertsql.analyses.histories import missing_data
from fertsql.analyses.histories.exposure_start import Start
from fertsql.analyses.histories.options import StartColumn
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose
from fertsql.compiler import catalog
from fertsql.tabulate import coverage, kit, truncation, windows
from fertsql.tabulate.age_range import birth_range
from fertsql.tabulate.calendar_years import asked_windows, hide_single_ends, year_edges, year_of

NUMERATORS = {
    "all": missing_data.BIRTHS,
    "survived": missing_data.SURVIVED,
    "living": missing_data.LIVING,
}
Cell = Literal["rate", "births", "person_years", "se"]
# Standard errors need every sampling unit's own Lexis table, about 4 kB a woman.
MOST_WOMEN_WITH_ERRORS = 200_000


@kit.analysis
def lexis(
    survey: kit.Dataset,
    *,
    years: kit.Years = None,
    ages: Annotated[
        kit.EdgesLike | None,
        "Edges of the age groups, as 'start:stop:step' or a list. Default: single years of age.",
    ] = None,
    cohort: Annotated[
        bool, "Give rows by the women's year of birth. `years` then groups the years of birth."
    ] = False,
    start: StartColumn = None,
    numerator: Annotated[
        Literal["all", "survived", "living"] | None,
        "Which births to count: all (default), survived (to age one, or so far if younger) or "
        "living (at the interview).",
    ] = None,
    matrix: Annotated[bool, "Give a column for each age."] = False,
    cell: Annotated[Cell | None, "What the cells of a matrix hold. Default: rate."] = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Births, woman-years and fertility rates, by calendar year or birth cohort, and by age.

    Returns one row per year and single age that has exposure. By default it covers the women's
    whole histories.
    """
    bins = kit.age_bins(catalog.default("lexis_ages") if ages is None else ages)
    counted = choose("numerator", "all" if numerator is None else numerator, NUMERATORS)
    if cell is not None and not matrix:
        raise FertsqlError("--cell says what a matrix holds.", "Add --matrix, or drop --cell.")
    held = choose("cell", "rate" if cell is None else cell, get_args(Cell))
    since = Start.parse(survey, start)
    needs = [*since.needs, *([] if counted == "all" else ["alive"])]
    what = "lexis" if counted == "all" else f"The numerator '{counted}'"
    survey.require(what, needs)
    if counted != "all":
        missing_data.report_fates(survey, what, ages=counted == "survived")
    given = _with_affordable_errors(survey, dict(options), matrix, held)
    sums = {"births": kit.Sum(NUMERATORS[counted], bins), "exposure": kit.Sum("exposure", bins)}
    rows: dict[str, Any] = bins.rows()
    if cohort:
        asked = asked_windows(given)
        windows.note_cuts(asked, survey.audit.interviews)
        request = kit.Request.parse(survey, given, what, windows=asked, needs=needs)
        cells = since.tabulate(request, "birth_fate_changes", sums, "cohort")
        coverage.require_exposure(cells, "exposure")
        cells, rows = _by_cohort(cells, years, bins)
        coverage.require_exposure(cells, "exposure")
    else:
        years = _all_years(survey, bins) if years is None else years
        request = kit.Request.parse(survey, given, what, years=years, needs=needs)
        cells = since.tabulate(request, "birth_fate_changes", sums)
        coverage.require_exposure(cells, "exposure")
        truncation.warn_of_old_ends(cells)
    shown = ["births", "person_years", "rate", "se", "unweighted_person_years", "flag"]
    result = kit.present(request, _rates(cells, rows, single=ages is None), shown, list(rows))
    hide_single_ends(result, "age_start")
    if cohort:
        hide_single_ends(result, "cohort")
    return _as_matrix(result, held, "cohort" if cohort else "year") if matrix else result


def _with_affordable_errors(
    survey: kit.Dataset, options: dict[str, Any], matrix: bool, cell: str
) -> dict[str, Any]:
    if options.get("se") is not None or cell == "se":
        return options
    if not matrix and survey.audit.counts["interviews"] > MOST_WOMEN_WITH_ERRORS:
        messages.note(
            "Standard errors are left out, because the survey has over "
            f"{MOST_WOMEN_WITH_ERRORS:,} women.",
            "Ask for them with --se. They need about 4 GB of memory per million women.",
        )
    elif not matrix:
        return options
    return {**options, "se": "none"}


def _all_years(survey: kit.Dataset, bins: kit.Bins) -> range:
    last = year_of(survey.audit.interviews[-1][0] - 1)
    return range(min(year_of(birth_range(survey)[0] + bins.months[0]), last), last + 2)


def _by_cohort(
    cells: kit.Tabulation, years: kit.EdgesLike | None, bins: kit.Bins
) -> tuple[kit.Tabulation, dict[str, Any]]:
    born = cells.stage_numbers
    edges = np.arange(born.min(), born.max() + 2) if years is None else np.array(year_edges(years))
    if not ((born >= edges[0]) & (born < edges[-1])).any():
        raise FertsqlError(
            "With --cohort, --years groups the women's years of birth, which run from "
            f"{born.min()} to {born.max()}.",
            "Choose years among those.",
        )
    cohorts = {"cohort": edges[:-1], "cohort_end": edges[1:]}
    return cells.classed(edges), kit.crossed(cohorts, bins.rows())


def _rates(cells: kit.Tabulation, rows: dict[str, Any], *, single: bool) -> pd.DataFrame:
    """Cells of `single` years are thin in any survey, so their flags and a note are enough."""
    request, table = cells.request, cell_rates(cells, rows)
    years = cells.sums["exposure"].counts / 12
    if thin := int(request.thin.among(years).sum()):
        where, cases = f"{thin:,} of {(years > 0).sum():,} cells", "unweighted woman-years"
        advice = "Group them with --years and --ages."
        request.warn_thin("Rates in {}", where, request.thin.high, cases, advice, slight=single)
    return table[table["rate"].notna()]


def _as_matrix(result: pd.DataFrame, cell: str, time: str) -> pd.DataFrame:
    if cell not in result:
        raise FertsqlError(
            f"With --difference there are no {cell}.", "Use --cell rate or --cell se."
        )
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
