"""One quantity's sums by subgroup, sampling unit and cell, kept sparse."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from fertsql.numeric.arrays import Floats, Ints

LEFT_OUT = -1


@dataclass(frozen=True)
class Entries:
    """Sparse rows in the engine's form: see `amount` and `carry` in cell_changes.sql."""

    cell: Ints  # position in the flattened shape
    amount: Floats
    carry: Floats | None = None

    def __getitem__(self, rows: slice | Ints) -> "Entries":
        amount = self.amount[rows]
        if self.carry is None or self.carry is self.amount:
            return Entries(self.cell[rows], amount, None if self.carry is None else amount)
        return Entries(self.cell[rows], amount, self.carry[rows])

    def scaled(self, factors: Floats) -> "Entries":
        amount = self.amount * factors
        if self.carry is None or self.carry is self.amount:
            return Entries(self.cell, amount, None if self.carry is None else amount)
        return Entries(self.cell, amount, self.carry * factors)


class Part(NamedTuple):
    """Some of a sum's entries, with the subgroup and the unit of each."""

    group: Ints
    unit: Ints | None
    weighted: Entries
    unweighted: Entries


@dataclass(frozen=True)
class UnitSums:
    shape: tuple[int, ...]  # periods, any stages, bins
    widths: Ints  # of the bins, in months
    groups: int
    group: Ints
    unit: Ints | None  # none when no standard errors are wanted
    weighted: Entries
    unweighted: Entries

    borrowed: ClassVar[bool] = False  # whether a subgroup sees the sums of a wider group

    @classmethod
    def gather(
        cls,
        parts: Iterable[Part],
        *,
        entries: int,
        shape: tuple[int, ...],
        widths: Ints,
        groups: int,
        units: int | None,
    ) -> "UnitSums":
        """From parts with this many `entries` in all. If they outnumber the cells, add them up."""
        size = prod(shape)
        if units and entries > groups * units * size:
            return cls(shape, widths, groups, *_added_up(parts, groups, units, size))
        return cls(shape, widths, groups, *_joined(list(parts), with_units=bool(units)))

    def with_rows(self, row: Ints, outer: tuple[int, ...]) -> "UnitSums":
        """Rearrange the axes before the bins into `outer`.

        `row` has, by subgroup or once for all, the new place of each row of bins, or LEFT_OUT.
        """
        bins = self.shape[-1]
        table = np.where(
            row[..., None] == LEFT_OUT, LEFT_OUT, row[..., None] * bins + np.arange(bins)
        )
        table = table.reshape(len(row), -1).astype(np.int32)
        cell = table[self.group if len(row) > 1 else 0, self.weighted.cell]
        return UnitSums((*outer, bins), self.widths, self.groups, *self.moved(self.group, cell))

    def with_groups(self, number: Ints, groups: int) -> "UnitSums":
        """With each subgroup under its new `number`, or LEFT_OUT."""
        part = self.moved(number[self.group], self.weighted.cell)
        return UnitSums(self.shape, self.widths, groups, *part)

    def moved(self, group: Ints, cell: Ints) -> Part:
        """Each entry in a new subgroup and cell, without those for which either is LEFT_OUT."""
        stays = (group != LEFT_OUT) & (cell != LEFT_OUT)
        kept = slice(None) if stays.all() else np.flatnonzero(stays)
        weighted = replace(self.weighted, cell=cell)[kept]
        unweighted = replace(replace(self.unweighted, cell=cell)[kept], cell=weighted.cell)
        unit = None if self.unit is None else self.unit[kept]
        return Part(group[kept], unit, weighted, unweighted)

    @cached_property
    def totals(self) -> Floats:
        """By subgroup. Weights cancel only to within rounding, so the counts say what is empty."""
        return np.where(self.counts != 0, self.dense(self.weighted, self.group, self.groups), 0.0)

    @cached_property
    def counts(self) -> Floats:
        return self.dense(self.unweighted, self.group, self.groups)

    def dense(self, entries: Entries, row: Ints, rows: int) -> Floats:
        """Add up entries, each in the given row, into an array of `rows` x `shape`."""
        cells = np.zeros((rows, *self.shape))
        self.add_to(cells, entries, row)
        return cells

    def add_to(self, cells: Floats, entries: Entries, row: Ints) -> None:
        """`dense`, on top of what the contiguous array `cells` holds."""
        size = prod(self.shape)
        place = row * np.int64(size) + entries.cell if len(cells) > 1 else entries.cell
        monthly = (self.widths == 1).all()  # in a bin of one month, amount and carry are the same
        if entries.carry is None or not monthly:
            np.add.at(cells.reshape(-1), place, entries.amount.astype(np.float64, copy=False))
        if entries.carry is None:
            return
        carried = np.zeros(cells.shape)
        np.add.at(carried.reshape(-1), place, entries.carry.astype(np.float64, copy=False))
        carried.cumsum(axis=-1, out=carried)
        if monthly:
            cells += carried
        else:
            # Each bin gets what the one before it carries, and the first gets nothing.
            carried *= np.append(self.widths[1:], 0.0)
            cells.reshape(-1)[1:] += carried.reshape(-1)[:-1]

    def of_group(self, group: int) -> tuple[Ints, Entries]:
        """A subgroup's weighted entries in the order of their units, and those units."""
        order, starts = self._order
        places = slice(starts[group], starts[group + 1])
        rows = places if order is None else order[places]
        assert self.unit is not None
        return self.unit[rows], self.weighted[rows]

    @cached_property
    def _order(self) -> tuple[Ints | None, Ints]:
        """How to sort the entries, unless they are sorted, and where each subgroup then starts."""
        assert self.unit is not None
        sizes = (
            np.bincount(self.group, minlength=self.groups) if self.groups > 1 else [len(self.unit)]
        )
        starts = np.concatenate([[0], np.cumsum(sizes)])
        return _sorting(self.group, self.unit), starts


