"""Look a survey over once: which columns hold values, and which rows cannot be right."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlglot import exp

from fertsql import schema
from fertsql.backends.shared_checks import ask
from fertsql.backends.survey_tables import SurveyTables
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.base.messages import Message
from fertsql.compiler import catalog
from fertsql.compiler.query import Query
from fertsql.schema.requirements import (
    ALL_WOMEN,
    BIRTHS,
    MOTHER_IDS,
    MOTHERS_ONLY,
    NO_BIRTHS,
    WHOLE_HISTORY,
    Need,
)

# Raise this when sql/audit changes, so that audits saved with survey folders are run again.
VERSION = 6
_SAME_ERRORS_SINCE = 4  # raise this too if history_counts or the errors of stored data change

FEWEST: int = catalog.default("fewest_cases")
TELLING_SAMPLE: int = catalog.default("telling_sample")
# The counts that the review of a single file does not take.
_WOMEN = ("interviews", "inflated", "in_union", "undated_unions", "never_pregnant")
_OPERATIONS = ("undated_operations", "sterilization_cmc")
_PREGNANCIES = ("pregnancy_rows", "outcome", "losses", "late", "late_example", "recent_deliveries")
_UNDATED = ("undated_birth", "undated_loss")
# For each need that a file can lack as a whole: the count that shows it, and its name in words.
_ABSENT = {
    BIRTHS: ("without_births", "a birth history"),
    ALL_WOMEN: ("without_childless", "the childless women"),
    MOTHER_IDS: ("without_ids", "the id of each child's mother"),
    "birth_cmc": ("without_birth_cmc", "every mother's date of birth"),
}
_REPAIR = "`fertsql check` lists them and can write a repaired copy."


@dataclass(frozen=True)
class TableAudit:
    """The audit of an optional table. Its counts go by the names of needs."""

    counts: dict[str, int] = field(default_factory=dict)  # none if the data lack the table
    errors: dict[str, list[Any]] = field(default_factory=dict)

    @classmethod
    def run(cls, tables: SurveyTables, name: str, *, sound: bool = False) -> "TableAudit":
        filled = tables.fetch(Query("table_filled", audited=name)).sum()
        counts = {f"{name}.{column}": int(count) for column, count in filled.items()}
        errors = {} if sound else find_errors(tables, name)
        return cls({name: int(filled["woman_id"]), **counts}, errors)


@dataclass(frozen=True)
class Audit:
    """Plain values only, as it is saved in a folder's manifest."""

    counts: dict[str, int]  # the columns of women_filled, pregnancies_filled and history_counts
    interviews: list[list[int]]  # month of interview, women
    errors: dict[str, list[Any]]  # problem: cases, an example id
    version: int = VERSION

    @classmethod
    def run(
        cls, tables: SurveyTables, *, sound: bool = False, saved: dict[str, Any] | None = None
    ) -> "Audit":
        """`sound` says that the tables are already known to have no errors.

        Of an older audit that was `saved` with them, the slow parts are kept if they still hold.
        """
        women = tables.fetch(Query("women_filled"))
        if saved and saved.get("version", 0) in range(_SAME_ERRORS_SINCE, VERSION):
            totals, errors = dict(saved["counts"]), saved["errors"]
        else:
            totals = tables.fetch(Query("history_counts")).sum().to_dict()
            errors = {} if sound else find_errors(tables)
        totals.update(women.drop(columns="interview_cmc").sum().items())
        totals.update(tables.fetch(Query("pregnancies_filled")).sum().items())
        months = women[["interview_cmc", "interviews"]].dropna().sort_values("interview_cmc")
        return cls(
            counts={name: int(total) for name, total in totals.items()},
            interviews=months.astype("int64").to_numpy().tolist(),
            errors=errors,
        )

    @classmethod
    def restore(cls, saved: dict[str, Any] | None) -> "Audit | None":
        return cls(**saved) if saved and saved.get("version") == VERSION else None

    @property
    def women(self) -> int:
        return self.counts["interviews"]

    def doubts(self, needs: Collection[str] = (WHOLE_HISTORY,)) -> dict[str, Message]:
        """Signs that pregnancies are missing, repeated or misread, though each could be right."""
        late, example = self.errors.get("after_interview", (0, ""))
        needs = [*needs, *[NO_BIRTHS] * (self.counts["without_births"] == self.women)]
        counts = {**self.counts, "late": late, "late_example": example}
        return doubts_of("history_doubts", counts, needs=list(needs))

    def doubt_women(self, needs: Collection[str], *, reviewed: bool) -> None:
        found = doubts_of("women_doubts", self.counts, needs=list(needs), reviewed=reviewed)
        for message in found.values():
            messages.send(message)

    @property
    def sound(self) -> bool:
        """Whether a macro's own audit would find nothing to refuse or to warn of."""
        return not (self.errors or self.doubts())

    def require_women(self) -> None:
        if not self.counts["interviews"]:
            raise FertsqlError("The data hold no women.", "Check that this is the right file.")

    def enforce(self, needs: Collection[str]) -> None:
        """Refuse data with errors that would falsify an analysis with these needs."""
        self.require_women()
        needs = schema.implied(needs)
        for need, (count, what) in _ABSENT.items():
            if need in needs and self.counts[count]:
                raise UnsupportedError(
                    f"This result needs {what}, which the data lack.",
                    "Give both the women and their births.",
                )
        doubts = self.doubts(needs)
        remedy = doubts["other_calendar"].advice if "other_calendar" in doubts else _REPAIR
        refuse_errors(self.errors, needs, remedy=remedy)
        if zero := self.counts["zero_weights"]:
            messages.aside(
                "Women with a weight of zero are left out, even from the unweighted counts: "
                f"{zero:,}."
            )
        for message in doubts.values():
            messages.send(message)


