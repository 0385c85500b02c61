"""Rearrange a step's sums into the rows of a table, keeping them by sampling unit.

Each percentage or mean is then one sum over another, row by row, as `Totals.rate` takes them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.numeric.unit_sums import Entries, UnitSums
from fertsql.tabulate.levels import Levels
from fertsql.tabulate.subgroups import Subgroups
from fertsql.tabulate.tabulation import Sum, Tabulation
from fertsql.tabulate.totals import Totals

# Unweighted women. DHS reports suppress a figure under the first and bracket one under the second.
VERY_THIN, THIN = 25, 50

# A row's content: one of the tabulation's sums, over the chosen stages.
Pick = tuple[str, Bools]


def occupied(tabulation: Tabulation, *names: str) -> Tabulation:
    """Without the subgroups that have nobody in these sums, such as the never-married's."""
    request = tabulation.request
    found = np.any([tabulation.sums[name].counts.any(axis=(1, 2, 3)) for name in names], axis=0)
    if found.all():
        return tabulation
    keys, labels = request.subgroups.keys, request.survey.source.labels
    frame = request.subgroups.levels.frame[found]
    levels = Levels(frame, [key.classes or labels.get(key.column, []) for key in keys])
    number = np.full(len(found), -1)
    number[found] = levels.locate(frame)
    sums = {name: _merged(sums, number, len(levels)) for name, sums in tabulation.sums.items()}
    kept = replace(request, subgroups=Subgroups(keys, levels))
    return replace(tabulation, request=kept, sums=sums)


def as_rows(tabulation: Tabulation, columns: Mapping[str, Sequence[Pick]]) -> Tabulation:
    """Sums with the axes period and row. Every column has one pick for each row."""

    @cache
    def picked(name: str, stages: tuple[bool, ...]) -> UnitSums:
        sums = tabulation.sums[name]
        cell = np.where(stages, 0, -1)[sums.weighted.cell]
        return _added(sums, sums.group, cell, groups=sums.groups, cells=1)

    sums = {
        column: _stacked([picked(name, tuple(stages)) for name, stages in picks])
        for column, picks in columns.items()
    }
    return Tabulation(tabulation.request, {name: Sum(name) for name in sums}, sums)


def with_whole(table: Tabulation, name: str) -> Tabulation:
    """Add `whole`: the sum `name` over the subgroups that differ only in the last --by column."""
    frame = table.request.subgroups.levels.frame.iloc[:, :-1]
    wider = Levels(frame, [()] * frame.shape[1])
    parent = wider.locate(frame)
    merged = _merged(table.sums[name], parent, len(wider))
    whole = _Inherited(**vars(merged), parents=merged, parent=parent)
    return replace(
        table, asked={**table.asked, "whole": Sum(name)}, sums={**table.sums, "whole": whole}
    )


def headcount(tabulation: Tabulation, name: str) -> int:
    return int(tabulation.sums[name].counts.sum())


def sizes(totals: Totals, *names: str) -> dict[str, Any]:
    """The weighted and unweighted columns of these sums."""
    weighted = {name: totals[name] for name in names}
    return weighted | {f"unweighted_{n}": totals.unweighted(n).astype(np.int64) for n in names}


def flags(women: Floats) -> Any:
    """'empty', 'very thin', 'thin' or nothing, for each unweighted denominator."""
    cases = [women == 0, women < VERY_THIN, women < THIN]
    return np.array(["empty", "very thin", "thin", None])[np.select(cases, [0, 1, 2], 3)]


def warn_if_thin(table: Tabulation, *names: str) -> None:
    """Differences have no flags, so say it in words too."""
    women = np.array([table.sums[name].counts for name in names])
    thin = np.flatnonzero(((women > 0) & (women < VERY_THIN)).any(axis=(0, 2, 3)))
    if len(thin):
        places = listing((table.request.place(int(group)) for group in thin), 4, "")
        messages.warn(
            f"Some figures rest on under {VERY_THIN} women{places}. They and their standard "
            "errors are unreliable; wider classes would help."
        )


@dataclass(frozen=True)
class _Inherited(UnitSums):
    """Each subgroup sees the sums of the wider group that it is in."""

    parents: UnitSums
    parent: Ints

    @cached_property
    def totals(self) -> Floats:
        return self.parents.totals[self.parent]

    @cached_property
    def counts(self) -> Floats:
        return self.parents.counts[self.parent]

    def of_group(self, group: int) -> tuple[Ints, Entries]:
        return self.parents.of_group(int(self.parent[group]))


def _merged(sums: UnitSums, number: Ints, groups: int) -> UnitSums:
    """With each subgroup renumbered."""
    cells = int(np.prod(sums.shape))
    added = _added(sums, number[sums.group], sums.weighted.cell, groups=groups, cells=cells)
    return replace(added, shape=sums.shape)


def _added(sums: UnitSums, group: Ints, cell: Ints, *, groups: int, cells: int) -> UnitSums:
    """Move each entry to a new group and cell, or out if either is -1, and add up those alike."""
    at = np.flatnonzero((group >= 0) & (cell >= 0))
    unit = np.zeros(len(at), dtype=np.int64) if sums.unit is None else sums.unit[at]
    unit = unit.astype(np.int64, copy=False)
    places, place = np.unique((unit * groups + group[at]) * cells + cell[at], return_inverse=True)
    weighted, unweighted = (
        Entries(places % cells, np.bincount(place, entries.amount[at]).astype(np.float64))
        for entries in (sums.weighted, sums.unweighted)
    )
    unit, group = np.divmod(places // cells, groups)
    units = None if sums.unit is None else unit
    return UnitSums((1, cells), sums.widths, groups, group, units, weighted, unweighted)


def _stacked(rows: Sequence[UnitSums]) -> UnitSums:
    cell = np.repeat(np.arange(len(rows)), [len(row.group) for row in rows])
    units = [row.unit for row in rows if row.unit is not None]
    return UnitSums(
        shape=(1, len(rows)),
        widths=np.ones(len(rows), dtype=np.int64),
        groups=rows[0].groups,
        group=np.concatenate([row.group for row in rows]),
        unit=np.concatenate(units) if units else None,
        weighted=Entries(cell, np.concatenate([row.weighted.amount for row in rows])),
        unweighted=Entries(cell, np.concatenate([row.unweighted.amount for row in rows])),
    )
