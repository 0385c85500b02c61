"""Look a survey over once: which columns hold values, and which rows cannot be right."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import sqrt
from typing import Any

from sqlglot import exp

from fertsql import schema
from fertsql.backends.survey_tables import SurveyTables
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.compiler.query import Query
from fertsql.schema.requirements import MOTHERS_ONLY

# Raise this when sql/audit changes, so that audits saved with survey folders are run again.
VERSION = 4

REPETITION = 105  # live births per 100 deliveries, from which twins cannot be the cause
FEWEST = 100  # women or births behind an index
TELLING_SAMPLE = 200  # among so many women, some have had no pregnancy, and some no union
_TWINNING = 0.02  # the share of births that follow another in one delivery, where twins are common
_ONE_IN_A_HUNDRED = 2.326  # the normal deviate, one-sided
_STRAY_SHARE = 0.05  # slips of the pen put fewer of the pregnancies after the interview
_EARLIER_SHARE = 0.02  # a whole history has far more earlier births for each recent one
_UNDATED = ("undated_birth", "undated_loss")
_REPAIR = "`fertsql check` lists them and can write a repaired copy."
_OTHER_CALENDAR = (
    "Are some dates only years, or in another calendar such as the Ethiopian or Nepali? Give those "
    "columns a `format` or a `calendar` in a --mapping, and check the column for the interview."
)
TRUNCATED = (
    "Hardly any birth is more than seven years old, so the birth history seems to cover only "
    "the last five years or so, as in a malaria survey. Parities, and the rates of earlier "
    "periods, are too low.",
    "Give the full birth history, or keep to rates of the last five years.",
)


@dataclass(frozen=True)
class TableAudit:
    """The audit of an optional table. Its counts go by the names of needs."""

    counts: dict[str, int] = field(default_factory=dict)  # none if the data lack the table
    errors: dict[str, list[Any]] = field(default_factory=dict)

    @classmethod
    def run(cls, tables: SurveyTables, name: str) -> "TableAudit":
        filled = tables.fetch(Query("table_filled", audited=name)).sum()
        counts = {f"{name}.{column}": int(count) for column, count in filled.items()}
        return cls({name: int(filled["woman_id"]), **counts}, find_errors(tables, name))


@dataclass(frozen=True)
class Audit:
    """Plain values only, as it is saved in a folder's manifest."""

    counts: dict[str, int]  # the columns of women_filled, pregnancies_filled and history_counts
    interviews: list[list[int]]  # month of interview, women
    errors: dict[str, list[Any]]  # problem: cases, an example id
    version: int = VERSION

    @classmethod
    def run(cls, tables: SurveyTables) -> "Audit":
        women = tables.fetch(Query("women_filled"))
        pregnancies = tables.fetch(Query("pregnancies_filled"))
        histories = tables.fetch(Query("history_counts"))
        totals = {**women.drop(columns="interview_cmc").sum(), **pregnancies.sum()}
        totals.update(histories.sum().items())
        months = women[["interview_cmc", "interviews"]].dropna().sort_values("interview_cmc")
        return cls(
            counts={name: int(total) for name, total in totals.items()},
            interviews=months.astype("int64").to_numpy().tolist(),
            errors=find_errors(tables),
        )

    @classmethod
    def restore(cls, saved: dict[str, Any] | None) -> "Audit | None":
        return cls(**saved) if saved and saved.get("version") == VERSION else None

    @property
    def women(self) -> int:
        return self.counts["interviews"]

    @property
    def mothers_only(self) -> bool:
        return self.counts["interviews"] >= TELLING_SAMPLE and not self.counts["never_pregnant"]

    @property
    def births_repeat(self) -> bool:
        """A births' file that is appended to itself reads as a survey of twins."""
        births, deliveries = self.counts["recent_births"], self.counts["recent_deliveries"]
        high = births >= FEWEST and 100 * births >= REPETITION * deliveries
        return high and beyond_chance(births - deliveries, births, _TWINNING)

    @property
    def late_dates(self) -> int:
        """The pregnancies after the interview, if they are too many to be slips."""
        late = int(self.errors.get("after_interview", [0])[0])
        return late if late >= max(20, _STRAY_SHARE * self.counts["pregnancy_rows"]) else 0

    def doubts(self, *, mothers_suffice: bool = False) -> Iterator[tuple[str, str]]:
        """Signs that rows are missing, repeated or misread, though each could be right.

        Each is a fact and its advice.
        """
        counts = self.counts
        blank = counts["pregnancy_rows"] - counts["outcome"]
        if blank and counts["outcome"] > counts["losses"]:  # to mark only the losses is sound
            yield (
                f"Pregnancies with no outcome, in data where others have one: {blank:,}. They "
                "count as live births, so if they are losses the rates are too high.",
                "Fill them in.",
            )
        if late := self.late_dates:
            yield (
                f"{late:,} of {counts['pregnancy_rows']:,} pregnancies end after the interview, so "
                "the dates are probably not all in the Gregorian calendar, and no rate can be "
                "trusted.",
                _OTHER_CALENDAR,
            )
        elif truncated(counts["recent_births"], counts["earlier_births"], counts["older_women"]):
            yield TRUNCATED
        if self.mothers_only and not mothers_suffice:
            yield (
                f"All {counts['interviews']:,} women have had a pregnancy. If childless women were "
                "left out, the rates are too high.",
                "Give every woman who was interviewed.",
            )
        if self.births_repeat:
            yield (
                f"The data have {counts['recent_births']:,} recent births in "
                f"{counts['recent_deliveries']:,} deliveries, more than twins can explain. If "
                "births were entered twice, the rates are too high.",
                "Remove the copies.",
            )

    def doubt_unions(self) -> None:
        """For tables that were never converted, and so not reviewed."""
        women = self.counts["interviews"]
        if women >= TELLING_SAMPLE and self.counts["first_union_cmc"] == women:
            messages.warn(
                f"All {women:,} women have married, and there are no all-women factors. So rates "
                "by age describe ever-married women only, and are too high for all women.",
                "Give every woman who was interviewed, or add the column all_women_factor.",
            )

    def require_women(self) -> None:
        if not self.counts["interviews"]:
            raise FertsqlError("The data hold no women.", "Check that this is the right file.")

    def enforce(self, needs: Collection[str]) -> None:
        """Refuse data with errors that would falsify an analysis with these needs."""
        self.require_women()
        refuse_errors(self.errors, needs, remedy=_OTHER_CALENDAR if self.late_dates else _REPAIR)
        if zero := self.counts["zero_weights"]:
            messages.note(
                "Women with a weight of zero are left out, even from the unweighted counts: "
                f"{zero:,}."
            )
        if self.counts["pregnancy_rows"] == self.counts["losses"]:
            messages.warn(
                "The data hold no live births.", "Check that the birth histories were read."
            )
        for doubt in self.doubts(mothers_suffice=MOTHERS_ONLY in needs):
            messages.warn(*doubt)


def find_errors(tables: SurveyTables, table: str | None = None) -> dict[str, list[Any]]:
    """For each problem, its cases and an example id. `table` is as for `schema.problems`."""
    errors = (
        tables.fetch(Query("error_counts", audited=table)).sort_values("problem").astype(object)
    )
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
        elif problem.otherwise:
            messages.warn(f"The data have {found}. {problem.otherwise}")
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


def refuse_withheld(refusals: Mapping[str, Sequence[str]], needs: Collection[str]) -> None:
    """Stop an analysis that needs what could not be read: a column, or the childless women."""
    for name, (cause, remedy) in refusals.items():
        if MOTHERS_ONLY not in needs if name == MOTHERS_ONLY else name in needs:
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


def truncated(recent_births: int, earlier_births: int, older_women: int) -> bool:
    """Whether women of 30 and over, who must have had births long ago, list hardly any."""
    enough = recent_births >= FEWEST / 2 and older_women >= FEWEST / 2
    return enough and earlier_births < _EARLIER_SHARE * recent_births


def beyond_chance(hits: int, trials: int, share: float) -> bool:
    """A one-sided binomial test at 1%."""
    return hits - trials * share > _ONE_IN_A_HUNDRED * sqrt(trials * share * (1 - share))
