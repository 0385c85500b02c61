"""Pregnancies averted by modern methods, by the convention of FP2030 and Track20."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fertsql.analyses.contraception.method_groups import MODERN
from fertsql.analyses.contraception.permanence import PUBLISHED_FAILURE
from fertsql.analyses.impact import settings
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.ranges import Range
from fertsql.numeric.arrays import Floats
from fertsql.tabulate import kit

_PREGNANCY_RATE = 0.31  # Track20
# Polis and others (2016), and Spectrum for sterilization.
_FAILURE = {
    **PUBLISHED_FAILURE,
    "implant": 0.006,
    "iud": 0.014,
    "injectable": 0.017,
    "condom": 0.054,
    "pill": 0.055,
}
_OTHER_FAILURE = max(_FAILURE.values())
# Pregnancies for each abortion and for each birth, with the miscarriages that go with them.
_PER_ABORTION, _PER_BIRTH = 1.1, 1.2

_YEARLY = Range(0, 1, "pregnancies per woman a year; 0.04 for 4%", hundred_percent=1)
_ABORTED = Range(0, 0.9, "a proportion of pregnancies; 0.5 for 50%", hundred_percent=1)
_MMR = Range(0, 5000, "maternal deaths per 100,000 births")


@dataclass(frozen=True)
class Convention:
    pregnancy_rate: float
    failure: dict[str, float]  # of each modern method in use
    abortion_share: float | None
    mmr: float | None

    @classmethod
    def parse(
        cls,
        methods: Sequence[str],
        pregnancy_rate: float | None,
        failure: settings.ByName,
        abortion_share: float | None,
        mmr: float | None,
    ) -> "Convention":
        rate = _PREGNANCY_RATE if pregnancy_rate is None else pregnancy_rate
        rate = _YEARLY.check("--pregnancy-rate", rate)
        given = settings.numbers("--failure", failure, _YEARLY, settings.method, methods)
        for name in given.keys() - {None, *MODERN}:
            raise FertsqlError(
                f"--failure is for FP2030's figures, which do not count {name} as a modern method.",
                "Leave it out.",
            )
        rates = {
            name: given.get(name, given.get(None, _FAILURE.get(name, _OTHER_FAILURE)))
            for name in methods
            if name in MODERN
        }
        if worse := [name for name in rates if rates[name] > rate]:
            raise FertsqlError(
                f"The failure rate of {worse[0]}, {rates[worse[0]]:g}, is above the pregnancy rate "
                f"without a method, {rate:g}.",
                "Lower --failure or raise --pregnancy-rate.",
            )
        if abortion_share is not None:
            abortion_share = _ABORTED.check("--abortion-share", abortion_share)
        elif mmr is not None:
            raise FertsqlError(
                "Maternal deaths follow from births, and so from the share of pregnancies that "
                "end in abortion.",
                "Give --abortion-share with --mmr.",
            )
        return cls(rate, rates, abortion_share, None if mmr is None else _MMR.check("--mmr", mmr))

    def per_user(self, methods: Sequence[str]) -> Floats:
        """Pregnancies averted a year; 0 for a method that is not modern."""
        rate = self.pregnancy_rate
        return np.array([rate - self.failure.get(name, rate) for name in methods])

    def outcomes(self, pregnancies: Floats) -> kit.Estimates:
        """What those pregnancies would have come to, as far as the inputs tell."""
        if self.abortion_share is None:
            return {}
        abortions = pregnancies * self.abortion_share
        births = (pregnancies - _PER_ABORTION * abortions) / _PER_BIRTH
        found = {"abortions_averted": abortions, "conventional_births_averted": births}
        if self.mmr is not None:
            found["maternal_deaths_averted"] = births * self.mmr / 100_000
        return found

    def note_inputs(self) -> None:
        rates = ", ".join(f"{name} {rate:g}" for name, rate in self.failure.items())
        if len(alike := set(self.failure.values())) == 1:
            rates = f"{alike.pop():g}"
        said = (
            "pregnancies_averted follows FP2030's convention, for modern methods only: "
            f"{self.pregnancy_rate:g} pregnancies a year for each user, less failures "
            f"({rates or 'no such users'})."
        )
        if self.abortion_share is not None:
            said += f" A share of {self.abortion_share:g} would have been aborted."
        if self.mmr is not None:
            said += f" There are {self.mmr:g} maternal deaths per 100,000 births."
        messages.aside(f"{said} Its intervals leave out the uncertainty of these inputs.")
