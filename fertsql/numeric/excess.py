"""Fertility against contraceptive prevalence: Curtis and Diamond (1995) and Bongaarts's indices.

Every function works element by element, so one call serves many regions or replicates, and an
unknown (NaN) input gives an unknown result. Prevalence and effectiveness are in percent.
"""

from collections.abc import Collection, Mapping
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from fertsql.numeric.arrays import Floats

# Each step of the decomposition, in the paper's order, and the figure that it needs.
STEPS = {
    "lag": "midpoint_prevalence",
    "marriage": "tmfr",
    "breastfeeding": "amenorrhea",
    "redundant_use": "overlap",
}
GESTATION_MONTHS = 9
# What the paper assumes where nothing better is known.
LIVE_SHARE = 0.83
FECUNDABILITY = 0.10
REGRESSION_EFFECTIVENESS = 83.0


class Line(NamedTuple):
    """A fertility rate that falls by `slope` for each point of prevalence."""

    intercept: float
    slope: float

    def at(self, prevalence: Floats) -> Floats:
        return self.intercept - self.slope * prevalence

    def prevalence_for(self, rate: Floats) -> Floats:
        return (self.intercept - rate) / self.slope


class Regressions(NamedTuple):
    """Equations 1 to 3, from Bongaarts and Kirmeyer (1982)."""

    total: Line = Line(7.3, 0.064)
    marital: Line = Line(9.5, 0.048)
    natural: Line = Line(15.3, 0.137)

    def marriage_index(self, prevalence: Floats) -> Floats:
        """Equation 5."""
        return divide(self.total.at(prevalence), self.marital.at(prevalence))

    def infecundity_index(self, prevalence: Floats) -> Floats:
        """Equation 6."""
        return divide(self.marital.at(prevalence), self.natural.at(prevalence))


def divide(numerator: Floats, denominator: Floats) -> Floats:
    """The quotient, or NaN unless the denominator is positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def first_known(*choices: Floats | float) -> Floats:
    """In each place, the first of the choices that is not NaN."""
    result = np.asarray(choices[0], dtype=np.float64)
    for choice in choices[1:]:
        result = np.where(np.isnan(result), choice, result)
    return result


def midpoint_months(months: int) -> int:
    """How long before the interview the middle of a period of `months` lies: 31 for 60."""
    return months // 2 + 1


def interpolate(now: Floats, earlier: Floats, gap: Floats | float, months: float) -> Floats:
    """The level `months` ago, on the line from now through `earlier`, which was `gap` ago."""
    return now + (earlier - now) * months / gap


def with_past_prevalence(figures: Mapping[str, Floats], months: int) -> dict[str, Floats]:
    """Fill in prevalence at the midpoint of a period of `months`, and nine months before that.

    Sterilization comes from its dates and other methods from the line to an earlier survey. With
    no split by method all use follows that line; with no earlier survey other methods are level.
    """
    now, sterilized = figures["prevalence"], figures["sterilized"]
    earlier, gap = figures["earlier_prevalence"], figures["earlier_months"]
    others = np.maximum(now - sterilized, 0)

    def at(back: int, sterilized_then: Floats) -> Floats:
        others_then = interpolate(others, earlier - figures["earlier_sterilized"], gap, back)
        return first_known(
            sterilized_then + np.maximum(others_then, 0),
            interpolate(now, earlier, gap, back),
            sterilized_then + others,
        )

    middle = midpoint_months(months)
    before = middle + GESTATION_MONTHS
    stated, at_middle = figures["midpoint_prevalence"], figures["midpoint_sterilized"]
    at_conception = first_known(
        figures["conception_sterilized"],
        np.maximum(interpolate(sterilized, at_middle, middle, before), 0),
    )
    conception = first_known(
        figures["conception_prevalence"],
        interpolate(now, stated, middle, before),
        at(before, at_conception),
    )
    return {
        **figures,
        "midpoint_prevalence": np.clip(first_known(stated, at(middle, at_middle)), 0, 100),
        "conception_prevalence": np.clip(conception, 0, 100),
    }


def infecundity_index(amenorrhea: Floats) -> Floats:
    return 20 / (18.5 + amenorrhea)


def contraception_index(prevalence: Floats, effectiveness: Floats) -> Floats:
    return 1 - 1.08 * (prevalence / 100) * (effectiveness / 100)


def abortion_index(tfr: Floats, prevalence: Floats, abortion_rate: Floats) -> Floats:
    return divide(tfr, tfr + 0.4 * (1 + prevalence / 100) * abortion_rate)


def active_prevalence(prevalence: Floats, overlap: Floats) -> Floats:
    """Prevalence less the `overlap` percent of users who are amenorrheic anyway."""
    return prevalence * (1 - overlap / 100)


def conception_rate(births: Floats, rate: Floats, exposure: Floats, live_share: Floats) -> Floats:
    """Equation 7: percent conceiving a month, in a group with these percents of births and time.

    `rate` is marital births per 1,000 woman-years; `live_share` of conceptions end in one.
    """
    return divide(births * rate, 120 * exposure * live_share)


def effectiveness(failure_rate: Floats, fecundability: Floats) -> Floats:
    return 100 - failure_rate / fecundability


def mix_effectiveness(shares: Floats, standards: Floats) -> Floats:
    """The mean of the methods' standard effectiveness, weighted by `shares` (last axis)."""
    return divide(shares @ standards, shares.sum(axis=-1))


