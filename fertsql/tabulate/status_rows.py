"""Rearrange a step's sums into the rows of a table, keeping them by sampling unit.

Each percentage or mean is then one sum over another, row by row, as `Totals.rate` takes them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.numeric.entries import Entries
from fertsql.numeric.unit_sums import LEFT_OUT, Part, UnitSums, gathered
from fertsql.tabulate import coverage
from fertsql.tabulate.estimation import Statistic
from fertsql.tabulate.intervals import Limits, Proportion
from fertsql.tabulate.subgroups import Subgroups
from fertsql.tabulate.tabulation import Sum, Tabulation
from fertsql.tabulate.thinness import FEW_WOMEN

# A row's content: one of the tabulation's sums, over the chosen stages.
Pick = tuple[str, Bools]


def occupied(tabulation: Tabulation, *names: str) -> Tabulation:
    """Without the subgroups that have nobody in these sums, such as the never-married's."""
    request = tabulation.request
    found = np.any([tabulation.sums[name].counts.any(axis=(1, 2, 3)) for name in names], axis=0)
    if found.all():
        return tabulation
    frame = request.subgroups.levels.frame[found]
    kept = Subgroups.of(request.survey, request.subgroups.keys, frame)
    number = np.full(len(found), LEFT_OUT)
    number[found] = kept.levels.locate(frame)
    sums = {name: sums.with_groups(number, len(kept)) for name, sums in tabulation.sums.items()}
    return replace(tabulation, request=replace(request, subgroups=kept), sums=sums)


def as_rows(tabulation: Tabulation, columns: Mapping[str, Sequence[Pick]]) -> Tabulation:
    """Sums with the axes period and row. Every column has one pick for each row."""
    sums = {column: _stacked(tabulation, picks) for column, picks in columns.items()}
    return Tabulation(tabulation.request, {name: Sum(name) for name in sums}, sums)


def with_whole(table: Tabulation, name: str, keep: int = -1) -> Tabulation:
    """Add `whole`: the sum `name` over the subgroups that share the first `keep` --by columns."""
    wider, parent = table.request.subgroups.widened(table.request.survey, keep)
    table.request.attrs["relative"] = "share"
    merged = table.sums[name].with_groups(parent, len(wider))
    seen = merged.weighted[parent], merged.counts[parent]
    whole = _Inherited(merged.widths, *seen, merged.by_unit, merged, parent)
    return replace(
        table, asked={**table.asked, "whole": Sum(name)}, sums={**table.sums, "whole": whole}
    )


def percents(
    table: Tabulation, part: str, base: str, shared: str
) -> tuple[Tabulation, Statistic, Limits]:
    """For the estimates `percent`, of `part` in `base`, and any subgroup's `share` of `shared`."""
    warn_if_thin(table, base)
    sums = {"percent": (part, base)}
    if table.request.subgroups.keys:
        table, sums["share"] = with_whole(table, shared), (shared, "whole")
    limits: Limits = {name: Proportion(whole, 100) for name, (_, whole) in sums.items()}
    return table, lambda totals: {name: 100 * totals.rate(*sums[name]) for name in sums}, limits


def warn_if_thin(table: Tabulation, *names: str) -> None:
    """Differences have no flags, so say it in words too."""
    women = np.concatenate([table.sums[name].counts for name in names], axis=-1)
    coverage.warn_of_few(table.request, None, women, FEW_WOMEN.low, "women")


@dataclass(frozen=True)
class _Inherited(UnitSums):
    """Each subgroup sees the sums of the wider group that it is in."""

    parents: UnitSums
    parent: Ints

    borrowed: ClassVar[bool] = True

    def of_group(self, group: int) -> tuple[Ints, Entries]:
        return self.parents.of_group(int(self.parent[group]))


def _stacked(tabulation: Tabulation, picks: Sequence[Pick]) -> UnitSums:
    chosen = [(tabulation.sums[name], stages) for name, stages in picks]
    groups, units = len(tabulation.request.subgroups), tabulation.request.units

    def rows(cells: Callable[[UnitSums], Floats]) -> Floats:
        each = [cells(sums).reshape(groups, -1)[:, stages].sum(axis=-1) for sums, stages in chosen]
        return np.stack(each, axis=-1)[:, None]

    def parts() -> Iterator[Part]:
        for row, (sums, stages) in enumerate(chosen):
            part = sums.with_cells(np.where(stages, row, LEFT_OUT)[None], (1, len(picks))).by_unit
            assert part is not None
            yield part

    by_unit = None
    if units:
        entries = sum(int(at[s.by_unit.entries.cell].sum()) for s, at in chosen if s.by_unit)
        by_unit = gathered(parts(), entries, (groups, units, len(picks)))
    weighted, counts = rows(lambda sums: sums.weighted), rows(lambda sums: sums.counts)
    return UnitSums(np.ones(len(picks), dtype=np.int64), weighted, counts, by_unit)
