"""The women that a table of status at the interview describes: sterilization_status.sql."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fertsql.base import messages
from fertsql.base.errors import UnsupportedError, listing
from fertsql.dataset import Dataset
from fertsql.schema.requirements import DENOMINATOR_NEEDS, Need, alternatives, unmet
from fertsql.tabulate.request import Request, StatusOptions, choice
from fertsql.tabulate.tabulation import Sum, Tabulation, tabulate

WHO = {
    "all": "all women",
    "ever_married": "ever-married women",
    "married": "women in a union",
    "no_more": "ever-married women who want no more children",
    "married_no_more": "women in a union who want no more children",
    "fecund_no_more": "fecund women in a union who want no more children",
}
# Default denominators: the first that the data allow.
MARRIED = ("married", "ever_married", "all")
EVER_MARRIED = ("ever_married", "all")
AT_RISK = ("fecund_no_more", "married_no_more", "no_more", *MARRIED)


class PopulationOptions(StatusOptions, total=False):
    operations: str | None
    denominator: str | None


@dataclass(frozen=True)
class Population:
    request: Request
    operations: str
    denominator: str

    @classmethod
    def parse(
        cls,
        survey: Dataset,
        options: PopulationOptions,
        what: str,
        defaults: Sequence[str],
        needs: Iterable[Need],
    ) -> "Population":
        shared: dict[str, Any] = dict(options)
        operations = choice("operations", shared.pop("operations", None))
        given = shared.pop("denominator", None)
        request = Request.parse(survey, shared, what, needs=needs)
        denominator = _default(survey, defaults) if given is None else choice("denominator", given)
        survey.require(f"--denominator {denominator}", DENOMINATOR_NEEDS[denominator])
        survey.audit.enforce(["sterilization_cmc"])
        counts = survey.audit.counts
        unknown = counts["interviews"] - counts["in_union"]
        if unknown and "in_union" in DENOMINATOR_NEEDS[denominator]:
            messages.warn(f"Women with no value of in_union count as not in a union: {unknown:,}.")
        return cls(request, operations, denominator)

    def tabulate(
        self,
        step: str,
        sums: Mapping[str, Sum],
        *,
        factors: bool = False,
        **parameters: Any,
    ) -> Tabulation:
        """Run a staged step. With `factors`, it stands for the never-married too, if asked to."""
        return tabulate(
            self.request,
            step,
            sums,
            staged=True,
            factors=factors and self.denominator == "all",
            operations=self.operations,
            denominator=self.denominator,
            **parameters,
        )

    def nobody(self, condition: str | None = None) -> UnsupportedError:
        """The error for an empty table: no woman meets the `condition`, or there is none at all."""
        who = WHO[self.denominator]
        cause = f"Among {who}, none {condition}." if condition else f"The data hold no {who}."
        wider = "" if self.denominator == "all" else " Try a wider --denominator."
        return UnsupportedError(f"{cause}{wider} `fertsql check` shows which columns hold values.")

    def warn_if_not_all(self) -> None:
        """For analyses that all-women factors cannot enter."""
        if self.denominator == "all" and self.request.survey.ever_married_sample:
            messages.warn("This is an ever-married sample, so the result is not of all women.")


def status_need(survey: Dataset) -> str:
    """Sterilized status needs a reason or a date, and either will do."""
    return "sterilization_reason" if survey.has("sterilization_reason") else "sterilization_cmc"


def lacking(survey: Dataset, needs: Sequence[Need]) -> list[str]:
    """The needs that the survey has no values for, in words."""
    names = {name for need in needs for name in alternatives(need)}
    return unmet(needs, {name for name in names if survey.has(name)})


def _default(survey: Dataset, defaults: Sequence[str]) -> str:
    name = next(name for name in defaults if not lacking(survey, DENOMINATOR_NEEDS[name]))
    if missing := lacking(survey, DENOMINATOR_NEEDS[defaults[0]]):
        messages.warn(
            f"The data have no {listing(missing)}, so this is of {WHO[name]} and not, as usual, "
            f"of {WHO[defaults[0]]}."
        )
    else:
        messages.note(f"This is of {WHO[name]} (--denominator {name}).")
    return name