def doubts_of(step: str, counts: Mapping[str, Any], **parameters: Any) -> dict[str, Message]:
    """What history_doubts.sql or women_doubts.sql says, by name. A count not given is 0."""
    zeros = dict.fromkeys((*_WOMEN, *_OPERATIONS, *_PREGNANCIES), 0)
    (found,) = ask(step, {**zeros, **counts}, **parameters)
    said = {name: Message(*parts) for name, parts in found.items() if parts}
    return {name: one._replace(harmless=one.level == "note") for name, one in said.items()}


def find_errors(tables: SurveyTables, table: str | None = None) -> dict[str, list[Any]]:
    """For each problem, its cases and an example id. `table` is as for `schema.problems`."""
    found = tables.fetch(Query("error_counts", audited=table))
    errors = found.sort_values("problem").astype(object)
    return {
        problem: [int(cases), None if example is None else str(example).strip()]
        for problem, cases, example in errors.where(errors.notna(), None).to_numpy()
    }


def refuse_errors(
    errors: dict[str, list[Any]],
    needs: Collection[str],
    table: str | None = None,
    remedy: str = _REPAIR,
) -> None:
    """Stop if any of them would falsify an analysis with these needs."""
    fatal = {}
    for name, (cases, example) in errors.items():
        problem = schema.problems(table)[name]
        found = f"{problem.what}: {cases:,}" + (f" (see woman {example})" if example else "")
        if problem.falsifies is None or problem.falsifies in needs:
            fatal[name] = found
    if fatal.keys() & _UNDATED:
        remedy += (
            " Impute the missing dates, or, if they are few, leave those pregnancies out with "
            "--skip-undated."
        )
    if fatal:
        raise FertsqlError(
            f"The data have errors that would falsify this result: {'; '.join(fatal.values())}.",
            remedy,
        )


def refuse_withheld(refusals: Mapping[str, Sequence[str]], needs: Collection[Need]) -> None:
    """Stop an analysis that needs what could not be read: a column, or a part of the survey."""
    needs = schema.implied(needs)
    for name, (cause, remedy) in refusals.items():
        if (ALL_WOMEN if name == MOTHERS_ONLY else name) in needs:
            raise UnsupportedError(cause, remedy)


def skip_undated(tables: SurveyTables) -> None:
    """Hide the pregnancies that have no date from every step, and say how many they are."""
    counts = tables.fetch(Query("pregnancies_filled")).sum()
    rows, undated = int(counts["pregnancy_rows"]), int(counts["undated_pregnancies"])
    if undated:
        dated = exp.column("end_cmc", quoted=True).is_(exp.null()).not_()
        theirs = tables.tables["pregnancies"].relation.copy()
        tables.add("pregnancies", exp.select("*").from_(theirs).where(dated).subquery("dated"))
        messages.warn(
            f"Pregnancies with no date are left out: {undated:,} of {rows:,} "
            f"({undated / rows:.1%}). If some were live births, rates and parities are too low."
        )
