"""The low, medium and high counts of births: how children left out of a history are put back."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, get_args

import numpy as np

from fertsql.analyses.histories.life_table import LifeTable
from fertsql.analyses.histories.options import Level
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose
from fertsql.base.ranges import several
from fertsql.compiler.query import Query
from fertsql.numeric import survivors
from fertsql.numeric.arrays import Floats
from fertsql.tabulate import kit

ESTIMATES = get_args(Level)
COMPLETENESS = 0.75
OMISSION = 0.05


@dataclass(frozen=True)
class Correction:
    estimate: str  # the highest that is wanted
    q0: tuple[float, ...] = ()  # none: the survey's own, over `completeness`
    completeness: float = COMPLETENESS
    table: LifeTable | None = None
    omission: float = OMISSION

    @classmethod
    def parse(cls, options: Mapping[str, Any], estimate: str | None) -> "Correction":
        """Giving one of the correction's options implies the estimate that uses it."""
        q0, completeness = options.get("q0"), options.get("completeness")
        table, omission = options.get("life_table"), options.get("omission")
        ways = sum(value is not None for value in (q0, completeness, table))
        if ways > 1:
            raise FertsqlError(
                "--q0, --completeness and --life-table each set the mortality that births are "
                "corrected for.",
                "Give only one of them.",
            )
        implied = "high" if omission is not None else "medium" if ways else "low"
        estimate = choose("estimate", implied if estimate is None else estimate, ESTIMATES)
        if ESTIMATES.index(estimate) < ESTIMATES.index(implied):
            unused = "--omission" if omission is not None else "a correction for mortality"
            raise FertsqlError(
                f"The {estimate} estimate does not use {unused}.",
                f"Drop it, or ask for --estimate {implied}.",
            )
        return cls(
            estimate,
            tuple(_share(rate, "--q0", "96 per 1,000 is 0.096") for rate in several(q0)),
            COMPLETENESS if completeness is None else _completeness(completeness),
            None if table is None else LifeTable.read(table),
            OMISSION if omission is None else _share(omission, "--omission", "5% is 0.05"),
        )

    @property
    def needs(self) -> list[str]:
        return [] if self.estimate == "low" else ["alive"]

    def q0_by_period(self, periods: int, arms: int = 1) -> Floats:
        if len(self.q0) not in (1, periods):
            each = f", or once for each of the {periods} periods" if periods > 1 else ""
            raise FertsqlError(f"--q0 is given {len(self.q0)} times.", f"Give it once{each}.")
        return np.tile(np.broadcast_to(self.q0, periods), arms)

    def describe(self) -> None:
        given = " and ".join(f"{rate:g}" for rate in self.q0)
        q0 = given or f"the survey's own infant mortality / {self.completeness:g}"
        medium = f"births that survived a year / (1 - q0), with q0 = {q0}"
        if self.table:
            medium = "living children, reverse-survived through the life table"
        high = f" The high one is medium / {1 - self.omission:g}." * (self.estimate == "high")
        messages.aside(f"The medium estimate is {medium}.{high}")


def infant_shares(survey: kit.Dataset) -> Floats:
    """The share of infant deaths that falls before each age from 0 to 12 months."""
    found = survey.fetch(Query("infant_death_ages"), remember=True)
    if found.empty:
        messages.note(
            "The survey has no ages at infant death, so a model corrects the births of the last "
            "year. It takes the share of infant deaths before age x (in years) to be the cube "
            "root of x."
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
