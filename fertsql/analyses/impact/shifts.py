"""--shift: users who move from one method to another."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fertsql.analyses.contraception import credited_cells
from fertsql.analyses.impact import settings
from fertsql.analyses.impact.current_use import CurrentUse, warn_of_published_failure
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.ranges import PERCENT, doubt_proportion

ShiftsLike = str | Sequence[str] | Mapping[str, str] | None

_OPTION = "--shift"


class Shift(NamedTuple):
    source: str
    target: str
    percent: float  # of the source's users


def parse(use: CurrentUse, given: ShiftsLike) -> list[Shift]:
    shifts, used = [], use.used
    for name, value in settings.pairs(given):
        other, colon, share = str(value).rpartition(":")
        if name is None or not colon:
            raise FertsqlError(
                f"Cannot read {_OPTION} '{value if name is None else f'{name}={value}'}'.",
                "Write pill=implant:25 to move 25% of pill users to the implant.",
            )
        source, target = (settings.used_method(_OPTION, one, used) for one in (name, other))
        if source == target:
            raise FertsqlError(f"{_OPTION} moves users of {source} to itself.", "Name two methods.")
        what = f"The share in {_OPTION} {source}={target}"
        shifts.append(Shift(source, target, PERCENT.check(what, share)))
        doubt_proportion(what, shifts[-1].percent, share)
    for source in dict.fromkeys(shift.source for shift in shifts):
        if (moved := sum(s.percent for s in shifts if s.source == source)) > 100 + 1e-9:
            raise FertsqlError(
                f"{_OPTION} moves {moved:g}% of the users of {source}.", "Move 100% at most."
            )
    if use.former:
        targets = dict.fromkeys(shift.target for shift in shifts)
        warn_of_published_failure(use, targets)
        _warn_of_few_years(use, [name for name in targets if name not in use.published_failure])
    return shifts


def _warn_of_few_years(use: CurrentUse, targets: list[str]) -> None:
    request, sums = use.tabulation.request, use.tabulation.sums
    rows = [use.names.index(name) for name in targets]
    years = credited_cells.by_age(lambda name: sums[name].counts)[0][:, 0, rows].sum(axis=-1) / 12
    few = np.argwhere(years < max(request.thin.low, 1e-9))
    if places := [targets[at] + request.place(int(group)) for group, at in few]:
        messages.warn(
            "The change is unreliable where the new method's failure rate rests on few years of "
            f"use, and empty where there are none: {listing(places, 5)}."
        )
