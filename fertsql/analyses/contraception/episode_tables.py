"""Life tables of episodes of use, one for each method and one for all together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fertsql.analyses.contraception import calendar_facts
from fertsql.analyses.contraception.method_groups import ALL, Groups, MethodRows, with_all
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.numeric import decrements
from fertsql.numeric.arrays import Floats
from fertsql.schema.calendar import REASONS
from fertsql.tabulate import coverage, kit, windows

MONTHS = 60


@dataclass(frozen=True)
class LifeTables:
    """Arrays with the axes replicate, period, method and month of use."""

    per_episode: Floats  # one over the weight at risk
    staying: Floats  # S(d); null where it cannot be known

    @classmethod
    def of(cls, totals: kit.Totals) -> "LifeTables":
        per_episode = decrements.reciprocal(with_all(totals["at_risk"]))
        staying = decrements.continuing(with_all(totals["ended"]) * per_episode)
        counts = (with_all(totals.unweighted(name)) for name in ("at_risk", "ended"))
        staying[:, decrements.unobserved(*counts)[0]] = np.nan
        return cls(per_episode, staying)


@dataclass(frozen=True)
class Episodes:
    tabulation: kit.Tabulation
    methods: MethodRows

    @classmethod
    def tabulate(
        cls, request: kit.Request, group: Groups, duration: int, endings: Sequence[str]
    ) -> "Episodes":
        """The sums are `at_risk`, `ended`, each of `endings`, and two counts of episodes."""
        reach = calendar_facts.Reach.find(request)
        methods = MethodRows.find(request.survey, group)
        bins = kit.Bins(tuple(range(duration + 1)), "months of use", unit=1)
        sums = {name: kit.Sum(name, bins) for name in ("at_risk", *endings)}
        sums |= {"ended": kit.Sum(REASONS, bins)}
        sums |= {name: kit.Sum(name) for name in ("episodes", "unknown_start")}
        cells = kit.tabulate(request, "episode_changes", sums, staged=True)
        for period, window in enumerate(request.windows):
            if not cells.sums["episodes"].counts[:, period].any():
                raise UnsupportedError(
                    f"No episode of use with a known start lies in the window ({window.period}).",
                    "Choose a window that the calendar covers, and that ends at least three "
                    "months before the interviews.",
                )
        usual = request.windows == (windows.before_interview(MONTHS),)
        reach.warn_of_early_windows(request, usual=usual)
        if unknown := cells.headcount("unknown_start"):
            each = " (counted once in each period)" * (request.periods > 1)
            messages.aside(f"Episodes whose start is unknown are left out{each}: {unknown:,}.")
        counts = cells.sums["episodes"].counts.sum(axis=2)
        coverage.warn_of_few(request, None, counts, request.thin.low, "episodes of use")
        calendar_facts.note_nsfg_limits(request)
        return cls(methods.arranged(cells), methods)

    @property
    def names(self) -> list[str]:
        return [ALL, *self.methods.names]

    @property
    def unseen(self) -> list[str]:
        """The rows with no episode, in any subgroup or period."""
        episodes = self.tabulation.sums["episodes"].counts
        return [row for at, row in enumerate(self.methods.names) if not episodes[:, :, at].any()]
