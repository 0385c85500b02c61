"""Which women count, which of their operations, and when all-women factors apply to them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.compiler import catalog
from fertsql.compiler.inputs import Key
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.schema.requirements import ANY_FILE, DATED_OPERATIONS, DENOMINATOR_NEEDS
from fertsql.tabulate.known_columns import KnownColumns, lacking
from fertsql.tabulate.options import choice

WHO = {
    "all": "all women",
    "ever_married": "ever-married women",
    "married": "women in a union",
    "active_unmarried": "sexually active unmarried women",
    "no_more": "ever-married women who want no more children",
    "married_no_more": "women in a union who want no more children",
    "fecund_no_more": "fecund women in a union who want no more children",
}
# Default denominators: the first that the data allow.
EVERYONE = ("all",)
EVER_MARRIED = ("ever_married", *EVERYONE)
MARRIED = ("married", *EVER_MARRIED)
AT_RISK = ("fecund_no_more", "married_no_more", "no_more", *MARRIED)


@dataclass(frozen=True)
class Population:
    """The parameters of sterilization_cohort.sql and sterilization_status.sql."""

    # A step that reads all-women factors applies them only with these values of its parameters.
    FACTOR_CHOICES: ClassVar = {"denominator": "all", "clock": "age"}

    operations: str = catalog.default("operations")
    denominator: str = catalog.default("denominator")

    @classmethod
    def parse(
        cls,
        known: KnownColumns,
        options: Mapping[str, Any],
        defaults: Sequence[str] = EVERYONE,
        *,
        dated: bool,
    ) -> "Population":
        """Check the choice, and say whom it leaves out. `dated`: operations need their dates."""
        operations, given = (
            choice("operations", options.get("operations")),
            options.get("denominator"),
        )
        denominator = _default(known, defaults) if given is None else choice("denominator", given)
        needs = [*DENOMINATOR_NEEDS[denominator], *[DATED_OPERATIONS] * dated, *ANY_FILE]
        known.require(f"A result for {WHO[denominator]}", needs)
        if isinstance(known, Dataset):
            # Errors in the dates of operations matter even where the column is not required.
            known.audit.enforce(["sterilization_cmc", *ANY_FILE])
        return cls(operations, denominator)

    @property
    def who(self) -> str:
        return WHO[self.denominator]

    def factor_column(
        self, known: KnownColumns, keys: Sequence[Key], parameters: Mapping[str, object]
    ) -> dict[str, str]:
        """The all-women factor of these subgroups, as a stand-in for the overall one.

        It is for a step that reads factors, and is empty if they do not apply to its `parameters`.
        """
        given = {**parameters, "denominator": self.denominator}
        if any(given.get(name, value) != value for name, value in self.FACTOR_CHOICES.items()):
            return {}
        # The overall factors are by age, and each survey in a pool has its own.
        keys = [key for key in keys if key.column not in ("survey", "age", "birth_year")]
        keys = list(dict.fromkeys(keys))
        overall = known.has("all_women_factor")
        inflated = known.ever_married_sample if isinstance(known, Dataset) else overall
        if not inflated or (overall and not keys):
            return {}
        single = len(keys) == 1 and not keys[0].edges
        if single and (own := known.find(schema.FACTOR_PREFIX + keys[0].column)):
            return _checked_factor(known, own)
        _warn_of_no_factor(known, keys)
        return {}

    def nobody(self, condition: str | None = None) -> UnsupportedError:
        """The error for an empty table: no woman meets the `condition`, or there is none at all."""
        cause = (
            f"Among {self.who}, none {condition}." if condition else f"The data hold no {self.who}."
        )
        wider = "" if self.denominator == "all" else "Try a wider --denominator. "
        return UnsupportedError(cause, f"{wider}`fertsql check` shows which columns hold values.")

    def warn_if_not_all(self, survey: Dataset) -> None:
        """For analyses that all-women factors cannot enter."""
        if self.denominator == "all" and survey.ever_married_sample:
            messages.warn("This is an ever-married sample, so the result does not cover all women.")


def status_need(survey: Dataset) -> str:
    """Sterilized status needs a reason or a date, and either will do."""
    return "sterilization_reason" if survey.has("sterilization_reason") else "sterilization_cmc"


def _default(known: KnownColumns, defaults: Sequence[str]) -> str:
    name = next(name for name in defaults if not lacking(known, DENOMINATOR_NEEDS[name]))
    if missing := lacking(known, DENOMINATOR_NEEDS[defaults[0]]):
        messages.warn(
            f"The data have no {listing(missing)}, so the result covers {WHO[name]}. It usually "
            f"covers {WHO[defaults[0]]}."
        )
    elif len(defaults) > 1:
        messages.note(
            f"The result covers {WHO[name]}.",
            "Use --denominator to choose other women.",
            topic="denominator",
        )
    return name


def _checked_factor(known: KnownColumns, column: str) -> dict[str, str]:
    stand_ins = {"all_women_factor": column}
    if isinstance(known, Dataset):
        faults = known.fetch(Query("factor_errors", stand_ins=stand_ins), remember=True)
        if cases := int(faults["cases"].iloc[0]):
            cause = f"{column} is missing or below 1 for {cases:,} women."
            raise FertsqlError(cause, "Correct or remove it.")
    return stand_ins


def _warn_of_no_factor(known: KnownColumns, keys: Sequence[Key]) -> None:
    if not isinstance(known, Dataset):
        messages.warn(
            "If this is an ever-married sample, the overall all-women factor biases the rates of "
            "subgroups.",
            "Give DATA, or name the subgroups' own factor in a --mapping.",
        )
        return
    effect = (
        "The overall factor is used, which biases the rates of subgroups that marry earlier or "
        "later than average."
        if known.audit.counts["inflated"]
        else "The rates are those of ever-married women, and too high for all women."
    )
    messages.warn(
        "This is an ever-married sample with no all-women factor for "
        f"{' x '.join(key.column for key in keys) or 'the total'}. {effect}",
        f"Factors exist for: {listing(have)}." if (have := known.factor_breakdowns) else "",
    )
