"""Read the life table that a user gives for reverse survival."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError, listing
from fertsql.base.files import PathLike
from fertsql.numeric import survivors
from fertsql.numeric.arrays import Bools, Floats, Ints

_WHAT = "the life table"
_MONTHS_PER_UNIT = {"age_months": 1, "age": 12, "x": 12}
_SURVIVORS = ("lx", "l_x")
_FORM = (
    "It needs the columns age (exact years from 0; or age_months) and lx (survivors, any radix)."
)


@dataclass(frozen=True)
class LifeTable:
    ages: Floats  # in months
    lx: Floats

    @classmethod
    def read(cls, source: PathLike | pd.DataFrame) -> "LifeTable":
        from fertsql.sources.small_tables import numbers, read_table

        if not isinstance(source, str | Path | pd.DataFrame):
            raise FertsqlError("--life-table takes a file or a DataFrame.", _FORM)
        frame = read_table(source, expected=[*_MONTHS_PER_UNIT, *_SURVIVORS])
        age, alive = (
            next((name for name in names if name in frame), None)
            for names in (_MONTHS_PER_UNIT, _SURVIVORS)
        )
        if age is None or alive is None:
            raise FertsqlError(f"The life table has the columns {listing(frame.columns)}.", _FORM)
        ages = numbers(frame, age, what=_WHAT).to_numpy() * _MONTHS_PER_UNIT[age]
        order = np.argsort(ages, kind="stable")
        ages, lx = ages[order], numbers(frame, alive, what=_WHAT).to_numpy()[order]

        def refuse(faulty: Bools, fault: str) -> None:
            if faulty.any():
                row = frame.index[order[faulty.argmax()]]
                raise FertsqlError(f"Row {row} of the life table {fault}.", _FORM)

        refuse(~np.isfinite(ages + lx), f"lacks a number in {age} or {alive}")
        refuse(
            np.diff(ages, prepend=-np.inf) == 0, "repeats an age; give one table, for both sexes"
        )
        refuse(ages[:1] != 0, "has the lowest age, which is not 0")
        refuse(np.diff(lx, prepend=np.inf) > 0, "has more survivors than the age before it")
        refuse(np.append(lx[0] <= 0, lx[1:] < 0), "has an impossible number of survivors")
        ages, lx = ages[lx > 0], lx[lx > 0]
        if len(ages) < 2 or ages[1] > survivors.YEAR:
            raise FertsqlError(
                "The life table has no survivors at age 1, and most children who die do so before "
                "then.",
                "Add that row.",
            )
        if lx[1] < lx[0] / 2:
            raise FertsqlError(
                f"In the life table, {alive} falls from {lx[0]:g} to {lx[1]:g} within a year of "
                "birth.",
                "Check that it holds survivors, all on the same radix.",
            )
        return cls(ages.astype(np.float64), lx.astype(np.float64))

    def survival(self, ages: Ints) -> Floats:
        """The proportion alive at each of these ages in months."""
        if len(ages) and ages.max() > self.ages[-1]:
            raise FertsqlError(
                f"The life table ends at age {self.ages[-1] / 12:g}, but children born in the "
                f"window are up to {ages.max() / 12:.1f} years old.",
                "Extend it, or take a later window.",
            )
        return survivors.survival(self.ages, self.lx, ages.astype(np.float64))
