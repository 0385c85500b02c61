"""Age-specific fertility rates."""

from typing import Unpack

import pandas as pd

from fertsql.analyses.fertility.rates import fertility, rate_table
from fertsql.tabulate import kit


@kit.analysis
def asfr(
    survey: kit.Dataset, *, ages: kit.Ages = None, **options: Unpack[kit.Options]
) -> pd.DataFrame:
    """Age-specific fertility rates, per woman-year.

    Returns one row per age group, with the `rate`, its standard error, and the births and woman-
    years behind it. The default window is the 36 months before each interview.
    """
    request = kit.Request.parse(survey, options, "asfr", months=kit.AGE_MONTHS, ages_matter=False)
    return rate_table(fertility(request, "age", kit.age_bins(ages), summed=False), "age")
