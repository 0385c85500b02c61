"""Users and the births that they avert, today and after a change of use."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fertsql.analyses.impact.current_use import CurrentUse
from fertsql.analyses.impact.giving_up import GivingUp
from fertsql.analyses.impact.shifts import Shift
from fertsql.analyses.impact.unmet_need import Adoption
from fertsql.numeric.arrays import Floats
from fertsql.tabulate import kit


class Effects(NamedTuple):
    """Per woman, with the single methods on the last axis."""

    users: Floats
    averted: Floats  # births a year, as in `CurrentUse.averted`; null without a calendar


def today(use: CurrentUse, totals: kit.Totals) -> Effects:
    users = use.shares(totals)
    if not use.former:
        return Effects(users, np.full((2, *users.shape), np.nan))
    return Effects(users, users * use.per_year(totals, *use.experience(totals)))


@dataclass(frozen=True)
class Scenario:
    """Today's users move and new ones join them. Then fewer give up, old and new users alike."""

    shifts: list[Shift]
    adoption: Adoption | None
    giving_up: GivingUp

    def __bool__(self) -> bool:
        return bool(self.shifts or self.adoption or self.giving_up.factors)

    def beside(self, cells: kit.Tabulation) -> kit.Tabulation:
        return self.giving_up.beside(self.adoption.beside(cells) if self.adoption else cells)

    def effects(self, use: CurrentUse, totals: kit.Totals, now: Effects) -> Effects:
        users, averted = now.users.copy(), now.averted.copy()
        for shift in self.shifts:
            source, target = use.names.index(shift.source), use.names.index(shift.target)
            movers = shift.percent / 100 * now.users[..., source]
            users[..., source] -= movers
            users[..., target] += movers
            averted[..., source] -= shift.percent / 100 * now.averted[..., source]
            if use.former:
                averted[..., target] += movers * _per_mover(use, totals, source, target)
        if self.adoption:
            adopters, theirs = self.adoption.effects(totals, now.users)
            users, averted = users + adopters, averted + theirs
        if self.giving_up.factors:
            rows = [use.names.index(name) for name in self.giving_up.factors]
            growth = self.giving_up.growth(totals)
            users[..., rows] *= growth
            averted[..., rows] *= growth
        return Effects(users, averted)

    def describe(self) -> str:
        parts = [f"{s.percent:g}% of {s.source} users move to {s.target}" for s in self.shifts]
        if self.adoption:
            parts.append(
                f"{self.adoption.percent:g}% of women with an unmet need adopt a modern method"
            )
        by_factor: dict[float, list[str]] = {}
        for name, factor in self.giving_up.factors.items():
            by_factor.setdefault(factor, []).append(name)
        for factor, names in by_factor.items():
            parts.append(f"users give up {', '.join(names)} at {factor:g} times today's rate")
        return "; ".join(parts)


def _per_mover(use: CurrentUse, totals: kit.Totals, source: int, target: int) -> Floats:
    """She keeps the ages and the overlap of her old method, and takes the failure of the new."""
    months, _ = use.experience(totals)
    failure = use.failure(totals)[..., target, None, None]
    users, years = use.cases(totals)
    published = use.names[target] in use.published_failure
    known = published | (years[..., target] > 0) | (users[..., source] == 0)
    return np.where(known, use.per_year(totals, months, months * failure)[..., source], np.nan)
