"""Proportions sterilized, by years on a clock (Westoff and others 1979)."""

from typing import Annotated, Any, Literal, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization import clocks
from fertsql.analyses.sterilization.clocks import CLOCKS, MaxYears
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage, kit


@kit.analysis
def sterilized(
    survey: kit.Dataset,
    *,
    clock: Annotated[
        Literal["union", "last_wanted", "age"] | None,
        "Years since first union (the default), years since the last wanted birth, or age.",
    ] = None,
    max_years: MaxYears = None,
    **options: Unpack[kit.SterilizationOptions],
) -> pd.DataFrame:
    """The proportion sterilized at each exact year on a clock.

    Returns one row per year. `simple` is the proportion as it stands in the window; `synthetic` is
    what the window's rates lead to. The default window is the 60 months before each interview.
    """
    chosen = CLOCKS[kit.choice("clock", clock)]
    bins = chosen.single_years(max_years)
    needs = ("sterilization_cmc", *CLOCK_NEEDS[chosen.name])
    what = f"The proportion sterilized by {chosen.noun}"
    request = clocks.cohort_request(survey, options, what, needs)
    if chosen.name != "age":
        clocks.note_if_all(options)
    around = chosen.bins(1, int(bins.ends[-1]) + 1)  # an exact year has a year on either side
    sums = clocks.hazard_sums(bins) | {
        "exposure": kit.Sum(("non_sterilized", "sterilized"), around),
        "sterilized_exposure": kit.Sum("sterilized", around),
        "non_sterilized_exposure": kit.Sum("non_sterilized", bins),
        "yearly_operations": kit.Sum("operations", bins),
    }
    tabulation = clocks.state_cells(request, chosen.name, sums, chosen.who)
    coverage.warn_of_gaps(
        tabulation, "non_sterilized_exposure", summed=False, whose="non-sterilized "
    )

    def statistic(totals: kit.Totals) -> kit.Estimates:
        shares = clocks.sterilized_share(totals)
        synthetic = clocks.synthetic_proportions(totals, bins)
        return {
            "simple": (shares[..., :-1] + shares[..., 1:]) / 2,
            "synthetic": np.where(np.isnan(shares[..., :-1]), np.nan, synthetic),  # while seen
        }

    def counts(totals: kit.Totals) -> dict[str, Any]:
        at_risk = totals.unweighted("non_sterilized_exposure") / 12
        return {
            "sterilizations": totals["yearly_operations"],
            "person_years": totals["exposure"][..., :-1] / 12,
            "non_sterilized_person_years": totals["non_sterilized_exposure"] / 12,
            "unweighted_person_years": totals.unweighted("exposure")[..., :-1] / 12,
            "flag": request.thin.flags(at_risk),
        }

    women = kit.Proportion(lambda totals: totals.unweighted("exposure")[..., :-1] / 12)
    limits = {"simple": women, "synthetic": women}
    shown = ["simple", "simple_se", "synthetic", "se", "unweighted_person_years", "flag"]
    result = kit.finished(
        tabulation, statistic, shown, rows={"years": bins.ends}, counts=counts, limits=limits
    )
    result.attrs["clock"] = chosen.name
    return result
