"""The life tables behind the parity progression ratios."""

from typing import Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization.clocks import SterilizationOptions
from fertsql.analyses.sterilization.parity_tables import WITHOUT, open_tables, state_counts
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric.replication import Estimates
from fertsql.tabulate.bins import EdgesLike
from fertsql.tabulate.estimation import PROPORTION, estimate, present
from fertsql.tabulate.totals import Totals


@analysis
def progression(
    survey: Dataset,
    *,
    max_parity: int | None = None,
    intervals: EdgesLike | None = None,
    **options: Unpack[SterilizationOptions],
) -> pd.DataFrame:
    """The life tables behind `ppr`: who has had the next birth, by months in parity."""
    tables, known = open_tables(survey, options, intervals, max_parity)
    request, ends = tables.tabulation.request, tables.intervals.ends

    def statistic(totals: Totals) -> Estimates:
        actual, without = tables.curves(totals)
        return {"progressed": actual, f"progressed{WITHOUT}": without * known}

    rows = {
        "parity": np.repeat(tables.parities, len(ends)),
        "months": np.tile(ends, len(tables.parities)),
    }
    table = estimate(
        tables.tabulation,
        statistic,
        rows=rows,
        headline="progressed",
        counts=state_counts,
        limits={"progressed": PROPORTION, f"progressed{WITHOUT}": PROPORTION},
    )
    shown = ["progressed", "se", f"progressed{WITHOUT}", "births", "person_years"]
    return present(request, table, shown, labels=list(rows))
