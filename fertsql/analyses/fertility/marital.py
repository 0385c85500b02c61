"""Marital fertility rates, by years since first union or by age."""

from typing import Annotated, Literal, Unpack

import pandas as pd

from fertsql.analyses.fertility.rates import fertility, rate_table
from fertsql.base.errors import FertsqlError, choose
from fertsql.compiler import catalog
from fertsql.tabulate import kit
from fertsql.tabulate.windows import default_months


class MaritalOptions(kit.Options, total=False):
    """The clock of marital fertility, and its bins."""

    clock: Annotated[
        Literal["union", "age"] | None,
        "Years since first union, or age. Default: union, or age if `ages` is given.",
    ]
    durations: Annotated[
        kit.EdgesLike | None,
        "Edges of years since first union, as 'start:stop:step' or a list. Default: '0:30:5'.",
    ]
    ages: kit.Ages


@kit.analysis
def marital(survey: kit.Dataset, **options: Unpack[MaritalOptions]) -> pd.DataFrame:
    """Marital fertility rates per woman-year, by years since first union or by age.

    Returns one row per bin, with the `rate`, its standard error, and the births and woman-years
    behind it. The default window is the 60 months before each interview, or 36 by age.
    """
    return rate_table(marital_cells(survey, options, summed=False))


def marital_cells(survey: kit.Dataset, options: MaritalOptions, *, summed: bool) -> kit.Tabulation:
    ages, durations = options.get("ages"), options.get("durations")
    usual = "union" if ages is None else "age"
    clock = choose("clock", options.get("clock") or usual, ["union", "age"])
    if (ages if clock == "union" else durations) is not None:
        raise FertsqlError("--durations goes with --clock union, and --ages with --clock age.")
    if clock == "age":
        clock, bins, months = "marital_age", kit.age_bins(ages), default_months("marital_by_age")
    else:
        edges = catalog.default("durations") if durations is None else durations
        bins = kit.Bins.of_years(edges, "--durations", "years of union")
        months = default_months("marital")
    needs = ["first_union_cmc"]
    request = kit.Request.parse(survey, options, "Marital fertility", months=months, needs=needs)
    return fertility(request, clock, bins, summed=summed)
