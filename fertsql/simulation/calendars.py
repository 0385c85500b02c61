"""The last 72 months of each life as a grid, and as the calendar that a survey would record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fertsql import schema
from fertsql.numeric.arrays import Ints
from fertsql.schema.calendar import REASONS
from fertsql.simulation.contraception import (
    CALENDAR_MONTHS,
    NONE,
    PREGNANT,
    STATES,
    STERILE,
    STERILIZED,
    Spells,
)
from fertsql.simulation.histories import Pregnancies
from fertsql.simulation.sample import Women
from fertsql.sources.calendar.grids import OUTSIDE, Runs, named, painted

CATEGORIES: dict[str, Sequence[str]] = {
    "state": STATES,
    "end_reason": (*REASONS, "ongoing"),
    "outcome": schema.OUTCOMES,
}

Grid = NDArray[np.int8]


@dataclass(frozen=True)
class Months:
    """Grids of women by months. A reason or an outcome stands in its last month; -1 is none."""

    opens: Ints  # each woman's first month
    state: Grid
    reason: Grid
    outcome: Grid

    @classmethod
    def of(cls, women: Women, parts: Sequence[Spells], operation: Ints) -> Self:
        """Her use of methods, with no pregnancy marked."""
        opens = women.interview - CALENDAR_MONTHS + 1
        spells = Spells(*map(np.concatenate, zip(*parts, strict=True)))
        first, last = spells.start - opens[spells.woman], spells.stop - 1 - opens[spells.woman]
        shape = (len(women), CALENDAR_MONTHS)
        state, reason = np.full(shape, NONE, np.int8), np.full(shape, -1, np.int8)
        for code in np.unique(spells.state):
            mine = spells.state == code
            state[painted(shape, spells.woman[mine], first[mine], last[mine])] = code
        _mark(reason, spells.woman, last, spells.reason)
        month = opens[:, None] + np.arange(CALENDAR_MONTHS)
        state[month >= women.medical[:, None]] = STERILE
        state[month >= operation[:, None]] = STERILIZED
        return cls(opens, state, reason, np.full(shape, -1, np.int8))

    def with_pregnancies(self, pregnancies: Pregnancies) -> Self:
        state, outcome, woman = self.state.copy(), self.outcome.copy(), pregnancies.woman
        last = pregnancies.end - self.opens[woman]
        state[painted(state.shape, woman, last - pregnancies.gestation + 1, last)] = PREGNANT
        _mark(outcome, woman, last, pregnancies.outcome)
        return replace(self, state=state, outcome=outcome)

    def table(self, ids: NDArray[np.int32]) -> pd.DataFrame:
        """As DHS would have it: use in the first month has no known start."""
        runs = Runs.of(self.state, ends=self.outcome >= 0)
        at, following = (runs.woman, runs.last), runs.after(self.state)
        used, reasons = (
            ~np.isin(self.state[at], (NONE, STERILE, PREGNANT)),
            CATEGORIES["end_reason"],
        )
        cases = {OUTSIDE: "ongoing", PREGNANT: "failure", STERILIZED: "more_effective"}
        reason = np.select(
            [*(following == state for state in cases), self.reason[at] < 0],
            [*map(reasons.index, cases.values()), reasons.index("other")],
            self.reason[at],
        )
        return pd.DataFrame(
            {
                "woman_id": ids[runs.woman],
                "state": named(self.state[at], STATES),
                "start_cmc": (self.opens[runs.woman] + runs.first).astype(np.int32),
                "end_cmc": (self.opens[runs.woman] + runs.last).astype(np.int32),
                "end_reason": named(np.where(used, reason, -1), reasons),
                "start_unknown": used & (runs.first == 0),
                "outcome": named(self.outcome[at], schema.OUTCOMES),
            }
        )


def _mark(grid: NDArray[Any], woman: Ints, month: Ints, values: Ints) -> None:
    inside = (month >= 0) & (month < CALENDAR_MONTHS)
    grid[woman[inside], month[inside]] = values[inside]
