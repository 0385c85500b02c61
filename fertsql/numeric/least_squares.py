"""Weighted least squares from sums of products, for many replicates at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fertsql.numeric.arrays import Bools, Floats, ratio


@dataclass(frozen=True)
class Fit:
    """Every array has the leading axes of the products. Terms are in their order there."""

    coefficients: Floats  # null for a term that is absent or collinear
    explained: Floats  # the share of the outcome's variance; null if it has none
    _inverse: Floats
    _variance: Floats

    def contribution(self, terms: Sequence[int]) -> Floats:
        """How much less of the variance would be explained with these coefficients held at zero."""
        coefficients = self.coefficients[..., terms]
        absent = np.isnan(coefficients)
        block = self._inverse[..., terms, :][..., terms]
        block = np.where(absent[..., None] | absent[..., None, :], np.eye(len(terms)), block)
        known = np.where(absent, 0, coefficients)
        gain = (known * np.linalg.solve(block, known[..., None])[..., 0]).sum(axis=-1)
        return ratio(gain, self._variance)


def fit(products: Floats, least: Floats) -> Fit:
    """Regress the last variable on the others, of which the first is the constant.

    `products` is a stack of symmetric matrices of weighted sums. Terms are swept in, in order, and
    one is left out as collinear if those before it leave no more than its `least` sum of squares.
    """
    swept = products.copy()
    entered = np.zeros((*products.shape[:-2], products.shape[-1] - 1), dtype=bool)
    entered[..., 0] = _sweep(swept, 0, least[0])
    variance = np.where(swept[..., -1, -1] > least[-1], swept[..., -1, -1], 0)
    for term in range(1, entered.shape[-1]):
        entered[..., term] = _sweep(swept, term, least[term])
    return Fit(
        coefficients=np.where(entered, swept[..., :-1, -1], np.nan),
        explained=ratio(variance - swept[..., -1, -1], variance).clip(0, 1),
        _inverse=-swept[..., :-1, :-1],
        _variance=variance,
    )


def _sweep(matrices: Floats, term: int, least: float) -> Bools:
    """Bring a term into each fit where enough of it is left, in place, and say where that was."""
    pivot = matrices[..., term, term].copy()
    enters: Bools = pivot > least
    reciprocal = np.divide(1, pivot, out=np.zeros(pivot.shape), where=enters)
    column = matrices[..., term].copy()
    scaled = column * reciprocal[..., None]
    matrices -= column[..., :, None] * scaled[..., None, :]
    matrices[..., term, :] = matrices[..., :, term] = scaled
    matrices[..., term, term] = -reciprocal
    return enters
