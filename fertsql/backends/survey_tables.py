"""A survey's tables on an engine: find their columns, and run queries over them."""

from collections.abc import Iterator, Mapping

import pandas as pd
from sqlglot import exp

from fertsql import schema
from fertsql.backends.engine import Engine
from fertsql.base.errors import FertsqlError, listing
from fertsql.compiler import dialects
from fertsql.compiler.folding import fold_constants
from fertsql.compiler.inputs import StoredTable
from fertsql.compiler.query import Query

# On a small survey, compiling takes longer than running. Surveys laid out alike share the work.
_compiled: dict[tuple[str, str, str], str] = {}
_MOST_COMPILED = 500


class SurveyTables:
    def __init__(self, engine: Engine, relations: Mapping[str, exp.Expr] | None = None) -> None:
        """`relations` says where the tables are. By default: `women` and `pregnancies`."""
        self.engine = engine
        self._relations = dict(relations or {name: exp.table_(name) for name in schema.TABLES})
        self._computed: dict[str, dict[str, exp.Expr]] = {}
        self.refresh()

    def refresh(self) -> None:
        """Look up the columns, again if the source has added some."""
        self.tables = {name: self._describe(name, at) for name, at in self._relations.items()}
        self._layout = repr([(t.relation.sql(), t.columns) for t in self.tables.values()])

    def add(self, name: str, relation: exp.Expr) -> None:
        """Let the steps read an optional table."""
        self._describe(name, relation)
        self._relations[name] = relation
        self.refresh()

    def compute(self, name: str, column: str, value: exp.Expr) -> None:
        """Let the steps read `value` as this column of a table."""
        self._computed.setdefault(name, {})[column] = value
        self.refresh()

    def fetch(self, query: Query) -> pd.DataFrame:
        return self.engine.fetch(self._sql(query), query.step)

    def batches(self, query: Query) -> Iterator[pd.DataFrame]:
        """The rows in one or more parts, so that a large result is never all in one frame."""
        return self.engine.batches(self._sql(query), query.step)

    def _sql(self, query: Query) -> str:
        key = (self.engine.dialect, self._layout, repr(query))
        if (text := _compiled.get(key)) is None:
            statement = query.statement(self.tables)
            if self.engine.dialect == "duckdb":
                fold_constants(statement)
            text = dialects.generate(statement, self.engine.dialect)
            if len(_compiled) >= _MOST_COMPILED:
                _compiled.clear()
            _compiled[key] = text
        return text

    def _describe(self, name: str, relation: exp.Expr) -> StoredTable:
        select = exp.select(exp.Star()).from_(relation.copy())
        columns = self.engine.columns(select.sql(self.engine.dialect))
        if missing := [
            column for column in schema.REGISTRY[name].required if column not in columns
        ]:
            raise FertsqlError(
                f"The table of {name} lacks {listing(missing)}; it has {listing(columns)}.",
                "Rename its columns, or say which is which with --mapping.",
            )
        if computed := self._computed.get(name):
            values = {column: exp.column(column, quoted=True) for column in columns} | computed
            named = (exp.alias_(value, column, quoted=True) for column, value in values.items())
            select = exp.select(*named).from_(relation.copy())
            columns = self.engine.columns(select.sql(self.engine.dialect))
            relation = select.subquery("computed")
        return StoredTable(relation, columns)
