"""Design-based standard errors for any function of sums.

Let u be a unit's sums, m the mean of the n units of its stratum, and T the total. Dropping the
unit and weighting the rest of the stratum by n / (n - 1) gives T - n / (n - 1) x (u - m). Taylor
linearization is the slope of the function along that same direction u - m. So both methods move T
along it by subtraction, a block of units at a time, and nothing is ever tabulated again.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from functools import cached_property
from math import ceil, prod
from typing import TypeVar

import numpy as np

from fertsql.numeric.arrays import Floats, Ints, or_zero, stable_order
from fertsql.numeric.entries import Entries
from fertsql.numeric.unit_sums import UnitSums

_BLOCK_CELLS = 300_000  # small enough for the cache, and large enough for threads to gain
_SLOPE_STEP = 1e-4  # a central difference this size is right to about eight digits

# The sums of a name in a subgroup, with replicates on the first axis.
Lookup = Callable[[str, int], Floats]
Estimates = dict[str, Floats]
# A sum's entries, the replicate of each, their `stable_order` by block, and the sums of the strata.
_Arranged = tuple[Entries, Ints, Ints, Ints, Floats]
T = TypeVar("T")


@dataclass(frozen=True)
class Design:
    stratum: Ints  # of each unit, from 0; every stratum has two units or more
    linearized: bool = False
    # With each woman a unit, her weight: the errors are then those of a simple random sample.
    weights: Floats | None = None

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.stratum)


@dataclass(frozen=True)
class Errors:
    standard: Estimates
    undefined: set[str]  # estimates that some replicate could not give, and so left as they were
    df: int  # the units less the strata that the subgroups occur in
    # Of the `traced` estimate, by unit: the sum of the products of two is their covariance.
    deviations: Floats | None = None


def standard_errors(
    design: Design,
    sums: Mapping[str, UnitSums],
    groups: Sequence[int],
    function: Callable[[Lookup], Estimates],
    full: Estimates,
    advance: Callable[[float], None] = lambda share: None,
    threads: int = 1,
    traced: str | None = None,
) -> Errors:
    """The errors of `full`, which is `function` of the totals of these subgroups."""
    replicates = _Replicates(design, sums, groups)
    trace = np.zeros((len(replicates.stratum) + 1, *full[traced].shape[1:])) if traced else None

    def squares_of(block: slice) -> tuple[Estimates, set[str]]:
        n = design.sizes[replicates.stratum[block]]
        if design.linearized:
            above, below = (
                function(replicates.moved(block, step)) for step in (_SLOPE_STEP, -_SLOPE_STEP)
            )
            deviations = {name: (above[name] - below[name]) / (2 * _SLOPE_STEP) for name in full}
            scale = n / (n - 1)
        else:
            dropped = function(replicates.moved(block))
            deviations = {name: dropped[name] - full[name] for name in full}
            scale = (n - 1) / n
        if trace is not None and traced:
            trace[block] = or_zero(deviations[traced]) * _along_rows(scale**0.5, trace)
        summed, lost = {}, set()
        for name, deviation in deviations.items():
            squares = deviation * deviation
            if (null := np.isnan(squares)).any():
                squares[null] = 0
                if (null & ~np.isnan(full[name])).any():
                    lost.add(name)
            summed[name] = np.einsum("r,r...->...", scale * replicates.copies[block], squares)
        return summed, lost

    variance = {name: np.zeros(value.shape[1:]) for name, value in full.items()}
    undefined: set[str] = set()
    blocks = list(replicates.blocks())
    for summed, lost in _in_order(squares_of, blocks, threads):
        for name, part in summed.items():
            variance[name] += part
        undefined |= lost
        advance(1 / len(blocks))
    errors = {name: np.where(np.isnan(full[name]), np.nan, variance[name] ** 0.5) for name in full}
    by_unit = None if trace is None else trace[replicates.of_units()]
    return Errors(errors, undefined, replicates.df, by_unit)


def _in_order(work: Callable[[slice], T], blocks: Sequence[slice], threads: int) -> Iterator[T]:
    """numpy lets threads run side by side. The first block runs alone, and fills the caches."""
    alone = 1 if threads > 1 else len(blocks)
    yield from map(work, blocks[:alone])
    context = copy_context()  # so that a statistic's warnings go where the analysis's own do
    with ThreadPoolExecutor(max(threads, 1)) as pool:
        yield from pool.map(lambda block: context.copy().run(work, block), blocks[alone:])


class _Replicates:
    """One replicate for each unit that the subgroups occur in.

    The other units of a stratum all give one and the same replicate, which is made once. So the
    cost follows the size of the subgroup, while the whole design still counts.
    """

    def __init__(self, design: Design, sums: Mapping[str, UnitSums], groups: Sequence[int]) -> None:
        self._sums = sums
        found = {(name, g): sums[name].of_group(g) for name in sums for g in groups}
        present = np.zeros(len(design.stratum), dtype=bool)
        own = present.copy()
        for (name, _), (units, _) in found.items():
            if not own.all():
                (present if sums[name].borrowed else own)[units] = True
        present |= own
        inside = np.bincount(design.stratum[present], minlength=len(design.sizes))
        partly = np.flatnonzero((inside > 0) & (inside < design.sizes))
        self.stratum = np.concatenate([design.stratum[present], partly])
        self.copies = np.concatenate([np.ones(present.sum()), (design.sizes - inside)[partly]])
        if design.weights is not None and present.any():
            weights = design.weights[present]
            self.copies[: len(weights)] = (
                design.weights[own if own.any() else present].mean() / weights
            )
        self.df = int(own.sum() - np.count_nonzero(np.bincount(design.stratum[own])))
        self._design, self._present, self._partly = design, present, partly
        self._found, self._of_unit = found, present.cumsum(dtype=np.int32) - 1
        self._place = ((inside > 0).cumsum() - 1)[self.stratum]
        self._sizes = design.sizes[inside > 0]
        self._block = max(1, _BLOCK_CELLS // max(prod(one.shape) for one in sums.values()))
        self._own: dict[tuple[str, int], _Arranged] = {}
        # T - step x m, which the replicates of a stratum have in common. The strata come last.
        self._shared: dict[tuple[str, int, float | None], Floats] = {}

    def of_units(self) -> Ints:
        """Each unit's replicate, or -1 where the subgroups are not in its stratum."""
        shared = np.full(len(self._design.sizes), -1)
        shared[self._partly] = self._present.sum() + np.arange(len(self._partly))
        return np.where(self._present, self._present.cumsum() - 1, shared[self._design.stratum])

    def blocks(self) -> Iterator[slice]:
        for start in range(0, len(self.stratum), self._block):
            yield slice(start, min(start + self._block, len(self.stratum)))

    def moved(self, block: slice, slope: float | None = None) -> Lookup:
        """T + step x (u - m), for each replicate of a block.

        The step is `slope`, or else the one that drops the unit.
        """
        place, n = self._place[block], self._sizes
        steps = -n / (n - 1) if slope is None else np.full(len(n), slope)

        def lookup(name: str, group: int) -> Floats:
            if (name, group) not in self._own:
                self._own[name, group] = self._arranged(name, group)
            entries, replicate, order, starts, of_strata = self._own[name, group]
            if (name, group, slope) not in self._shared:
                means = _along_rows(steps / n, of_strata) * of_strata
                shared = np.moveaxis(self._sums[name].totals[group] - means, 0, -1)
                self._shared[name, group, slope] = np.ascontiguousarray(shared)
            cells: Floats = np.moveaxis(self._shared[name, group, slope].take(place, -1), -1, 0)
            number = block.start // self._block
            rows = order[starts[number] : starts[number + 1]]
            row = replicate.take(rows) - block.start
            moving = entries[rows].scaled(steps[place].take(row))
            return moving.add_to(cells, row, self._sums[name].widths)

        return lookup

    def _arranged(self, name: str, group: int) -> _Arranged:
        units, entries = self._found[name, group]
        sums, count, size = self._sums[name], len(self.stratum), self._block
        replicate = units if self._present.all() else self._of_unit.take(units)
        strata = self._place.take(replicate)
        of_strata = entries.cells(strata, len(self._sizes), sums.shape, sums.widths)
        return entries, replicate, *stable_order(replicate // size, ceil(count / size)), of_strata


def _along_rows(values: Floats | Ints, like: Floats) -> Floats | Ints:
    return values.reshape(-1, *[1] * (like.ndim - 1))
