"""--discontinuation: how much more a method is used if fewer women give it up."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fertsql.analyses.contraception import calendar_facts
from fertsql.analyses.contraception.former_users import places
from fertsql.analyses.contraception.method_groups import STERILIZATION, restaged
from fertsql.analyses.impact import settings
from fertsql.analyses.impact.current_use import CurrentUse
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.base.ranges import Range
from fertsql.numeric import decrements
from fertsql.numeric.arrays import Floats
from fertsql.numeric.unit_sums import LEFT_OUT
from fertsql.tabulate import kit
from fertsql.tabulate.regrouping import unstaged
from fertsql.tabulate.thinness import FEW_WOMEN

_OPTION = "--discontinuation"
_FACTOR = Range(0, 3, "a multiple of today's rate; 0.5 halves it", hundred_percent=1)
_SPANS = kit.Bins((0, 3, 6, 12, 24, 120), "months of use", unit=1)
_OF_EPISODES = ("at_risk", "ended", "gave_up")
_AFTERWARDS = ("followed", "back")


@dataclass(frozen=True)
class GivingUp:
    factors: Mapping[str, float]  # by method

    @classmethod
    def parse(cls, use: CurrentUse, given: settings.ByName) -> "GivingUp":
        used = use.used
        named = [
            (name if name is None else settings.used_method(_OPTION, name, used), value)
            for name, value in settings.pairs(given)
        ]
        factors = settings.numbers(_OPTION, named, _FACTOR)
        if factors and not (use.former and calendar_facts.reasons(use.tabulation.request.survey)):
            raise UnsupportedError(
                f"{_OPTION} needs a contraceptive calendar with the reasons for stopping.",
                "Leave it out, or use a survey that has them.",
            )
        for name in factors.keys() & STERILIZATION:
            raise FertsqlError(f"Nobody gives up {name}.", f"Leave it out of {_OPTION}.")
        if (every := factors.pop(None, None)) is not None:
            factors = {name: every for name in used if name not in STERILIZATION} | factors
        return cls(factors)

    def beside(self, cells: kit.Tabulation) -> kit.Tabulation:
        """With the life tables of these methods, and the later use of all who gave one up."""
        if not self.factors:
            return cells
        sums = {name: kit.Sum(name, _SPANS) for name in (*_OF_EPISODES, *_AFTERWARDS)}
        found = kit.tabulate(cells.request, "giving_up_changes", sums, staged=True)
        assert found.stages is not None
        rows = {name: at for at, name in enumerate(self.factors)}
        place = np.array([rows.get(name, LEFT_OUT) for name in found.stages], dtype=np.int64)
        arranged = {name: restaged(found.sums[name], place, (len(rows),)) for name in _OF_EPISODES}
        arranged |= {name: unstaged(found.sums[name]) for name in _AFTERWARDS}
        few = arranged["gave_up"].counts.sum(axis=(1, 2, 3)) < FEW_WOMEN.low
        if few.any():
            messages.warn(
                f"The change is unreliable{places(cells.request, few)}: fewer than {FEW_WOMEN.low} "
                f"women gave up {listing(rows, separator=' or ')} in the window."
            )
        return cells.beside(replace(found, sums=arranged))

    def growth(self, totals: kit.Totals) -> Floats:
        """The use of each of these methods, as a multiple of today's.

        As many episodes begin as today, and they last longer. But a month that is added gains
        nothing if the woman would have been back on a method by then.
        """
        ending, leaving = (_monthly(totals[n], totals["at_risk"]) for n in ("ended", "gave_up"))
        spared = leaving * (1 - np.array(list(self.factors.values())))[:, None]
        before, after = (
            decrements.entering(decrements.continuing(hazards))
            for hazards in (ending, ending - spared)
        )
        back = _monthly(totals["back"], totals["followed"])[:, :, None]
        gaining = (after * (1 - back)).sum(axis=-1) / after.sum(axis=-1)
        return np.asarray(1 + (after.sum(axis=-1) / before.sum(axis=-1) - 1) * gaining)


def _monthly(cases: Floats, months: Floats) -> Floats:
    """The rate in each month. A span in which nobody is observed takes that of all the spans."""
    overall = cases.sum(axis=-1, keepdims=True) * decrements.reciprocal(months.sum(-1)[..., None])
    per_month = decrements.reciprocal(months)
    return np.where(per_month > 0, cases * per_month, overall).repeat(np.diff(_SPANS.edges), -1)
