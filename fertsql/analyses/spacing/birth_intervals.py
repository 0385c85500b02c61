"""The months between births, as DHS reports give them."""

from itertools import pairwise
from typing import Unpack

import numpy as np
import pandas as pd

from fertsql.numeric import life_tables
from fertsql.numeric.arrays import ratio
from fertsql.schema.requirements import MOTHERS_ONLY
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.options import WindowOptions
from fertsql.tabulate.traits import BIRTH_TRAITS, history_need

_LONGEST = 240  # birth_interval_counts.sql puts longer intervals here
_MONTHS = kit.Bins(tuple(range(_LONGEST + 2)), "months", unit=1)
_CLOSED = _MONTHS.edges[:-1]
_EDGES = (0, 18, 24, 36, 48, 60, _LONGEST + 1)
_CLASSES = {
    "percent_under_18": "%<18",
    "percent_18_23": "%18-23",
    "percent_24_35": "%24-35",
    "percent_36_47": "%36-47",
    "percent_48_59": "%48-59",
    "percent_60_over": "%60+",
}


class IntervalOptions(kit.StatusOptions, WindowOptions, total=False):
    """For a count of the births in a window."""


@kit.analysis
def birth_intervals(survey: kit.Dataset, **options: Unpack[IntervalOptions]) -> pd.DataFrame:
    """The median birth interval in months, and the per cent of intervals of each length.

    It uses the births in months 0-59 before the interview, apart from first births. `by` and
    `where` also take a child's columns, such as sex, birth_order and preceding_alive.
    """
    what, needs = "Birth intervals", [history_need(survey, "recorded_interval"), MOTHERS_ONLY]
    request = kit.Request.parse(
        survey, options, what, months=kit.OTHER_MONTHS, needs=needs, traits=BIRTH_TRAITS
    )
    sums = {"lengths": kit.Sum("births", _MONTHS), "births": kit.Sum("births")}
    cells = kit.tabulate(request, "birth_interval_counts", sums)
    coverage.require_any(cells, "births", "second or later birth")

    limits: kit.Limits = {"median_months": kit.Median(_CLOSED)}
    limits |= dict.fromkeys(_CLASSES, kit.Proportion("births", per=100))
    table = kit.estimate(cells, _spacing, headline="median_months", counts="births", limits=limits)
    coverage.warn_of_cases(cells, "births")
    if request.subgroups.keys and not request.difference:  # such as first births, by birth order
        table = table[table.groupby("_group")["unweighted_births"].transform("sum") > 0]
    shown = ["median_months", "se", "ci_low", "ci_high", *_CLASSES, "flag"]
    result = kit.present(request, table, shown)
    result.attrs["headings"] = {"median_months": "median", **_CLASSES}
    return result


def _spacing(totals: kit.Totals) -> kit.Estimates:
    shares = ratio(totals["lengths"], totals["births"])
    shorter = shares.cumsum(axis=-1)[..., :-1]
    percents = (100 * shares[..., a:b].sum(axis=-1, keepdims=True) for a, b in pairwise(_EDGES))
    return {
        "median_months": life_tables.median_time(shorter, _CLOSED)[..., np.newaxis],
        "_median_months": shorter,
        **dict(zip(_CLASSES, percents, strict=True)),
    }
