"""Parity progression ratios and median intervals (Stupp and Samara 1992)."""

from typing import Any, Unpack

import pandas as pd

from fertsql.analyses.sterilization import parity_tables
from fertsql.analyses.sterilization.parity_tables import WITHOUT, Intervals, MaxParity
from fertsql.numeric import life_tables
from fertsql.tabulate import kit
from fertsql.tabulate.options import SterilizationOptions


@kit.analysis
def ppr(
    survey: kit.Dataset,
    *,
    max_parity: MaxParity = None,
    intervals: Intervals = None,
    **options: Unpack[SterilizationOptions],
) -> pd.DataFrame:
    """Period parity progression ratios and median birth intervals.

    Returns one row per parity, with `ppr` and `median_months`, both as they are and without
    sterilization. The default window is the 60 months before each interview.
    """
    tables, known = parity_tables.open_tables(survey, options, intervals, max_parity)
    request, edges = tables.tabulation.request, tables.intervals.edges

    def statistic(totals: kit.Totals) -> kit.Estimates:
        actual, without = tables.curves(totals)
        return {
            "ppr": actual[..., -1],
            f"ppr{WITHOUT}": without[..., -1] * known,
            "median_months": life_tables.median_time(actual, edges),
            f"median_months{WITHOUT}": life_tables.median_time(without, edges) * known,
            "_median_months": actual,
            f"_median_months{WITHOUT}": without,
        }

    def counts(totals: kit.Totals) -> dict[str, Any]:
        cells = parity_tables.state_counts(totals)
        return {name: values.sum(axis=-1) for name, values in cells.items()} | {
            "empty_bins": (totals.unweighted("non_sterilized_exposure") == 0).sum(axis=-1),
            "flag": request.thin.flags(totals.unweighted("non_sterilized_exposure").sum(-1) / 12),
        }

    limits: kit.Limits = {
        "ppr": kit.Proportion(tables.entering),
        "median_months": kit.Median(edges),
    }
    rows = {"parity": tables.parities}
    limits |= {name + WITHOUT: limit for name, limit in limits.items()}
    shown = ["ppr", "se", f"ppr{WITHOUT}", "median_months", f"median_months{WITHOUT}"]
    return kit.finished(
        tables.tabulation, statistic, shown, rows=rows, counts=counts, limits=limits
    )
