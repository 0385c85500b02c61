"""The total and general fertility rates."""

from typing import Unpack

import pandas as pd

from fertsql.analyses.fertility.rates import (
    AGE_MONTHS,
    age_bins,
    fertility,
    general_sums,
    total_counts,
)
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric import life_tables
from fertsql.numeric.replication import Estimates
from fertsql.tabulate.bins import EdgesLike
from fertsql.tabulate.estimation import POSITIVE, estimate, present
from fertsql.tabulate.request import Options, Request
from fertsql.tabulate.totals import Totals


@analysis
def tfr(
    survey: Dataset,
    *,
    ages: EdgesLike | None = None,
    gfr_max_age: int | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """The total and general fertility rates, and the mean age at childbearing.

    The GFR is all births over the woman-years from age 15 through `gfr_max_age`: 44 or 49.
    """
    bins = age_bins(ages)
    general = general_sums(gfr_max_age)
    request = Request.parse(survey, options, "tfr", months=AGE_MONTHS)

    def statistic(totals: Totals) -> Estimates:
        rates = totals.rate("births", "exposure")
        return {
            "tfr": life_tables.total_rate(rates, bins.edges),
            "gfr": 12 * totals.rate("all_births", "general_exposure"),
            "mean_age": life_tables.mean_time(rates, bins.edges) / 12,
        }

    table = estimate(
        fertility(request, "age", bins, summed=True, more=general),
        statistic,
        headline="tfr",
        counts=lambda totals: total_counts(request, totals),
        limits={"tfr": POSITIVE, "gfr": POSITIVE},
    )
    shown = ["tfr", "se", "ci_low", "ci_high", "gfr", "mean_age", "births", "person_years"]
    return present(request, table, shown)