def adjusted(
    figures: Mapping[str, Floats], lines: Regressions, steps: Collection[str]
) -> tuple[Floats, Floats]:
    """Observed TFR (equation 4) and prevalence after `steps`, skipping any with no figure."""
    observed, prevalence = figures["tfr"], figures["prevalence"]
    if "lag" in steps:
        prevalence = first_known(figures["midpoint_prevalence"], prevalence)
    if "marriage" in steps:
        # TFR x C'm / Cm, with Cm = TFR / TMFR.
        expected = figures["tmfr"] * lines.marriage_index(prevalence)
        observed = np.where(np.isnan(figures["tmfr"]), observed, expected)
    if "breastfeeding" in steps:
        factor = lines.infecundity_index(prevalence) / infecundity_index(figures["amenorrhea"])
        observed = np.where(np.isnan(figures["amenorrhea"]), observed, observed * factor)
    if "redundant_use" in steps:
        prevalence = active_prevalence(prevalence, first_known(figures["overlap"], 0))
    return observed, prevalence


def decompose(figures: Mapping[str, Floats], lines: Regressions) -> dict[str, Floats]:
    """Table 2's columns; their last axis is the unadjusted row and then `STEPS`.

    `explained_order_free` is the Shapley value: what a step explains, averaged over every order
    of the steps. Both kinds add up to the same total.
    """
    names = tuple(STEPS)
    subsets = [steps for size in range(len(names) + 1) for steps in combinations(names, size)]
    rates = {frozenset(steps): adjusted(figures, lines, steps) for steps in subsets}
    left = {steps: tfr - lines.total.at(use) for steps, (tfr, use) in rates.items()}
    chain = [frozenset(names[:count]) for count in range(len(names) + 1)]

    def order_free(name: str) -> Floats:
        gains = [
            (left[steps] - left[steps | {name}]) / comb(len(names) - 1, len(steps))
            for steps in left
            if name not in steps
        ]
        return np.asarray(np.sum(gains, axis=0) / len(names))

    blank = np.full_like(left[chain[0]], np.nan)
    excess = np.stack([left[steps] for steps in chain], axis=-1)
    prevalence = np.stack([rates[steps][1] for steps in chain], axis=-1)
    return {
        "observed_tfr": np.stack([rates[steps][0] for steps in chain], axis=-1),
        "predicted_tfr": lines.total.at(prevalence),
        "excess": excess,
        "explained": -np.diff(excess, axis=-1, prepend=blank[..., None]),
        "explained_order_free": np.stack([blank, *map(order_free, names)], axis=-1),
        "prevalence": prevalence,
    }


def indicators(figures: Mapping[str, Floats], lines: Regressions) -> dict[str, Floats]:
    """Everything else that the figures imply. Indices use the midpoint's prevalence if known.

    A calendar's figures for single methods, named FIGURE_of_METHOD, are passed on.
    """
    tfr, now, midpoint = figures["tfr"], figures["prevalence"], figures["midpoint_prevalence"]
    use = first_known(midpoint, now)
    active = active_prevalence(use, figures["overlap"])
    implied = lines.total.prevalence_for(tfr)

    share, rate = figures["failures"], figures["marital_rate"]
    exposed = first_known(figures["conception_prevalence"], now)
    live = first_known(figures["live_share"], LIVE_SHARE)
    failure = conception_rate(share, rate, exposed, live)
    failure = np.where(np.isnan(share), figures["observed_failure_rate"], failure)
    fecundability = first_known(figures["fecundability"], FECUNDABILITY)
    measured = effectiveness(failure, fecundability)
    best = first_known(figures["effectiveness"], measured, figures["mix_effectiveness"])

    cm = divide(tfr, figures["tmfr"])
    ci = infecundity_index(figures["amenorrhea"])
    cc = contraception_index(use, first_known(best, REGRESSION_EFFECTIVENESS))
    ca = abortion_index(tfr, use, figures["abortion_rate"])
    return {
        "predicted_tfr": lines.total.at(now),
        "excess": tfr - lines.total.at(now),
        "implied_prevalence": np.where((implied >= 0) & (implied <= 100), implied, np.nan),
        "predicted_tfr_midpoint": lines.total.at(midpoint),
        "active_prevalence": active,
        "predicted_tfr_active": lines.total.at(active),
        "failure_rate": failure,
        "nonuser_conception_rate": conception_rate(100 - share, rate, 100 - exposed, live),
        "mix_effectiveness": figures["mix_effectiveness"],
        "effectiveness": best,
        "predicted_cm": np.where(np.isnan(figures["tmfr"]), np.nan, lines.marriage_index(use)),
        "predicted_ci": np.where(np.isnan(ci), np.nan, lines.infecundity_index(use)),
        "cm": cm,
        "ci": ci,
        "cc": cc,
        "ca": ca,
        "total_fecundity": divide(tfr, cm * ci * cc * first_known(ca, 1)),
        **{name: values for name, values in figures.items() if "_of_" in name},
        **{
            name.replace("failure_rate", "effectiveness", 1): effectiveness(rates, fecundability)
            for name, rates in figures.items()
            if name.startswith("failure_rate_of_")
        },
    }
