"""The change between two periods, split between sterilization and other fertility."""

from typing import Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization.families import each_family, side_by_side
from fertsql.analyses.sterilization.measures import Family, MeasureOptions, Measures, Plan
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.numeric.arrays import total
from fertsql.tabulate import kit, windows


@kit.analysis
def decompose(
    survey: kit.Dataset, *, measure: Measures = None, **options: Unpack[MeasureOptions]
) -> pd.DataFrame:
    """Split the change in a measure's actual total, from the first `period` to the second.

    Returns one row per bin or parity, and then the total, with the `change` in births per woman and
    its parts `due_to_sterilization` and `due_to_other_fertility`. The default measures are
    union_simple and parity. Unless `same_ages` is false, both periods have women of the same ages.
    """
    with messages.capture():  # they are said when the request is parsed
        asked = windows.of_options(options, kit.OTHER_MONTHS)
    if len(asked) != 2:
        raise FertsqlError(
            "decompose compares two periods. Give --period twice, the earlier first, "
            "as in --period 1979-08:1984-07 --period 1984-08:1989-07, or --years-before 0:10:5."
        )
    if windows.counted_back(asked[0]):
        options["years_before"] = windows.earliest_first(asked)["years_before"]
    if options.get("same_ages") is None:
        options["same_ages"] = True
    plan = Plan.parse(measure or ["union_simple", "parity"], options)
    shown = ["change", "se", "due_to_sterilization", "due_to_other_fertility"]
    return each_family(survey, plan, _decompositions, shown, ["span"], optional=not measure)


def _decompositions(family: Family) -> pd.DataFrame:
    bins, request = family.bins, family.tabulation.request
    second = windows.named(request.windows[1])
    request.say_direction(f"Each change, in births per woman, is the value of {second}")
    if family.measures == ("parity",):
        spans = [f"parity {order - 1}" for order in bins.starts]
    else:
        spans = [bins.range_name(at) for at in np.eye(len(bins.starts), dtype=bool)]

    def one(totals: kit.Totals, measure: str) -> kit.Estimates:
        sterilization, other = (
            np.concatenate([part, total(part)], axis=-1)
            for part in family.split_change(totals, measure)
        )
        return {
            "change": sterilization + other,
            "due_to_sterilization": sterilization,
            "due_to_other_fertility": other,
        }

    return kit.estimate(
        family.tabulation,
        lambda totals: side_by_side([one(totals, measure) for measure in family.measures]),
        rows=kit.crossed({"measure": family.measures}, {"span": [*spans, "total"]}),
        headline="change",
        across_periods=True,
    )
