"""The ages of a sample's women, and so the ages that each window can show."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fertsql.compiler.inputs import Key, Window
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.tabulate.bins import Bins
from fertsql.tabulate.windows import observed

# A bin is truncated if its ages are within the sample's for less than this share of the window.
_WHOLE = 0.9
# The women of an age are strays if it has under this share of those of a usual age.
_STRAY, _USUAL_WOMEN = 0.1, 20


@dataclass(frozen=True)
class AgeRange:
    rows: pd.DataFrame  # of age_spread.sql

    @classmethod
    def of(cls, survey: Dataset) -> "AgeRange":
        return cls(survey.fetch(Query("age_spread"), remember=True))

    @classmethod
    def by(cls, survey: Dataset, key: Key) -> dict[str, "AgeRange"]:
        """The range for each value of a column, or none if some women have no value."""
        rows = survey.fetch(Query("age_spread", keys=(key,)), remember=True)
        if rows.iloc[:, 0].isna().any():
            return {}
        return {str(value): cls(part) for value, part in rows.groupby(rows.columns[0])}

    @property
    def span(self) -> tuple[int, int]:
        """The youngest and the oldest age at the interview, but for a few stray women."""
        women = self.rows.groupby("age")["cases"].sum()
        usual = women.median()
        ages = women.index[women >= _STRAY * usual] if usual >= _USUAL_WOMEN else women.index
        return int(ages.min()), int(ages.max())

    def oldest(self, window: Window) -> int | None:
        """The highest age in months in the window's last month; none if nobody is observed.

        Women who had a birthday between their selection and their interview count. Older strays
        do not, since one wrong date of birth would otherwise set the limit for everyone.
        """
        first, last = self._months(window)
        seen = (first <= last) & (self.rows["age"].to_numpy() <= self.span[1] + 1)
        ages = last - self.rows["first_birth_cmc"].to_numpy(np.int64)
        return int(ages[seen].max()) if seen.any() else None

    def youngest(self, window: Window) -> int:
        """The lowest age in months in the last month of a window in which someone is observed."""
        first, last = self._months(window)
        return int((last - self.rows["last_birth_cmc"].to_numpy(np.int64))[first <= last].min())

    def truncated(self, window: Window, bins: Bins) -> tuple[Bools, Bools]:
        """The age groups seen mostly at their old end, and those seen mostly at their young end."""
        first, last = self._months(window)
        interview = self.rows["interview_cmc"].to_numpy(np.int64)
        weights = self.rows["cases"].to_numpy(np.float64) * (first <= last)
        if not weights.any():
            return np.zeros(len(bins.starts), bool), np.zeros(len(bins.starts), bool)
        near, far = (round(np.average(interview - end, weights=weights)) for end in (last, first))
        ago, (youngest, oldest) = np.arange(near, far + 1)[:, None], self.span

        def below(age: int) -> Floats:
            """The share of each bin that is under the age which women of `age` then had."""
            months = (12 * age - ago - bins.edges[:-1]).clip(0, np.diff(bins.edges))
            share: Floats = months.mean(axis=0) / np.diff(bins.edges)
            return share

        return 1 - below(youngest) < _WHOLE, below(oldest + 1) < _WHOLE

    def _months(self, window: Window) -> tuple[Ints, Ints]:
        return observed(window, self.rows["interview_cmc"].to_numpy(np.int64))


def birth_range(survey: Dataset) -> tuple[int, int]:
    """The months in which the oldest and the youngest woman were born."""
    months = survey.fetch(Query("distinct_keys", keys=(Key("birth_cmc"),)), remember=True)
    return int(months.iloc[:, 0].min()), int(months.iloc[:, 0].max())
