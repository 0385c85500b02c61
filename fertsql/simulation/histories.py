"""Every woman's pregnancies as they would be if nobody were sterilized for contraception.

A life is a chain of spells, each with one chance of conceiving a month. A spell ends with a
conception, a change of union or a fresh decision about contraception. The loop takes the next
spell of all women at once.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.random import Generator

from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.schema import OUTCOMES
from fertsql.schema.calendar import REASONS
from fertsql.simulation.contraception import FAILURE, NONE, Choices
from fertsql.simulation.draws import by_calendar, by_duration, chance, wait
from fertsql.simulation.sample import Women
from fertsql.simulation.settings import NEVER

LIVE, STILLBIRTH, MISCARRIAGE, ABORTION = map(
    OUTCOMES.index, ("live_birth", "stillbirth", "miscarriage", "abortion")
)

_FIRST_AGE = 13 * 12
_FECUNDABILITY = 0.135
_FECUNDABILITY_SPREAD = 0.5
_AGE_FACTOR = by_duration({13: 0.3, 18: 1.0, 25: 1.0, 33: 0.72, 40: 0.45, 45: 0.2, 50: 0.0})
_COURTSHIP_MONTHS = 6
# Single, courting, in the first union, separated, in the second union.
_COITAL_FACTOR = np.array([0.004, 0.35, 1.0, 0.08, 0.9])
_PARTNERED = np.array([False, False, True, False, True])
_FAILURE_FACTOR = 0.08
# Use of reversible methods, in probits: the trend, and then childless, spacing, limiting.
_USE_TREND = by_calendar({1960: -1.8, 1972: -1.3, 1980: -0.78, 1989: 0.0, 2010: 0.7})
_USE_BY_STAGE = np.array([-1.3, 0.1, 0.42])
_REVIEW_HAZARD = np.array([1 / 18, 1 / 24, 1 / 48])
_SELECTION = 0.5  # probits of use for a standard deviation of fecundity, at a selection of 1
TWINS = 0.009
_INFANT_MORTALITY = (0.045, 0.075)  # urban, rural
_CHILD_MORTALITY = 0.02


@dataclass(frozen=True)
class Pregnancies:
    """One element per child or loss, by woman and date. The last may end after her interview."""

    woman: Ints
    end: Ints
    gestation: Ints
    outcome: Ints
    death_age: Ints
    wanted: Bools
    failure: Bools
    amenorrhea: Ints

    def __len__(self) -> int:
        return len(self.woman)

    def take(self, rows: Ints | Bools) -> "Pregnancies":
        return Pregnancies(*(getattr(self, field.name)[rows] for field in fields(self)))

    def latest(self, rows: Bools, values: Ints, women: int, default: int) -> Ints:
        """For each woman, the value at the last of her `rows`."""
        chosen = np.flatnonzero(rows)
        last = chosen[np.diff(self.woman[chosen], append=-1) != 0]
        result = np.full(women, default)
        result[self.woman[last]] = values[last]
        return result


@dataclass(frozen=True)
class Histories:
    pregnancies: Pregnancies
    completed: Ints  # the month in which she has all the children she wants, or NEVER
    using: Bools  # a reversible method, in her last spell before the interview


def _changes(women: Women) -> Ints:
    """The month in which each phase of her unions ends."""
    return np.stack(
        [
            women.first_union - _COURTSHIP_MONTHS,
            women.first_union,
            women.separation,
            women.second_union,
            np.full(len(women), NEVER),
        ]
    )


def _fecundability(women: Women) -> Floats:
    return _FECUNDABILITY * np.exp(_FECUNDABILITY_SPREAD * women.fecundity)


def chance_of_conceiving(women: Women, month: Ints, protection: Floats | float = 1.0) -> Floats:
    """For each woman in this month of hers, if she is neither pregnant nor amenorrheic."""
    phase = (_changes(women)[:-1] <= month).sum(axis=0)
    hazard = _fecundability(women) * _COITAL_FACTOR[phase] * protection
    age = month - women.birth
    able = (age >= _FIRST_AGE) & (month < np.minimum(women.sterility, women.medical))
    return np.asarray(-np.expm1(-hazard) * _AGE_FACTOR[age] * able)


def draw_histories(
    rng: Generator, women: Women, choices: Choices | None = None, selection: float = 0.0
) -> Histories:
    """Without `choices` all reversible methods are alike, and `selection` does not touch them."""
    size, changes, fecundability = len(women), _changes(women), _fecundability(women)
    inclination = 0.55 * women.modernity + rng.normal(0, 0.5, size)
    if choices:
        inclination += _SELECTION * selection * women.fecundity
    children = np.zeros(size, dtype=np.int64)  # those who survive infancy
    completed = np.full(size, NEVER)
    using = np.zeros(size, dtype=bool)
    found: list[Pregnancies] = []

    who, now = np.arange(size), women.birth + _FIRST_AGE
    while len(who):
        count = len(who)
        phase = sum((change[who] <= now for change in changes[:-1]), np.zeros_like(who))
        limiting = completed[who] < NEVER
        stage = np.where(limiting, 2, children[who] > 0)
        urge = inclination[who] + _USE_TREND[now] + _USE_BY_STAGE[stage]
        uses = _PARTNERED[phase] & (urge > rng.normal(0, 0.7, count))

        stop = np.minimum(changes[phase, who], now + 1 + wait(rng, _REVIEW_HAZARD[stage], count))
        stop = np.where(phase == 0, changes[0, who], stop)
        protection = np.where(uses, _FAILURE_FACTOR, 1)
        if choices:
            state = choices.choose(who, uses)
            uses, protection, quits = state != NONE, FAILURE[state], now + choices.patience(state)
            stop = np.minimum(stop, quits)
        using[who] = uses
        month = now + wait(rng, fecundability[who] * _COITAL_FACTOR[phase] * protection, count)
        start, now = now, np.minimum(month + 1, stop)
        if choices:
            reason = np.where(limiting, REASONS.index("other"), REASONS.index("to_conceive"))
            reason[now == changes[phase, who]] = REASONS.index("other_fertility")
            choices.record(who, start, now, state, now == quits, reason)

        # The hazard above is that of the most fecund ages; other ages let some chances pass.
        tried = np.flatnonzero((month < stop) & (month <= women.interview[who]))
        age_factor = _AGE_FACTOR[month[tried] - women.birth[who[tried]]]
        fertile = month[tried] < women.sterility[who[tried]]
        rows = tried[fertile & chance(rng, age_factor, len(tried))]
        mothers = who[rows]
        if choices:
            choices.conceived(mothers)
        new = draw_pregnancies(rng, women, mothers, month[rows], ~limiting[rows], uses[rows])
        now[rows] = new.end + new.amenorrhea + 1

        twins = _second_twins(rng, women, new)
        for born in (new, twins):
            children[born.woman] += (born.outcome == LIVE) & (born.death_age >= 12)
            found.append(born)
        done = new.wanted & (children[mothers] >= women.ideal[mothers])
        completed[mothers[done]] = new.end[done]

        going_on = now <= women.interview[who]
        who, now = who[going_on], now[going_on]

    joined = Pregnancies(
        *(np.concatenate([getattr(part, f.name) for part in found]) for f in fields(Pregnancies))
    )
    order = np.argsort(joined.woman, kind="stable")
    order = order[joined.end[order] <= women.medical[joined.woman[order]]]
    return Histories(joined.take(order), completed, using)


def draw_pregnancies(
    rng: Generator, women: Women, mothers: Ints, conception: Ints, wanted: Bools, failure: Bools
) -> Pregnancies:
    size = len(mothers)
    age = (conception - women.birth[mothers]) / 12
    outcome = np.full(size, LIVE)
    outcome[chance(rng, 0.015, size)] = STILLBIRTH
    outcome[chance(rng, 0.07 + 0.007 * np.maximum(age - 30, 0), size)] = MISCARRIAGE
    outcome[chance(rng, np.where(wanted, 0.01, 0.06), size)] = ABORTION
    live = outcome == LIVE

    spread = rng.random(size)
    gestation = np.select(
        [live, outcome == STILLBIRTH, outcome == MISCARRIAGE],
        [9 - (spread < 0.07) - (spread < 0.015), 7 + 3 * spread, 2 + 5 * spread**3],
        2 + 2 * spread**2,
    ).astype(np.int64)
    death_age = np.where(live, _death_ages(rng, women, mothers), NEVER)
    nursing = rng.gamma(2.0, 3.6 * np.exp(-0.3 * women.modernity[mothers])).astype(np.int64)
    amenorrhea = np.where(live, 1 + np.minimum(np.minimum(nursing, 30), death_age), 1)
    end = conception + gestation
    return Pregnancies(mothers, end, gestation, outcome, death_age, wanted, failure, amenorrhea)


def _second_twins(rng: Generator, women: Women, first: Pregnancies) -> Pregnancies:
    twins = first.take((first.outcome == LIVE) & chance(rng, TWINS, len(first)))
    twins.death_age[:] = _death_ages(rng, women, twins.woman)
    return twins


def _death_ages(rng: Generator, women: Women, mothers: Ints) -> Ints:
    """In completed months. Nearly half of infant deaths fall in the first month."""
    size = len(mothers)
    urban, rural = _INFANT_MORTALITY
    infant = chance(rng, np.where(women.rural[mothers], rural, urban), size)
    child = chance(rng, _CHILD_MORTALITY, size)
    spread = rng.random(size)
    ages = np.select([infant, child], [12 * spread**3, 12 + 48 * spread**2], NEVER)
    return ages.astype(np.int64)
