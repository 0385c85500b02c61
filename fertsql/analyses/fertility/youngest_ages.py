"""The rate of an age group under 15, which recent windows show mostly at its old end.

Girls of 12 three years ago are 15 now, and those who were younger were not interviewed. Births over
exposure is then nearly the rate at 14. The mean of the single years' rates gives each age its
due weight; the ages that nobody shows are so young that they count as having no births.
"""

from dataclasses import dataclass

import numpy as np

from fertsql.base import messages
from fertsql.numeric.arrays import Bools, Floats, or_zero
from fertsql.numeric.life_tables import mean_within_bins
from fertsql.tabulate import kit, truncation

_FERTILE = 15


@dataclass(frozen=True)
class YoungestAges:
    bins: kit.Bins
    cut: Bools  # by period and bin

    @classmethod
    def find(cls, request: kit.Request, bins: kit.Bins, column: str) -> "YoungestAges | None":
        """None if no age group needs it. Otherwise a note explains the adjusted `column`."""
        if bins.starts[0] >= _FERTILE or not (cut := truncation.truncated(request, bins)[0]).any():
            return None
        messages.note(
            f"{column} corrects {bins.name(np.asarray(cut.any(axis=0)))} by taking the mean of "
            "their single years' rates. Ages that are not observed count as having no births.",
            columns=[column],
        )
        return cls(bins, cut)

    @property
    def sums(self) -> dict[str, kit.Sum]:
        years = self.bins.every(12)
        return {f"yearly_{name}": kit.Sum(name, years) for name in ("births", "exposure")}

    def rates(self, totals: kit.Totals) -> Floats:
        """Births per month in each age group. Only the groups that are cut differ from usual."""
        usual = totals.rate("births", "exposure")
        yearly = or_zero(totals.rate("yearly_births", "yearly_exposure"))
        means = mean_within_bins(yearly, self.bins.edges)
        return np.where(self.cut[totals.periods] & ~np.isnan(usual), means, usual)
