"""Array types, division that never warns, and sums along the bins."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = np.nan) -> Floats:
    """top / bottom, and `otherwise` where bottom is zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        quotient: Floats = np.asarray(np.divide(top, bottom, dtype=np.float64))
    if (zero := np.equal(bottom, 0)).any():
        np.copyto(quotient, otherwise, where=zero)
    return quotient


def or_zero(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0.0, values)


def total(values: Floats) -> Floats:
    """The sum over the last axis, which stays with length 1. Nulls add nothing, unless all are."""
    summed: Floats = values.sum(axis=-1, keepdims=True, dtype=np.float64)
    if values.shape[-1] and not np.isnan(summed).any():
        return summed
    empty = np.isnan(values)
    summed = np.where(empty, 0.0, values).sum(axis=-1, keepdims=True)
    return np.where(empty.all(axis=-1, keepdims=True), np.nan, summed)


def cumulative(values: Floats) -> Floats:
    """The running sum along the last axis. Nulls add nothing, unless all are."""
    return np.where(np.isnan(total(values)), np.nan, or_zero(values).cumsum(axis=-1))


def stable_order(codes: Ints, count: int) -> tuple[Ints, Ints]:
    """How to sort codes from 0 up to `count`, and where each then starts, with the end last."""
    small = codes.astype(np.min_scalar_type(count))  # up to 16 bits, numpy sorts in linear time
    order = np.argsort(small, kind="stable")
    return order, np.searchsorted(small, np.arange(count + 1, dtype=small.dtype), sorter=order)
