"""Run a step once, by subgroup and sampling unit, and hold its sums as arrays."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.compiler.query import Query
from fertsql.numeric.arrays import Ints
from fertsql.numeric.entries import Entries
from fertsql.numeric.unit_sums import LEFT_OUT, Part, UnitSums, gathered, joined
from fertsql.tabulate import windows
from fertsql.tabulate.bins import LAST_MONTH, Bins
from fertsql.tabulate.cell_rows import Columns, fetch_rows
from fertsql.tabulate.request import Request

MOST_CELLS = 20_000_000
_FEW_WOMEN_A_UNIT = 50
_MOST_UNSUMMED = 2_000_000  # women times periods; their rows take about 200 MB

Pair = tuple[str, str]
_PAIRS = (("amount", "carry"), ("unweighted", "unweighted_carry"))


@dataclass(frozen=True)
class Sum:
    """Some of a step's series added together, in bins of their own if the step has a clock."""

    series: str | tuple[str, ...]
    bins: Bins | None = None
    # The names of other sums that add up to it. Its replicates are then made from theirs.
    parts: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return (self.series,) if isinstance(self.series, str) else self.series


@dataclass(frozen=True)
class Tabulation:
    """Each sum has the axes period, stage (only if staged) and bin (of length 1 with no bins)."""

    request: Request
    asked: Mapping[str, Sum]
    sums: dict[str, UnitSums]
    stages: "pd.Index[Any]" = field(default_factory=lambda: pd.RangeIndex(0))  # empty if not staged

    @property
    def stage_numbers(self) -> Ints:
        return self.stages.to_numpy(dtype=np.int64)

    def bins(self, name: str) -> Bins:
        """Those of a sum that has some."""
        bins = self.asked[name].bins
        assert bins is not None
        return bins

    def headcount(self, *names: str) -> int:
        """The unweighted total of these sums."""
        return int(sum(self.sums[name].counts.sum() for name in names))

    def beside(self, other: "Tabulation", prefix: str = "") -> "Tabulation":
        """With the sums of another step for the same request, for a statistic that uses both."""
        asked = dict(self.asked)
        for name, one in other.asked.items():
            asked[prefix + name] = replace(one, parts=tuple(prefix + part for part in one.parts))
        sums = {**self.sums, **{prefix + name: value for name, value in other.sums.items()}}
        return Tabulation(self.request, asked, sums, self.stages)

    def classed(self, edges: Ints, *, using_up: bool = False) -> "Tabulation":
        """Add up the stages between each two edges, and leave out those beyond them.

        `using_up` empties this tabulation a sum at a time, so that two are never both in memory.
        """
        count = len(edges) - 1
        found = np.searchsorted(edges, self.stage_numbers, side="right") - 1
        place = np.where((found >= 0) & (found < count), found, LEFT_OUT)
        left, sums = self.sums if using_up else dict(self.sums), {}
        for name in list(left):
            refuse_too_many(left[name].groups * self.request.periods * count * left[name].shape[-1])
            sums[name] = left.pop(name).restaged(place, (count,))
        return replace(self, sums=sums, stages=pd.RangeIndex(count))

    def unstaged(self, names: Collection[str]) -> "Tabulation":
        """With the stages of these sums added up."""
        sums = {name: one.unstaged() if name in names else one for name, one in self.sums.items()}
        return Tabulation(self.request, self.asked, sums)


