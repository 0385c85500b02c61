"""The low, medium and high counts of births: how children left out of a history are put back."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from fertsql.analyses.histories.life_table import LifeTable
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose
from fertsql.base.files import PathLike
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.numeric import survivors
from fertsql.numeric.arrays import Floats
from fertsql.tabulate.request import Options

ESTIMATES = ("low", "medium", "high")
COMPLETENESS = 0.75
OMISSION = 0.05


class CorrectionOptions(TypedDict, total=False):
    """How births are corrected. They mean what the command-line options mean."""

    q0: float | Sequence[float] | None
    completeness: float | None
    life_table: PathLike | pd.DataFrame | None
    omission: float | None


class CorrectedOptions(Options, CorrectionOptions, total=False):
    """For analyses of a window of time that can correct the births."""


@dataclass(frozen=True)
class Correction:
    estimate: str  # the highest that is wanted
    q0: tuple[float, ...] = ()  # none: the survey's own, over `completeness`
    completeness: float = COMPLETENESS
    table: LifeTable | None = None
    omission: float = OMISSION

    @classmethod
    def take(cls, options: dict[str, Any], estimate: str | None) -> "Correction":
        """Remove the correction's options from `options`. Giving one implies its estimate."""
        q0, completeness, table, omission = (
            options.pop(name, None) for name in ("q0", "completeness", "life_table", "omission")
        )
        ways = sum(value is not None for value in (q0, completeness, table))
        if ways > 1:
            raise FertsqlError(
                "--q0, --completeness and --life-table each set the mortality that births are "
                "corrected for. Give only one of them."
            )
        implied = "high" if omission is not None else "medium" if ways else "low"
        estimate = choose("estimate", implied if estimate is None else estimate, ESTIMATES)
        if ESTIMATES.index(estimate) < ESTIMATES.index(implied):
            unused = "--omission" if omission is not None else "a correction for mortality"
            raise FertsqlError(
                f"The {estimate} estimate does not use {unused}. Drop it, or ask for --estimate "
                f"{implied}."
            )
        several = isinstance(q0, list | tuple | np.ndarray | pd.Series)
        rates = [] if q0 is None else list(q0) if several else [q0]
        return cls(
            estimate,
            tuple(_share(rate, "--q0", "96 per 1,000 is 0.096") for rate in rates),
            COMPLETENESS if completeness is None else _completeness(completeness),
            None if table is None else LifeTable.read(table),
            OMISSION if omission is None else _share(omission, "--omission", "5% is 0.05"),
        )

    @property
    def needs(self) -> list[str]:
        return [] if self.estimate == "low" else ["alive"]

    def q0_by_period(self, periods: int, arms: int = 1) -> Floats:
        if len(self.q0) not in (1, periods):
            raise FertsqlError(
                f"--q0 is given {len(self.q0)} times. Give it once"
                + (f", or once for each of the {periods} periods." if periods > 1 else ".")
            )
        return np.tile(np.broadcast_to(self.q0, periods), arms)

    def describe(self) -> None:
        if self.table:
            medium = "living children, reverse-survived through the life table"
        elif self.q0:
            given = " and ".join(f"{rate:g}" for rate in self.q0)
            medium = f"births that survived a year / (1 - q0), with q0 = {given}"
        else:
            medium = (
                "births that survived a year / (1 - q0), with q0 = the survey's own infant "
                f"mortality / {self.completeness:g}"
            )
        high = f" High: medium / {1 - self.omission:g}." if self.estimate == "high" else ""
        messages.note(f"Medium: {medium}.{high}")


def infant_shares(survey: Dataset) -> Floats:
    """The share of infant deaths that falls before each age from 0 to 12 months."""
    found = survey.fetch(Query("infant_death_ages"), remember=True)
    if found.empty:
        messages.note(
            "The survey has no ages at infant death to go by, so children born in the last year "
            "are corrected by a model: the share of q0 before an age is its cube root, in years."
        )
        return survivors.model_shares(np.arange(survivors.YEAR + 1))
    ages, deaths = found["death_age"].to_numpy(np.int64), found["deaths"].to_numpy(np.float64)
    return survivors.observed_shares(np.bincount(ages, deaths, survivors.YEAR).astype(np.float64))


def _share(value: object, option: str, hint: str) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < 1:
        return float(value)
    raise FertsqlError(f"{option} must be at least 0 and below 1, not {value!r}: {hint}.")


def _completeness(value: object) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) <= 1:
        return float(value)
    raise FertsqlError(f"--completeness must be above 0 and at most 1, not {value!r}: 75% is 0.75.")
