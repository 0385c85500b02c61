"""When a figure rests on too few cases, and its flag."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fertsql.base.errors import FertsqlError
from fertsql.compiler import catalog
from fertsql.numeric.arrays import Bools, Floats
from fertsql.tabulate.bins import parse_edges

FEW_STOPS = "few stops"  # too few former users stand behind the figure
FLAGS = ("truncated", "thin", "very thin", FEW_STOPS, "empty")  # the gravest last


class Thin(NamedTuple):
    """Unweighted cases: a figure is very thin under `low`, and thin under `high`."""

    low: int
    high: int

    @classmethod
    def parse(cls, given: int | str | Sequence[int] | None) -> "Thin":
        if given is None:
            return cls(catalog.default("thin_low"), catalog.default("thin_high"))
        try:
            numbers = [given] if isinstance(given, int) else given
            numbers = numbers.replace("-", ",") if isinstance(numbers, str) else numbers
            low, *high = parse_edges(numbers, "--thin", 0, 10**9, fewest=1)
            (upper,) = high or [low]
        except (FertsqlError, ValueError):
            raise FertsqlError(
                f"Cannot read --thin '{given}'.",
                "Give one or two rising numbers of woman-years, such as 125,250; "
                "0 turns the flags off.",
            ) from None
        return cls(low, upper)

    def flags(self, cases: Floats) -> Any:
        """'empty', 'very thin', 'thin' or nothing, for each cell."""
        tests = [cases == 0, cases < self.low, cases < self.high]
        return np.array(["empty", "very thin", "thin", None])[np.select(tests, [0, 1, 2], 3)]

    def among(self, cases: Floats) -> Bools:
        """The cells that are thin or very thin, but not empty."""
        return (cases > 0) & (cases < self.high)


def worse(one: Any, other: Any) -> Any:
    """The graver of two flags, or the larger of two counts of weak bins, cell by cell."""
    if np.issubdtype(one.dtype, np.number):
        return np.maximum(one, other)
    ranks = [sum((side == f) * n for n, f in enumerate(FLAGS, 1)) for side in (one, other)]
    return np.where(ranks[1] > ranks[0], other, one)


# DHS reports suppress a figure under the first number of women, and bracket one under the second.
FEW_WOMEN = Thin(25, 50)
