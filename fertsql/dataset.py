"""An open survey, as the analyses see it: its columns, its audit and a way to run steps.

What a survey can answer is a fact about that survey, and a pool does not change it. So a pool gives
each of its `surveys` as a dataset of its own, and itself `has` only what all of them have.
"""

import os
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import PureWindowsPath
from typing import Any, TypeVar, cast

import pandas as pd
from sqlglot import exp

from fertsql import schema
from fertsql.audit import FEWEST, Audit, TableAudit, refuse_errors, refuse_withheld
from fertsql.backends.survey_tables import SomeWomen, SurveyTables
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError, listing
from fertsql.base.files import paths_among
from fertsql.base.months import year_and_month
from fertsql.compiler.inputs import Key
from fertsql.compiler.query import Query
from fertsql.schema.requirements import Need, alternatives, unmet
from fertsql.sources import naming, outdated
from fertsql.sources.base import Source

_MOST_SURVEYS = 1_000  # a column `survey` with more values stands for something else
_MOST_NAMED = 6  # surveys in a title
# Pooling gives these their defaults in a survey that lacks them.
_FILLED_IN = ("weight", "stratum", "psu", "all_women_factor")
# A survey that asked for these can still have no value: in any sample, and in a very small one.
_OPERATIONS = ("sterilization_cmc", "sterilization_reason")
_RARE = ("age_at_death_months", "age_at_death_days", "months_pregnant", "siblings.death_cmc")
_UNLINKED = ("missing_id", "duplicate_id", "no_mother")  # errors that lie in no one survey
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
        self.whole = self  # all the surveys that were opened together

    def close(self) -> None:
        """Release the connection and any temporary files."""
        with self.lock:
            self.tables.engine.close()
            self.source.close()

    @property
    def title(self) -> str:
        """The survey's name, such as 'NSFG 2002'. For a pool, the names of its surveys."""
        if self.source.names:
            return listing(self.source.names.values(), _MOST_NAMED)
        own = PureWindowsPath(self.source.description).name  # which knows both separators
        years = [year_and_month(month)[0] for month, _ in self.audit.interviews]
        return naming.survey_name(own, years, "simulated" if self.source.simulated else "none")

    @property
    def audit(self) -> Audit:
        with self._reading():
            saved = self.source.audit
            self._audit = self._audit or Audit.restore(saved) or Audit.run(self.tables, saved=saved)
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

    @property
    def surveys(self) -> Mapping[Any, "Dataset"]:
        """Each survey of a pool, by its value of `survey`. Data of one survey have none."""

        def find() -> dict[Any, Dataset]:
            if not (column := self.find("survey")):
                return {}
            found = self.fetch(Query("distinct_keys", keys=(Key(column),), limit=_MOST_SURVEYS + 1))
            names = [None if pd.isna(name) else name for name in found.iloc[:, 0].tolist()]
            return {n: self.only([n]) for n in names} if 1 < len(names) <= _MOST_SURVEYS else {}

        return self.once("surveys", find)

    def only(self, names: Sequence[Any]) -> "Dataset":
        """Some of a pool's surveys, as if they had been opened without the others."""
        return self.whole.once(f"only {names!r}", lambda: _Part(self.whole, names))

    def every(self, fact: Callable[["Dataset"], object], what: str) -> bool:
        """Whether `fact` holds for each survey. It warns if only some of a pool have `what`."""
        if not self.surveys:
            return bool(fact(self))
        lacking = sorted(str(name) for name, one in self.surveys.items() if not fact(one))
        if 0 < len(lacking) < len(self.surveys):
            messages.warn(
                f"Only some of the surveys have {what}. These do not: {listing(lacking, 5)}.",
                "`--by survey` gives each the result that it has alone.",
            )
        return not lacking

    def has(self, column: str) -> bool:
        """Whether a standard column holds any value, or an optional table any row.

        In a pool that must be so in every survey, as an empty column would read as a 'no'.
        """
        if not self.filled(column):
            return False
        return column in _FILLED_IN or self.every(lambda one: one.asked(column), column)

    def holds(self, column: str) -> bool:
        """Whether every survey's women have this column, even if it is empty."""
        return self.every(lambda one: column in one.women_columns, column)

    def asked(self, column: str) -> bool:
        """`filled`, or else empty in a way that does not show that the question was left out."""
        if self.filled(column):
            return True
        table, name = schema.place_of(column)
        rare = column in _OPERATIONS or (column in _RARE and self.audit.women < FEWEST)
        return rare and name in self.tables.tables[table].columns

    def filled(self, column: str) -> bool:
        """`has`, for any of the rows."""
        for table in schema.tables_needed([column]):
            return self.table_audit(table).counts.get(column, 0) > 0
        if column not in self.whole.audit.counts:
            return True
        return (self.women_counts if column in schema.WOMEN else self.audit.counts)[column] > 0

    @property
    def women_counts(self) -> Mapping[str, int]:
        """The audit's counts of women: `interviews`, and those with a value in each column."""
        return self.audit.counts

    @property
    def refusals(self) -> Mapping[str, Sequence[str]]:
        return self.source.refusals

    def find(self, name: str) -> str | None:
        """The women's column of this name, in any letter case; read from the file if need be."""
        with self.lock:
            known = [*self.women_columns, *self.source.unloaded]
            alike = (column for column in known if column.lower() == name.lower())
            found = name if name in known else next(alike, None)
            if found and found not in self.women_columns:
                self.source.load_columns([found])
                self.tables.refresh()
        if found is None and (refusal := self.refusals.get(name)):
            raise UnsupportedError(*refusal)
        return found

    def find_of_child(self, name: str) -> str | None:
        """`find`, among the columns of the pregnancies."""

        def known() -> str | None:
            columns = self.tables.tables["pregnancies"].columns
            return next((column for column in columns if column.lower() == name.lower()), None)

        with self._reading():
            if not known() and self.source.load_of_children(name):
                self.whole.tables.refresh()
                self.tables.refresh()
            return known()

    def require(self, what: str, needs: Iterable[Need] = ()) -> None:
        """Refuse an analysis that the data cannot support, or that their errors would falsify."""
        needs = list(needs)
        names = {name for need in needs for name in alternatives(need)}
        refuse_withheld(self.refusals, names)
        self.audit.enforce(names)
        for table in schema.tables_needed(needs):
            refuse_errors(self.table_audit(table).errors, {table, *names}, table)
        filled = {name for name in names if self.has(name)}
        if "sterilization_cmc" in names - filled and self.holds("sterilization_cmc"):
            messages.warn("No woman has a date in sterilization_cmc, so none counts as sterilized.")
            filled.add("sterilization_cmc")
        if missing := unmet(needs, filled):
            absent = [name for name in schema.tables_needed(needs) if not self.has(name)]
            lacking = [n for need in needs if unmet([need], filled) for n in alternatives(need)]
            theirs = listing(self.source.variables(lacking)) or "them"
            raise UnsupportedError(
                f"{what} needs {listing(missing)}, for which these data have no values.",
                outdated.remedy(self.source.readings, lacking)
                or " ".join(schema.REGISTRY[name].advice for name in absent).strip()
                or f"Use a file that has {theirs}, or name the survey's own variables with "
                "--mapping.",
            )
        for name in sorted(names):
            outdated.warn(self.source.readings, name)
        self.audit.doubt_women(names, reviewed=self.source.reviewed or self.ever_married_sample)


