"""An open survey, as the analyses see it: its columns, its audit and a way to run steps."""

import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import pandas as pd

from fertsql import schema
from fertsql.audit import Audit, TableAudit, refuse_errors, refuse_withheld
from fertsql.backends.survey_tables import SurveyTables
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError, listing
from fertsql.base.files import paths_among
from fertsql.compiler.query import Query
from fertsql.schema.requirements import MOTHERS_ONLY, Need, alternatives, unmet
from fertsql.sources.base import Source

_NOT_OF_ALL_WOMEN = {"first_union_cmc", "in_union", MOTHERS_ONLY}
_MOST_THREADS = 4  # for standard errors; Python's own lock leaves little for more to gain

T = TypeVar("T")


class Dataset:
    """What every analysis takes first. Users see it only as a `Survey`."""

    def __init__(
        self,
        tables: SurveyTables,
        source: Source,
        *,
        threads: int | None = None,
        opening: Iterable[messages.Message] = (),
        inputs: Iterable[object] = (),
    ) -> None:
        self.opening = list(opening)  # what was said as the data were read
        self.inputs = paths_among(inputs)  # which no output may replace
        self.threads = threads or min(os.cpu_count() or 1, _MOST_THREADS)
        self.tables = tables
        self.source = source
        self._remembered: dict[str, Any] = {}
        self._audit: Audit | None = None
        self._table_audits: dict[str, TableAudit] = {}
        self.lock = threading.RLock()  # the one connection serves one thread at a time

    def close(self) -> None:
        """Release the connection and any temporary files."""
        with self.lock:
            self.tables.engine.close()
            self.source.close()

    @property
    def audit(self) -> Audit:
        with self._reading():
            self._audit = self._audit or Audit.restore(self.source.audit) or Audit.run(self.tables)
            return self._audit

    def table_audit(self, name: str) -> TableAudit:
        """The audit of an optional table. From the first call on, the steps can read the table."""
        with self._reading():
            if (relation := self.source.load_table(name)) and name not in self._table_audits:
                self.tables.add(name, relation)
                saved = self.source.table_audits.get(name)
                audit = TableAudit(**saved) if saved else TableAudit.run(self.tables, name)
                self._table_audits[name] = audit
            return self._table_audits.get(name, TableAudit())

    def table_audits(self) -> dict[str, TableAudit]:
        """Those of every optional table that the data have."""
        with self.lock:
            return {name: self.table_audit(name) for name in self.source.load_tables()}

    @property
    def women_columns(self) -> dict[str, schema.Kind]:
        return dict(self.tables.tables["women"].columns)

    @property
    def factor_breakdowns(self) -> list[str]:
        """The columns that have all-women factors of their own."""
        prefix = schema.FACTOR_PREFIX
        return [name.removeprefix(prefix) for name in self.women_columns if name.startswith(prefix)]

    @property
    def ever_married_sample(self) -> bool:
        return bool(self.audit.counts["inflated"] or self.factor_breakdowns)

    def fetch(self, query: Query, *, remember: bool = False) -> pd.DataFrame:
        """Run a step. Small lookups can be remembered."""
        if remember:
            return self.once(repr(query), lambda: self.fetch(query))
        with self._reading():
            return self.tables.fetch(query)

    def once(self, name: str, find: Callable[[], T]) -> T:
        """What depends on the data alone, such as the list of units. Do not change it."""
        with self._reading():
            if name not in self._remembered:
                self._remembered[name] = find()
            return cast(T, self._remembered[name])

    def batches(self, query: Query) -> Generator[pd.DataFrame, None, None]:
        """Read them to the end, or close the iterator: other threads wait until then."""
        with self._reading():
            yield from self.tables.batches(query, self.audit.women)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with self.lock:
            self.source.require_unchanged()
            yield
            self.source.require_unchanged()

    def has(self, column: str) -> bool:
        """Whether a standard column is there and holds any value, or an optional table any row."""
        for table in schema.tables_needed([column]):
            return self.table_audit(table).counts.get(column, 0) > 0
        return self.audit.counts.get(column, 1) > 0

    def find(self, name: str) -> str | None:
        """The women's column of this name, in any letter case; read from the file if need be."""
        with self.lock:
            known = [*self.women_columns, *self.source.unloaded]
            alike = (column for column in known if column.lower() == name.lower())
            found = name if name in known else next(alike, None)
            if found and found not in self.women_columns:
                self.source.load_columns([found])
                self.tables.refresh()
        if found is None and (refusal := self.source.refusals.get(name)):
            raise UnsupportedError(*refusal)
        return found

    def require(self, what: str, needs: Iterable[Need] = ()) -> None:
        """Refuse an analysis that the data cannot support, or that their errors would falsify."""
        needs = list(needs)
        names = {name for need in needs for name in alternatives(need)}
        refuse_withheld(self.source.refusals, names)
        self.audit.enforce(names)
        if not (self.source.reviewed or self.ever_married_sample or names & _NOT_OF_ALL_WOMEN):
            self.audit.doubt_unions()
        for table in schema.tables_needed(needs):
            refuse_errors(self.table_audit(table).errors, {table, *names}, table)
        filled = {name for name in names if self.has(name)}
        if "sterilization_cmc" in names - filled and "sterilization_cmc" in self.women_columns:
            messages.warn("No woman has a date in sterilization_cmc, so none counts as sterilized.")
            filled.add("sterilization_cmc")
        if missing := unmet(needs, filled):
            absent = [name for name in schema.tables_needed(needs) if not self.has(name)]
            raise UnsupportedError(
                f"{what} needs {listing(missing)}, for which these data have no values.",
                " ".join(schema.REGISTRY[name].advice for name in absent).strip()
                or "Use a file that has them, or name the survey's own variables with --mapping.",
            )
        if "first_union_cmc" in names and (undated := self.audit.counts["undated_unions"]):
            messages.warn(
                f"Women in a union who have no first_union_cmc count as never married: {undated:,}."
            )
