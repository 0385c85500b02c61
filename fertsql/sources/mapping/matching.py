"""Which values a code or label stands for, which rows meet a condition, and which rule applies."""

from collections.abc import Collection
from contextlib import suppress

import numpy as np

from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources.mapping import dates, standard_codes
from fertsql.sources.mapping.rules import (
    Codebooks,
    Condition,
    Rule,
    Rules,
    SurveyMapping,
    matches,
    token,
)
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import Column, Mask, RawColumns, as_text


def spellings(column: Column) -> list[tuple[str, ...]]:
    """For each distinct value, the tokens that may stand for it: its code, then its label."""
    labels = {token(as_text(code)): token(label) for code, label in column.labels.items()}
    found = []
    for code in map(token, column.values):
        numbered = standard_codes.NUMBERED.fullmatch(code)
        found.append((code, *(numbered.groups() if numbered else ()), labels.get(code, code)))
    return found


def holds(column: Column, codes: Collection[str]) -> Mask:
    """Which distinct values are among the codes, in which * stands for any letters."""
    found = [any(matches(word, codes) for word in words) for words in spellings(column)]
    return np.array(found, dtype=bool)


def meets(raw: RawColumns, condition: Condition, books: Codebooks | None = None) -> Mask:
    """With a preset's `books`, the condition's codes are the standard ones."""
    met, raw = np.ones(len(raw), dtype=bool), standard_codes.restored(raw, condition, books)
    for name, codes in condition.items():
        column = raw.columns[fold(name)]
        met &= column.spread(holds(column, codes), False)
    return met


def ever_meets(raw: RawColumns, condition: Condition, mapping: SurveyMapping) -> bool | None:
    """Whether any row meets the condition; None if the file cannot tell."""
    found = [raw.columns.get(fold(name)) for name in condition]
    if all(column and len(column.values) for column in found):
        with suppress(FertsqlError):
            return bool(meets(raw, condition, mapping.codebooks).any())
    return None


def calendar(mapping: SurveyMapping, raw: RawColumns) -> str:
    """The calendar of one survey's dates."""
    if isinstance(mapping.calendar, str):
        return mapping.calendar
    met = (name for name, when in mapping.calendar.items() if ever_meets(raw, when, mapping))
    return next(met, "gregorian")


def first_filled(raw: RawColumns, rules: Rules, zero_is_empty: bool = False) -> Rule | None:
    """The first rule whose columns hold anything: surveys carry variables they did not ask.

    One that holds only missing codes comes last.
    """

    def filled(column: Column, missing: Collection[str]) -> bool:
        only_zero = len(column.values) == 1 and token(column.values[0]) == "0"
        if not len(column.values):
            return not missing and bool(column.unknown.any()) and not zero_is_empty
        few = bool(missing) and len(column.values) <= len(dates.SPECIAL)
        return not (zero_is_empty and only_zero) and not (few and holds(column, missing).all())

    for last_resort in (False, True):
        for rule in rules:
            missing = () if last_resort else (*rule.missing, "")
            found = [filled(raw.columns[key], missing) for key in rule.columns]
            asked = all(_can_tell(raw.columns[key], rule, key) for key in rule.when)
            asked &= not (rule.unlabelled and any(_worded(raw.columns[k]) for k in rule.columns))
            asked &= not rule.labelled or all(_worded(raw.columns[k]) for k in rule.columns)
            if asked and (any(found) if rule.form == "earliest" else all(found)):
                return rule
    return None


def _can_tell(column: Column, rule: Rule, key: str) -> bool:
    """Whether a condition's column has values, and labels too if a preset knows only those."""
    worded = rule.optional and all(code[:1].isalpha() for code in rule.when[key])
    return len(column.values) > 0 and (not worded or _worded(column))


def _worded(column: Column) -> bool:
    """Whether it has labels, beside its codes or in their place."""
    texts = column.values if column.values.dtype == object else ()
    return bool(column.labels) or any(np.isnan(numerals.number(text)) for text in texts)
