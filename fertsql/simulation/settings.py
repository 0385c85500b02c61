"""The simulator's options, checked, and the array types that its steps share."""

import re
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from fertsql.base.errors import FertsqlError, choose
from fertsql.base.messages import note
from fertsql.base.months import cmc, iso_month

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

NEVER = 99_999  # the date of what does not happen: later than any month
FIELDWORK_MONTHS = 3
REGIMES = ("realistic", "union", "age", "last_wanted", "parity")

_WOMEN_PER_UNIT = 25
_MOST_UNITS = 30_000  # by default: about as many as the largest real surveys have
_PROGRAMME_MONTHS = 36
_YEARS = (1950, 2100)


@dataclass(frozen=True)
class Settings:
    women: int
    seed: int
    units: int
    interview: int
    regime: str
    selection: float
    programme_effect: float
    programme_start: int | None
    omit_infant_deaths: bool


def checked(
    women: int,
    seed: int,
    units: int | None,
    interview: str,
    regime: str,
    selection: float,
    programme_effect: float | None,
    programme_start: str | None,
    omit_infant_deaths: bool,
) -> Settings:
    """The options of `simulate` with their defaults filled in, or the reason they cannot be."""
    women = whole("women", women, 1, 100_000_000)
    if units is None:
        units = max(min(women // _WOMEN_PER_UNIT, _MOST_UNITS), min(women, 2))
    first_interview = month("interview", interview)
    start = None
    if programme_start is not None:
        if programme_effect is None:
            raise FertsqlError(
                "programme_start needs programme_effect, the proportional fall in fertility. "
                "Give 0.2 for a fifth, or 0 for a programme that does nothing."
            )
        start = month("programme_start", programme_start)
        if start >= first_interview + FIELDWORK_MONTHS:
            note(
                f"The programme starts in {iso_month(start)}, after the last interview, so this "
                "survey is a baseline and shows no effect."
            )
    elif programme_effect is not None:
        start = first_interview - _PROGRAMME_MONTHS
    return Settings(
        women=women,
        seed=whole("seed", seed, 0, 2**63 - 1),
        units=whole("units", units, 1, women),
        interview=first_interview,
        regime=choose("regime", regime, REGIMES),
        selection=_number("selection", selection, 3),
        programme_effect=_number("programme_effect", programme_effect or 0, 1),
        programme_start=start,
        omit_infant_deaths=bool(omit_infant_deaths),
    )


def whole(name: str, value: object, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise FertsqlError(
            f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}."
        )
    return int(value)


def month(name: str, text: object) -> int:
    found = re.fullmatch(r"(\d{4})-(0?[1-9]|1[0-2])", str(text).strip())
    if not found or not _YEARS[0] <= int(found[1]) <= _YEARS[1]:
        raise FertsqlError(
            f"{name} must be a month from {_YEARS[0]} to {_YEARS[1]}, written as 1989-08, "
            f"not {text!r}."
        )
    return cmc(int(found[1]), int(found[2]))


def _number(name: str, value: object, most: float) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= most:
        raise FertsqlError(f"{name} must be a number from 0 to {most}, not {value!r}.")
    return float(value)
