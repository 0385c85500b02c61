"""Which reversible method a user has, how often it fails, and when and why she gives it up."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fertsql.numeric.arrays import Bools, Ints
from fertsql.schema.calendar import REASONS
from fertsql.simulation.draws import chance, wait

CALENDAR_MONTHS = 72  # the month of interview among them


class Method(NamedTuple):
    adopted: float  # its share of adoptions
    failure: float  # the chance of conceiving with it, over the chance without
    stopping: float  # the monthly hazard of giving it up for a reason of its own
    side_effects: float  # their share of those reasons


# Assumptions, which rank the methods as surveys commonly do.
REVERSIBLE = {
    "pill": Method(0.26, 0.045, 0.022, 0.6),
    "iud": Method(0.10, 0.012, 0.006, 0.7),
    "injectable": Method(0.24, 0.015, 0.026, 0.7),
    "implant": Method(0.08, 0.005, 0.006, 0.8),
    "condom": Method(0.14, 0.05, 0.034, 0.05),
    "periodic_abstinence": Method(0.10, 0.13, 0.014, 0.0),
    "withdrawal": Method(0.08, 0.12, 0.020, 0.0),
}
STATES = ("none", *REVERSIBLE, "female_sterilization", "sterile", "pregnant")
NONE, STERILIZED, STERILE, PREGNANT = map(
    STATES.index, ("none", "female_sterilization", "sterile", "pregnant")
)
FAILURE = np.array([1, *(method.failure for method in REVERSIBLE.values()), 0, 0, 0])  # by state

_ADOPTED, _, _STOPPING, _SIDE_EFFECTS = np.array([(0, 0, 0, 0), *REVERSIBLE.values()]).T
_SWITCHING = 0.45  # of those who give a method up, who consider another at once


class Spells(NamedTuple):
    """Stretches in which women could conceive, with the month after each."""

    woman: Ints
    start: Ints
    stop: Ints
    state: Ints
    reason: Ints  # why she stopped, if the use ends here with no conception


@dataclass
class Choices:
    """Follows each woman's method from spell to spell, and keeps the spells of her calendar."""

    rng: Generator
    interview: Ints
    spells: list[Spells] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._method = np.full(len(self.interview), NONE)
        self._quit = np.zeros(len(self.interview), dtype=bool)

    def choose(self, who: Ints, willing: Bools) -> Ints:
        """The state for the next spell. She keeps her method unless she has just given it up."""
        before, quit = self._method[who], self._quit[who]
        fresh = self.rng.choice(len(_ADOPTED), len(who), p=_ADOPTED)
        switching = chance(self.rng, _SWITCHING, len(who)) & (fresh != before)
        kept = np.where(before == NONE, fresh, before)
        return np.where(willing & (switching | ~quit), np.where(quit, fresh, kept), NONE)

    def patience(self, state: Ints) -> Ints:
        """The months until she would give the method up."""
        return 1 + wait(self.rng, _STOPPING[state], len(state))

    def record(
        self, who: Ints, start: Ints, stop: Ints, state: Ints, quit: Bools, otherwise: Ints
    ) -> None:
        """`otherwise` is the reason if she stops at a fresh decision or a change of union."""
        luck, ill = self.rng.random(len(who)), _SIDE_EFFECTS[state]
        rest = np.where(FAILURE[state] > 0.04, REASONS.index("more_effective"), -1)
        rest = np.where((rest < 0) | (luck > (1 + ill) / 2), REASONS.index("other_method"), rest)
        own = np.where(luck < ill, REASONS.index("side_effects"), rest)
        self._method[who], self._quit[who] = state, quit & (state != NONE)
        seen = (state != NONE) & (stop > self.interview[who] - CALENDAR_MONTHS + 1)
        columns = (who, start, stop, state, np.where(quit, own, otherwise))
        self.spells.append(Spells(*(column[seen] for column in columns)))

    def conceived(self, who: Ints) -> None:
        self._method[who], self._quit[who] = NONE, False