class _Part(Dataset):
    """Some surveys of a pool. They share its connection, and have their own columns and audit."""

    def __init__(self, whole: Dataset, names: Sequence[Any]) -> None:
        column = exp.column(str(whole.find("survey")), quoted=True)
        tests = [column.is_(exp.null()) if n is None else column.eq(exp.convert(n)) for n in names]
        self._names = names
        self._facts = [whole.source.pooled.get(name, {}) for name in names]
        absent = set.intersection(*(set(one.get("absent", ())) for one in self._facts))
        tables = SomeWomen(whole.tables, exp.or_(*tests), absent)
        super().__init__(tables, whole.source, threads=whole.threads)
        self.whole, self.lock = whole, whole.lock

    @property
    def title(self) -> str:
        return listing((self.source.names.get(name, name) for name in self._names), _MOST_NAMED)

    @property
    def surveys(self) -> Mapping[Any, Dataset]:
        return {name: self.only([name]) for name in self._names} if self._names[1:] else {}

    @property
    def refusals(self) -> Mapping[str, Sequence[str]]:
        own = (facts.get("refusals", self.source.refusals) for facts in self._facts)
        return {need: refusal for refusals in own for need, refusal in refusals.items()}

    @property
    def audit(self) -> Audit:
        with self._reading():
            errors = self.whole.audit.errors
            refuse_errors({name: errors[name] for name in _UNLINKED if name in errors}, ())
            self._audit = self._audit or Audit.run(self.tables, sound=not errors)
            return self._audit

    def table_audit(self, name: str) -> TableAudit:
        whole, stray = self.whole.table_audit(name), schema.REGISTRY[name].stray_problem
        with self._reading():
            if whole.counts and name not in self._table_audits:
                own = TableAudit.run(self.tables, name, sound=not whole.errors)
                own.errors.update({stray: whole.errors[stray]} if stray in whole.errors else {})
                self._table_audits[name] = own
            return self._table_audits.get(name, whole)

    @property
    def women_counts(self) -> Mapping[str, int]:
        """A total asks each survey for these, and has no need of the slow rest of its audit."""
        if self._audit:
            return self._audit.counts
        found = self.fetch(Query("women_filled"), remember=True).drop(columns="interview_cmc")
        return {str(name): int(count) for name, count in found.sum().items()}

    def find(self, name: str) -> str | None:
        with self.lock:
            if name.lower() in map(str.lower, self.source.unloaded):
                self.whole.find(name)
            self.tables.refresh()
            return super().find(name)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with super()._reading():
            self.tables.refresh()
            yield
