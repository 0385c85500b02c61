"""What a statistic sees: a subgroup's sums, for the whole sample or for a block of replicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fertsql.numeric.arrays import Bools, Floats
from fertsql.numeric.replication import Lookup
from fertsql.tabulate.tabulation import Tabulation
from fertsql.tabulate.thinness import FEW_WOMEN

# A replicate that empties a bin leaves rounding error there, below this share of the largest cell.
_RESIDUE = 1e-11


@dataclass
class View:
    """Which sums a statistic is given, and which others they are being compared with."""

    tabulation: Tabulation
    group: int
    periods: list[int] | slice = field(default_factory=lambda: slice(None))
    peers: Sequence[tuple[int, list[int] | slice]] = ()  # subgroup and periods, its own included
    unshared: dict[str, Bools] = field(default_factory=dict)  # bins lost to the comparison
    _empty: dict[str, Bools] = field(default_factory=dict)

    def empty(self, name: str) -> Bools:
        """The cells with no exposure in the whole sample, here or in what it is compared with."""
        if name not in self._empty:
            totals = self.tabulation.sums[name].totals
            empty = totals[self.group][self.periods] <= 0
            if self.peers:
                each = np.array([totals[group][periods] <= 0 for group, periods in self.peers])
                # Between subgroups, each period stands alone unless the periods are compared too.
                axes = (0,) if isinstance(self.periods, slice) else (0, 1)
                empty = np.broadcast_to(each.any(axis=axes), empty.shape)
                self.unshared[name] = empty & ~each.all(axis=axes)
            self._empty[name] = empty
        return self._empty[name]


class Totals:
    """Arrays have the axes replicate, period, stage (if staged) and bin. Exposure is in months."""

    def __init__(self, view: View, lookup: Lookup | None = None) -> None:
        self._view = view
        self._lookup = lookup
        self._found: dict[str, Floats] = {}
        self._derived: dict[str, Floats] = {}

    @classmethod
    def each(cls, tabulation: Tabulation) -> list["Totals"]:
        """Those of each subgroup, for the whole sample."""
        return [cls(View(tabulation, group)) for group in range(len(tabulation.request.subgroups))]

    @property
    def group(self) -> int:
        """The number of the subgroup."""
        return self._view.group

    @property
    def periods(self) -> list[int] | slice:
        """Which of the request's windows the period axis holds."""
        return self._view.periods

    def __getitem__(self, name: str) -> Floats:
        """A weighted sum. Do not change it in place."""
        if name not in self._found:
            self._found[name] = self._find(name)
        return self._found[name]

    def _find(self, name: str) -> Floats:
        view = self._view
        if not self._lookup:
            return self._whole(name)[None]
        if view.tabulation.sums[name].by_unit:
            return self._lookup(name, view.group)[:, view.periods]
        first, *others = parts = view.tabulation.asked[name].parts
        # The totals can differ, since a part with no woman of its own in a cell is 0 there.
        cells = self[first] + (self._whole(name) - sum(map(self._whole, parts)))
        for part in others:
            cells += self[part]
        return cells

    def _whole(self, name: str) -> Floats:
        cells: Floats = self._view.tabulation.sums[name].totals[self._view.group]
        return cells[self._view.periods]

    def unweighted(self, name: str) -> Floats:
        """The whole sample's unweighted sum, whichever replicates these are."""
        counts: Floats = self._view.tabulation.sums[name].counts[self._view.group]
        return counts[None, self._view.periods]

    def rate(self, events: str, exposure: str, *, shared: bool = True) -> Floats:
        """events / exposure: null where the sample has no exposure, zero if a replicate has none.

        In a comparison it is also null where the other side has none, unless not `shared`.
        """
        view = self._view
        whole, months = self._whole(exposure), self[exposure]
        least = _RESIDUE * whole.max(axis=-1, keepdims=True, initial=0) if self._lookup else 0
        with np.errstate(all="ignore"):
            rates = self[events] / months
        if not (exposed := months > least).all():
            np.copyto(rates, 0, where=~exposed)
        if (empty := view.empty(exposure) if shared else whole <= 0).any():
            np.copyto(rates, np.nan, where=empty)
        return rates

    def share(self, part: str, whole: str) -> Floats:
        """A rate is zero when a replicate has nothing left, but a share or a mean is then null."""
        return np.where(self.rate(whole, whole) > 0, self.rate(part, whole), np.nan)

    def sizes(self, *names: str) -> dict[str, Any]:
        """The weighted and unweighted columns of these sums of cases."""
        weighted = {name: self[name] for name in names}
        return weighted | {f"unweighted_{n}": self.unweighted(n).astype(np.int64) for n in names}

    def cases(self, name: str) -> dict[str, Any]:
        """The `sizes` of a sum of women or births, with the flags of DHS reports."""
        return self.sizes(name) | {"flag": FEW_WOMEN.flags(self.unweighted(name))}

    def once(self, name: str, find: Callable[[], Floats]) -> Floats:
        """What several estimates derive from these sums, found only once. Do not change it."""
        if name not in self._derived:
            self._derived[name] = find()
        return self._derived[name]
