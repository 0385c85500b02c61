"""Rearrange a tabulation's subgroups, periods and stages, keeping its sampling units."""

from dataclasses import replace
from math import prod

import numpy as np
import pandas as pd

from fertsql.numeric.arrays import Ints
from fertsql.numeric.unit_sums import LEFT_OUT, UnitSums
from fertsql.tabulate.request import Request
from fertsql.tabulate.tabulation import Tabulation, refuse_too_many


def stage_values(tabulation: Tabulation) -> Ints:
    assert tabulation.stages is not None
    return tabulation.stages.to_numpy(dtype=np.int64)


def classed(tabulation: Tabulation, edges: Ints, *, using_up: bool = False) -> Tabulation:
    """Add up the stages between each two edges, and leave out those beyond them.

    `using_up` empties the tabulation a sum at a time, so that the two are never both in memory.
    """
    count = len(edges) - 1
    found = np.searchsorted(edges, stage_values(tabulation), side="right") - 1
    periods = np.arange(tabulation.request.periods)[:, None]
    place = np.where((found >= 0) & (found < count), periods * count + found, LEFT_OUT)
    left, sums = tabulation.sums if using_up else dict(tabulation.sums), {}
    for name in list(left):
        refuse_too_many(left[name].groups * len(periods) * count * left[name].shape[-1])
        sums[name] = left.pop(name).with_rows(place.reshape(1, -1), (len(periods), count))
    return replace(tabulation, sums=sums, stages=pd.RangeIndex(count))


def unstaged(sums: UnitSums) -> UnitSums:
    """Add up all the stages, and drop their axis."""
    periods, stages, _ = sums.shape
    return sums.with_rows(np.arange(periods).repeat(stages)[None], (periods,))


def as_periods(tabulation: Tabulation, request: Request, group: Ints, period: Ints) -> Tabulation:
    """Move each subgroup to the `group` of `request`, and each subgroup's periods to `period`.

    A statistic sees all the periods at once, so this lets it compare surveys and study arms.
    """
    moved = {}
    for name, sums in tabulation.sums.items():
        stages = sums.shape[1:-1]
        count = prod(stages)
        place = period[..., None] * count + np.arange(count)
        place[period == LEFT_OUT] = LEFT_OUT
        rearranged = sums.with_rows(place.reshape(len(period), -1), (request.periods, *stages))
        moved[name] = rearranged.with_groups(group, len(request.subgroups))
    return replace(tabulation, request=request, sums=moved)
