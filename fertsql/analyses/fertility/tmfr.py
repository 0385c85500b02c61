"""The total marital fertility rate."""

from functools import partial
from typing import Unpack

import pandas as pd

from fertsql.analyses.fertility.marital import MaritalOptions, marital_cells
from fertsql.numeric import life_tables
from fertsql.tabulate import kit
from fertsql.tabulate.coverage import total_counts


@kit.analysis
def tmfr(survey: kit.Dataset, **options: Unpack[MaritalOptions]) -> pd.DataFrame:
    """The total marital fertility rate: the sum of the rates of `marital`.

    Returns one row per subgroup and period, with `tmfr` and its standard error. The default window
    is the 60 months before each interview, or 36 by age. By age, it is the rate of a woman who
    marries at the first age, and depends heavily on the few who marry young.
    """
    cells = marital_cells(survey, options, summed=True)
    edges = cells.bins("exposure").edges

    def statistic(totals: kit.Totals) -> kit.Estimates:
        return {"tmfr": life_tables.total_rate(totals.rate("births", "exposure"), edges)}

    shown = ["tmfr", "se", "ci_low", "ci_high", "births", "person_years"]
    counts = partial(total_counts, cells.request)
    return kit.finished(cells, statistic, shown, counts=counts, limits={"tmfr": kit.POSITIVE})
