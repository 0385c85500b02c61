"""Births averted by sterilization, by each of seven measures."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization.clocks import synthetic_proportions
from fertsql.analyses.sterilization.families import each_family, side_by_side
from fertsql.analyses.sterilization.measures import Family, MeasureOptions, Measures, Plan
from fertsql.analyses.sterilization.parity_tables import state_counts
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
    allow, and says why any is missing. By default all women are included. The default window is the
    60 months before each interview.
    """
    request, tables = each_family(survey, Plan.parse(measure, options), _totals)
    shown = ["actual", "without_sterilization", "births_averted", "se", "ci_low", "ci_high"]
    return kit.present(request, tables, shown, labels=["measure"])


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
        if not measure.endswith("synthetic"):
            forgone = totals["sterilized_exposure"] * totals.rate(
                "non_sterilized_births", "non_sterilized_exposure"
            )
            in_period = summed(forgone)
        if measure == "last_wanted_synthetic":
            eventually = synthetic_proportions(totals, family.bins)[..., -1:]
            further = total((eventually - schedule.sterilized) * schedule.without)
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
        cells = {k: family.by_bin(v).sum(axis=-1) for k, v in state_counts(totals).items()}
        months = totals.unweighted("non_sterilized_exposure")
        gaps = coverage.gap_counts(request, family.by_bin(months) / 12)
        return cells | gaps | {"empty_bins": family.by_bin(1 * (months == 0)).sum(axis=-1)}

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
    sums = family.tabulation.sums
    if later := int((sums["births"].counts - sums["non_sterilized_births"].counts).sum()):
        template = "Births after the mother's sterilization count in the actual rates only: {}."
        messages.say_at("note", template, f"{later:,} at {family.bins.name()}")
