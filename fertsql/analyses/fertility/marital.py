"""Marital fertility rates, by years since first union or by age."""

from dataclasses import dataclass
from typing import Annotated, Literal, Unpack

import pandas as pd

from fertsql.analyses.fertility.rates import fertility, rate_table
from fertsql.base.errors import FertsqlError, choose
from fertsql.compiler import catalog
from fertsql.tabulate import kit
from fertsql.tabulate.windows import default_months

ClockName = Annotated[
    Literal["union", "age"] | None,
    "Years since first union, or age. Default: union, or age if `ages` is given.",
]
Durations = Annotated[
    kit.EdgesLike | None,
    "Edges of years since first union, as 'start:stop:step' or a list. Default: '0:30:5'.",
]


@kit.analysis
def marital(
    survey: kit.Dataset,
    *,
    clock: ClockName = None,
    durations: Durations = None,
    ages: kit.Ages = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Marital fertility rates per woman-year, by years since first union or by age.

    Returns one row per bin, with the `rate`, its standard error, and the births and woman-years
    behind it. The default window is the 60 months before each interview, or 36 by age.
    """
    chosen = marital_clock(clock, durations, ages)
    return rate_table(chosen.tabulate(survey, options, summed=False), chosen.label)


@dataclass(frozen=True)
class MaritalClock:
    name: str
    label: str
    bins: kit.Bins
    months: int

    def tabulate(
        self, survey: kit.Dataset, options: kit.Options, *, summed: bool
    ) -> kit.Tabulation:
        request = kit.Request.parse(
            survey, options, "Marital fertility", months=self.months, needs=["first_union_cmc"]
        )
        return fertility(request, self.name, self.bins, summed=summed)


def marital_clock(
    clock: str | None, durations: kit.EdgesLike | None, ages: kit.EdgesLike | None
) -> MaritalClock:
    clock = choose("clock", clock or ("union" if ages is None else "age"), ["union", "age"])
    if (ages if clock == "union" else durations) is not None:
        raise FertsqlError("--durations goes with --clock union, and --ages with --clock age.")
    if clock == "age":
        return MaritalClock(
            "marital_age", "age", kit.age_bins(ages), default_months("marital_by_age")
        )
    edges = catalog.default("durations") if durations is None else durations
    bins = kit.Bins.of_years(edges, "--durations", "years of union")
    return MaritalClock("union", "duration", bins, default_months("marital"))