def tabulate(
    request: Request,
    step: str,
    sums: Mapping[str, Sum],
    *,
    staged: bool = False,
    factors: bool = False,
    stand_ins: Mapping[str, str] | None = None,
    **parameters: object,
) -> Tabulation:
    """Run `step`, whose rows have: subgroup, series, amount and unweighted; period if the request
    has windows; stage if `staged`; and the other columns of cell_changes.sql if sums have bins.

    `factors` says that the step reads all-women factors; the population decides on which.
    `stand_ins` maps a standard column of the women to another, which is read in its place.
    """
    fine = np.array(sorted({edge for s in sums.values() if s.bins for edge in s.bins.months}))
    series = tuple(dict.fromkeys(name for asked in sums.values() for name in asked.names))
    population, keys = request.population, request.breakdown
    factor = population.factor_column(request.survey, keys, parameters) if factors else {}
    query = _query(request, step, series, fine, {**factor, **(stand_ins or {})}, parameters)
    groups, outer = len(request.subgroups), [request.periods]
    refuse_too_many(groups * prod(outer) * max(len(fine) - 1, 1))
    rows = fetch_rows(request, replace(query, summed=_worth_summing(request, fine)), staged=staged)
    if staged:
        outer.append(len(rows.stages))
        refuse_too_many(groups * prod(outer) * max(len(fine) - 1, 1))
    arrays: dict[Sum, UnitSums] = {}
    distinct = dict.fromkeys(sums.values())
    last_use = {one: asked for asked in distinct for one in asked.names}
    for asked in distinct:
        widths = np.diff(asked.bins.edges) if asked.bins else np.ones(1, dtype=np.int64)
        shape = (groups, *outer, len(widths))
        whole = [batch for one in asked.names for batch in rows.whole[one]]
        pairs = (joined([_part(batch, fine, asked.bins, p) for batch in whole]) for p in _PAIRS)
        weighted, counts = (
            np.ascontiguousarray(entries.cells(group, groups, shape[1:], widths))
            for group, _, entries in pairs
        )
        batches = [batch for one in asked.names for batch in rows.by_unit[one]]
        for one in asked.names:
            if last_use[one] == asked:
                del rows.by_unit[one]
        by_unit = None
        if request.units and not asked.parts:
            by_unit = gathered(
                (_part(batches.pop(), fine, asked.bins) for _ in range(len(batches))),  # frees each
                sum(len(batch["group"]) for batch in batches),
                (groups, request.units, prod(shape[1:])),
            )
        arrays[asked] = UnitSums(widths, weighted, counts, by_unit)
    return Tabulation(request, sums, {n: arrays[one] for n, one in sums.items()}, rows.stages)


def _worth_summing(request: Request, fine: Ints) -> bool:
    """Not if so few women share a unit's bins that the sums would be nearly as many as the rows."""
    survey, women = request.survey, request.survey.audit.women
    fits = survey.tables.engine.in_process and women * request.periods <= _MOST_UNSUMMED
    return not fits or women > (request.units or 0) * min(2 * len(fine), _FEW_WOMEN_A_UNIT)


def _query(
    request: Request,
    step: str,
    series: tuple[str, ...],
    edges: Ints,
    stand_ins: Mapping[str, str],
    parameters: Mapping[str, object],
) -> Query:
    sampling = request.sampling
    # Within one sampling unit hardly any spells are identical.
    given: dict[str, object] = {"merge_spells": sampling is None, **vars(request.population)}
    given |= parameters
    if len(edges):
        given["edges"] = edges.tolist()
    if request.windows:
        given["since_cmc"] = windows.first_month(request.windows, request.survey.audit.interviews)
    keys = (*request.subgroups.keys, *(sampling.keys if sampling else ()))
    return Query(step, given, keys, request.windows, stand_ins, series=series)


def _part(batch: Columns, fine: Ints, bins: Bins | None, pair: Pair = _PAIRS[0]) -> Part:
    """Move a batch's rows from the step's fine bins into a sum's own."""
    edges = bins.edges if bins else fine
    if bins and (fine[0] < edges[0] or fine[-1] > edges[-1]):
        # Exposure that begins before the first edge still carries into the bins; events do not.
        start = batch["bin_start"]
        inside = (start < edges[-1]) & ("carry" in batch or start >= edges[0])
        if not inside.all():
            kept = np.flatnonzero(inside)
            batch = {name: values.take(kept) for name, values in batch.items()}
    keys = batch["group"], batch["unit" if "unit" in batch else "group"]
    amount, carry = batch[pair[0]], batch.get(pair[1])
    if bins is None:
        return Part(*keys, Entries(batch["outer"], amount))
    start, readings = batch["bin_start"], np.arange(LAST_MONTH)
    own = (np.searchsorted(edges, readings, side="right") - 1).clip(0, len(edges) - 2)
    cell = batch["outer"] * np.int32(len(edges) - 1) + own.astype(np.int32).take(start)
    if carry is None:
        return Part(*keys, Entries(cell, amount))
    if (np.diff(edges) == 1).all():
        return Part(*keys, Entries(cell, carry, carry))
    if fine[0] < edges[0]:
        amount = amount * (start >= edges[0])
    if len(fine) > len(edges):
        fine_end = fine[np.searchsorted(fine, readings, side="right").clip(max=len(fine) - 1)]
        months_on = edges[own + 1] - np.maximum(fine_end, edges[0])  # in its bin, after the fine
        amount = amount + carry * months_on.astype(np.float64).take(start)
    return Part(*keys, Entries(cell, amount, carry))


def refuse_too_many(cells: int) -> None:
    if cells > MOST_CELLS:
        raise FertsqlError(
            f"This needs {cells:,} cells, and the limit is {MOST_CELLS:,}. "
            "Ask for fewer subgroups or periods, or for wider bins."
        )
