"""Life tables with competing reasons, in single months along the last axis."""

import numpy as np

from fertsql.numeric.arrays import Bools, Floats, ratio

# A replicate that empties a cell leaves rounding error there, below this share of the largest.
_RESIDUE = 1e-10


def reciprocal(sizes: Floats, whole: Floats | None = None) -> Floats:
    """1 / sizes, and 0 where a size is nothing beside the largest of `whole`, or of its own row."""
    least = _RESIDUE * (sizes if whole is None else whole).max(axis=-1, keepdims=True, initial=0)
    return np.divide(1.0, sizes, out=np.zeros(sizes.shape), where=sizes > np.maximum(least, 1e-12))


def continuing(hazards: Floats) -> Floats:
    """S(d): the proportion who go on after month d. It is exactly 0 once all have stopped."""
    staying: Floats = np.where(hazards > 1 - _RESIDUE, 0, 1 - hazards.clip(0)).cumprod(axis=-1)
    return staying


def entering(staying: Floats) -> Floats:
    """S(d - 1): the proportion who begin month d."""
    return np.concatenate([np.ones_like(staying[..., :1]), staying[..., :-1]], axis=-1)


def chances(events: Floats, endings: Floats) -> Floats:
    """The chance of the event in each month, from all the waits that end in it, censored or not."""
    at_risk = endings[..., ::-1].cumsum(axis=-1)[..., ::-1]
    hazards = events * reciprocal(at_risk)
    return hazards * entering(continuing(hazards))


def renewal_rate(first: Floats, pause: Floats) -> Floats:
    """Events a month in the long run, given the chances of the `first` and a `pause` after each.

    Someone whose monthly chance is f has f / (1 + pause x f). This is the mean of that, whatever
    the mixture of chances. The last axis stays, with length 1.
    """
    months = np.arange(1, first.shape[-1] + 1)
    summed: Floats = (first * (pause / (pause + 1)) ** months).sum(axis=-1, keepdims=True)
    return summed / pause


def unobserved(at_risk: Floats, ended: Floats) -> Bools:
    """From unweighted counts: the months from the first with nobody at risk, unless all had
    stopped before it."""
    exhausted = np.logical_or.accumulate((at_risk > 0) & (ended >= at_risk), axis=-1)
    return np.logical_or.accumulate((at_risk == 0) & ~exhausted, axis=-1)


def decay_curve(after_one: Floats, after_two: Floats) -> tuple[Floats, Floats]:
    """Nortman's a and r: the curve a exp(-rt) through the proportions left after 1 and 2 years.

    Where that would start above 1, it starts at 1 and passes through the second alone.
    """
    after_two = np.where(after_two > 0, after_two, np.nan)
    start = np.minimum(ratio(after_one**2, after_two), 1)
    return start, np.log(start / after_two) / 2
