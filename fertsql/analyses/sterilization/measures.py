"""The seven measures of births averted, each as a schedule: births per woman, bin by bin."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Protocol, get_args

import numpy as np

from fertsql.analyses.sterilization import clocks
from fertsql.analyses.sterilization.clocks import CLOCKS, Clock, MaxYears
from fertsql.analyses.sterilization.parity_tables import Intervals, MaxParity, ParityTables
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose
from fertsql.numeric import decomposition, life_tables
from fertsql.numeric.arrays import Floats, or_zero
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.bins import whole_number
from fertsql.tabulate.options import SterilizationOptions, listed

Measure = Literal[
    "union_simple",
    "union_synthetic",
    "last_wanted_simple",
    "last_wanted_synthetic",
    "age_simple",
    "age_synthetic",
    "parity",
]
Measures = Annotated[Measure | Sequence[Measure] | None, "One or more measures of births averted."]
MEASURES: tuple[str, ...] = get_args(Measure)


class MeasureOptions(SterilizationOptions, total=False):
    """The bins of the measures of births averted."""

    width: Annotated[int | None, "The width of a clock's bins, in years. Default: 1."]
    max_years: MaxYears
    ages: Annotated[kit.EdgesLike | None, "Edges of the age clock's bins, in place of `width`."]
    max_parity: MaxParity
    intervals: Intervals


class BirthsByBin(NamedTuple):
    """Births per woman in each bin, or of each order."""

    actual: Floats
    without: Floats
    sterilized: Floats  # the proportion in each bin


class Family(Protocol):
    """The measures that share one tabulation."""

    @property
    def measures(self) -> Sequence[str]: ...

    @property
    def tabulation(self) -> kit.Tabulation: ...

    @property
    def bins(self) -> kit.Bins:
        """Those of the schedule: years, or birth orders."""

    def schedule(self, totals: kit.Totals, measure: str) -> BirthsByBin: ...

    def split_change(self, totals: kit.Totals, measure: str) -> tuple[Floats, Floats]:
        """By bin, the change between two periods due to sterilization and to other fertility."""

    def by_bin(self, cells: Any) -> Any:
        """Cells of the tabulation, summed into the bins of the schedule."""


@dataclass(frozen=True)
class ClockFamily:
    """Westoff and others (1979): the simple and the synthetic measure on one clock."""

    clock: Clock
    measures: Sequence[str]
    tabulation: kit.Tabulation
    bins: kit.Bins

    def schedule(self, totals: kit.Totals, measure: str) -> BirthsByBin:
        widths = np.diff(self.bins.edges)
        without = totals.rate("non_sterilized_births", "non_sterilized_exposure") * widths
        if measure.endswith("simple"):
            actual = totals.rate("births", "exposure") * widths
            return BirthsByBin(actual, without, clocks.sterilized_share(totals))
        after_birth = self.clock.name == "last_wanted"
        yearly = life_tables.mean_within_years(
            clocks.synthetic_proportions(totals, self.bins),
            life_tables.FIRST_YEAR_AFTER_LAST_WANTED if after_birth else 0.5,
        )
        sterilized = life_tables.mean_within_bins(yearly, self.bins.edges)
        return BirthsByBin(without * (1 - sterilized), without, sterilized)

    def split_change(self, totals: kit.Totals, measure: str) -> tuple[Floats, Floats]:
        actual, without, sterilized = self.schedule(totals, measure)
        without = np.where(np.isnan(actual), np.nan, or_zero(without))
        return decomposition.by_duration(actual, without, sterilized)

    def by_bin(self, cells: Any) -> Any:
        return cells


@dataclass(frozen=True)
class ParityFamily:
    """Stupp and Samara (1992): births of each order, from parity progression ratios."""

    tables: ParityTables
    measures: Sequence[str] = ("parity",)

    @property
    def tabulation(self) -> kit.Tabulation:
        return self.tables.tabulation

    @property
    def bins(self) -> kit.Bins:
        return kit.Bins(tuple(range(1, len(self.tables.parities) + 2)), "birth orders", unit=1)

    def schedule(self, totals: kit.Totals, measure: str) -> BirthsByBin:
        actual, without = map(life_tables.births_by_order, self.tables.ratios(totals))
        return BirthsByBin(actual, without, np.full(actual.shape, np.nan))

    def split_change(self, totals: kit.Totals, measure: str) -> tuple[Floats, Floats]:
        actual, without = self.tables.ratios(totals)
        unknown = np.where(np.isnan(actual[..., :1, :1]), np.nan, 0)
        sterilization, fertility = decomposition.by_parity(actual, without)
        return sterilization + unknown, fertility + unknown

    def by_bin(self, cells: Any) -> Any:
        return cells.sum(axis=-1)


@dataclass(frozen=True)
class Plan:
    """Which measures to compute, and over which bins."""

    measures: Sequence[str]
    named: bool  # whether the user chose them
    cohort_options: SterilizationOptions
    bins: dict[str, kit.Bins]
    max_parity: int | None
    intervals: kit.EdgesLike | None

    @classmethod
    def parse(cls, measure: str | Sequence[str] | None, options: MeasureOptions) -> "Plan":
        asked = listed(measure) or MEASURES
        measures = list(dict.fromkeys(choose("measure", name, MEASURES) for name in asked))
        rest: Any = dict(options)
        own = {name: rest.pop(name, None) for name in _OWN}
        in_use = {clock_of(name) for name in measures}
        for name, users in _OWN.items():
            if own[name] is not None and not in_use & users:
                option = "--" + name.replace("_", "-")
                messages.note(f"{option} does not apply to {', '.join(measures)}.")
        bins = _bins(in_use - {"parity"}, own["width"], own["max_years"], own["ages"])
        return cls(measures, bool(measure), rest, bins, own["max_parity"], own["intervals"])

    @property
    def clocks(self) -> list[str]:
        return list(dict.fromkeys(clock_of(name) for name in self.measures))

    def family(self, request: kit.Request, name: str) -> Family:
        """Tabulate the measures on the clock `name`, or say why the data do not allow it."""
        measures = [measure for measure in self.measures if clock_of(measure) == name]
        noun = CLOCKS[name].noun if name in CLOCKS else name
        request.survey.require(f"A measure by {noun}", CLOCK_NEEDS[name])
        if name == "parity":
            return ParityFamily(ParityTables.tabulate(request, self.intervals, self.max_parity))
        clock, bins = CLOCKS[name], self.bins[name]
        sums = clocks.state_sums(bins)
        if any(measure.endswith("synthetic") for measure in measures):
            sums |= clocks.hazard_sums(bins)
        tabulation = clocks.state_cells(request, name, sums, clock.who)
        coverage.warn_of_gaps(
            tabulation, "non_sterilized_exposure", summed=True, whose="non-sterilized "
        )
        return ClockFamily(clock, measures, tabulation, bins)


_OWN = {
    "width": set(CLOCKS),
    "max_years": set(CLOCKS),
    "ages": {"age"},
    "max_parity": {"parity"},
    "intervals": {"parity"},
}


def clock_of(measure: str) -> str:
    return measure.removesuffix("_simple").removesuffix("_synthetic")


def _bins(
    in_use: set[str], width: int | None, max_years: int | None, ages: kit.EdgesLike | None
) -> dict[str, kit.Bins]:
    width = 1 if width is None else whole_number(width, "--width", 1, 100)
    bins = {}
    for name in in_use:
        clock = CLOCKS[name]
        if name == "age" and ages is not None:
            if max_years is not None and in_use == {"age"}:
                raise FertsqlError("--ages and --max-years both end the age clock. Give only one.")
            bins[name] = kit.Bins.of_years(ages, "--ages", clock.noun)
        elif max_years is None or (name == "age" and in_use != {"age"}):
            # Beside a clock of durations, --max-years 25 cannot also mean age 25.
            bins[name] = clock.bins(width)
        else:
            last = whole_number(max_years, "--max-years", clock.first_year + 1, 100)
            bins[name] = clock.bins(width, last)
            if name == "age" and last < clock.last_year:
                messages.warn(f"Only {bins[name].name()} count.", "--max-years ends the age clock.")
    return bins
