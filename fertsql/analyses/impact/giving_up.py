"""--discontinuation: how much more a method is used if fewer women give it up."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fertsql.analyses.contraception import calendar_facts
from fertsql.analyses.contraception.method_groups import STERILIZATION, MethodRows
from fertsql.analyses.impact import settings
from fertsql.analyses.impact.current_use import CurrentUse
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.base.ranges import Range
from fertsql.numeric import decrements
from fertsql.numeric.arrays import Floats
from fertsql.tabulate import kit

_OPTION = "--discontinuation"
_FACTOR = Range(0, 3, "a multiple of today's rate; 0.5 halves it", hundred_percent=1)
_SPANS = kit.Bins((0, 3, 6, 12, 24, 120), "months of use", unit=1)
_LATER = kit.Bins((0, 3, 6, 12, 24, 36, 60), "months afterwards", unit=1)
_AFTERWARDS = ("after_start", "after_stop", "using_after_start", "using_after_stop")


@dataclass(frozen=True)
class GivingUp:
    factors: Mapping[str, float]  # by method

    @classmethod
    def parse(cls, use: CurrentUse, given: settings.ByName) -> "GivingUp":
        used = use.used
        factors = settings.numbers(_OPTION, given, _FACTOR, settings.used_method, used)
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
        """With the life tables of these methods, and all use after a start or a stop."""
        if not self.factors:
            return cells
        sums = {name: kit.Sum(name, _SPANS) for name in ("at_risk", "ended", "gave_up")}
        sums |= {name: kit.Sum(name, _LATER) for name in _AFTERWARDS}
        found = kit.tabulate(cells.request, "giving_up_changes", sums, staged=True)
        found = MethodRows.each(list(self.factors)).arranged(found)
        few = found.sums["gave_up"].counts.sum(axis=(1, 2, 3)) < kit.FEW_WOMEN.low
        if few.any():
            messages.warn(
                f"The change is unreliable{cells.request.places(few)}: fewer than "
                f"{kit.FEW_WOMEN.low} women gave up {listing(self.factors, separator=' or ')} in "
                "the window."
            )
        return cells.beside(found)

    def growth(self, totals: kit.Totals) -> Floats:
        """The use of each of these methods, as a multiple of today's.

        The life table gives the stops that an episode is spared. Each gains the months of use that
        a woman who starts the method has in the next five years, less those of one who gives it up.
        Both count every method, so this allows for the women who come back anyway.
        """
        ending, leaving = (_monthly(totals[n], totals["at_risk"]) for n in ("ended", "gave_up"))
        spared = leaving * (1 - np.array(list(self.factors.values())))[:, None]
        before, after = (
            decrements.entering(decrements.continuing(hazards))
            for hazards in (ending, ending - spared)
        )
        starts, stops = (decrements.reciprocal(totals[f"after_{n}"]) for n in ("start", "stop"))
        gap = totals["using_after_start"] * starts - totals["using_after_stop"] * stops
        gained = (gap * (starts > 0) * (stops > 0) * np.diff(_LATER.edges)).sum(axis=-1)
        return np.asarray(1 + (after * spared).sum(axis=-1) * gained / before.sum(axis=-1))


def _monthly(cases: Floats, months: Floats) -> Floats:
    """The rate in each month. A span in which nobody is observed takes that of all the spans."""
    overall = cases.sum(axis=-1, keepdims=True) * decrements.reciprocal(months.sum(-1)[..., None])
    per_month = decrements.reciprocal(months)
    return np.where(per_month > 0, cases * per_month, overall).repeat(np.diff(_SPANS.edges), -1)
