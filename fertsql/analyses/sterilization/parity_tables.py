"""Parity progression (Stupp and Samara 1992): a life table for each parity."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from fertsql.analyses.sterilization import clocks
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError, listing
from fertsql.compiler import catalog
from fertsql.compiler.query import Query
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import Floats
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.bins import parse_edges
from fertsql.tabulate.coverage import cell_counts

FEWEST_PERSON_YEARS = 75
WITHOUT = "_without_sterilization"
_FEW_UNMARRIED = 0.02  # as a share of mothers, too few to mention
_SET_PARITY = "--max-parity changes this."

MaxParity = Annotated[
    int | None,
    "The highest parity that gets a life table. Default: stop before the first parity with fewer "
    f"than {FEWEST_PERSON_YEARS} unweighted woman-years. The subgroup that goes highest sets it "
    "for all.",
]
Intervals = Annotated[
    kit.EdgesLike | None,
    "Edges of time in parity, in months. Default: 0,3,...,36,42,...,60,72,84,120.",
]


class ParityOptions(kit.SterilizationOptions, total=False):
    """For the life tables of parity progression."""

    max_parity: MaxParity
    intervals: Intervals
    cohort: Annotated[
        bool | None,
        "Follow the intervals that begin in the window up to the interview, in place of the months "
        "that lie in it. The default window is then 180 months.",
    ]


@dataclass(frozen=True)
class ParityTables:
    """Cells by parity and interval, cut at one highest parity for every subgroup and period."""

    tabulation: kit.Tabulation
    intervals: kit.Bins
    parities: range

    @classmethod
    def tabulate(
        cls,
        request: kit.Request,
        options: Mapping[str, Any],
        mothers: str = catalog.default("mothers"),
    ) -> "ParityTables":
        bins, cohort = interval_bins(options.get("intervals")), bool(options.get("cohort"))
        sums = clocks.state_sums(bins)
        step = "cohort_parity_changes" if cohort else "sterilization_changes"
        found = clocks.state_cells(
            request, "parity", sums, clocks.MARRIED, staged=True, step=step, mothers=mothers
        )
        count = parity_count(found, options.get("max_parity"))
        tables = cls(found.classed(np.arange(count + 1), using_up=True), bins, range(count))
        tables._warn(cohort)
        return tables

    def curves(self, totals: kit.Totals, relative_fertility: float = 1) -> tuple[Floats, Floats]:
        """The proportions who have progressed by the end of each interval: actual, and without."""
        edges = self.intervals.edges
        without = clocks.comparison_rates(totals)
        if relative_fertility != 1:
            sterilized = clocks.sterilized_share(totals)
            without = without * clocks.selection_factor(sterilized, relative_fertility)
        return (
            life_tables.progressed(totals.rate("births", "exposure"), edges),
            life_tables.progressed(without, edges),
        )

    def falls_short(self, totals: kit.Totals) -> bool:
        """Whether this subgroup has too little exposure at some parity that is used."""
        return bool((totals.unweighted("exposure").sum(axis=-1) < 12 * FEWEST_PERSON_YEARS).any())

    def entering(self, totals: kit.Totals) -> Floats:
        """The unweighted women in each parity's fullest interval, on an axis of length 1."""
        women = totals.unweighted("exposure") / np.diff(self.intervals.edges)
        most: Floats = women.max(axis=-1, keepdims=True)
        return most

    def ratios(self, totals: kit.Totals, relative_fertility: float) -> tuple[Floats, Floats]:
        actual, without = self.curves(totals, relative_fertility)
        return actual[..., -1], without[..., -1]

    def _warn(self, cohort: bool) -> None:
        request = self.tabulation.request
        months = self.tabulation.sums["non_sterilized_exposure"].counts
        parities = kit.Bins(tuple(range(len(self.parities) + 1)), "parity", unit=1)
        years = months.sum(axis=-1) / 12
        if places := coverage.places(request, parities, years == 0):
            messages.warn(
                f"No non-sterilized exposure at {places}. Its progression ratio is treated as 0."
            )
        if places := coverage.places(request, parities, (years > 0) & (months == 0).any(axis=-1)):
            messages.warn(
                f"Some intervals have no exposure at {places}. They add nothing, so those "
                "progression ratios are too low.",
                "Use an earlier window, or end --intervals sooner."
                if cohort
                else "Use wider --intervals.",
            )
        unit = "unweighted non-sterilized woman-years"
        coverage.warn_of_few(request, parities, years, request.thin.high, unit)


