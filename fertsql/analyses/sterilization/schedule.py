"""The schedules behind births averted."""

from collections.abc import Callable
from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization.families import bin_counts, each_family, side_by_side
from fertsql.analyses.sterilization.measures import (
    BirthsByBin,
    Family,
    MeasureOptions,
    Measures,
    Plan,
)
from fertsql.analyses.sterilization.parity_tables import WITHOUT
from fertsql.numeric.arrays import Floats, cumulative, or_zero
from fertsql.tabulate import kit


@kit.analysis
def schedule(
    survey: kit.Dataset, *, measure: Measures = None, **options: Unpack[MeasureOptions]
) -> pd.DataFrame:
    """The schedule behind a measure of births averted, by default union_simple.

    Returns one row per bin from `start` up to `end`, in years or, for the measure parity, in birth
    orders. It has the births with and without sterilization, the proportion sterilized, and
    cumulative values. The default window is the 60 months before each interview.
    """
    plan = Plan.parse(measure or "union_simple", options)
    shown = ["actual", "without_sterilization", "births_averted", "se"]
    shown += ["proportion_sterilized", "cumulative_births_averted"]
    result = each_family(survey, plan, _schedules, shown, ["start", "end"])
    if result.attrs["keys"] or measure:  # make room for subgroups and longer names
        result.attrs["detail"].append("cumulative_births_averted")
    return result


def _averted(schedule: BirthsByBin) -> Floats:
    """A bin with a null rate adds nothing to that rate's total, so here it counts as zero."""
    unseen = np.isnan(schedule.actual) & np.isnan(schedule.without)
    return np.where(unseen, np.nan, or_zero(schedule.without) - or_zero(schedule.actual))


def _schedules(family: Family) -> pd.DataFrame:
    request, bins, measures = family.tabulation.request, family.bins, family.measures
    years = np.diff(bins.edges) / 12 if bins.unit == 12 else np.nan

    def one(totals: kit.Totals, measure: str) -> kit.Estimates:
        schedule = family.schedule(totals, measure)
        births = {
            "actual": schedule.actual,
            "without_sterilization": schedule.without,
            "births_averted": _averted(schedule),
        }
        return {
            **births,
            "rate": schedule.actual / years,
            f"rate{WITHOUT}": schedule.without / years,
            "proportion_sterilized": schedule.sterilized,
            **{f"cumulative_{name}": cumulative(values) for name, values in births.items()},
        }

    def counts(totals: kit.Totals) -> dict[str, Any]:
        cells = bin_counts(family, totals)
        cells["flag"] = request.thin.flags(
            family.by_bin(totals.unweighted("non_sterilized_exposure")) / 12
        )
        return {name: np.tile(values, len(measures)) for name, values in cells.items()}

    def tiled(name: str) -> Callable[[kit.Totals], Floats]:
        return lambda totals: np.tile(family.by_bin(totals.unweighted(name)), len(measures))

    limits: kit.Limits = {
        **dict.fromkeys(("actual", "without_sterilization"), kit.POSITIVE),
        "rate": kit.Rate(tiled("exposure")),
        f"rate{WITHOUT}": kit.Rate(tiled("non_sterilized_exposure")),
        "proportion_sterilized": kit.Proportion(lambda totals: tiled("exposure")(totals) / 12),
    }
    return kit.estimate(
        family.tabulation,
        lambda totals: side_by_side([one(totals, measure) for measure in measures]),
        rows=kit.crossed({"measure": measures}, {"start": bins.starts, "end": bins.ends}),
        headline="births_averted",
        counts=counts,
        limits=limits,
    )
