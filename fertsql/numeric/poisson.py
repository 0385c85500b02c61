"""Poisson regression on cells with one age pattern, for many replicates at once.

The expected births of cell c at age a are exposure x rate[a] x exp(x[c] . beta). Given beta, each
age's rate is its births over its weighted exposure, so only beta is searched for.
"""

from dataclasses import dataclass

import numpy as np

from fertsql.numeric.arrays import Bools, Floats, ratio

_CONVERGED = 1e-11  # a linearized error is a difference of fits, and needs these digits
_SETTLED = 1e-6
_ROUNDING = 1e-9
_CHEAP_STEPS, _FULL_STEPS = 12, 30
_LONGEST_STEP = 2  # in any cell's log rate


@dataclass(frozen=True)
class Fit:
    """The first axis is the replicate."""

    beta: Floats
    rates: Floats  # by age, where x . beta is zero
    last_step: Floats

    def effects(self, contrasts: Floats) -> Floats:
        """contrast . beta, or null where that runs off towards infinity."""
        settled = np.abs(self.last_step @ contrasts.T) < _SETTLED
        return np.where(settled, self.beta @ contrasts.T, np.nan)


@dataclass(frozen=True)
class Model:
    """What the cells can tell. It depends only on which of them have births and exposure."""

    used: Bools  # by cell and age; left out are those that only a rate of zero fits
    basis: Floats  # the combinations of the design's columns that the cells determine
    terms: Floats  # each cell's value of them
    typical: Floats  # a row of the design, on average, at each age that has births

    @classmethod
    def of(cls, design: Floats, births: Floats, exposure: Floats) -> "Model":
        """`design` has a row for each cell; the counts have the axes cell and age."""
        born = births > 0
        model = cls._on(design, (exposure > 0) & born.any(axis=0))
        # Where no finite beta is best, the search drives some cells with no births towards zero.
        ones = born[None].astype(np.float64), model.used[None].astype(np.float64)
        beta, last = model.newton(np.zeros((1, model.basis.shape[1])), *ones)
        if np.abs(last).max(initial=0) < _SETTLED:
            return model
        relative, rates = model.fitted(beta, *ones)
        return cls._on(design, model.used & (born | (relative.T * rates > _SETTLED)))

    @classmethod
    def _on(cls, design: Floats, used: Bools) -> "Model":
        values, vectors = np.linalg.eigh(_information(design, used[None].astype(np.float64))[0])
        basis = vectors[:, values > _ROUNDING * max(values.max(initial=0), 1)]
        ages = used[:, used.any(axis=0)]
        return cls(used, basis, design @ basis, (ages / ages.sum(axis=0)).T @ design)

    @property
    def centre(self) -> Floats:
        """A row of the design amid the cells that are used."""
        middle: Floats = self.typical.sum(axis=0) / max(len(self.typical), 1)
        return middle

    def determines(self, contrasts: Floats) -> Bools:
        """Which of these differences between rows of the design have an estimate."""
        left = contrasts - contrasts @ self.basis @ self.basis.T
        known: Bools = np.abs(left).max(axis=-1, initial=0) < _SETTLED
        return known

    def predicts(self, rows: Floats) -> Bools:
        """Which of these rows of the design have an estimate of their rate at every age."""
        every = self.determines(rows[:, None] - self.typical).all(axis=-1)
        return np.asarray(every & self.used.any())

    def fit(self, births: Floats, exposure: Floats) -> Fit:
        """The sums have the axes replicate, cell and age.

        Replicates are nearly alike, so they start from the fit of their mean and share its
        curvature. Only those that do not settle that way get Newton's method in full.
        """
        births, exposure = (np.maximum(cells, 0) * self.used for cells in (births, exposure))
        mean = births.mean(axis=0, keepdims=True), exposure.mean(axis=0, keepdims=True)
        start, _ = self.newton(np.zeros((1, self.basis.shape[1])), *mean)
        inverse = np.linalg.inv(self._curvature(start, *mean))[0]
        beta, step = start.repeat(len(births), axis=0), np.zeros((len(births), start.shape[1]))
        margins = births.sum(axis=2), births.sum(axis=1)
        for _ in range(_CHEAP_STEPS):
            step = self._limited(self._score(beta, *margins, exposure) @ inverse)
            beta += step
            if np.abs(step).max(initial=0) < _CONVERGED:
                break
        if (slow := np.abs(step).max(axis=1, initial=0) >= _CONVERGED).any():
            again = start.repeat(slow.sum(), axis=0)
            beta[slow], step[slow] = self.newton(again, births[slow], exposure[slow])
        rates = self.fitted(beta, births, exposure)[1]
        return Fit(beta @ self.basis.T, rates, step @ self.basis.T)

    def newton(self, beta: Floats, births: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """The best beta and the last step, which stays long where there is no best."""
        margins, step = (births.sum(axis=2), births.sum(axis=1)), np.zeros(beta.shape)
        for _ in range(_FULL_STEPS):
            score = self._score(beta, *margins, exposure)[..., None]
            curvature = self._curvature(beta, births, exposure)
            step = self._limited(np.linalg.solve(curvature, score)[..., 0].astype(np.float64))
            beta = beta + step
            if np.abs(step).max(initial=0) < _CONVERGED:
                break
        return beta, step

    def fitted(self, beta: Floats, births: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """Each cell's exp(x . beta), and the rates by age that go with it."""
        relative = np.exp(beta @ self.terms.T)
        return relative, ratio(births.sum(axis=1), (relative[:, None] @ exposure)[:, 0], 0.0)

    def _score(self, beta: Floats, by_cell: Floats, by_age: Floats, exposure: Floats) -> Floats:
        relative = np.exp(beta @ self.terms.T)
        rates = ratio(by_age, (relative[:, None] @ exposure)[:, 0], 0.0)
        score: Floats = (by_cell - relative * (exposure @ rates[..., None])[..., 0]) @ self.terms
        return score

    def _curvature(self, beta: Floats, births: Floats, exposure: Floats) -> Floats:
        relative, rates = self.fitted(beta, births, exposure)
        information = _information(self.terms, exposure * relative[..., None] * rates[:, None])
        ridge = 1e-13 * births.sum(axis=(1, 2)) + 1e-100  # for a replicate that loses a level
        kept: Floats = information + ridge[:, None, None] * np.eye(self.terms.shape[1])
        return kept

    def _limited(self, step: Floats) -> Floats:
        longest = np.abs(step @ self.terms.T).max(axis=1, keepdims=True, initial=0)
        limited: Floats = step * (_LONGEST_STEP / np.maximum(longest, _LONGEST_STEP))
        return limited


def _information(terms: Floats, expected: Floats) -> Floats:
    """The weighted sums of products of the terms, about their mean at each age."""
    by_age = terms.T @ expected
    means = ratio(by_age, expected.sum(axis=1, keepdims=True), 0.0)
    products: Floats = (terms.T * expected.sum(axis=2)[:, None]) @ terms
    return products - means @ by_age.swapaxes(1, 2)


def natural_spline(times: Floats, knots: Floats) -> Floats:
    """A row for each time: cubics that join smoothly at the knots, and are straight beyond them."""
    span = (knots[-1] - knots[0]) or 1
    times, knots = (times - knots[0]) / span, (knots - knots[0]) / span
    cubes = np.maximum(times[:, None] - knots, 0) ** 3
    slopes = (cubes[:, :-1] - cubes[:, -1:]) / (knots[-1] - knots[:-1])
    columns = np.column_stack([times, slopes[:, :-1] - slopes[:, -1:]])
    # Orthogonal columns span the same curves, and keep the fit well conditioned.
    orthogonal: Floats = np.linalg.qr(columns - columns.mean(axis=0)).Q * len(times) ** 0.5
    return orthogonal
