"""A survey's tables on an engine: find their columns, and run queries over them."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from math import ceil

import pandas as pd
from sqlglot import exp

from fertsql import schema
from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.engine import Engine
from fertsql.base.errors import FertsqlError, listing
from fertsql.compiler import dialects
from fertsql.compiler.inputs import StoredTable
from fertsql.compiler.query import Query
from fertsql.compiler.slicing import FIRST, NEXT

# On a small survey, compiling takes longer than running. Surveys laid out alike share the work.
_compiled: dict[tuple[str, str, str], str] = {}
_MOST_COMPILED = 500
SMALLEST_SLICE = 50_000  # women


class SurveyTables:
    def __init__(self, engine: Engine, relations: Mapping[str, exp.Expr] | None = None) -> None:
        """`relations` says where the tables are. By default: `women` and `pregnancies`."""
        self.engine = engine
        self._relations = dict(relations or {name: exp.table_(name) for name in schema.TABLES})
        self._computed: dict[str, dict[str, exp.Expr]] = {}
        self._starts: dict[int, list[object]] = {}
        self.refresh()

    def refresh(self) -> None:
        """Look up the columns, again if the source has added some."""
        self.tables = {name: self._describe(name, at) for name, at in self._relations.items()}
        self._layout = _layout(self.tables)

    def add(self, name: str, relation: exp.Expr) -> None:
        """Let the steps read an optional table."""
        self.tables = self.tables | {name: self._describe(name, relation)}
        self._relations[name] = relation
        self._layout = _layout(self.tables)

    def compute(self, name: str, column: str, value: exp.Expr) -> None:
        """Let the steps read `value` as this column of a table."""
        self._computed.setdefault(name, {})[column] = value
        self.refresh()

    def fetch(self, query: Query) -> pd.DataFrame:
        return self.engine.fetch(self._sql(query), query.step)

    def batches(self, query: Query, women: int) -> Iterator[pd.DataFrame]:
        """The rows of a step that gives sums, in parts, so that they are never all in one frame.

        If the survey's `women` are too many for DuckDB's memory, they are run a slice at a time. A
        cell can then come more than once. Other engines are left to see to their own memory.
        """
        if isinstance(self.engine, DuckDBEngine) and women > SMALLEST_SLICE:
            most = max(self.engine.most_women or women, SMALLEST_SLICE)
            if women > most and (statement := query.in_slices(self.tables)):
                cuts = [None, *self._slice_starts(ceil(women / ceil(women / most))), None]
                ranges = [{FIRST: first, NEXT: after} for first, after in pairwise(cuts)]
                text = dialects.generate(statement, self.engine.dialect)
                return self.engine.batches_for(text, query.step, ranges)
        return self.engine.batches(self._sql(query), query.step)

    def _slice_starts(self, women: int) -> list[object]:
        if women not in self._starts:
            found = self.fetch(Query("slice_starts", {"slice_women": women}))
            self._starts[women] = found["woman_id"].tolist()
        return self._starts[women]

    def _sql(self, query: Query) -> str:
        key = (self.engine.dialect, self._layout, repr(query))
        if (text := _compiled.get(key)) is None:
            text = dialects.generate(query.statement(self.tables), self.engine.dialect)
            if len(_compiled) >= _MOST_COMPILED:
                _compiled.clear()
            _compiled[key] = text
        return text

    def _describe(self, name: str, relation: exp.Expr) -> StoredTable:
        everything = exp.select(exp.Star()).from_(relation.copy()).sql(self.engine.dialect)
        columns = self.engine.columns(everything)
        if missing := [
            column for column in schema.REGISTRY[name].required if column not in columns
        ]:
            raise FertsqlError(
                f"The table of {name} lacks {listing(missing)}; it has {listing(columns)}.",
                "Rename its columns, or say which is which with --mapping.",
            )
        exact = self.engine.uncollated(everything)
        if computed := exact | self._computed.get(name, {}):
            values = {column: exp.column(column, quoted=True) for column in columns} | computed
            named = (exp.alias_(value, column, quoted=True) for column, value in values.items())
            select = exp.select(*named).from_(relation.copy())
            columns = self.engine.columns(select.sql(self.engine.dialect))
            relation = select.subquery("computed")
        return StoredTable(relation, columns)


class SomeWomen(SurveyTables):
    """The rows of the women who meet `test`, as if the tables had none of the columns `hidden`."""

    def __init__(self, whole: SurveyTables, test: exp.Expr, hidden: Collection[str]) -> None:
        self._whole, self._test, self._hidden = whole, test, hidden
        self._seen: object = None
        super().__init__(whole.engine)

    def refresh(self) -> None:
        """Follow the whole tables, which may have grown."""
        if self._seen is not self._whole.tables:
            self._seen = self._whole.tables
            self.tables = {name: self._narrowed(name) for name in self._whole.tables}
            self._layout = _layout(self.tables)

    def _narrowed(self, name: str) -> StoredTable:
        table, women = self._whole.tables[name], self._whole.tables["women"]
        test = self._test
        if name != "women":
            key: exp.Expr = exp.column("woman_id", quoted=True)
            if table.columns["woman_id"] != women.columns["woman_id"]:
                key = exp.cast(key, "TEXT")
            test = key.isin(query=exp.select(key.copy()).from_(women.relation.copy()).where(test))
        rows = exp.select(exp.Star()).from_(table.relation.copy()).where(test)
        hidden = self._hidden if name in schema.TABLES else ()
        columns = {column: kind for column, kind in table.columns.items() if column not in hidden}
        return StoredTable(rows.subquery(f"some_{name}"), columns)


def _layout(tables: Mapping[str, StoredTable]) -> str:
    return repr([(table.relation.sql(), table.columns) for table in tables.values()])
