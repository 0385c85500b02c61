"""Check the numbers that users give."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from fertsql.base import messages
from fertsql.base.errors import FertsqlError


class Range(NamedTuple):
    """The valid values of an input, both ends included."""

    low: float
    high: float
    unit: str
    whole: bool = False
    hundred_percent: float | None = None  # what '100%' stands for, where it may be written

    def check(self, what: str, value: object) -> float:
        """`value` as a number, or a refusal that gives the range."""
        try:
            if self.hundred_percent and isinstance(value, str) and value.rstrip().endswith("%"):
                number = float(value.rstrip()[:-1]) / (100 / self.hundred_percent)
            else:
                number = float(value)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            number = math.nan
        if not self.low <= number <= self.high or (self.whole and not number.is_integer()):
            shown = repr(value) if math.isnan(number) else f"{number:.12g}"
            kind = "a whole number " if self.whole else ""
            raise FertsqlError(
                f"{what} must be {kind}from {self.low:g} to {self.high:g} ({self.unit}), "
                f"not {shown}."
            )
        return number


PERCENT = Range(0, 100, "a percentage", hundred_percent=100)
COUNT = Range(0, 1e12, "a count")


def doubt_proportion(what: str, percent: float, written: object = "") -> None:
    """Warn of a percentage so small that it may be a proportion, unless `written` with its sign."""
    if 0 < percent < 1 and "%" not in str(written):
        messages.warn(
            f"{what} is a percentage, so {percent:g} is read as {percent:g}%.",
            f"If you mean {100 * percent:g}%, give {100 * percent:g}.",
        )


def several(value: Any) -> list[Any]:
    """A repeatable argument as a list, whether none, one or many were given."""
    if value is None:
        return []
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
