"""Random draws and schedules in whole months."""

import numpy as np
from numpy.random import Generator

from fertsql.base.months import cmc
from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.simulation.settings import NEVER

_LAST_MONTH = cmc(2110, 1)


def chance(rng: Generator, probability: float | Floats, size: int) -> Bools:
    return rng.random(size) < probability


def wait(rng: Generator, hazard: float | Floats, size: int) -> Ints:
    """Whole months before an event with this monthly hazard: 0, 1, 2 ... or NEVER."""
    months = rng.standard_exponential(size) / np.maximum(hazard, 1e-12)
    return np.asarray(np.minimum(months, NEVER), dtype=np.int64)


def first_event(rng: Generator, hazards: Floats, start: Ints, scale: float | Floats) -> Ints:
    """The month of an event whose hazard in month m is scale x hazards[m], from `start` on."""
    cumulative = np.concatenate([[0.0], np.cumsum(hazards)])
    reached = cumulative[np.clip(start, 0, len(hazards))]
    needed = rng.standard_exponential(len(start)) / np.maximum(scale, 1e-12)
    months = np.searchsorted(cumulative, reached + needed, side="right") - 1
    return np.where(months < len(hazards), months, NEVER)


def by_duration(points: dict[float, float]) -> Floats:
    """A value for each month of 60 years, linear between the values at these exact years."""
    return np.interp(np.arange(720) / 12, list(points), list(points.values()))


def by_calendar(points: dict[int, float]) -> Floats:
    """A value for each century month, linear between the values in January of these years."""
    months = [cmc(year, 1) for year in points]
    return np.interp(np.arange(_LAST_MONTH), months, list(points.values()))
