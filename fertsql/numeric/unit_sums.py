"""One quantity's sums: whole by subgroup and cell, and sparse by sampling unit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fertsql.numeric.arrays import Floats, Ints, stable_order
from fertsql.numeric.entries import Entries

LEFT_OUT = -1


class Part(NamedTuple):
    """Some of a sum's weighted entries, with the subgroup and the unit of each."""

    group: Ints
    unit: Ints
    entries: Entries


@dataclass(frozen=True)
class UnitSums:
    """The arrays have the axes subgroup, period, any stages, and bin."""

    widths: Ints  # of the bins, in months
    weighted: Floats
    counts: Floats  # unweighted
    by_unit: Part | None  # none when no standard errors are wanted

    borrowed: ClassVar[bool] = False  # whether a subgroup sees the sums of a wider group

    @property
    def groups(self) -> int:
        return len(self.counts)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.counts.shape[1:]

    @cached_property
    def totals(self) -> Floats:
        """Weights cancel only to within rounding, so the counts say what is empty."""
        return np.where(self.counts != 0, self.weighted, 0.0)

    def with_rows(self, row: Ints, outer: tuple[int, ...]) -> "UnitSums":
        """Rearrange the axes before the bins into `outer`.

        `row` has, by subgroup or once for all, the new place of each row of bins, or LEFT_OUT.
        """
        bins = self.shape[-1]
        table = np.where(
            row[..., None] == LEFT_OUT, LEFT_OUT, row[..., None] * bins + np.arange(bins)
        )
        return self.with_cells(table.reshape(len(row), -1), (*outer, bins))

    def restaged(self, place: Ints, shape: tuple[int, ...]) -> "UnitSums":
        """Move each stage to its `place` in the flattened `shape`, in every period."""
        periods = np.arange(self.shape[0])[:, None]
        row = np.where(place == LEFT_OUT, LEFT_OUT, periods * prod(shape) + place)
        return self.with_rows(row.reshape(1, -1), (len(periods), *shape))

    def unstaged(self) -> "UnitSums":
        """Add up all the stages, and drop their axis."""
        return self.restaged(np.zeros(self.shape[1], dtype=np.int64), ())

    def with_cells(self, place: Ints, shape: tuple[int, ...]) -> "UnitSums":
        """`place` has, by subgroup or once for all, each cell's place in `shape`, or LEFT_OUT.

        Exposure can move only in whole rows of bins.
        """
        size = prod(shape)
        starts = size * np.arange(self.groups)[:, None]
        flat = np.where(place == LEFT_OUT, LEFT_OUT, starts + place)
        moved = self._regrouped(flat, (self.groups, *shape))
        if self.by_unit is None:
            return moved
        group, unit, entries = self.by_unit
        table: Any = place.astype(np.int32)
        cell = table[group, entries.cell] if len(table) > 1 else table[0].take(entries.cell)
        return replace(moved, by_unit=_staying(group, unit, replace(entries, cell=cell), cell))

    def with_groups(self, number: Ints, groups: int) -> "UnitSums":
        """With each subgroup under its new `number`, or LEFT_OUT."""
        size, column = prod(self.shape), number[:, None]
        flat = np.where(column == LEFT_OUT, LEFT_OUT, column * size + np.arange(size))
        moved = self._regrouped(flat, (groups, *self.shape))
        if self.by_unit is None:
            return moved
        group = number[self.by_unit.group]
        return replace(moved, by_unit=_staying(group, *self.by_unit[1:], group))

    def _regrouped(self, flat: Ints, shape: tuple[int, ...]) -> "UnitSums":
        """The whole sums alone, each added to its place in the flattened `shape`."""
        stays = flat != LEFT_OUT

        def moved(cells: Floats) -> Floats:
            result = np.zeros(shape)
            np.add.at(result.reshape(-1), flat[stays], cells.reshape(flat.shape)[stays])
            return result

        return UnitSums(self.widths, moved(self.weighted), moved(self.counts), None)

    def of_group(self, group: int) -> tuple[Ints, Entries]:
        """A subgroup's entries, after the unit of each."""
        assert self.by_unit is not None
        _, unit, entries = self.by_unit
        if self.groups == 1:
            return unit, entries
        order, starts = self._by_group
        rows = order[starts[group] : starts[group + 1]]
        return unit.take(rows), entries[rows]

    @cached_property
    def _by_group(self) -> tuple[Ints, Ints]:
        """How to sort the entries, and where each subgroup then starts."""
        assert self.by_unit is not None
        return stable_order(self.by_unit.group, self.groups)


def gathered(parts: Iterable[Part], entries: int, shape: tuple[int, int, int]) -> Part:
    """Join parts that have this many `entries` in all, or add them up if that saves much.

    `shape` has the numbers of subgroups, units and cells.
    """
    return _added_up(parts, shape) if entries > 2 * prod(shape) else joined(list(parts))


def _staying(group: Ints, unit: Ints, entries: Entries, place: Ints) -> Part:
    if not len(place) or place.min() != LEFT_OUT:
        return Part(group, unit, entries)
    kept = np.flatnonzero(place != LEFT_OUT)
    return Part(group.take(kept), unit.take(kept), entries[kept])


def joined(parts: Sequence[Part]) -> Part:
    def join(arrays: Iterable[Any], dtype: type = np.int32) -> Any:
        return np.concatenate(list(arrays) or [np.zeros(0, dtype)])

    pieces = [part.entries for part in parts]
    amount = join((piece.amount for piece in pieces), np.float64)
    if all(piece.carry is None for piece in pieces):
        carry = None
    elif all(piece.carry is piece.amount for piece in pieces):
        carry = amount
    else:
        carry = join(0 * p.amount if p.carry is None else p.carry for p in pieces)
    entries = Entries(join(piece.cell for piece in pieces), amount, carry)
    return Part(join(part.group for part in parts), join(part.unit for part in parts), entries)


def _added_up(parts: Iterable[Part], shape: tuple[int, int, int]) -> Part:
    """One entry for each subgroup, unit and cell that has any."""
    groups, units, size = shape
    seen = np.zeros(prod(shape), dtype=bool)
    amount, carry, carries = np.zeros(len(seen)), np.zeros(len(seen)), False
    for group, unit, entries in parts:
        row = group * np.int64(units) + unit if groups > 1 else unit
        place = row * np.int64(size) + entries.cell
        seen[place] = True
        np.add.at(amount, place, entries.amount)
        if entries.carry is not None:
            carries = True
            np.add.at(carry, place, entries.carry)
    kept = np.flatnonzero(seen)
    axes: list[Any] = [at.astype(np.int32) for at in np.unravel_index(kept, shape)]
    return Part(axes[0], axes[1], Entries(axes[2], amount[kept], carry[kept] if carries else None))
