"""Marital fertility rates, by years since first union or by age."""

from dataclasses import dataclass
from typing import Unpack

import pandas as pd

from fertsql.analyses.fertility.rates import (
    AGE_MONTHS,
    OTHER_MONTHS,
    age_bins,
    fertility,
    rate_table,
)
from fertsql.base.errors import FertsqlError, choose
from fertsql.base.results import analysis
from fertsql.compiler import catalog
from fertsql.dataset import Dataset
from fertsql.tabulate.bins import Bins, EdgesLike
from fertsql.tabulate.request import Options, Request
from fertsql.tabulate.tabulation import Tabulation


@analysis
def marital(
    survey: Dataset,
    *,
    clock: str | None = None,
    durations: EdgesLike | None = None,
    ages: EdgesLike | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Marital fertility rates, by years since first union or, with clock="age", by age."""
    chosen = marital_clock(clock, durations, ages)
    return rate_table(chosen.tabulate(survey, options, summed=False), chosen.label)


@dataclass(frozen=True)
class MaritalClock:
    name: str
    label: str
    bins: Bins
    months: int

    def tabulate(self, survey: Dataset, options: Options, *, summed: bool) -> Tabulation:
        request = Request.parse(
            survey, options, "Marital fertility", months=self.months, needs=["first_union_cmc"]
        )
        return fertility(request, self.name, self.bins, summed=summed)


def marital_clock(
    clock: str | None, durations: EdgesLike | None, ages: EdgesLike | None
) -> MaritalClock:
    clock = choose("clock", clock or ("union" if ages is None else "age"), ["union", "age"])
    if (ages if clock == "union" else durations) is not None:
        raise FertsqlError("--durations goes with --clock union, and --ages with --clock age.")
    if clock == "age":
        return MaritalClock("marital_age", "age", age_bins(ages), AGE_MONTHS)
    edges = catalog.default("durations") if durations is None else durations
    bins = Bins.of_years(edges, "--durations", "years of union")
    return MaritalClock("union", "duration", bins, OTHER_MONTHS)
