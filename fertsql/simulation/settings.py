"""The simulator's options, and their checks."""

import re
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from fertsql.base.errors import FertsqlError
from fertsql.base.messages import note
from fertsql.base.months import cmc, iso_month

Regime = Literal["realistic", "union", "age", "last_wanted", "parity"]

NEVER = 99_999  # the date of what does not happen: later than any month
FIELDWORK_MONTHS = 3
REGIMES = get_args(Regime)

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
    calendar: bool
    siblings: bool


def default_units(women: int) -> int:
    return max(min(women // _WOMEN_PER_UNIT, _MOST_UNITS), min(women, 2))


def programme_month(given: str | None, effect: float | None, interview: int) -> int | None:
    """The month in which the programme starts, if there is one."""
    if given is None:
        return None if effect is None else interview - _PROGRAMME_MONTHS
    if effect is None:
        raise FertsqlError(
            "programme_start needs programme_effect, the proportional fall in fertility.",
            "Give 0.2 for a fifth, or 0 for a programme that does nothing.",
        )
    start = month("programme_start", given)
    if start >= interview + FIELDWORK_MONTHS:
        note(
            f"The programme starts in {iso_month(start)}, after the last interview, so this "
            "survey is a baseline and shows no effect."
        )
    return start


def whole(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) <= most:
        return int(value)
    raise FertsqlError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}.")


def month(name: str, text: object) -> int:
    found = re.fullmatch(r"(\d{4})-(0?[1-9]|1[0-2])", str(text).strip())
    if not found or not _YEARS[0] <= int(found[1]) <= _YEARS[1]:
        raise FertsqlError(
            f"{name} must be a month from {_YEARS[0]} to {_YEARS[1]}, written as 1989-08, "
            f"not {text!r}."
        )
    return cmc(int(found[1]), int(found[2]))


def number(name: str, value: object, most: float) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= most:
        raise FertsqlError(f"{name} must be a number from 0 to {most}, not {value!r}.")
    return float(value)
