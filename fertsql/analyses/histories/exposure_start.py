"""--start: whether exposure counts from birth, from first union or from a date of the user's."""

from collections.abc import Mapping
from dataclasses import dataclass

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.compiler.query import Query
from fertsql.tabulate import kit
from fertsql.tabulate.subgroups import unknown_column

UNION = "first_union_cmc"


@dataclass(frozen=True)
class Start:
    column: str | None  # none: all women, from birth

    @classmethod
    def parse(cls, survey: kit.Dataset, given: str | None) -> "Start":
        if given is None:
            return cls(None)
        if not isinstance(given, str):
            raise FertsqlError(f"--start takes 'union' or the name of a column, not {given!r}.")
        if given.strip().lower() in ("union", UNION):
            return cls(UNION)
        column = survey.find(given)
        if column is None:
            raise unknown_column(survey, given, ["union"])
        start = cls(column)
        start._check(survey)
        return start

    @classmethod
    def or_union(cls, survey: kit.Dataset, given: str | None) -> "Start":
        """For analyses that use the date of first union where the data have one."""
        return cls.parse(survey, "union" if given is None and survey.has(UNION) else given)

    @property
    def nuptial(self) -> bool:
        return self.column is not None

    @property
    def needs(self) -> list[str]:
        return [UNION] if self.column == UNION else []

    @property
    def stand_ins(self) -> dict[str, str]:
        return {UNION: self.column} if self.column else {}

    def tabulate(
        self,
        request: kit.Request,
        step: str,
        sums: Mapping[str, kit.Sum],
        staged_by: str | None = None,
        **parameters: int,
    ) -> kit.Tabulation:
        """Run a step on the clock of age, from this start."""
        return kit.tabulate(
            request,
            step,
            sums,
            staged=staged_by is not None,
            factors=not self.nuptial,
            stand_ins=self.stand_ins,
            clock="marital_age" if self.nuptial else "age",
            staged_by=staged_by or "nothing",
            **parameters,
        )

    def _check(self, survey: kit.Dataset) -> None:
        form = "It must hold century month codes, 12 x (year - 1900) + month, or be empty."
        if survey.women_columns[str(self.column)] not in ("integer", "double"):
            raise FertsqlError(f"The start date {self.column} does not hold numbers.", form)
        found = survey.fetch(Query("start_gaps", stand_ins=self.stand_ins), remember=True).iloc[0]
        if found["impossible"]:
            raise FertsqlError(
                f"The start date {self.column} is before the woman's birth or after her interview "
                f"for {found['impossible']:,} women.",
                form,
            )
        if not found["started"]:
            raise FertsqlError(
                f"No woman has a start date in {self.column}.", "Name another column."
            )
        if unstarted := found["everyone"] - found["started"]:
            messages.note(f"Women with no {self.column} count as never exposed: {unstarted:,}.")
