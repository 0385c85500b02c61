"""A regression's covariates as numbered terms, and the relation that gives each woman's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from sqlglot import exp

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.compiler import constants
from fertsql.compiler.inputs import Key, derived_step
from fertsql.compiler.query import Query
from fertsql.compiler.trees import stored
from fertsql.tabulate import kit
from fertsql.tabulate.subgroups import DERIVED, Subgroups, covariate

CONSTANT, STATUS = 0, 1  # the terms that cross_products.sql gives a meaning
FIRST = 2
MOST_TERMS = 200
_MOST_CODES = 20
_HUGE = 1e100  # every engine sorts NaN above it


@dataclass(frozen=True)
class Covariate:
    key: Key
    first: int  # its first term
    levels: Sequence[Any] | None  # each has a term of its own; none for a number, taken as it is

    @property
    def name(self) -> str:
        return self.key.column

    @property
    def terms(self) -> range:
        return range(self.first, self.first + (1 if self.levels is None else len(self.levels)))

    def label(self, term: int) -> str | None:
        return None if self.levels is None else str(self.levels[term - self.first])


def find_covariates(survey: kit.Dataset, given: str | Sequence[str] | None) -> list[Covariate]:
    found: list[Covariate] = []
    for text in kit.listed(given):
        key = covariate(survey, text)
        if key.origin == "derived" and "=" not in text:
            key = replace(key, edges=())
        if key in (other.key for other in found):
            raise FertsqlError(f"--on names {key.column} twice. Give each once.")
        first = found[-1].terms.stop if found else FIRST
        found.append(Covariate(key, first, _levels(survey, key)))
        if found[-1].terms.stop - FIRST > MOST_TERMS:
            raise FertsqlError(
                f"With {key.column}, the regression has over {MOST_TERMS} terms, the limit. "
                "Use covariates with fewer values."
            )
    if not found:
        raise FertsqlError(
            "The regression needs covariates. Name each with --on, as in --on age --on parity=2,4. "
            f"Any column of the women will do, and so will: {', '.join(DERIVED)}."
        )
    return found


def terms_relation(survey: kit.Dataset, covariates: Sequence[Covariate]) -> exp.Expr:
    """The parameter $terms. Slots 0 and 1 hold the constant and the status, each with amount 1."""
    slot = exp.column("slot", "slots")
    term, amount = exp.case(slot.copy()), exp.case(slot.copy())
    for number, found in enumerate(covariates, FIRST):
        own_term, own_amount = _coded(found)
        term = term.when(exp.convert(number), own_term)
        amount = amount.when(exp.convert(number), own_amount)
    women = stored(exp.select(exp.Star()).from_(survey.tables.tables["women"].relation.copy()))
    woman_id = exp.column("woman_id", "stored")
    select = exp.select(
        woman_id,
        slot,
        term.else_(slot.copy()).as_("term"),
        exp.cast(amount.else_("1"), "DOUBLE").as_("amount"),
    ).from_(women.subquery("stored"))  # type: ignore[attr-defined]
    for step in sorted({_table(found.key) for found in covariates} - {"stored"}):
        select = select.join(exp.table_(step), on=woman_id.eq(exp.column("woman_id", step)))
    slots = constants.rows_of(([n] for n in range(FIRST + len(covariates))), "slots", ["slot"])
    return select.join(slots, join_type="cross").subquery()


def _table(key: Key) -> str:
    return derived_step(key.column) if key.origin == "derived" else "stored"


def _levels(survey: kit.Dataset, key: Key) -> Sequence[Any] | None:
    if key.edges:
        return key.classes
    if key.origin == "derived" and DERIVED[key.column][0]:
        return None
    if key.origin == "stored" and survey.women_columns[key.column] in ("integer", "double"):
        _warn_if_codes(survey, key)
        return None
    try:
        values = Subgroups.find(survey, key.column).levels.frame[key.column].dropna().tolist()
    except FertsqlError as error:
        raise FertsqlError(
            f"{key.column} has too many values for a regression. Use a column with fewer."
        ) from error
    if not values:
        raise FertsqlError(f"No woman has a value of {key.column}. Leave it out of --on.")
    return list(values)


def _warn_if_codes(survey: kit.Dataset, key: Key) -> None:
    """A few whole numbers may be codes for categories. With only two, a slope is a dummy."""
    if key.column in schema.WOMEN and key.column not in ("stratum", "psu"):
        return
    found = survey.fetch(Query("distinct_keys", keys=(key,), limit=_MOST_CODES + 2), remember=True)
    values = sorted(found.iloc[:, 0].dropna())
    if 2 < len(values) <= _MOST_CODES and all(float(value).is_integer() for value in values):
        edges = ",".join(str(int(value)) for value in values[1:])
        messages.warn(
            f"{key.column} has only {len(values)} values, all whole numbers, and is fitted as one "
            "slope. If they are codes for categories, that slope has no meaning.",
            f"--on {key.column}={edges} gives each value its own coefficient.",
        )


def _coded(found: Covariate) -> tuple[exp.Expr, exp.Expr]:
    """A woman's term and her amount of it, which is null if the covariate is missing."""
    column = exp.column(exp.to_identifier(found.name, quoted=True), _table(found.key))
    number = exp.cast(column, "DOUBLE")
    finite = exp.Abs(this=number.copy()) < _HUGE
    if found.levels is None:
        return exp.convert(found.first), exp.case().when(finite, number)
    tests: list[exp.Expr]
    if found.key.edges:
        tests = [*(number < edge for edge in found.key.edges), finite]
        known: exp.Expr = finite
    else:
        tests = [column.eq(exp.convert(level)) for level in found.levels]
        known = column.is_(exp.null()).not_()
    term = exp.case()
    for test, own in zip(tests, found.terms, strict=True):
        term = term.when(test, exp.convert(own))
    return term, exp.case().when(known, "1")
