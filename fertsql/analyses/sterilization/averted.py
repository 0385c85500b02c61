"""Births averted by sterilization, by each of seven measures."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization.clocks import comparison_rates, synthetic_proportions
from fertsql.analyses.sterilization.families import bin_counts, each_family, side_by_side
from fertsql.analyses.sterilization.measures import (
    CRUDE,
    RELATIVE,
    ClockFamily,
    Family,
    MeasureOptions,
    Measures,
    ParityFamily,
    Plan,
)
from fertsql.base import messages
from fertsql.numeric.arrays import Floats, ratio, total
from fertsql.tabulate import coverage, kit, windows


@kit.analysis
def averted(
    survey: kit.Dataset, *, measure: Measures = None, **options: Unpack[MeasureOptions]
) -> pd.DataFrame:
    """Births averted by sterilization, per woman.

    Returns one row per measure, with the `actual` births, those `without_sterilization`, and
    `births_averted` with its standard error. With no `measure` it gives all seven that the data
    allow, and says why any is missing; union_crude, for surveys with no dates of operation, must
    be named. By default all women are included. The default window is the 60
    months before each interview.
    """
    shown = ["actual", "without_sterilization", "births_averted", "se", "ci_low", "ci_high"]
    result = each_family(survey, Plan.parse(measure, options), _totals, shown)
    if RELATIVE in result:  # make room for its column
        result.attrs["detail"].append("without_sterilization")
    result.attrs["detail"] = [name for name in result.attrs["detail"] if name != "flag"]
    return result


def _totals(family: Family) -> pd.DataFrame:
    request = family.tabulation.request
    interviews = request.survey.audit.interviews
    lengths = np.array([windows.mean_months(window, interviews) for window in request.windows])

    def summed(cells: Floats) -> Floats:
        return total(cells.reshape(*cells.shape[:2], -1))

    def one(totals: kit.Totals, measure: str) -> kit.Estimates:
        schedule = family.schedule(totals, measure)
        actual, without = total(schedule.actual), total(schedule.without)
        in_period = further = np.full(actual.shape, np.nan)
        if measure == "parity" or measure.endswith("simple"):
            forgone = totals["sterilized_exposure"] * comparison_rates(totals)
            in_period = family.relative_fertility * summed(forgone)
        if measure == "last_wanted_synthetic" and isinstance(family, ClockFamily):
            eventually = synthetic_proportions(totals, family.bins)[..., -1:]
            rates = family.relative_fertility * family.observed(totals, measure).without
            further = total((eventually - schedule.sterilized) * rates)
        women = summed(totals["exposure"]) / lengths[totals.periods, None]
        return {
            "actual": actual,
            "without_sterilization": without,
            "births_averted": without - actual,
            "share_averted": ratio(without - actual, without),
            "averted_in_period": in_period,
            "averted_in_period_per_woman": ratio(in_period, women),
            "further_births_averted": further,
        }

    def counts(totals: kit.Totals) -> dict[str, Any]:
        cells = {k: v.sum(axis=-1) for k, v in bin_counts(family, totals).items()}
        short = isinstance(family, ParityFamily) and family.tables.falls_short(totals)
        cells["flag"] = np.full((1, cells["births"].shape[1]), "thin" if short else None)
        months = totals.unweighted("non_sterilized_exposure")
        gaps = coverage.gap_counts(request, family.by_bin(months) / 12)
        return cells | gaps | {"empty_bins": family.by_bin(1 * (months == 0)).sum(axis=-1)}

    if CRUDE not in family.measures:
        _note_later_births(family)
    return kit.estimate(
        family.tabulation,
        lambda totals: side_by_side([one(totals, measure) for measure in family.measures]),
        rows={"measure": family.measures, "span": [family.bins.name()] * len(family.measures)},
        headline="births_averted",
        counts=counts,
        limits={"actual": kit.POSITIVE, "without_sterilization": kit.POSITIVE},
    )


def _note_later_births(family: Family) -> None:
    if later := family.tabulation.headcount("later_births"):
        fact = "Births after the mother's sterilization count in the actual rates only: {}."
        template = messages.Message("note", fact, harmless=True)
        messages.say_at(template, f"{later:,} at {family.bins.name()}")
