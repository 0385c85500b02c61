"""The labels that a column of text holds, with their codes and their order, for --where."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from sqlglot import exp

from fertsql.base.errors import FertsqlError, listing
from fertsql.compiler.inputs import Key
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.tabulate.known_columns import KnownColumns
from fertsql.tabulate.levels import Levels

_MOST_LISTED = 30
_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")


def as_number(text: str) -> int | float | None:
    try:
        number = float(text)
    except ValueError:
        return None
    if re.fullmatch(r"\s*-?\d{1,18}\s*", text):
        return int(text)  # exactly, as an id can have more digits than a float holds
    return number if math.isfinite(number) else None


@dataclass(frozen=True)
class ColumnValues:
    """Where a method takes `column`, that is the column's expression."""

    known: KnownColumns
    key: Key

    def matching(self, column: exp.Expr, given: str, *, quoted: bool) -> tuple[exp.Expr, exp.Expr]:
        """The two sides of a test of equality with a label, in any letter case, or with a code."""
        if not isinstance(self.known, Dataset):
            return exp.Lower(this=column.copy()), exp.Literal.string(given.lower())
        first, *others = self._meant(given, quoted=quoted)
        value: exp.Expr = exp.cast(column, "TEXT")
        if others:  # such as 'Rural' and 'rural', in two pooled surveys
            spelled = value.isin(*map(exp.Literal.string, others))
            value = exp.case().when(spelled, exp.Literal.string(first)).else_(value)
        return value, exp.Literal.string(first)

    def ranked(self, column: exp.Expr, given: str) -> tuple[exp.Expr, exp.Expr]:
        """The two sides of < or >. Labels go by their codes' order, and never by the alphabet."""
        if _DATE.fullmatch(given) and all(_DATE.match(value) for value in self._held):
            return exp.cast(column, "TEXT"), exp.Literal.string(given)
        if (number := as_number(given)) is not None and given not in self._order:
            return self.as_codes(column), exp.convert(number)
        if not self._order or not set(self._held) <= set(self._order):
            raise FertsqlError(
                f"The values of {self.key.column} have no order, so < and > cannot compare them.",
                f"List those that you want with IN (...).{self._choices}",
            )
        ranks = {label: rank for rank, label in enumerate(self._order)}
        return _looked_up(column, ranks), exp.convert(ranks[self._meant(given, quoted=True)[0]])

    def as_codes(self, column: exp.Expr) -> exp.Expr:
        if not self._held or len(self._codes) < len(self._held):
            raise self._no_codes()
        return _looked_up(column, self._codes)

    def like(self, pattern: str) -> list[str]:
        parts = ({"%": ".*", "_": "."}.get(letter, re.escape(letter)) for letter in pattern)
        wanted = re.compile(re.sub(r"(\.\*)+", ".*", "".join(parts)), re.IGNORECASE | re.DOTALL)
        if found := [value for value in self._held if wanted.fullmatch(value)]:
            return found
        raise FertsqlError(f"No {self._who} has {self.key.column} like '{pattern}'.{self._choices}")

    def _meant(self, given: str, *, quoted: bool) -> list[str]:
        labelled = [value for value in self._held if _folded(value) == _folded(given)]
        number = as_number(given)
        coded = [value for value, code in self._codes.items() if code == number]
        if found := (labelled or coded) if quoted else (coded or labelled):
            return found
        if not quoted and number is not None and len(self._codes) < len(self._held):
            raise self._no_codes()
        spellings = {_folded(value): value for value in self._held[:1000]}
        nearest = get_close_matches(_folded(given), spellings, n=1) if quoted else []
        hint = f" Did you mean '{spellings[nearest[0]]}'?" if nearest else ""
        shown = f"'{given}'" if quoted else given
        raise FertsqlError(f"No {self._who} has {self.key.column} = {shown}.{hint}{self._choices}")

    def _no_codes(self) -> FertsqlError:
        return FertsqlError(
            f"{self.key.column} holds labels, and these data do not give their codes.",
            f"Compare it with a label, in single quotes.{self._choices}",
        )

    @property
    def _who(self) -> str:
        return "child" if self.key.origin == "child" else "woman"

    @property
    def _choices(self) -> str:
        def named(value: str) -> str:
            code = self._codes.get(value)
            return f"'{value}'" if code in (None, as_number(value)) else f"'{value}' ({code:g})"

        shown = listing(map(named, self._held), _MOST_LISTED)
        return f" Its values are: {shown}." if shown else ""

    @property
    def _order(self) -> list[str]:
        known = self.known
        return known.source.labels.get(self.key.column, []) if isinstance(known, Dataset) else []

    @cached_property
    def _held(self) -> list[str]:
        if not isinstance(self.known, Dataset):
            return []
        step = "distinct_child_keys" if self.key.origin == "child" else "distinct_keys"
        found = self.known.whole.fetch(Query(step, keys=(self.key,)), remember=True)
        return [str(value) for value in Levels(found, [self._order]).frame.iloc[:, 0].dropna()]

    @cached_property
    def _codes(self) -> dict[str, float]:
        """A value that has no label is held as its code."""
        known = self.known
        given = known.source.codes.get(self.key.column, {}) if isinstance(known, Dataset) else {}
        # Without the file's codes, the label '2' among other labels need not be the code 2.
        if not given and any(as_number(value) is None for value in self._held):
            return {}
        codes = {value: given.get(value, as_number(value)) for value in self._held}
        return {value: code for value, code in codes.items() if code is not None}


def _folded(label: str) -> str:
    return " ".join(label.casefold().split())


def _looked_up(column: exp.Expr, numbers: Mapping[str, float]) -> exp.Expr:
    case = exp.case(exp.cast(column, "TEXT"))
    for label, number in numbers.items():
        case = case.when(exp.Literal.string(label), exp.convert(number), copy=False)
    return case
