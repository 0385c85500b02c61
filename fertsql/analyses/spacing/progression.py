"""The life tables behind the parity progression ratios."""

from typing import Unpack

import pandas as pd

from fertsql.analyses.sterilization import parity_tables
from fertsql.analyses.sterilization.parity_tables import WITHOUT, ParityOptions
from fertsql.tabulate import kit


@kit.analysis
def progression(survey: kit.Dataset, **options: Unpack[ParityOptions]) -> pd.DataFrame:
    """The life tables behind `ppr`.

    Returns one row per parity and interval, with the proportion who have `progressed` to the next
    birth by so many `months`, both as it is and without sterilization. The default window is the 60
    months before each interview.
    """
    tables, known = parity_tables.open_tables(survey, options)
    cells, ends = tables.tabulation, tables.intervals.ends

    def statistic(totals: kit.Totals) -> kit.Estimates:
        actual, without = tables.curves(totals)
        return {"progressed": actual, f"progressed{WITHOUT}": without * known}

    rows = kit.crossed({"parity": tables.parities}, {"months": ends})
    limits = dict.fromkeys(("progressed", f"progressed{WITHOUT}"), kit.Proportion(tables.entering))
    shown = ["progressed", "se", f"progressed{WITHOUT}", "births", "person_years"]
    return kit.finished(
        cells, statistic, shown, rows=rows, counts=parity_tables.state_counts, limits=limits
    )
