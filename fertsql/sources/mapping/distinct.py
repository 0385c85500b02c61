"""The distinct values of a warehouse's columns, held as a file's columns are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd
from sqlglot import exp

from fertsql.backends.warehouse import Warehouse
from fertsql.sources import limits
from fertsql.sources.readers.columns import Column, Mask, RawColumns, Style


@dataclass(frozen=True)
class Distinct(RawColumns):
    """One row for each distinct value. `rows` holds how many rows of the table have it."""

    stored: Mapping[str, "pd.Series"] = field(default_factory=dict)  # before any trimming

    @classmethod
    def of(cls, name: str, values: Mapping[str, "pd.Series"], counts: Sequence[int]) -> "Distinct":
        columns = {key: Column.of(key, v).cleaned(markers=False) for key, v in values.items()}
        return cls(name, pd.Series(counts).to_numpy(), columns, Style(), values)

    def place(self, column: Column, rows: Mask) -> tuple[str, int]:
        return f"{self.file}, column {column.name}", int(self.rows[rows].sum())


@dataclass(frozen=True)
class Scanner:
    warehouse: Warehouse
    table: exp.Table
    name: str  # as messages call it

    def each(self, values: Mapping[str, exp.Expr]) -> dict[str, Distinct]:
        """The distinct values of each expression, from one scan."""
        found = self._grouped(values, [[at] for at in range(len(values))]) if values else {}
        given = {name: found[name].dropna() for name in values}
        return {name: self._held({name: column}) for name, column in given.items()}

    def together(self, values: Mapping[str, exp.Expr]) -> Distinct:
        """The distinct combinations of the expressions' values."""
        return self._held(self._grouped(values, [range(len(values))]))

    def ever(self, tests: Mapping[str, exp.Expr]) -> set[str]:
        """The names of the tests that some row meets, from one scan."""
        if not tests:
            return set()
        counts = [exp.Count(this=exp.case().when(test, "1")) for test in tests.values()]
        named = [count.as_(f"test_{at}") for at, count in enumerate(counts)]
        row = self.warehouse.run(exp.select(*named).from_(self.table.copy()), "mapping").iloc[0]
        return {name for name, count in zip(tests, row, strict=True) if count}

    def _held(self, values: Mapping[str, "pd.Series"]) -> Distinct:
        return Distinct.of(self.name, values, list(next(iter(values.values())).index))

    def _grouped(
        self, values: Mapping[str, exp.Expr], sets: Sequence[Sequence[int]]
    ) -> dict[str, "pd.Series"]:
        """Each expression's values in the grouping sets, indexed by their number of rows."""
        names = [f"value_{at}" for at in range(len(values))]
        inner = exp.select(*map(exp.alias_, values.values(), names)).from_(self.table.copy())
        groups = [exp.Tuple(expressions=[exp.column(names[at]) for at in one]) for one in sets]
        select = exp.select(*names, "COUNT(*) AS cases").from_(inner.subquery("theirs"))
        select.set("group", exp.Group(grouping_sets=[exp.GroupingSets(expressions=groups)]))
        found = self.warehouse.run(select.limit(limits.DISTINCT_VALUES + 1), "mapping")
        what = f"distinct values in {', '.join(values)}"
        limits.require(len(found), limits.DISTINCT_VALUES, what, self.name, _RECODE_THERE)
        found = found.sort_values(names).set_index("cases")
        return {theirs: found[name] for theirs, name in zip(values, names, strict=True)}


_RECODE_THERE = "Store dates and numbers in their own types, or convert them in a view."
