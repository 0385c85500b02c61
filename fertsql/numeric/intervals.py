"""95% confidence limits from an estimate, its standard error and the degrees of freedom."""

import numpy as np

from fertsql.numeric.arrays import Floats

Bounds = tuple[Floats, Floats]

_TAIL = 0.025
_NO_SPREAD = 1e-10  # of the estimate: a smaller error is rounding
_NEAR_ZERO = 1e-3  # an estimate of zero is the difference of sums that are rounded too


def student(df: Floats | int) -> Floats:
    """The 97.5% point of Student's t."""
    from scipy.special import stdtrit  # slow to import, and not needed without errors

    return np.asarray(stdtrit(np.maximum(np.round(df), 1), 1 - _TAIL))


def symmetric(value: Floats, se: Floats, df: int) -> Bounds:
    """Null where the sample shows no spread at all, as that is no proof of certainty."""
    spread = se > _NO_SPREAD * np.maximum(np.abs(value), _NEAR_ZERO)
    half = np.where(spread, student(df) * se, np.nan)
    return value - half, value + half


def logarithmic(ratio: Floats, se: Floats, df: int) -> Bounds:
    """Symmetric on the log scale; `se` is that of the ratio itself."""
    positive = np.where(ratio > 0, ratio, np.nan)
    low, high = symmetric(np.ones_like(ratio), se / positive, df)
    return positive * np.exp(low - 1), positive * np.exp(np.minimum(high - 1, 700))


def korn_graubard(share: Floats, se: Floats, df: int, size: Floats) -> Bounds:
    """Clopper and Pearson's limits on the effective sample size (Korn and Graubard 1998).

    `size` is the unweighted denominator. It stands in where the error says nothing, as at 0 and 1.
    """
    from scipy.special import betaincinv

    share = np.clip(share, 0, 1)
    spread = (se > _NO_SPREAD) & (share > _NO_SPREAD) & (share < 1 - _NO_SPREAD)
    with np.errstate(divide="ignore", invalid="ignore"):
        n = np.where(spread, share * (1 - share) / se**2, np.where(size > 0, size, np.nan))
    many = np.where(size > 0, np.maximum(size - 1, df), np.inf)
    n = np.where(np.isnan(se), np.nan, n * (student(many) / student(df)) ** 2)
    hits, misses = n * share, n * (1 - share)
    low = np.where(hits == 0, 0, betaincinv(hits, misses + 1, _TAIL))
    return low, np.where(misses == 0, 1, betaincinv(hits + 1, misses, 1 - _TAIL))


def poisson(rate: Floats, se: Floats, df: int, one_event: Floats) -> Bounds:
    """Byar's limits for a Poisson count, on the effective number of events, (rate / se) squared.

    `one_event` is the rate that a single unweighted event gives. It sets the scale where the error
    says nothing, so that a rate of zero still has an upper limit.
    """
    t = student(df)
    with np.errstate(divide="ignore", invalid="ignore"):
        spread = (rate > 0) & (se > _NO_SPREAD * rate)
        step = np.where(np.isnan(se), np.nan, np.where(spread, se**2 / rate, one_event))
        x = rate / step
        low = np.where(x == 0, 0, x * np.maximum(1 - 1 / (9 * x) - t / (3 * x**0.5), 0) ** 3)
        high = (x + 1) * (1 - 1 / (9 * (x + 1)) + t / (3 * (x + 1) ** 0.5)) ** 3
    return low * step, high * step
