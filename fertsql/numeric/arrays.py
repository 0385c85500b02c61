"""Array types, division that never warns, and sums along the bins."""

from math import isqrt

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_WORTH_A_CALL = 200  # elements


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


def running(operation: np.ufunc, values: Floats) -> Floats:
    """Turn `values` into their running sum or product along the last axis, in place."""
    bins = values.shape[-1]
    if values.size < _WORTH_A_CALL * bins or values.strides[-1] == values.itemsize:
        return operation.accumulate(values, axis=-1, out=values)
    # Where the bins lie far apart in memory, whole bins at a time are several times faster. Going
    # first within runs of bins, and then from run to run, takes few calls, and so suits threads.
    by_bin, run = np.moveaxis(values, -1, 0), max(isqrt(bins), 1)
    for at in range(1, run):
        own = by_bin[at::run]
        operation(own, by_bin[at - 1 :: run][: len(own)], out=own)
    for start in range(run, bins, run):
        own = by_bin[start : start + run]
        operation(own, by_bin[start - 1], out=own)
    return values


def stable_order(codes: Ints, count: int) -> tuple[Ints, Ints]:
    """How to sort codes from 0 up to `count`, and where each then starts, with the end last."""
    small = codes.astype(np.min_scalar_type(count))  # up to 16 bits, numpy sorts in linear time
    order = np.argsort(small, kind="stable")
    return order, np.searchsorted(small, np.arange(count + 1, dtype=small.dtype), sorter=order)
