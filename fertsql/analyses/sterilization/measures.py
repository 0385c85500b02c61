"""The seven measures of births averted, each as a schedule: births per woman, bin by bin."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Annotated, Any, Literal, NamedTuple, get_args

import numpy as np

from fertsql.analyses.sterilization import clocks
from fertsql.analyses.sterilization.clocks import CLOCKS, Clock, MaxYears
from fertsql.analyses.sterilization.parity_tables import Intervals, MaxParity, ParityTables
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose
from fertsql.base.names import flag
from fertsql.base.ranges import several
from fertsql.compiler import catalog
from fertsql.numeric import decomposition, life_tables
from fertsql.numeric.arrays import Floats, or_zero, ratio
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage, kit

Measure = Literal[
    "union_simple",
    "union_synthetic",
    "last_wanted_simple",
    "last_wanted_synthetic",
    "age_simple",
    "age_synthetic",
    "parity",
    "union_crude",
]
Measures = Annotated[
    Measure | Sequence[Measure] | None,
    "One or more of union_simple, union_synthetic, last_wanted_simple, last_wanted_synthetic, "
    "age_simple, age_synthetic and parity. union_crude is for surveys with no dates of operation.",
]
CRUDE, RELATIVE = "union_crude", "relative_fertility"
MEASURES: tuple[str, ...] = tuple(name for name in get_args(Measure) if name != CRUDE)  # by default


class MeasureOptions(kit.SterilizationOptions, total=False):
    """The assumption and the bins of the measures of births averted."""

    relative_fertility: Annotated[
        float | Sequence[float] | None,
        "Assume that sterilized women would have had K times the birth rate of the women they are "
        "compared with. Give one value of K or several. Default: 1.",
    ]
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


@dataclass(frozen=True)
class ClockFamily:
    """Westoff and others (1979): the simple and the synthetic measure on one clock."""

    clock: Clock
    measures: Sequence[str]
    tabulation: kit.Tabulation
    bins: kit.Bins
    relative_fertility: float = 1

    def schedule(self, totals: kit.Totals, measure: str) -> BirthsByBin:
        actual, comparison, sterilized = self.observed(totals, measure)
        if self.relative_fertility != 1:
            comparison *= clocks.selection_factor(sterilized, self.relative_fertility)
        return BirthsByBin(actual, comparison, sterilized)

    def observed(self, totals: kit.Totals, measure: str) -> BirthsByBin:
        """The schedule if sterilized women are like the others."""
        widths = np.diff(self.bins.edges)
        without = clocks.comparison_rates(totals) * widths
        if not measure.endswith("synthetic"):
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
        """By bin, the change between two periods due to sterilization and to other fertility."""
        if measure == CRUDE:
            raise FertsqlError(
                f"{CRUDE} does not know who was sterilized in each period, so it cannot split a "
                "change.",
                "Choose another --measure.",
            )
        actual, without, sterilized = self.schedule(totals, measure)
        without = np.where(np.isnan(actual), np.nan, or_zero(without))
        factor = clocks.selection_factor(sterilized, self.relative_fertility)
        forgone = ratio(self.relative_fertility * sterilized, factor, 1.0)
        return decomposition.by_duration(actual, without, forgone)

    def by_bin(self, cells: Any) -> Any:
        """Cells of the tabulation, summed into the bins of the schedule."""
        return cells


@dataclass(frozen=True)
class ParityFamily:
    """Stupp and Samara (1992): births of each order, from parity progression ratios."""

    tables: ParityTables
    measures: Sequence[str] = ("parity",)
    relative_fertility: float = 1

    @property
    def tabulation(self) -> kit.Tabulation:
        return self.tables.tabulation

    @property
    def bins(self) -> kit.Bins:
        return kit.Bins(tuple(range(1, len(self.tables.parities) + 2)), "birth orders", unit=1)

    def schedule(self, totals: kit.Totals, measure: str) -> BirthsByBin:
        ratios = self.tables.ratios(totals, self.relative_fertility)
        actual, without = map(life_tables.births_by_order, ratios)
        return BirthsByBin(actual, without, np.full(actual.shape, np.nan))

    def split_change(self, totals: kit.Totals, measure: str) -> tuple[Floats, Floats]:
        actual, without = self.tables.ratios(totals, self.relative_fertility)
        unknown = np.where(np.isnan(actual[..., :1, :1]), np.nan, 0)
        sterilization, fertility = decomposition.by_parity(actual, without)
        return sterilization + unknown, fertility + unknown

    def by_bin(self, cells: Any) -> Any:
        return cells.sum(axis=-1)


Family = ClockFamily | ParityFamily  # the measures that share one tabulation


@dataclass(frozen=True)
class Plan:
    """Which measures to compute, and over which bins."""

    measures: Sequence[str]
    named: bool  # whether the user chose them
    options: MeasureOptions
    bins: dict[str, kit.Bins]
    relative_fertility: Sequence[float] = ()  # none unless the user gave any

    @classmethod
    def parse(cls, measure: str | Sequence[str] | None, options: MeasureOptions) -> "Plan":
        asked = kit.listed(measure) or MEASURES
        measures = list(dict.fromkeys(choose("measure", name, get_args(Measure)) for name in asked))
        relative = _relative_fertility(options.get(RELATIVE))
        in_use = {clock_of(name) for name in measures}
        for name, users in _OWN.items():
            if options.get(name) is not None and not in_use & users:
                messages.note(f"{flag(name)} does not apply to {', '.join(measures)}.")
        clocks.note_if_all(options, [name for name in measures if clock_of(name) != "age"])
        return cls(measures, bool(measure), options, _bins(in_use - {"parity"}, options), relative)

    @property
    def clocks(self) -> list[str]:
        return list(dict.fromkeys(family_of(name) for name in self.measures))

    def family(self, request: kit.Request, name: str) -> Family:
        """Tabulate the measures on the clock `name`, or say why the data do not allow it."""
        measures = [measure for measure in self.measures if family_of(measure) == name]
        step = "crude_changes" if name == CRUDE else "sterilization_changes"
        name = clock_of(name)
        noun = CLOCKS[name].noun if name in CLOCKS else name
        request.survey.require(f"A measure by {noun}", CLOCK_NEEDS[name])
        request = request.of_those_asked(CLOCK_NEEDS[name])
        if name == "parity":
            return ParityFamily(ParityTables.tabulate(request, self.options))
        clock, bins = CLOCKS[name], self.bins[name]
        sums = clocks.state_sums(bins)
        if any(measure.endswith("synthetic") for measure in measures):
            sums |= clocks.hazard_sums(bins)
        tabulation = clocks.state_cells(request, name, sums, clock.who, step=step)
        if CRUDE in measures:
            _note_crude(request)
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
    return measure.removesuffix("_simple").removesuffix("_synthetic").removesuffix("_crude")


def family_of(measure: str) -> str:
    return CRUDE if measure == CRUDE else clock_of(measure)


def _note_crude(request: kit.Request) -> None:
    counted = request.population.operations == "all"
    messages.note(
        f"{CRUDE} uses no dates of operation. It compares all women with those who were never "
        "sterilized, and is too low if sterilized women had more births before the operation."
        + ("" if counted else " It leaves out any women with a medical operation.")
    )


def _relative_fertility(given: Any) -> list[float]:
    values, (low, high) = several(given), catalog.limits(RELATIVE)
    for k in values:
        if isinstance(k, bool) or not isinstance(k, Real) or not low <= float(k) <= high:
            raise FertsqlError(
                f"--relative-fertility must be a number from {low} to {high}, not {k!r}.",
                "Give 1.25 if sterilized women would have had 25% more births than the others.",
            )
    return list(dict.fromkeys(map(float, values)))


def _bins(in_use: set[str], options: MeasureOptions) -> dict[str, kit.Bins]:
    width, ages = kit.number("width", options.get("width")), options.get("ages")
    max_years, bins = options.get("max_years"), {}
    for name in in_use:
        clock = CLOCKS[name]
        if name == "age" and ages is not None:
            if max_years is not None and in_use == {"age"}:
                raise FertsqlError("--ages and --max-years both end the age clock. Give only one.")
            bins[name] = kit.age_bins(ages)
        elif max_years is None or (name == "age" and in_use != {"age"}):
            # Beside a clock of durations, --max-years 25 cannot also mean age 25.
            bins[name] = clock.bins(width)
        else:
            bins[name] = clock.bins(width, max_years)
            if name == "age" and max_years < clock.last_year:
                messages.warn(f"Only {bins[name].name()} count.", "--max-years ends the age clock.")
    return bins
