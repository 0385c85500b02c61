"""The total marital fertility rate."""

from typing import Unpack

import pandas as pd

from fertsql.analyses.fertility.marital import marital_clock
from fertsql.analyses.fertility.rates import total_counts
from fertsql.base import messages
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric import life_tables
from fertsql.tabulate.bins import EdgesLike
from fertsql.tabulate.estimation import POSITIVE, estimate, present
from fertsql.tabulate.request import Options


@analysis
def tmfr(
    survey: Dataset,
    *,
    clock: str | None = None,
    durations: EdgesLike | None = None,
    ages: EdgesLike | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """The total marital fertility rate: the sum of the rates of `marital`."""
    chosen = marital_clock(clock, durations, ages)
    tabulation = chosen.tabulate(survey, options, summed=True)
    request, edges = tabulation.request, chosen.bins.edges
    if chosen.label == "age":
        messages.note(
            f"By age, the TMFR is that of a woman who marries at {chosen.bins.starts[0]}; it "
            "leans on the high rates of the few who marry young."
        )
    table = estimate(
        tabulation,
        lambda totals: {"tmfr": life_tables.total_rate(totals.rate("births", "exposure"), edges)},
        headline="tmfr",
        counts=lambda totals: total_counts(request, totals),
        limits={"tmfr": POSITIVE},
    )
    return present(request, table, ["tmfr", "se", "ci_low", "ci_high", "births", "person_years"])
