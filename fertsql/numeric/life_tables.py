"""Life tables. Bins run along the last axis; any axes before it (replicates, periods) ride along.

Rates are per month and edges are in months. A null rate marks a bin with no exposure, in which
nothing is taken to happen.
"""

from functools import reduce

import numpy as np

from fertsql.numeric.arrays import Floats, Ints, or_zero, ratio, total

# Westoff and others (1979), Appendix II: most operations in the first year after the last wanted
# birth come in its first month, so that year's mean is near its end value.
FIRST_YEAR_AFTER_LAST_WANTED = 0.85
_ROUNDING = 1e-12


def total_rate(rates: Floats, edges: Ints) -> Floats:
    """The sum of rate x width: events per person who lives through every bin."""
    return total(rates * np.diff(edges))


def mean_time(rates: Floats, edges: Ints) -> Floats:
    """The mean clock time of the events, each at the middle of its bin."""
    middles = (edges[:-1] + edges[1:]) / 2
    return ratio(total_rate(rates * middles, edges), total_rate(rates, edges))


def progressed(rates: Floats, edges: Ints, every: int = 1) -> Floats:
    """The proportion who have had the event by the end of each bin: q = 1 - (1 - m)^n.

    With `every`, only at the end of each run of that many bins.
    """
    staying = np.fmin(1 - rates, 1).clip(0)  # which is 1 for a null
    widths = np.diff(edges)
    if (widths != 1).any():
        staying **= widths.astype(np.float64)
    if every > 1:
        staying = reduce(np.multiply, (staying[..., at::every] for at in range(every)))
    proportions: Floats = 1 - staying.cumprod(axis=-1)
    if np.isnan(rates[..., 0]).any():
        return np.where(np.isnan(rates).all(axis=-1, keepdims=True), np.nan, proportions)
    return proportions


def median_time(proportions: Floats, edges: Ints, level: float | Floats = 0.5) -> Floats:
    """Where `progressed` reaches one half, or `level`, linear between edges; null if never."""
    reached = proportions >= level - _ROUNDING
    at = reached.argmax(axis=-1)[..., None]
    high = np.take_along_axis(proportions, at, axis=-1)
    low = np.where(at > 0, np.take_along_axis(proportions, at - 1, axis=-1), 0.0)
    time = edges[at] + np.diff(edges)[at] * or_zero(ratio(level - low, high - low))
    return np.where(reached.any(axis=-1), time[..., 0], np.nan)


def proportion_at(proportions: Floats, edges: Ints, time: Floats) -> Floats:
    """`progressed` at a `time` for each table, linear between edges."""
    part = np.clip((time[..., None] - edges[:-1]) / np.diff(edges), 0, 1)
    reached: Floats = np.einsum("...b,...b->...", proportions, -np.diff(part, append=0))
    return reached


def births_by_order(progression_ratios: Floats) -> Floats:
    """P0, P0 P1, ...: births of each order per woman. Their sum is the TMFR.

    Nobody gets past a parity that has no exposure; without parity 0 nothing is known.
    """
    reaching = or_zero(progression_ratios).cumprod(axis=-1)
    return np.where(np.isnan(progression_ratios[..., :1]), np.nan, reaching)


def mean_within_years(at_year_ends: Floats, first_year: float = 0.5) -> Floats:
    """z'(d) = (z(d - 1) + z(d)) / 2, and z'(1) = `first_year` x z(1)."""
    within = np.empty_like(at_year_ends)
    within[..., 0] = first_year * at_year_ends[..., 0]
    within[..., 1:] = (at_year_ends[..., :-1] + at_year_ends[..., 1:]) / 2
    return within


def mean_within_bins(yearly: Floats, edges: Ints) -> Floats:
    """The mean of yearly values over each bin. The years start at the first edge."""
    years = (edges - edges[0]) // 12
    means: Floats = np.add.reduceat(yearly[..., : years[-1]], years[:-1], axis=-1) / np.diff(years)
    return means
