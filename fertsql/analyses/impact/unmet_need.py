"""--meet-need: women with an unmet need who adopt a modern method."""

from dataclasses import dataclass

import numpy as np

from fertsql.analyses.contraception.method_groups import MODERN
from fertsql.analyses.impact.current_use import AGES, CurrentUse, warn_of_published_failure
from fertsql.analyses.preferences.need import warn_of_partial_record
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.base.ranges import PERCENT, doubt_proportion
from fertsql.numeric.arrays import Floats, ratio
from fertsql.schema.requirements import NEED_STATUS, NO_BIRTHS
from fertsql.tabulate import kit

_OPTION = "--meet-need"
_UNMET = ("exposed", "amenorrheic", "pregnant")
_SUMS = {
    **{f"unmet_{name}": kit.Sum(name, AGES) for name in _UNMET},
    "need_known": kit.Sum((*_UNMET, "other")),
    "interviewed": kit.Sum((*_UNMET, "other", "not_asked")),
    "inflated": kit.Sum("inflated"),
}


@dataclass(frozen=True)
class Adoption:
    use: CurrentUse
    percent: float  # of the women with an unmet need

    @classmethod
    def parse(cls, use: CurrentUse, given: float | str) -> "Adoption":
        percent = PERCENT.check(_OPTION, given)
        doubt_proportion(_OPTION, percent, given)
        survey = use.tabulation.request.survey
        survey.require(_OPTION, [*NEED_STATUS, *[NO_BIRTHS] * survey.has("recorded_need")])
        warn_of_partial_record(survey)
        if use.former:
            warn_of_published_failure(use, use.used)
        return cls(use, percent)

    def beside(self, cells: kit.Tabulation) -> kit.Tabulation:
        """With the women by their need, those outside a union first."""
        request = cells.request
        found = kit.tabulate(request, "unmet_need_counts", _SUMS, staged=True, factors=True)
        found = found.classed(np.arange(3))
        asked, seen = (found.sums[name].counts for name in ("need_known", "interviewed"))
        if not asked.any():
            raise UnsupportedError(
                "None of these women was asked about her need for family planning.",
                f"Leave out {_OPTION}, or choose other women.",
            )
        if left_out := int(seen[asked == 0].sum()):
            messages.warn(
                f"{left_out:,} women are of a marital status that was not asked about need. None "
                "of them adopts a method, so the change is too small."
            )
        if skipped := int((seen - asked)[asked > 0].sum()):
            messages.warn(
                f"{skipped:,} women were not asked about need. They are taken to have the unmet "
                "need of the others of their marital status."
            )
        modern = np.isin(self.use.names, MODERN)
        if (lacking := ~cells.sums["current"].counts[:, :, modern].any(axis=(1, 2, 3))).any():
            messages.warn(
                f"Nobody uses a modern method{request.places(lacking)}, so there is no mix for "
                "new users to follow, and the figures are empty."
            )
        return cells.beside(found)

    def effects(self, totals: kit.Totals, users: Floats) -> tuple[Floats, Floats | float]:
        """New users per woman, in the mix of today's modern `users`; and their first year's births
        averted. That year protects only once a woman's pregnancy and amenorrhea are over.
        """
        use, interviewed = self.use, totals["interviewed"]
        women = (interviewed + totals["inflated"]).sum(axis=2, keepdims=True)
        scale = self.percent / 100 * totals.rate("interviewed", "need_known", shared=False)
        scale = ratio(scale, women)
        exposed, amenorrheic, pregnant = (
            np.nansum(totals[f"unmet_{name}"] * scale, axis=2, keepdims=True) for name in _UNMET
        )
        modern = np.isin(use.names, MODERN)
        mix = ratio(users * modern, users[..., modern].sum(axis=-1, keepdims=True))
        adopters = mix * (exposed + amenorrheic + pregnant).sum(axis=-1)
        if not use.former:
            return adopters, 0.0
        # On average, half of a pregnancy or of an amenorrhea is still to come.
        amenorrhea = use.former.amenorrhea(totals)
        months = mix[..., None] * (
            12 * exposed
            + np.maximum(12 - amenorrhea / 2, 0) * amenorrheic
            + np.maximum(12 - 9 / 2 - amenorrhea, 0) * pregnant
        )
        births = months * use.failure(totals)[..., None]
        return adopters, use.averted(totals, months, births, overlapping=False)
