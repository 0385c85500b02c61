"""Parity progression (Stupp and Samara 1992): a life table for each parity."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from fertsql.analyses.sterilization import clocks
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.compiler import catalog
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import Floats
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.bins import whole_number
from fertsql.tabulate.coverage import cell_counts
from fertsql.tabulate.options import SterilizationOptions
from fertsql.tabulate.regrouping import classed

FEWEST_PERSON_YEARS = 75
WITHOUT = "_without_sterilization"
_HIGHEST_PARITY = 30
_SET_PARITY = "--max-parity changes this."

MaxParity = Annotated[
    int | None,
    f"The highest parity that gets a life table. Default: the last before one with fewer than "
    f"{FEWEST_PERSON_YEARS} unweighted woman-years.",
]
Intervals = Annotated[
    kit.EdgesLike | None,
    "Edges of time in parity, in months. Default: 0,3,...,36,42,...,60,72,84,120.",
]


@dataclass(frozen=True)
class ParityTables:
    """Cells by parity and interval, cut at one highest parity for every subgroup and period."""

    tabulation: kit.Tabulation
    intervals: kit.Bins
    parities: range

    @classmethod
    def tabulate(
        cls, request: kit.Request, intervals: kit.EdgesLike | None, max_parity: int | None
    ) -> "ParityTables":
        edges = catalog.default("intervals") if intervals is None else intervals
        bins = kit.Bins.of_months(edges, "--intervals", "months in parity")
        if bins.months[0]:
            raise FertsqlError("--intervals must start at 0, or the earliest births would be lost.")
        if max_parity is not None:
            max_parity = whole_number(max_parity, "--max-parity", 0, _HIGHEST_PARITY)
        sums = clocks.state_sums(bins)
        found = clocks.state_cells(request, "parity", sums, clocks.MARRIED, staged=True)
        count = _parities_with_enough(found) if max_parity is None else max_parity + 1
        tables = cls(classed(found, np.arange(count + 1), using_up=True), bins, range(count))
        tables._warn()
        return tables

    def curves(self, totals: kit.Totals) -> tuple[Floats, Floats]:
        """The proportions who have progressed by the end of each interval: actual, and without."""
        edges = self.intervals.edges
        return (
            life_tables.progressed(totals.rate("births", "exposure"), edges),
            life_tables.progressed(
                totals.rate("non_sterilized_births", "non_sterilized_exposure"), edges
            ),
        )

    def entering(self, totals: kit.Totals) -> Floats:
        """The unweighted women in each parity's fullest interval, on an axis of length 1."""
        women = totals.unweighted("exposure") / np.diff(self.intervals.edges)
        most: Floats = women.max(axis=-1, keepdims=True)
        return most

    def ratios(self, totals: kit.Totals) -> tuple[Floats, Floats]:
        actual, without = self.curves(totals)
        return actual[..., -1], without[..., -1]

    def _warn(self) -> None:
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
                "Use wider --intervals.",
            )
        unit = "unweighted non-sterilized woman-years"
        coverage.warn_of_few(request, parities, years, request.thin.high, unit)


def state_counts(totals: kit.Totals) -> dict[str, Any]:
    """What stands behind each pair of rates, with and without sterilization."""
    later = totals.unweighted("births") - totals.unweighted("non_sterilized_births")
    return cell_counts(totals) | {
        "non_sterilized_births": totals["non_sterilized_births"],
        "non_sterilized_person_years": totals["non_sterilized_exposure"] / 12,
        "births_after_sterilization": later.astype(np.int64),
    }


def open_tables(
    survey: kit.Dataset,
    options: SterilizationOptions,
    intervals: kit.EdgesLike | None,
    max_parity: int | None,
) -> tuple[ParityTables, float]:
    """The tables, and a factor that is null if the survey says nothing of sterilization."""
    request = clocks.cohort_request(survey, options, "Parity progression", ("first_union_cmc",))
    return ParityTables.tabulate(request, intervals, max_parity), clocks.known_or_null(survey)


def _parities_with_enough(found: kit.Tabulation) -> int:
    """How many parities come before the first that has too little exposure somewhere."""
    assert found.stages is not None
    years = found.sums["exposure"].counts.sum(axis=-1) / 12
    enough = set(found.stages[(years >= FEWEST_PERSON_YEARS).all(axis=(0, 1))])
    count = next(parity for parity in range(len(enough) + 1) if parity not in enough)
    short = years[..., found.stages == count].sum(axis=-1) < FEWEST_PERSON_YEARS
    where = (
        ""
        if short.all()
        else listing((found.request.place(*at) for at in np.argwhere(short)), 4, "")
    )
    cause = f"fewer than {FEWEST_PERSON_YEARS} unweighted woman-years{where}"
    if count == 0:
        raise UnsupportedError(
            f"Parity 0 has {cause}, too few for a life table.",
            "Take a longer window or fewer subgroups, or set the highest parity with --max-parity.",
        )
    used = f"Parities 0 to {count - 1} are used: parity {count} has {cause}."
    if short.all():
        messages.note(used, _SET_PARITY)
    else:
        messages.warn(
            f"{used} All are cut there alike, so totals by parity leave out later births and are "
            "lower than they would be alone.",
            _SET_PARITY,
        )
    return count
