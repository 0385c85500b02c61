"""Cells by sterilization state, on each clock: what every measure of sterilization starts from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fertsql.base import messages
from fertsql.dataset import Dataset
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import Floats
from fertsql.schema.requirements import DENOMINATOR_NEEDS, Need
from fertsql.tabulate import coverage
from fertsql.tabulate.bins import Bins
from fertsql.tabulate.request import Options, Request, choice
from fertsql.tabulate.subgroups import note_if_no_deaths
from fertsql.tabulate.tabulation import Sum, Tabulation, tabulate
from fertsql.tabulate.totals import Totals


class SterilizationOptions(Options, total=False):
    operations: str | None
    denominator: str | None


@dataclass(frozen=True)
class Clock:
    name: str
    noun: str
    who: str
    first_year: int
    last_year: int

    def bins(self, width: int = 1, last_year: int | None = None) -> Bins:
        last = self.last_year if last_year is None else last_year
        return Bins.of_years(f"{self.first_year}:{last}:{width}", "the span", self.noun)


MARRIED = "ever-married woman"
_LIMITER = f"{MARRIED} who wants no more children"
CLOCKS = {
    "union": Clock("union", "years of union", MARRIED, 0, 30),
    "last_wanted": Clock("last_wanted", "years since the last wanted birth", _LIMITER, 0, 25),
    "age": Clock("age", "ages", "woman", 15, 50),
}


@dataclass(frozen=True)
class Cohort:
    """Which women are followed and which of their operations count: sterilization_cohort.sql."""

    request: Request
    operations: str
    denominator: str

    @classmethod
    def parse(
        cls, survey: Dataset, options: SterilizationOptions, what: str, needs: tuple[Need, ...] = ()
    ) -> "Cohort":
        shared: dict[str, Any] = dict(options)
        operations = choice("operations", shared.pop("operations", None))
        denominator = choice("denominator", shared.pop("denominator", None))
        survey.require(f"--denominator {denominator}", DENOMINATOR_NEEDS[denominator])
        # Errors in the dates of operations matter even where the column is not required.
        survey.audit.enforce(["sterilization_cmc"])
        request = Request.parse(survey, shared, what, months=60, needs=needs)
        if undated := survey.audit.counts["undated_operations"]:
            messages.warn(f"Women whose operation has no date are left out: {undated:,}.")
        return cls(request, operations, denominator)

    def tabulate(
        self, clock: str, sums: Mapping[str, Sum], who: str | None, *, staged: bool = False
    ) -> Tabulation:
        """`who` says whom the clock follows, for refusing a window with no exposure at all."""
        survey = self.request.survey
        if clock == "last_wanted" and not survey.has("wanted"):
            _note_last_wanted_rule(survey)
        tabulation = tabulate(
            self.request,
            "sterilization_changes",
            sums,
            staged=staged,
            factors=clock == "age" and self.denominator == "all",
            clock=clock,
            operations=self.operations,
            denominator=self.denominator,
        )
        if who:
            coverage.require_exposure(tabulation, "exposure", who)
        return tabulation


def state_sums(bins: Bins) -> dict[str, Sum]:
    """Births and exposure of all women, of the non-sterilized (open) and the sterilized."""
    return {
        "births": Sum(("births", "later_births"), bins),
        "exposure": Sum(("non_sterilized", "sterilized"), bins),
        "non_sterilized_births": Sum("births", bins),
        "non_sterilized_exposure": Sum("non_sterilized", bins),
        "sterilized_exposure": Sum("sterilized", bins),
    }


def hazard_sums(bins: Bins) -> dict[str, Sum]:
    """Operations, and the exposure to them, by single months."""
    monthly = bins.every(1)
    return {"operations": Sum("operations", monthly), "at_risk": Sum("non_sterilized", monthly)}


def synthetic_proportions(totals: Totals, bins: Bins) -> Floats:
    """z(d): the product-limit proportion sterilized at each year's end. Needs `hazard_sums`."""
    hazards = totals.rate("operations", "at_risk", shared=False)
    return life_tables.progressed(hazards, bins.every(1).edges)[..., 11::12]


def sterilized_share(totals: Totals) -> Floats:
    """The share of each bin's exposure that is sterilized. Needs `state_sums`."""
    return totals.rate("sterilized_exposure", "exposure")


def _note_last_wanted_rule(survey: Dataset) -> None:
    if not survey.has("last_birth_wanted"):
        messages.note(
            "The last wanted birth rests on ideal_children alone, which finds fewer unwanted "
            "births than asking about the last one does."
        )
    elif not survey.has("ideal_children"):
        messages.note("Without ideal_children, only a woman's last birth can count as unwanted.")
    if survey.has("ideal_children"):
        note_if_no_deaths(survey)


def known_or_null(survey: Dataset) -> float:
    """A factor for estimates without sterilization: null if the survey does not record it."""
    if "sterilization_cmc" in survey.women_columns:
        return 1.0
    messages.note("The data have no sterilization_cmc, so results without sterilization are empty.")
    return float("nan")
