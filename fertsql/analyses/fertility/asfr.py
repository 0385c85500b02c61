"""Age-specific fertility rates."""

from typing import Unpack

import pandas as pd

from fertsql.analyses.fertility.rates import AGE_MONTHS, age_bins, fertility, rate_table
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.tabulate.bins import EdgesLike
from fertsql.tabulate.request import Options, Request


@analysis
def asfr(
    survey: Dataset, *, ages: EdgesLike | None = None, **options: Unpack[Options]
) -> pd.DataFrame:
    """Age-specific fertility rates, per woman-year. One row per age group."""
    request = Request.parse(survey, options, "asfr", months=AGE_MONTHS)
    return rate_table(fertility(request, "age", age_bins(ages), summed=False), "age")
