"""When each woman is sterilized for contraception, under each regime.

An operation only cuts a history short, so the births after it are the births averted. An
estimator's assumption holds when, given its clock, being sterilized says nothing about those
births. Each regime named after a clock therefore looks at that clock and at nothing else: not
at the calendar, her wishes or even whether she is pregnant.
"""

import numpy as np
from numpy.random import Generator

from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.simulation.draws import by_calendar, by_duration, chance, first_event
from fertsql.simulation.histories import LIVE, Histories, Pregnancies
from fertsql.simulation.sample import Women
from fertsql.simulation.settings import NEVER, Settings

# Monthly hazards by years on the clock.
_BY_UNION = by_duration({0: 0.0001, 4: 0.001, 10: 0.0025, 16: 0.0025, 30: 0.0005})
_BY_AGE = by_duration({18: 0.0, 25: 0.001, 31: 0.0028, 37: 0.0025, 50: 0.0003})
_BY_LAST_WANTED = by_duration({0: 0.003, 5: 0.0025, 25: 0.0005})
_AT_LAST_WANTED = 0.18
# The chance of an operation at the birth of order 1, 2, 3 and any higher.
_BY_PARITY = np.array([0.005, 0.04, 0.12, 0.13])

_AVAILABILITY = by_calendar({1962: 0.0, 1970: 0.3, 1979: 0.95, 1984: 1.0})
_POST_PARTUM = np.array([0.02, 0.06, 0.13, 0.11])
_INTERVAL_HAZARD = 0.002
_OLDEST = 46 * 12


def draw_operations(
    rng: Generator, settings: Settings, women: Women, histories: Histories, wants_no_more: Bools
) -> Ints:
    """The month of each woman's operation: NEVER unless before her interview is over."""
    size, pregnancies = len(women), histories.pregnancies
    # Selection multiplies each hazard by a lognormal factor with a mean of one.
    keenness = np.exp(settings.selection * women.fecundity - settings.selection**2 / 2)
    zero = np.zeros(size, dtype=np.int64)
    if settings.regime == "union":
        month = women.first_union + first_event(rng, _BY_UNION, zero, keenness)
    elif settings.regime == "age":
        month = women.birth + first_event(rng, _BY_AGE, zero, keenness)
    elif settings.regime == "last_wanted":
        born = (pregnancies.outcome == LIVE) & (
            pregnancies.end <= women.interview[pregnancies.woman]
        )
        origin = pregnancies.latest(born & pregnancies.wanted, pregnancies.end, size, NEVER)
        origin = np.where(origin == NEVER, women.first_union, origin)
        hazards = np.concatenate([[_AT_LAST_WANTED], _BY_LAST_WANTED[1:]])
        month = np.where(wants_no_more, origin + first_event(rng, hazards, zero, keenness), NEVER)
    elif settings.regime == "parity":
        births = pregnancies.take(pregnancies.outcome == LIVE)
        month = _post_partum(rng, births, _BY_PARITY, keenness[births.woman], size)
    else:
        month = _realistic(rng, women, histories, keenness * np.exp(0.3 * women.modernity))
    return np.where((month <= women.interview) & (month < women.medical), month, NEVER)


def _realistic(rng: Generator, women: Women, histories: Histories, keenness: Floats) -> Ints:
    """Women in a union who have the children they want; mostly at a birth, never in pregnancy."""
    size, pregnancies = len(women), histories.pregnancies
    births = pregnancies.take(pregnancies.outcome == LIVE)
    mother = births.woman
    eligible = (births.end >= histories.completed[mother]) & women.in_union(mother, births.end)
    scale = eligible * keenness[mother] * _AVAILABILITY[births.end]
    post_partum = _post_partum(rng, births, _POST_PARTUM, scale, size)

    interval = first_event(rng, _AVAILABILITY, histories.completed, _INTERVAL_HAZARD * keenness)
    planned = interval[pregnancies.woman]
    put_off = (pregnancies.end - pregnancies.gestation <= planned) & (planned < pregnancies.end)
    interval[pregnancies.woman[put_off]] = pregnancies.end[put_off]
    possible = women.in_union(np.arange(size), interval) & (interval < women.birth + _OLDEST)
    return np.minimum(post_partum, np.where(possible, interval, NEVER))


def _post_partum(
    rng: Generator, births: Pregnancies, by_order: Floats, scale: Floats, women: int
) -> Ints:
    earlier = np.arange(len(births)) - np.searchsorted(births.woman, births.woman)
    hazard = by_order[np.minimum(earlier, len(by_order) - 1)] * scale
    chosen = chance(rng, -np.expm1(-hazard), len(births))
    month = np.full(women, NEVER)
    np.minimum.at(month, births.woman[chosen], births.end[chosen])
    return month
