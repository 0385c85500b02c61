"""Parity progression ratios and median intervals (Stupp and Samara 1992)."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization import parity_tables
from fertsql.analyses.sterilization.parity_tables import WITHOUT, ParityOptions
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import Floats, Ints, ratio
from fertsql.tabulate import kit

_FIVE_YEARS = 60


@kit.analysis
def ppr(survey: kit.Dataset, **options: Unpack[ParityOptions]) -> pd.DataFrame:
    """Parity progression ratios and median birth intervals.

    Returns one row per parity, with `ppr` and `median_months`, both as they are and without
    sterilization. `quintum` is the proportion who have the next birth within five years, and
    `trimean_months` the typical interval of those who do. The default window is the 60 months
    before each interview.
    """
    tables, known = parity_tables.open_tables(survey, options)
    request, edges = tables.tabulation.request, tables.intervals.edges

    def statistic(totals: kit.Totals) -> kit.Estimates:
        actual, without = tables.curves(totals)
        return {
            "ppr": actual[..., -1],
            f"ppr{WITHOUT}": without[..., -1] * known,
            "median_months": life_tables.median_time(actual, edges),
            f"median_months{WITHOUT}": life_tables.median_time(without, edges) * known,
            **_first_five_years(actual, totals.unweighted("exposure"), edges),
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
    limits |= {"quintum": limits["ppr"], "trimean_months": kit.POSITIVE}
    shown = ["ppr", "se", f"ppr{WITHOUT}", "median_months", f"median_months{WITHOUT}"]
    if options.get("cohort"):
        shown = ["ppr", "se", "median_months", "quintum", "trimean_months", "flag"]
    result = kit.finished(
        tables.tabulation, statistic, shown, rows=rows, counts=counts, limits=limits
    )
    if len(request.subgroups) > 1:
        result.attrs["detail"] = [name for name in result.attrs["detail"] if name != "flag"]
    return result


def _first_five_years(curve: Floats, exposure: Floats, edges: Ints) -> kit.Estimates:
    """The quintum, and Tukey's trimean of the intervals within it. Null if not reached."""
    quintum = life_tables.proportion_at(curve, edges, np.array(float(_FIVE_YEARS)))
    followed = exposure[..., edges[1:] >= _FIVE_YEARS].any(axis=-1) | (quintum > 1 - 1e-12)
    quintum = np.where(followed, quintum, np.nan)
    within = ratio(curve, quintum[..., None])
    first, second, third = (life_tables.median_time(within, edges, q) for q in (0.25, 0.5, 0.75))
    return {"quintum": quintum, "trimean_months": (first + 2 * second + third) / 4}
