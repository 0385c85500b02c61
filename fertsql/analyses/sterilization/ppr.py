"""Parity progression ratios and median intervals (Stupp and Samara 1992)."""

from typing import Any, Unpack

import pandas as pd

from fertsql.analyses.sterilization.clocks import SterilizationOptions
from fertsql.analyses.sterilization.parity_tables import WITHOUT, open_tables, state_counts
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric import life_tables
from fertsql.numeric.replication import Estimates
from fertsql.tabulate import coverage
from fertsql.tabulate.bins import EdgesLike
from fertsql.tabulate.estimation import POSITIVE, PROPORTION, estimate, present
from fertsql.tabulate.totals import Totals


@analysis
def ppr(
    survey: Dataset,
    *,
    max_parity: int | None = None,
    intervals: EdgesLike | None = None,
    **options: Unpack[SterilizationOptions],
) -> pd.DataFrame:
    """Period parity progression ratios and median birth intervals. One row per parity."""
    tables, known = open_tables(survey, options, intervals, max_parity)
    request, edges = tables.tabulation.request, tables.intervals.edges

    def statistic(totals: Totals) -> Estimates:
        actual, without = tables.curves(totals)
        return {
            "ppr": actual[..., -1],
            f"ppr{WITHOUT}": without[..., -1] * known,
            "median_months": life_tables.median_time(actual, edges),
            f"median_months{WITHOUT}": life_tables.median_time(without, edges) * known,
        }

    def counts(totals: Totals) -> dict[str, Any]:
        cells = {name: values.sum(axis=-1) for name, values in state_counts(totals).items()}
        return cells | {
            "empty_bins": (totals.unweighted("non_sterilized_exposure") == 0).sum(axis=-1),
            "flag": coverage.flags(
                request, totals.unweighted("non_sterilized_exposure").sum(-1) / 12
            ),
        }

    limits = {"ppr": PROPORTION, "median_months": POSITIVE}
    table = estimate(
        tables.tabulation,
        statistic,
        rows={"parity": tables.parities},
        headline="ppr",
        counts=counts,
        limits=limits | {name + WITHOUT: limit for name, limit in limits.items()},
    )
    shown = ["ppr", "se", f"ppr{WITHOUT}", "median_months", f"median_months{WITHOUT}"]
    return present(request, table, shown, labels=["parity"])
