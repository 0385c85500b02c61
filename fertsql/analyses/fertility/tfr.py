"""The total and general fertility rates."""

from typing import Unpack

import pandas as pd

from fertsql.analyses.fertility.rates import fertility, general_ages
from fertsql.analyses.fertility.youngest_ages import YoungestAges
from fertsql.numeric import life_tables
from fertsql.tabulate import kit
from fertsql.tabulate.coverage import total_counts


@kit.analysis
def tfr(
    survey: kit.Dataset,
    *,
    ages: kit.Ages = None,
    gfr_max_age: kit.GfrMaxAge = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """The total and general fertility rates, and the mean age at childbearing.

    Returns one row per subgroup and period, with `tfr`, `gfr`, `mean_age` and their standard
    errors. The GFR is all births over the woman-years from age 15 through `gfr_max_age`. The
    default window is the 36 months before each interview.
    """
    bins = kit.age_bins(ages)
    general = {
        "all_births": kit.Sum("births", kit.Bins((0, kit.LAST_MONTH))),
        "general_exposure": kit.Sum("exposure", general_ages(gfr_max_age)),
    }
    request = kit.Request.parse(
        survey, options, "The TFR", months=kit.AGE_MONTHS, ages_matter=False
    )
    youngest = YoungestAges.find(request, bins, "adjusted_tfr")

    def statistic(totals: kit.Totals) -> kit.Estimates:
        rates = totals.rate("births", "exposure")
        found = {
            "tfr": life_tables.total_rate(rates, bins.edges),
            "gfr": 12 * totals.rate("all_births", "general_exposure"),
            "mean_age": life_tables.mean_time(rates, bins.edges) / 12,
        }
        if youngest:
            found["adjusted_tfr"] = life_tables.total_rate(youngest.rates(totals), bins.edges)
        return found

    more = general | (youngest.sums if youngest else {})
    cells = fertility(request, "age", bins, summed=True, more=more)
    limits: kit.Limits = {"tfr": kit.POSITIVE, "gfr": kit.Rate("general_exposure")}
    limits["adjusted_tfr"] = kit.POSITIVE
    shown = ["tfr", "se", "ci_low", "ci_high", "adjusted_tfr", "gfr", "mean_age"]
    shown += ["births", "person_years"]
    return kit.finished(
        cells, statistic, shown, counts=lambda totals: total_counts(request, totals), limits=limits
    )
