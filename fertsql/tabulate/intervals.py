"""What kind of quantity an estimate is, which decides the form of its 95% interval."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fertsql.numeric import intervals, life_tables
from fertsql.numeric.arrays import Floats, Ints, ratio
from fertsql.numeric.intervals import Bounds
from fertsql.numeric.replication import Estimates
from fertsql.tabulate.totals import Totals

# An unweighted denominator in the shape of the estimate: the name of a sum, or a function.
Size = str | Callable[[Totals], Floats]
_ROUNDING = 1e-10  # of a proportion


class Found(NamedTuple):
    """All that is known of one subgroup's estimates."""

    values: Estimates
    errors: Estimates
    df: int
    totals: Totals

    def size(self, size: Size | None, like: Floats) -> Floats:
        if size is None:
            return np.zeros(like.shape)
        found = self.totals.unweighted(size) if isinstance(size, str) else size(self.totals)
        return np.reshape(found, like.shape) if np.size(found) == like.size else found


@dataclass(frozen=True)
class Symmetric:
    """A total, a mean or a difference: Student's t, cut at `low` and `high`."""

    low: float | Floats = -np.inf
    high: float | Floats = np.inf

    def bounds(self, name: str, found: Found) -> Bounds:
        low, high = intervals.symmetric(found.values[name], found.errors[name], found.df)
        return np.clip(low, self.low, self.high), np.clip(high, self.low, self.high)


@dataclass(frozen=True)
class Proportion:
    """A share `per` 1, 100 or 1,000 `of` some cases. Without them, 0 has no interval."""

    of: Size | None = None
    per: float = 1

    def bounds(self, name: str, found: Found) -> Bounds:
        share, se = found.values[name] / self.per, found.errors[name] / self.per
        low, high = intervals.korn_graubard(share, se, found.df, found.size(self.of, share))
        return self.per * low, self.per * high


@dataclass(frozen=True)
class Rate:
    """Events over one sum of `exposure`, times `per`: 12 for a rate per year."""

    exposure: Size = "exposure"
    per: float = 12

    def bounds(self, name: str, found: Found) -> Bounds:
        rate = found.values[name]
        one_event = ratio(np.full(rate.shape, self.per), found.size(self.exposure, rate))
        return intervals.poisson(rate, found.errors[name], found.df, one_event)


@dataclass(frozen=True)
class Ratio:
    """One positive estimate over another."""

    def bounds(self, name: str, found: Found) -> Bounds:
        return intervals.logarithmic(found.values[name], found.errors[name], found.df)


@dataclass(frozen=True)
class Median:
    """Woodruff's interval. A limit is null if the curve never gets that far, and the
    lower one is never before the first case.

    Beside the median NAME, the statistic returns `_NAME`: the cumulative proportions at the ends
    of the bins between `edges`, along a further axis.
    """

    edges: Ints

    def share(self, curve: Floats, median: Floats) -> Floats:
        """Each replicate's proportion at the whole sample's median."""
        return life_tables.proportion_at(curve, self.edges, median.reshape(1, *curve.shape[1:-1]))

    def bounds(self, name: str, found: Found) -> Bounds:
        median, curve = found.values[name], found.values[f"_{name}"]
        half = intervals.student(found.df) * found.errors[f"_{name}"][..., None]
        low, high = (
            life_tables.median_time(curve, self.edges, np.maximum(level, _ROUNDING)).reshape(
                median.shape
            )
            for level in (0.5 - half, 0.5 + half)
        )
        known = ~np.isnan(median) & (half > _ROUNDING).reshape(median.shape)
        return np.where(known, low, np.nan), np.where(known, high, np.nan)


Interval = Symmetric | Proportion | Rate | Ratio | Median
Limits = dict[str, Interval]  # by the name of the estimate

POSITIVE = Symmetric(0)
