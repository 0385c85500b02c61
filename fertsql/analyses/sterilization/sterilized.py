"""Proportions sterilized, by years on a clock (Westoff and others 1979)."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization.clocks import (
    CLOCKS,
    Clock,
    Cohort,
    SterilizationOptions,
    hazard_sums,
    sterilized_share,
    synthetic_proportions,
)
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric.arrays import Floats
from fertsql.numeric.replication import Estimates
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage
from fertsql.tabulate.bins import Bins, whole_number
from fertsql.tabulate.estimation import PROPORTION, estimate, present
from fertsql.tabulate.request import choice
from fertsql.tabulate.tabulation import Sum
from fertsql.tabulate.totals import Totals


@analysis
def sterilized(
    survey: Dataset,
    *,
    clock: str | None = None,
    max_years: int | None = None,
    **options: Unpack[SterilizationOptions],
) -> pd.DataFrame:
    """The proportion sterilized at each exact year on a clock: union, last_wanted or age.

    `simple` is as it stands in the window; `synthetic` is what the window's rates lead to.
    """
    chosen = CLOCKS[choice("clock", clock)]
    bins = single_years(chosen, max_years)
    needs = ("sterilization_cmc", *CLOCK_NEEDS[chosen.name])
    cohort = Cohort.parse(survey, options, f"The {chosen.name} clock of sterilized", needs)
    around = chosen.bins(1, int(bins.ends[-1]) + 1)  # an exact year has a year on either side
    sums = hazard_sums(bins) | {
        "exposure": Sum(("non_sterilized", "sterilized"), around),
        "sterilized_exposure": Sum("sterilized", around),
        "non_sterilized_exposure": Sum("non_sterilized", bins),
        "yearly_operations": Sum("operations", bins),
    }
    tabulation = cohort.tabulate(chosen.name, sums, chosen.who)
    coverage.warn_of_gaps(
        tabulation, "non_sterilized_exposure", summed=False, whose="non-sterilized "
    )

    def statistic(totals: Totals) -> Estimates:
        shares = sterilized_share(totals)
        return {
            "simple": (shares[..., :-1] + shares[..., 1:]) / 2,
            "synthetic": _while_seen(synthetic_proportions(totals, bins), shares[..., :-1]),
        }

    def counts(totals: Totals) -> dict[str, Any]:
        at_risk = totals.unweighted("non_sterilized_exposure") / 12
        return {
            "sterilizations": totals["yearly_operations"],
            "person_years": totals["exposure"][..., :-1] / 12,
            "non_sterilized_person_years": totals["non_sterilized_exposure"] / 12,
            "unweighted_person_years": totals.unweighted("exposure")[..., :-1] / 12,
            "flag": coverage.flags(cohort.request, at_risk),
        }

    table = estimate(
        tabulation,
        statistic,
        rows={"years": bins.ends},
        headline="synthetic",
        counts=counts,
        limits={"simple": PROPORTION, "synthetic": PROPORTION},
    )
    shown = ["simple", "simple_se", "synthetic", "se", "unweighted_person_years", "flag"]
    result = present(cohort.request, table, shown, labels=["years"])
    result.attrs["clock"] = chosen.name
    return result


def single_years(clock: Clock, max_years: int | None) -> Bins:
    if max_years is not None:
        max_years = whole_number(max_years, "--max-years", clock.first_year + 1, 99)
    return clock.bins(1, max_years)


def _while_seen(values: Floats, shares: Floats) -> Floats:
    """Null in the years that no woman is observed in."""
    return np.where(np.isnan(shares), np.nan, values)
