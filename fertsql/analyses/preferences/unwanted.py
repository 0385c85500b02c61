"""Unwanted fertility, by years since the last wanted birth (Westoff and others 1979)."""

from dataclasses import replace
from typing import Annotated, Any, Unpack

import pandas as pd

from fertsql.analyses.sterilization import clocks
from fertsql.analyses.sterilization.clocks import CLOCKS
from fertsql.analyses.sterilization.parity_tables import WITHOUT, state_counts
from fertsql.base import messages
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import cumulative
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage, kit

_MOST = 0.8  # counting a smaller share of the unwanted births gets a warning


@kit.analysis
def unwanted(
    survey: kit.Dataset,
    *,
    max_years: Annotated[
        int | None, "The years since the last wanted birth to count. Default: 25."
    ] = None,
    **options: Unpack[kit.SterilizationOptions],
) -> pd.DataFrame:
    """Unwanted fertility of women who want no more, by years since the last wanted birth.

    Returns one row per year. `rate` is that of the year that ends at `years`; the last `cumulative`
    is the total unwanted fertility rate; `probability` is that of at least one unwanted birth by
    then. The default window is the 60 months before each interview.
    """
    clock = CLOCKS["last_wanted"]
    bins = clock.single_years(max_years)
    monthly = bins.every(1)
    request = clocks.cohort_request(survey, options, "Unwanted fertility", CLOCK_NEEDS[clock.name])
    clocks.note_if_all(options)
    known = clocks.known_or_null(survey)
    births = clocks.state_cells(request, "last_wanted", clocks.state_sums(bins), clock.who)
    first_births = clocks.state_cells(
        request, "first_unwanted", clocks.state_sums(monthly), who=None
    )
    coverage.warn_of_gaps(births, "exposure", summed=True)
    _say_whose(births)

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


def _say_whose(cells: kit.Tabulation) -> None:
    """Other women have unwanted births too. Where each birth is marked, say how many are missed."""
    request = replace(cells.request, sampling=None)
    whose = (
        "This counts only births to ever-married women who want no more children, after both "
        "their first union and their last wanted birth."
    )
    if request.survey.has("wanted"):
        sums = {"births": kit.Sum("births", kit.Bins((0, kit.LAST_MONTH)))}
        if marked := kit.tabulate(request, "unwanted_changes", sums).sums["births"].totals.sum():
            share = request.attrs["share_counted"] = float(
                cells.sums["births"].totals.sum() / marked
            )
            say = messages.warn if share < _MOST else messages.aside
            say(f"{whose} They are {share:.0%} of all the births in the window called unwanted.")
            return
    messages.aside(whose)
