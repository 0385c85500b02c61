"""Contraceptive methods as the acceptor model sees them: a start and a discontinuation rate."""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, unknown_name
from fertsql.base.names import trim
from fertsql.base.ranges import Range
from fertsql.models.inputs import published
from fertsql.numeric import acceptors as model
from fertsql.numeric.arrays import Floats

START = Range(0, 1, "the proportion of acceptors who start; 0.98 for 98%", hundred_percent=1)
DISCONTINUATION = Range(0, 5, "a rate per year; 0.25 for 25%", hundred_percent=1)
_SUBSTITUTION = Range(0, 1, "a proportion of acceptors", hundred_percent=1)
_STERILIZATIONS = ("sterilisation", "vasectomy", "tubal_ligation", "tubectomy")
SYNONYMS = {
    **dict.fromkeys(_STERILIZATIONS, "sterilization"),
    **{f"{sex}_sterili{z}ation": "sterilization" for sex in ("male", "female") for z in "sz"},
    **dict.fromkeys(("pills", "oral", "orals"), "pill"),
    "iuds": "iud",
}


class Method(NamedTuple):
    name: str
    start: float
    discontinuation: float
    # Only a survey gives these.
    failure_rate: float = math.nan  # pregnancies per 100 years of use
    median_age: float = math.nan
    living_children: float = math.nan
    unnamed: bool = False  # whether it is known only by its start and discontinuation

    def use(self, years: int) -> Floats:
        return model.use_by_year(self.start, self.discontinuation, years)

    def use_within(self, years: int) -> Floats:
        return model.use_within_years(self.start, self.discontinuation, years)


def label(name: object) -> str:
    """Names are one method if they differ only in case, spaces and hyphens: pill+ is not pill."""
    return "_".join(trim(str(name)).casefold().replace("-", " ").split())


@cache
def _named() -> dict[str, Method]:
    rows = published("nortman_methods")[["method", "start", "discontinuation"]]
    return {row[0]: Method(*row) for row in rows.itertuples(index=False)}


# From a method's name, and the remedy if it is unknown.
Lookup = Callable[[str, str], Method]


def printed(name: str, remedy: str) -> Method:
    known = _named()
    key = SYNONYMS.get(label(name), label(name))
    if key not in known:
        raise FertsqlError(str(unknown_name("method", name, known)), remedy)
    return known[key]


def own_method(start: object, discontinuation: object, what: tuple[str, str]) -> Method:
    share, rate = START.check(what[0], start), DISCONTINUATION.check(what[1], discontinuation)
    doubt_discontinuation(what[1], rate)
    return Method(f"a={share:g} r={rate:g}", share, rate, unnamed=True)


def doubt_discontinuation(what: str, rate: float) -> None:
    if rate > 1:
        messages.warn(
            f"{what} is a rate per year, so at {rate:g} most users stop within months.",
            f"If you mean {rate:g}% a year, give {rate / 100:g}.",
        )


def parse_method(text: str, what: str, named: Lookup) -> Method:
    """A method by name, or as 'START,RATE'."""
    parts = str(text).split(",")
    if len(parts) == 2:
        return own_method(parts[0], parts[1], (f"The start in {what}", f"The rate in {what}"))
    return named(text, f"Or give {what} as START,RATE, such as 0.9,0.25.")


def displaced_use(
    otherwise: str | None, substitution: float | str | None, years: int, named: Lookup
) -> Floats:
    """The use that acceptors would have had anyway, by year since acceptance."""
    if otherwise is None:
        if substitution is not None:
            raise FertsqlError("--substitution needs --otherwise, the method that is replaced.")
        return np.zeros(years)
    share = 1 if substitution is None else _SUBSTITUTION.check("--substitution", substitution)
    return share * parse_method(otherwise, "--otherwise", named).use(years)
