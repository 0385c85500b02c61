"""What a survey asks for adult and newborn mortality. None of it bears on fertility."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

from fertsql.schema import SEXES
from fertsql.schema.siblings import DEATH_TIMINGS
from fertsql.simulation.draws import chance
from fertsql.simulation.sample import Women
from fertsql.sources.calendar.grids import named

_SIBLINGS = 4.5
_DEAD_BY_FIVE = 0.1
_DEATH_RATES = (0.005, 0.004)  # a year from age five: brothers, sisters
_TIMINGS = (0.8, 0.07, 0.06, 0.06, 0.01)  # of sisters' deaths at ages 15-49
_EXTERNAL = 0.1
_NEWBORN_DAYS = 5  # the mean, about


def siblings(rng: Generator, women: Women, ids: NDArray[np.int32]) -> pd.DataFrame:
    of = np.repeat(np.arange(len(women)), rng.poisson(_SIBLINGS, len(women)))
    size = len(of)
    born = women.birth[of] + rng.choice([-1, 1], size) * rng.integers(12, 160, size)
    female = chance(rng, 0.49, size)
    later = 60 + rng.exponential(12 / np.take(_DEATH_RATES, female))
    age = np.where(chance(rng, _DEAD_BY_FIVE, size), rng.integers(0, 60, size), later).astype(int)
    dead = born + age < women.interview[of]
    asked = dead & female & (age >= 15 * 12) & (age < 50 * 12)
    timing = np.where(asked, rng.choice(len(_TIMINGS), size, p=_TIMINGS), -1)
    return pd.DataFrame(
        {
            "woman_id": ids[of],
            "sex": named(female.astype(np.int8), SEXES),
            "alive": pd.array(~dead, dtype="boolean"),
            "birth_cmc": born.astype(np.int32),
            "death_cmc": pd.arrays.IntegerArray((born + age).astype(np.int32), ~dead),
            "death_timing": named(timing, DEATH_TIMINGS),
            "external_cause": pd.arrays.BooleanArray(chance(rng, _EXTERNAL, size), ~dead),
        }
    )


def days_at_death(rng: Generator, months: "pd.Series[int]") -> pd.arrays.IntegerArray:
    """Known only for those who died in their first month."""
    days = np.minimum(rng.exponential(_NEWBORN_DAYS, len(months)), 29).astype(np.int32)
    return pd.arrays.IntegerArray(days, months.fillna(-1).to_numpy() != 0)
