"""Unwanted fertility, by years since the last wanted birth (Westoff and others 1979)."""

from typing import Any, Unpack

import pandas as pd

from fertsql.analyses.sterilization import clocks
from fertsql.analyses.sterilization.clocks import CLOCKS, MaxYears
from fertsql.analyses.sterilization.parity_tables import WITHOUT, state_counts
from fertsql.analyses.sterilization.sterilized import single_years
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import cumulative
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.options import SterilizationOptions


@kit.analysis
def unwanted(
    survey: kit.Dataset, *, max_years: MaxYears = None, **options: Unpack[SterilizationOptions]
) -> pd.DataFrame:
    """Unwanted fertility of women who want no more, by years since the last wanted birth.

    Returns one row per year. `rate` is that of the year that ends at `years`; the last `cumulative`
    is the total unwanted fertility rate; `probability` is that of at least one unwanted birth by
    then. The default window is the 60 months before each interview.
    """
    clock = CLOCKS["last_wanted"]
    bins = single_years(clock, max_years)
    monthly = bins.every(1)
    request = clocks.cohort_request(survey, options, "Unwanted fertility", CLOCK_NEEDS[clock.name])
    known = clocks.known_or_null(survey)
    births = clocks.state_cells(request, "last_wanted", clocks.state_sums(bins), clock.who)
    first_births = clocks.state_cells(
        request, "first_unwanted", clocks.state_sums(monthly), who=None
    )
    coverage.warn_of_gaps(births, "exposure", summed=True)

    def statistic(totals: kit.Totals) -> kit.Estimates:
        estimates = {}
        for suffix, state, factor in (("", "", 1), (WITHOUT, "non_sterilized_", known)):
            yearly = 12 * totals.rate(f"{state}births", f"{state}exposure") * factor
            first = totals.rate(f"first_{state}births", f"first_{state}exposure", shared=False)
            ever = life_tables.progressed(first, monthly.edges)[..., 11::12]
            estimates[f"rate{suffix}"] = yearly
            estimates[f"cumulative{suffix}"] = cumulative(yearly)
            estimates[f"probability{suffix}"] = ever * factor
        return estimates

    def counts(totals: kit.Totals) -> dict[str, Any]:
        cells = state_counts(totals)
        return cells | {"flag": request.thin.flags(cells["unweighted_person_years"])}

    women = kit.Proportion(lambda totals: totals.unweighted("exposure")[..., :1] / 12)
    limits: kit.Limits = {"rate": kit.Rate(), "cumulative": kit.POSITIVE, "probability": women}
    cells = births.beside(first_births, prefix="first_")
    limits |= {name + WITHOUT: limit for name, limit in limits.items()}
    limits[f"rate{WITHOUT}"] = kit.Rate("non_sterilized_exposure")
    shown = ["rate", "cumulative", "se", "probability", f"cumulative{WITHOUT}", "flag"]
    return kit.finished(
        cells, statistic, shown, rows={"years": bins.ends}, counts=counts, limits=limits
    )
