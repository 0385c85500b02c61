"""The seven measures of births averted, each as a schedule: births per woman, bin by bin."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from fertsql.analyses.sterilization.clocks import (
    CLOCKS,
    Clock,
    Cohort,
    SterilizationOptions,
    hazard_sums,
    state_sums,
    sterilized_share,
    synthetic_proportions,
)
from fertsql.analyses.sterilization.parity_tables import ParityTables
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose
from fertsql.numeric import decomposition, life_tables
from fertsql.numeric.arrays import Floats, or_zero
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage
from fertsql.tabulate.bins import Bins, EdgesLike, whole_number
from fertsql.tabulate.tabulation import Tabulation
from fertsql.tabulate.totals import Totals

MEASURES = (*(f"{clock}_{kind}" for clock in CLOCKS for kind in ("simple", "synthetic")), "parity")


class MeasureOptions(SterilizationOptions, total=False):
    width: int | None
    max_years: int | None
    ages: EdgesLike | None
    max_parity: int | None
    intervals: EdgesLike | None


class Schedule(NamedTuple):
    """Births per woman in each bin, or of each order."""

    actual: Floats
    without: Floats
    sterilized: Floats  # the proportion in each bin


class Family(Protocol):
    """The measures that share one tabulation."""

    @property
    def measures(self) -> Sequence[str]: ...

    @property
    def tabulation(self) -> Tabulation: ...

    @property
    def bins(self) -> Bins:
        """Those of the schedule: years, or birth orders."""

    def schedule(self, totals: Totals, measure: str) -> Schedule: ...

    def split_change(self, totals: Totals, measure: str) -> tuple[Floats, Floats]:
        """By bin, the change between two periods due to sterilization and to other fertility."""

    def by_bin(self, cells: Any) -> Any:
        """Cells of the tabulation, summed into the bins of the schedule."""


@dataclass(frozen=True)
class ClockFamily:
    """Westoff and others (1979): the simple and the synthetic measure on one clock."""

    clock: Clock
    measures: Sequence[str]
    tabulation: Tabulation
    bins: Bins

    def schedule(self, totals: Totals, measure: str) -> Schedule:
        widths = np.diff(self.bins.edges)
        without = totals.rate("non_sterilized_births", "non_sterilized_exposure") * widths
        if measure.endswith("simple"):
            actual = totals.rate("births", "exposure") * widths
            return Schedule(actual, without, sterilized_share(totals))
        after_birth = self.clock.name == "last_wanted"
        yearly = life_tables.mean_within_years(
            synthetic_proportions(totals, self.bins),
            life_tables.FIRST_YEAR_AFTER_LAST_WANTED if after_birth else 0.5,
        )
        sterilized = life_tables.mean_within_bins(yearly, self.bins.edges)
        return Schedule(without * (1 - sterilized), without, sterilized)

    def split_change(self, totals: Totals, measure: str) -> tuple[Floats, Floats]:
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
    def tabulation(self) -> Tabulation:
        return self.tables.tabulation

    @property
    def bins(self) -> Bins:
        return Bins(tuple(range(1, len(self.tables.parities) + 2)), "birth orders", unit=1)

    def schedule(self, totals: Totals, measure: str) -> Schedule:
        actual, without = map(life_tables.births_by_order, self.tables.ratios(totals))
        return Schedule(actual, without, np.full(actual.shape, np.nan))

    def split_change(self, totals: Totals, measure: str) -> tuple[Floats, Floats]:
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
    bins: dict[str, Bins]
    max_parity: int | None
    intervals: EdgesLike | None

    @classmethod
    def parse(cls, measure: str | Sequence[str] | None, options: MeasureOptions) -> "Plan":
        asked = [measure] if isinstance(measure, str) else measure or MEASURES
        measures = list(dict.fromkeys(choose("measure", name, MEASURES) for name in asked))
        rest: Any = dict(options)
        own = {name: rest.pop(name, None) for name in _OWN}
        clocks = {clock_of(name) for name in measures}
        for name, users in _OWN.items():
            if own[name] is not None and not clocks & users:
                option = "--" + name.replace("_", "-")
                messages.note(f"{option} does not apply to {', '.join(measures)}.")
        bins = _bins(clocks - {"parity"}, own["width"], own["max_years"], own["ages"])
        return cls(measures, bool(measure), rest, bins, own["max_parity"], own["intervals"])

    @property
    def clocks(self) -> list[str]:
        return list(dict.fromkeys(clock_of(name) for name in self.measures))

    def family(self, cohort: Cohort, name: str) -> Family:
        """Tabulate the measures on the clock `name`, or say why the data do not allow it."""
        measures = [measure for measure in self.measures if clock_of(measure) == name]
        cohort.request.survey.require(f"The {name} clock", CLOCK_NEEDS[name])
        if name == "parity":
            return ParityFamily(ParityTables.tabulate(cohort, self.intervals, self.max_parity))
        clock, bins = CLOCKS[name], self.bins[name]
        sums = state_sums(bins)
        if any(measure.endswith("synthetic") for measure in measures):
            sums |= hazard_sums(bins)
        tabulation = cohort.tabulate(name, sums, clock.who)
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
    clocks: set[str], width: int | None, max_years: int | None, ages: EdgesLike | None
) -> dict[str, Bins]:
    width = 1 if width is None else whole_number(width, "--width", 1, 100)
    bins = {}
    for name in clocks:
        clock = CLOCKS[name]
        if name == "age" and ages is not None:
            if max_years is not None and clocks == {"age"}:
                raise FertsqlError("--ages and --max-years both end the age clock. Give only one.")
            bins[name] = Bins.of_years(ages, "--ages", clock.noun)
        elif max_years is None or (name == "age" and clocks != {"age"}):
            # Beside a clock of durations, --max-years 25 cannot also mean age 25.
            bins[name] = clock.bins(width)
        else:
            last = whole_number(max_years, "--max-years", clock.first_year + 1, 100)
            bins[name] = clock.bins(width, last)
            if name == "age" and last < clock.last_year:
                messages.warn(f"--max-years ends the age clock, so only {bins[name].name()} count.")
    return bins