def _sorting(group: Ints, unit: Ints) -> Ints | None:
    """The order that sorts entries by subgroup and unit; none if they are sorted."""
    steps = np.diff(group)
    if ((steps > 0) | ((steps == 0) & (unit[1:] >= unit[:-1]))).all():
        return None
    order = _radix_order(unit)
    return order[_radix_order(group[order])] if steps.any() else order


def _joined(parts: Sequence[Part], *, with_units: bool) -> Part:
    """Sorted as they are joined, so that the replicates need no sorted copy."""
    order = None

    def join(arrays: Iterable[Any], dtype: type = np.int32) -> Any:
        joined = np.concatenate(list(arrays) or [np.zeros(0, dtype)])
        return joined if order is None else joined.take(order)

    if with_units:
        order = _sorting(join(part.group for part in parts), join(part.unit for part in parts))
    cell = join(part.weighted.cell for part in parts)

    def entries(pieces: Sequence[Entries]) -> Entries:
        amount = join((piece.amount for piece in pieces), np.float64)
        if all(piece.carry is None for piece in pieces):
            return Entries(cell, amount)
        if all(piece.carry is piece.amount for piece in pieces):
            return Entries(cell, amount, amount)
        return Entries(
            cell, amount, join(0 * p.amount if p.carry is None else p.carry for p in pieces)
        )

    return Part(
        join(part.group for part in parts),
        join(part.unit for part in parts) if with_units else None,
        entries([part.weighted for part in parts]),
        entries([part.unweighted for part in parts]),
    )


def _added_up(parts: Iterable[Part], groups: int, units: int, size: int) -> Part:
    """One entry for each subgroup, unit and cell that has any, in that order."""
    seen = np.zeros(groups * units * size, dtype=bool)
    sums = [np.zeros(len(seen)) for _ in range(4)]
    carries = False
    for group, unit, weighted, unweighted in parts:
        assert unit is not None
        place = (group.astype(np.int64) * units + unit) * size + weighted.cell
        seen[place] = True
        carries |= weighted.carry is not None
        columns = (weighted.amount, unweighted.amount, weighted.carry, unweighted.carry)
        for into, values in zip(sums, columns, strict=True):
            if values is not None:
                np.add.at(into, place, values.astype(np.float64, copy=False))
    axes: list[Any] = [at.astype(np.int32) for at in np.nonzero(seen.reshape(groups, units, size))]
    group, unit, cell = axes
    kept = [sums.pop(0)[seen] for _ in range(4 if carries else 2)]  # frees each
    weighted, unweighted = (Entries(cell, *kept[at::2]) for at in (0, 1))
    return Part(group, unit, weighted, unweighted)


def _radix_order(codes: Ints) -> Ints:
    """A stable argsort. numpy's takes linear time on 16-bit numbers only."""
    order = np.argsort(codes.astype(np.uint16), kind="stable")
    if len(codes) and int(codes.max()) >> 16:
        order = order[np.argsort((codes[order] >> 16).astype(np.uint16), kind="stable")]
    return order
