"""The sample design, and what is settled about each woman before her first pregnancy."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.simulation.draws import by_duration, chance, first_event, wait
from fertsql.simulation.settings import FIELDWORK_MONTHS, NEVER, Settings

LABELS = {
    "residence": ["urban", "rural"],
    "region": ["coast", "highlands", "valleys", "lowlands"],
    "education": ["none", "primary", "secondary", "higher"],
    "programme": ["control", "treated"],
}

# A domain is a region's urban (even) or rural (odd) part. All get the same number of units,
# so the small ones are oversampled and the weights matter.
_DOMAIN_SHARES = np.array([0.22, 0.11, 0.17, 0.13, 0.12, 0.10, 0.08, 0.07])
_DOMAIN_MODERNITY = np.array([0.55, -0.55, 0.5, -0.85, 0.35, -0.6, 0.1, -0.9])
_UNITS_PER_STRATUM = 20
_AGES = np.arange(15 * 12, 50 * 12)
_AGE_SHARES = np.exp(-0.036 * _AGES / 12) / np.exp(-0.036 * _AGES / 12).sum()
_MEDICAL_HAZARD = by_duration({25: 0.0, 35: 0.0002, 45: 0.0005})


@dataclass(frozen=True)
class Units:
    """One element per sampling unit. `ends` counts the women in it and in those before it."""

    ends: Ints
    stratum: Ints
    psu: Ints
    domain: Ints
    weight: Floats
    modernity: Floats
    interview: Ints


@dataclass(frozen=True)
class Women:
    """One element per woman. Dates are century months, perhaps after her interview or NEVER."""

    unit: Ints
    interview: Ints
    birth: Ints
    rural: Bools
    treated: Bools
    education: Ints
    modernity: Floats  # later union, smaller ideal, more contraception, shorter amenorrhea
    fecundity: Floats  # standard normal: quicker conception and later sterility
    ideal: Ints
    first_union: Ints
    separation: Ints
    second_union: Ints
    sterility: Ints
    medical: Ints

    def __len__(self) -> int:
        return len(self.birth)

    def in_union(self, who: Ints, month: Ints) -> Bools:
        first = (self.first_union[who] <= month) & (month < self.separation[who])
        return first | (self.second_union[who] <= month)


def draw_units(rng: Generator, settings: Settings) -> Units:
    count, domains = settings.units, len(_DOMAIN_SHARES)
    strata = domains * max(1, count // (domains * _UNITS_PER_STRATUM))
    strata = min(strata, max(1, count // 2))
    stratum = np.arange(count) * strata // count
    domain = stratum * domains // strata
    shares = rng.gamma(25, size=count)
    sizes = 1 + rng.multinomial(settings.women - count, shares / shares.sum())
    weight = rng.lognormal(0, 0.2, count) * _DOMAIN_SHARES[domain] / np.bincount(domain)[domain]
    return Units(
        ends=np.cumsum(sizes),
        stratum=stratum + 1,
        psu=np.arange(count) - np.searchsorted(stratum, stratum) + 1,
        domain=domain,
        weight=np.round(weight / np.average(weight, weights=sizes), 4),
        modernity=_DOMAIN_MODERNITY[domain] + rng.normal(0, 0.45, count),
        interview=settings.interview + rng.integers(FIELDWORK_MONTHS, size=count),
    )


def draw_women(rng: Generator, units: Units, first: int, size: int) -> Women:
    """The women numbered from `first` (the very first is 0)."""
    unit = np.searchsorted(units.ends, np.arange(first, first + size), side="right")
    interview = units.interview[unit]
    birth = interview - rng.choice(_AGES, size, p=_AGE_SHARES)
    modernity = units.modernity[unit] + rng.normal(0, 0.7, size)
    cohort = np.clip((birth - 720) / 120, -3, 3)  # decades after 1960
    schooling = modernity + 0.35 * cohort + rng.normal(0, 0.6, size)
    fecundity = rng.standard_normal(size)

    delay = rng.lognormal(np.log(99) + 0.17 * modernity, 0.52)
    first_union = np.where(chance(rng, 0.94, size), birth + 150 + delay.astype(np.int64), NEVER)
    separation = first_union + 6 + wait(rng, 0.0017, size)
    second_union = separation + 6 + wait(rng, 0.022, size)
    second_union[chance(rng, 0.3, size)] = NEVER

    sterile_age = 12 * (51.5 + 0.8 * fecundity - rng.gamma(3.0, 2.5, size))
    sterile_age[chance(rng, 0.02, size)] = 0
    ideal = rng.lognormal(np.log(3.0) - 0.17 * modernity - 0.04 * cohort, 0.3)
    return Women(
        unit=unit,
        interview=interview,
        birth=birth,
        rural=units.domain[unit] % 2 == 1,
        treated=(units.psu[unit] + units.stratum[unit]) % 2 == 1,
        education=np.searchsorted([-1.7, 0.05, 1.35], schooling),
        modernity=modernity,
        fecundity=fecundity,
        ideal=np.clip(np.rint(ideal), 1, 12).astype(np.int64),
        first_union=first_union,
        separation=separation,
        second_union=second_union,
        sterility=birth + sterile_age.astype(np.int64),
        medical=birth + first_event(rng, _MEDICAL_HAZARD, np.zeros_like(birth), 1.0),
    )
