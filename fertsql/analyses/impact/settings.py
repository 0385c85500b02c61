"""Options that give a value for each of some names, as in pill=0.055."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.base.ranges import Range, several
from fertsql.schema.calendar import NOT_USE, STATES

ByName = float | str | Sequence[float | str] | Mapping[str, float | str] | None


def pairs(given: Any) -> list[tuple[str | None, Any]]:
    """Each name with its value, from a dict or from NAME=VALUE. A bare value has no name."""
    if isinstance(given, Mapping):
        return list(given.items())
    split = [(item, str(item).rpartition("=")) for item in several(given)]
    return [(name, value) if equals else (None, item) for item, (name, equals, value) in split]


def method(option: str, name: object, used: Collection[str]) -> str:
    """A standard method, or one of the survey's own."""
    known = dict.fromkeys(state for state in (*STATES, *used) if state not in NOT_USE)
    return choose(f"method in {option}", name, known)


def used_method(option: str, name: object, used: Collection[str]) -> str:
    if (found := method(option, name, used)) not in used:
        raise FertsqlError(
            f"{option} names {found}, but none of these women uses it, so the survey has no "
            "figures for it.",
            f"Choose from: {listing(used, len(used))}.",
        )
    return found


def numbers(
    option: str, given: ByName, valid: Range, find: Callable[..., str], used: Collection[str]
) -> dict[Any, float]:
    """The checked values by method, each given once. `find` is `method` or `used_method`."""
    found: dict[Any, float] = {}
    for written, value in pairs(given):
        name = None if written is None else find(option, written, used)
        if name in found:
            raise FertsqlError(f"{option} is given twice for {name or 'all'}.", "Give it once.")
        found[name] = valid.check(option if name is None else f"{option} for {name}", value)
    return found
