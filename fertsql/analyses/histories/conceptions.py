"""Dates of conception, premarital pregnancy, and time pregnant and not."""

from typing import Any, Unpack

import pandas as pd

from fertsql.analyses.histories import loss_records, missing_data
from fertsql.analyses.histories.exposure_start import Start
from fertsql.analyses.histories.options import StartColumn
from fertsql.numeric.arrays import ratio
from fertsql.tabulate import coverage, kit, truncation


@kit.analysis
def conceptions(
    survey: kit.Dataset,
    *,
    years: kit.Years = None,
    ages: kit.Ages = None,
    start: StartColumn = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Conception rates, and the woman-years spent pregnant and not pregnant.

    Returns one row per age group. `rate` is conceptions per woman-year not pregnant. `premarital`
    is the share of conceptions that came before a first union. The default window is the 60 months
    before each interview. If the pregnancies hold no losses, those of the contraceptive calendar
    are added, provided that it covers the window. Women seldom know of a pregnancy in its first
    months, so conceptions just before the interview are undercounted.
    """
    bins, since = kit.age_bins(ages), Start.parse(survey, start)
    unions = Start.or_union(survey, None)
    premarital = unions.nuptial and not since.nuptial
    needs = [*missing_data.conception_needs(survey), *(unions if premarital else since).needs]
    request = kit.Request.parse(
        survey, options, "conceptions", months=kit.OTHER_MONTHS, years=years, needs=needs
    )
    with_calendar = loss_records.calendar_serves(request)
    step = "calendar_conception_changes" if with_calendar else "conception_changes"
    missing_data.report_gestations(survey)
    sums = {name: kit.Sum(name, bins) for name in ("exposure", "pregnant", "premarital")}
    sums["conceptions"] = kit.Sum(("marital", "premarital"), bins)
    cells = since.tabulate(request, step, sums)
    coverage.require_exposure(cells, "exposure")
    if not request.calendar:
        coverage.warn_of_gaps(cells, "exposure", summed=False)
    truncation.warn_of_old_ends(cells)

    def statistic(totals: kit.Totals) -> kit.Estimates:
        pregnant = totals.rate("pregnant", "exposure")
        found = {
            "rate": 12 * ratio(totals.rate("conceptions", "exposure"), 1 - pregnant),
            "share_pregnant": pregnant,
        }
        if premarital:
            found["premarital"] = totals.share("premarital", "conceptions")
        return found

    def counts(totals: kit.Totals) -> dict[str, Any]:
        return {
            "conceptions": totals["conceptions"],
            "person_years": totals["exposure"] / 12,
            "pregnant_years": totals["pregnant"] / 12,
            "not_pregnant_years": (totals["exposure"] - totals["pregnant"]) / 12,
            "unweighted_person_years": totals.unweighted("exposure") / 12,
            "flag": truncation.flags(cells, totals),
        }

    limits: kit.Limits = {
        "rate": kit.Rate(),
        "share_pregnant": kit.Proportion(lambda totals: totals.unweighted("exposure") / 12),
        "premarital": kit.Proportion("conceptions"),
    }
    shown = [
        "conceptions",
        "pregnant_years",
        "not_pregnant_years",
        "rate",
        "se",
        "premarital",
        "flag",
    ]
    return kit.finished(cells, statistic, shown, rows=bins.rows(), counts=counts, limits=limits)
