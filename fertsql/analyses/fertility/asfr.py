"""Age-specific fertility rates."""

from typing import Unpack

import pandas as pd

from fertsql.analyses.fertility.rates import fertility, rate_table
from fertsql.analyses.fertility.youngest_ages import YoungestAges
from fertsql.tabulate import kit


@kit.analysis
def asfr(
    survey: kit.Dataset, *, ages: kit.Ages = None, **options: Unpack[kit.Options]
) -> pd.DataFrame:
    """Age-specific fertility rates, per woman-year.

    Returns one row per age group, with the `rate`, its standard error, and the births and woman-
    years behind it. The default window is the 36 months before each interview. With ages
    under 15, `adjusted_rate` allows for the girls who were too young to be interviewed.
    """
    request = kit.Request.parse(survey, options, "asfr", months=kit.AGE_MONTHS, ages_matter=False)
    bins = kit.age_bins(ages)
    youngest = YoungestAges.find(request, bins, "adjusted_rate")
    cells = fertility(request, "age", bins, summed=False, more=youngest.sums if youngest else None)
    return rate_table(cells, youngest)