def interval_bins(intervals: kit.EdgesLike | None) -> kit.Bins:
    given = catalog.default("intervals") if intervals is None else intervals
    edges = parse_edges(given, "--intervals", *catalog.limits("intervals"), from_low=True)
    return kit.Bins(tuple(edges), "months in parity", unit=1)


def parity_count(found: kit.Tabulation, max_parity: int | None) -> int:
    """How many parities get a life table."""
    if max_parity is None:
        return _parities_with_enough(found)
    return kit.number("max_parity", max_parity) + 1


def state_counts(totals: kit.Totals) -> dict[str, Any]:
    """What stands behind each pair of rates, with and without sterilization."""
    return cell_counts(totals) | {
        "non_sterilized_births": totals["non_sterilized_births"],
        "non_sterilized_person_years": totals["non_sterilized_exposure"] / 12,
        "births_after_sterilization": totals.unweighted("later_births").astype(np.int64),
    }


def open_tables(survey: kit.Dataset, options: ParityOptions) -> tuple[ParityTables, float]:
    """The tables, and a factor that is null if the survey says nothing of sterilization."""
    cohort = options.get("cohort")
    macro = "cohort_parity_cells" if cohort else "parity_cells"
    needs = ("first_union_cmc",)
    whose = kit.choice("parity_denominator", given := options.get("denominator"))
    chosen = {**options, "denominator": whose}
    request = clocks.cohort_request(survey, chosen, "Parity progression", needs, macro=macro)
    request.population.warn_if_not_all(survey)
    if given is None:
        _note_never_married(request)
    if cohort:
        request.attrs["cohort"] = True
    tables = ParityTables.tabulate(request, options, whose)
    return tables, clocks.known_or_null(survey)


def _note_never_married(request: kit.Request) -> None:
    found = request.survey.fetch(Query("mother_counts", where=request.where), remember=True)
    mothers, left_out = found.iloc[0][["mothers", "never_married"]]
    if left_out > _FEW_UNMARRIED * mothers:
        messages.note(
            f"Never-married mothers are left out: {left_out / mothers:.0%} of all mothers.",
            "--denominator all includes them, from the first birth on.",
        )


def _parities_with_enough(found: kit.Tabulation) -> int:
    """How many parities have enough exposure in every period, in the subgroup with the most."""
    request, stages = found.request, found.stage_numbers
    years = np.zeros((len(request.subgroups), request.periods, stages.max() + 2))
    years[..., stages] = found.sums["exposure"].counts.sum(axis=-1) / 12
    short = years < FEWEST_PERSON_YEARS
    own = short.any(axis=1).argmax(axis=-1)
    count = int(own.max())
    cause = f"fewer than {FEWEST_PERSON_YEARS} unweighted woman-years"
    limiting = short[..., count] & (own == count)[:, None]
    by_period = not short[own == count, :, count].all()
    where = request.places(limiting, "") * by_period
    if count == 0:
        every = " in every subgroup" * (len(own) > 1 and not by_period)
        raise UnsupportedError(
            f"Parity 0 has {cause}{where}{every}, too few for a life table.",
            "Take a longer window or fewer subgroups, or set the highest parity with --max-parity.",
        )
    used = f"Parities 0 to {count - 1} are used: parity {count} has {cause}{where}."
    if by_period:
        messages.warn(
            f"{used} Every period stops at that parity, so totals by parity leave out later "
            "births and are lower than for each period alone.",
            _SET_PARITY,
        )
    else:
        messages.aside(used, _SET_PARITY)
    if weak := [f"parity {own[g]}{request.place(g)}" for g in np.flatnonzero(own < count).tolist()]:
        request.attrs["thin"] = True
        messages.warn(
            f"Smaller subgroups have {cause} at {listing(weak, 4, '; ')}. They share the highest "
            "parity of the others, and their figures from there on are unreliable.",
            _SET_PARITY,
        )
    return count
