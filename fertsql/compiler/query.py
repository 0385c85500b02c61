"""One run of a step over a survey: everything that decides its SQL."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from sqlglot import exp

from fertsql import schema
from fertsql.base.errors import FertsqlError
from fertsql.compiler import assembly, constants
from fertsql.compiler.additivity import NotAdditiveError
from fertsql.compiler.inputs import (
    Condition,
    Key,
    StoredTable,
    Window,
    audit_inputs,
    survey_inputs,
    windows_input,
)
from fertsql.compiler.keys import key_names, widen
from fertsql.compiler.slicing import sliced
from fertsql.compiler.unsumming import leave_unsummed


@dataclass(frozen=True)
class Query:
    step: str
    parameters: Mapping[str, object] = field(default_factory=dict)
    keys: tuple[Key, ...] = ()  # they come back as subgroup_1, subgroup_2, ...
    windows: tuple[Window, ...] = ()
    stand_ins: Mapping[str, str] = field(default_factory=dict)  # standard column: stored column
    numbered: bool = True  # whether `period` is the window's position, or else its label
    series: tuple[str, ...] = ()  # if given, only these come back, each as its position here
    unread: tuple[str, ...] = ()  # with `series`: columns that need not come back
    limit: int | None = None
    audited: str | None = None  # the optional table that a step of the audit is to look at
    where: Condition | None = None  # the steps see only the women who meet it
    summed: bool = True  # if not, a cell may come as several rows that add up to it

    def statement(self, tables: Mapping[str, StoredTable]) -> exp.Query:
        return self._finished(self._assembled(tables))

    def in_slices(self, tables: Mapping[str, StoredTable]) -> exp.Query | None:
        """The statement for a range of ids, as in `slicing`; none if it is better run whole."""
        statement = self._assembled(tables)
        alike = len({tables[name].columns["woman_id"] for name in schema.TABLES}) == 1
        try:
            return self._finished(statement) if alike and sliced(statement) else None
        except NotAdditiveError as error:
            raise FertsqlError(
                f"Step '{self.step}' cannot be run on slices of the women, because it {error}.",
                "Raise --memory, so that the whole survey fits.",
            ) from error

    def _assembled(self, tables: Mapping[str, StoredTable]) -> exp.Query:
        inputs = survey_inputs(tables, self.keys, self.stand_ins, self.where)
        if self.audited:
            inputs |= audit_inputs(self.audited)
        if self.windows:
            inputs["windows"] = windows_input(self.windows, numbered=self.numbered)
        values = {"text_ids": tables["women"].columns["woman_id"] == "text", **self.parameters}
        parameters = {name: constants.literal(value) for name, value in values.items()}
        return assembly.assemble(self.step, inputs, parameters)

    def _finished(self, statement: exp.Query) -> exp.Query:
        if not self.summed:
            leave_unsummed(statement)
        if self.series:
            statement = self._with_series_numbers(statement)
        widen(statement, key_names(len(self.keys)))
        return statement if self.limit is None else statement.limit(self.limit, copy=False)

    def _with_series_numbers(self, statement: exp.Query) -> exp.Query:
        """Numbers reach Python much faster than text does."""
        name, number = exp.column("series"), exp.case("series")
        for at, text in enumerate(self.series):
            number.when(exp.convert(text), exp.convert(at), copy=False)
        others = [n for n in assembly.output_names(statement) if n not in ("series", *self.unread)]
        position = exp.cast(number, "SMALLINT", copy=False).as_("series_number", copy=False)
        outer = assembly.selected_from(statement, "named", [*others, position])
        return outer.where(name.isin(*self.series), copy=False)
