"""Bin edges, as users write them and as messages name them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

import numpy as np

from fertsql.backends.shared_checks import ask
from fertsql.base.errors import FertsqlError, listing
from fertsql.compiler import catalog
from fertsql.numeric.arrays import Bools, Ints

EdgesLike = str | Iterable[int]

LAST_MONTH = 1200  # the reach of clock_months.sql
_RANGE = re.compile(r"\s*(\d{1,9})\s*(?:[-\N{EN DASH}]\s*(\d{1,9})|(\+))?\s*")


def whole_number(value: object, option: str, low: int, high: int) -> int:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if low <= number <= high and number.is_integer():
            return int(number)
    raise FertsqlError(f"{option} must be a whole number from {low} to {high}, not {value!r}.")


def parse_edges(
    given: EdgesLike,
    option: str,
    low: int,
    high: int,
    fewest: int = 2,
    *,
    width: int | None = None,
    from_low: bool = False,
) -> list[int]:
    """Edges from 'start:stop:step', a comma list or numbers. The stop is always an edge.

    Ranges, as in '15-24,25-49', include both ends. A single one is cut into bins of `width`.
    Where one edge is enough, the last range may be open.
    """
    form = f"Write {option} as start:stop:step, such as 15:50:5, or as a list, such as 15,20,30,50."
    text = given if isinstance(given, str) else ""
    spans = _range_edges(text, option, open_ended=fewest == 1)
    try:
        parts = text.replace(":", ",").split(",") if isinstance(given, str) else list(given)
        numbers = [float(part) for part in spans or parts]
    except (TypeError, ValueError):
        raise FertsqlError(f"Cannot read {option} '{given}'. {form}") from None
    if (ranged := ":" in text) and (len(numbers) != 3 or "," in text):
        raise FertsqlError(f"Cannot read {option} '{given}'. {form}")
    step = whole_number(numbers.pop(), f"The step of {option}", 1, high - low) if ranged else 0
    limits = {"low": low, "high": high, "fewest": fewest, "from_low": from_low, "optional": False}
    (found,) = ask("refuse_edges", name=f"{option} '{given}'", value=numbers, form=form, **limits)
    if found["message"]:
        raise FertsqlError(found["message"])
    edges = [int(number) for number in numbers]
    first, last = edges[0], edges[-1]
    if spans and width and "," not in text:
        return [first, *range(first - first % width + width, last, width), last]
    if ranged and (last - first) // step > LAST_MONTH:
        raise FertsqlError(
            f"{option} '{given}' makes over {LAST_MONTH:,} bins. Take a longer step."
        )
    return [*range(first, last, step), last] if ranged else edges


def _range_edges(given: str, option: str, *, open_ended: bool) -> list[int]:
    """The edges of '0,1-2,3-4,5+', or none if it is not written in ranges."""
    matches = [_RANGE.fullmatch(part) for part in given.split(",")]
    parts = [part for part in matches if part]
    if len(parts) < len(matches) or not any(part[2] or part[3] for part in parts):
        return []
    starts, ends = [int(part[1]) for part in parts], [int(part[2] or part[1]) + 1 for part in parts]
    backwards = any(end <= start for start, end in zip(starts, ends, strict=True))
    if backwards or starts[1:] != ends[:-1] or any(part[3] for part in parts[:-1]):
        raise FertsqlError(
            f"The ranges of {option} '{given}' must rise, with no gap and no overlap.",
            "Each includes both of its ends, as in 15-24,25-34,35-49.",
        )
    if parts[-1][3] and not open_ended:
        raise FertsqlError(f"The last range of {option} '{given}' needs an end, as in 35-49.")
    return starts if parts[-1][3] else [*starts, ends[-1]]


@dataclass(frozen=True)
class Bins:
    """Half-open bins of a clock."""

    months: tuple[int, ...]  # the edges
    noun: str | None = None  # for messages, such as "years of union"; none on the clock of age
    unit: int = 12  # months in the unit that users see

    @classmethod
    def of_years(cls, given: EdgesLike, option: str, noun: str | None = None) -> "Bins":
        """A single range, such as 15-49, is in five-year groups."""
        years = parse_edges(given, option, *catalog.limits("ages"), width=5)
        return cls(tuple(12 * year for year in years), noun)

    @property
    def of_age(self) -> bool:
        return self.noun is None

    @property
    def edges(self) -> Ints:
        return np.array(self.months)

    @property
    def starts(self) -> Ints:
        return self.edges[:-1] // self.unit

    @property
    def ends(self) -> Ints:
        return self.edges[1:] // self.unit

    def rows(self, name: str = "age") -> dict[str, Ints]:
        """The columns that name a row for each bin."""
        return {f"{name}_start": self.starts, f"{name}_end": self.ends}

    def whole(self) -> "Bins":
        """The span as one bin."""
        return Bins((self.months[0], self.months[-1]), self.noun, self.unit)

    def every(self, months: int) -> "Bins":
        """The span in equal bins."""
        return Bins(tuple(range(self.months[0], self.months[-1] + 1, months)), self.noun, self.unit)

    def name(self, chosen: Bools | None = None) -> str:
        """'ages 15-19, 40-49': the chosen bins, with neighbours run together."""
        return f"{self.noun or 'ages'} {self.range_name(chosen)}"

    def range_name(self, chosen: Bools | None = None) -> str:
        chosen = np.ones(len(self.starts), dtype=bool) if chosen is None else chosen
        turns = np.diff(np.concatenate([[0], chosen.astype(int), [0]]))
        firsts = self.edges[turns == 1] // self.unit
        lasts = (self.edges[turns == -1] - 1) // self.unit
        runs = (str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))
        return listing(runs, 6)


def age_bins(ages: EdgesLike | None) -> Bins:
    return Bins.of_years(catalog.default("ages") if ages is None else ages, "--ages")
