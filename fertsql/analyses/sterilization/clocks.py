"""Cells by sterilization state, on each clock: what every measure of sterilization starts from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

from fertsql.base import messages
from fertsql.compiler import catalog
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import Floats, or_zero
from fertsql.schema.requirements import Need
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.population import EVERYONE, Population
from fertsql.tabulate.subgroups import note_if_no_deaths
from fertsql.tabulate.windows import default_months


@dataclass(frozen=True)
class Clock:
    name: str
    noun: str
    who: str
    first_year: int
    last_year: int

    def bins(self, width: int = 1, last_year: int | None = None) -> kit.Bins:
        last = self.last_year if last_year is None else last_year
        last = kit.whole_number(
            last, "--max-years", self.first_year + 1, catalog.limits("max_years")[1]
        )
        noun = None if self.name == "age" else self.noun
        return kit.Bins.of_years(f"{self.first_year}:{last}:{width}", "the span", noun)

    def single_years(self, max_years: int | None) -> kit.Bins:
        last = self.last_year if max_years is None else max_years
        return self.bins(1, kit.whole_number(last, "--max-years", self.first_year + 1, 99))


MaxYears = Annotated[
    int | None,
    "Count up to this many years. Default: 30 years of union, 25 years since the last wanted "
    "birth, and age 50. It changes the age limit only if you ask for results by age alone.",
]

MARRIED = "ever-married woman"
_LIMITER = f"{MARRIED} who wants no more children"
CLOCKS = {
    "union": Clock("union", "years of union", MARRIED, 0, 30),
    "last_wanted": Clock("last_wanted", "years since the last wanted birth", _LIMITER, 0, 25),
    "age": Clock("age", "ages", "woman", 15, 50),
}


def cohort_request(
    survey: kit.Dataset,
    options: Mapping[str, Any],
    what: str,
    needs: Iterable[Need],
    *,
    macro: str = "sterilization_cells",
    dated: bool = True,
) -> kit.Request:
    """The request of an analysis that follows women through a window: sterilization_cohort.sql.

    The default window is that of the `macro`. Unless `dated`, operations need no dates.
    """
    months = default_months(macro)
    if dated:
        return kit.Request.parse(
            survey, options, what, months=months, needs=needs, denominators=EVERYONE
        )
    request = kit.Request.parse(survey, options, what, months=months, needs=needs)
    population = Population.parse(survey, options, EVERYONE, dated=False)
    request.attrs["denominator"] = population.who
    return replace(request, population=population)


def state_cells(
    request: kit.Request,
    clock: str,
    sums: Mapping[str, kit.Sum],
    who: str | None,
    *,
    staged: bool = False,
    step: str = "sterilization_changes",
    **parameters: Any,
) -> kit.Tabulation:
    """`who` says whom the clock follows, for refusing a window with no exposure at all."""
    if clock == "last_wanted" and not request.survey.has("wanted"):
        _note_last_wanted_rule(request.survey)
    elif clock == "last_wanted":
        _doubt_unanswered_births(request.survey)
    cells = kit.tabulate(
        request, step, sums, staged=staged, factors=True, clock=clock, **parameters
    )
    if who:
        coverage.require_exposure(cells, "exposure", who)
    return cells


def state_sums(bins: kit.Bins) -> dict[str, kit.Sum]:
    """Births and exposure of all women, of the non-sterilized and the sterilized."""
    births = ("non_sterilized_births", "later_births")
    exposure = ("non_sterilized_exposure", "sterilized_exposure")
    return {
        "births": kit.Sum(("births", "later_births"), bins, births),
        "exposure": kit.Sum(("non_sterilized", "sterilized"), bins, exposure),
        "non_sterilized_births": kit.Sum("births", bins),
        "later_births": kit.Sum("later_births", bins),
        "non_sterilized_exposure": kit.Sum("non_sterilized", bins),
        "sterilized_exposure": kit.Sum("sterilized", bins),
    }


def hazard_sums(bins: kit.Bins) -> dict[str, kit.Sum]:
    """Operations, and the exposure to them, by single months."""
    monthly = bins.every(1)
    return {
        "operations": kit.Sum("operations", monthly),
        "at_risk": kit.Sum("non_sterilized", monthly),
    }


def synthetic_proportions(totals: kit.Totals, bins: kit.Bins) -> Floats:
    """z(d): the product-limit proportion sterilized at each year's end. Needs `hazard_sums`."""

    def proportions() -> Floats:
        hazards = totals.rate("operations", "at_risk", shared=False)
        return life_tables.progressed(hazards, bins.every(1).edges, every=12)

    return totals.once("synthetic", proportions)


def comparison_rates(totals: kit.Totals) -> Floats:
    """The birth rates of the women who are not sterilized. Needs `state_sums`."""
    return totals.once(
        "comparison", lambda: totals.rate("non_sterilized_births", "non_sterilized_exposure")
    )


def sterilized_share(totals: kit.Totals) -> Floats:
    """The share of each bin's exposure that is sterilized. Needs `state_sums`."""
    return totals.rate("sterilized_exposure", "exposure")


def selection_factor(sterilized: Floats, relative_fertility: float) -> Floats:
    """The rate without sterilization over the comparison rate, given the share sterilized."""
    return 1 + (relative_fertility - 1) * or_zero(sterilized)


def note_if_all(options: Mapping[str, Any], results: Sequence[str] = ("this result",)) -> None:
    """For `results` that follow women only from a union, whatever the denominator."""
    if results and options.get("denominator") == "all":
        messages.note(
            f"--denominator all changes nothing in {', '.join(results)}: only ever-married women "
            "are followed."
        )


def _note_last_wanted_rule(survey: kit.Dataset) -> None:
    if not survey.has("last_birth_wanted"):
        messages.note(
            "The last wanted birth rests on the ideal number of children alone, which finds "
            "fewer unwanted births than asking about the last one does."
        )
    elif not survey.has("ideal_children"):
        messages.note("With no ideal number of children, only a last birth can count as unwanted.")
    if survey.has("ideal_children"):
        note_if_no_deaths(survey)


def _doubt_unanswered_births(survey: kit.Dataset) -> None:
    counts = survey.audit.counts
    if 3 * counts["wanted"] < 2 * (births := counts["pregnancy_rows"] - counts["losses"]):
        messages.warn(
            f"Only {counts['wanted']:,} of {births:,} births have a value of wanted. The others "
            "count as wanted, unless the mother's other answers say otherwise.",
            "If only a subsample was asked, choose it with --where.",
        )


def known_or_null(survey: kit.Dataset) -> float:
    """A factor for estimates without sterilization: null if the survey does not record it."""
    if survey.holds("sterilization_cmc"):
        return 1.0
    messages.note(
        "The data have no dates of sterilization, so the results without sterilization are empty.",
        columns=[f"{name}_without_sterilization" for name in ("ppr", "progressed", "cumulative")],
    )
    return float("nan")
