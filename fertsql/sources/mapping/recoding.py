"""What each distinct value of their column means under a rule.

Files are converted by these functions. For a warehouse, `lookups` writes their decisions as SQL.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.base.names import fold
from fertsql.sources.mapping import covariates, dates, standard_codes
from fertsql.sources.mapping.matching import holds, meets, spellings
from fertsql.sources.mapping.rules import Rule, Rules, SurveyMapping
from fertsql.sources.mapping.words import TRUTHS, vocabulary
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import EMPTY, MISSING, Array, Column, Mask, RawColumns, as_text


def labelled(raw: RawColumns, mapping: SurveyMapping) -> RawColumns:
    """The columns with what the mapping says of their labels and style."""
    columns = dict(raw.columns)
    for key, column in raw.columns.items():
        given = mapping.labels.get(fold(key), {})
        labels = {int(code) if code.isdecimal() else code: text for code, text in given.items()}
        columns[key] = replace(column, labels={**column.labels, **labels})
    decimal = mapping.decimal or raw.style.decimal
    return replace(raw, columns=columns).styled(decimal=decimal, date_order=mapping.date_order)


def scaled(numbers: Any, scale: float) -> Any:
    """For arrays and SQL alike. 106 / 100 is 1.06, and 106 * 0.01 need not be."""
    divisor = round(1 / scale)
    return numbers / divisor if abs(divisor * scale - 1) < 1e-12 else numbers * scale


def undated(raw: RawColumns, rule: Rule) -> Mask:
    """The rows whose event happened at an unknown date.

    If no row is without the event, the code stands for "not applicable" instead.
    """
    unknown, without = np.zeros(len(raw), dtype=bool), np.ones(len(raw), dtype=bool)
    for column in _columns(raw, rule):
        numbers = column.spread(numerals.parse(raw, column, whole=True), np.nan)
        unknown |= column.unknown | np.isin(numbers, dates.UNKNOWN)
        without &= (column.codes < 0) | (numbers == dates.NOT_APPLICABLE)
    return unknown & (without & ~unknown).any()


def recode(
    raw: RawColumns, rule: Rule, table: str, name: str, *, keep_odd: bool = False
) -> "pd.Series":
    """The standard column `name`. With `keep_odd`, unknown text is left for the audit to find."""
    kind = schema.kind_of(table, name)
    if kind == "key":
        return _key(raw, _columns(raw, replace(rule, codebooks=None)), rule)
    columns = _columns(raw, rule)
    if name.endswith("_cmc"):
        return covariates.integers(_dates(raw, columns, rule) + rule.add)
    column = columns[0]
    if kind == "boolean":
        found = _named(raw, column, rule, name, TRUTHS)
        known = column.spread(np.array([value is not None for value in found], dtype=bool), False)
        truths = column.spread(np.array(found, dtype=bool), False)
        if rule.empty is not None and rule.columns:
            blank = raw.columns[rule.columns[0]].codes == EMPTY
            truths[blank], known[blank] = rule.empty, True
        return covariates.masked(truths, ~known)
    if kind == "text":
        words, declared = vocabulary(table, name), schema.REGISTRY[table].columns[name]
        open_ended = declared.open_ended or not declared.choices
        texts = _named(raw, column, rule, name, words, open_ended, keep_odd)
        listed = {*words.values(), *rule.values.values()}
        if rule.then:
            column, texts = _completed(raw, column, texts, listed, rule.then)
        if words and open_ended and (unlisted := sorted(set(texts) - {None, *listed})):
            _report_unlisted(raw.file, table, name, unlisted)
        return covariates.text(column, texts)
    numbers = column.spread(_numbers(raw, column, rule, kind == "integer"), np.nan)
    return covariates.integers(numbers) if kind == "integer" else pd.Series(numbers)


def _report_unlisted(file: str, table: str, name: str, unlisted: list[str]) -> None:
    fact = f"{file}: these values are not standard, so each counts as a separate"
    if table != "calendar":
        messages.note(f"{fact} {name}: {listing(unlisted)}.")
        return
    messages.warn(
        f"{fact} method of contraception: {listing(unlisted)}.",
        f"Say what they mean under `values` of {name} in a --mapping, such as none or pregnant.",
    )


def date_part(raw: RawColumns, rule: Rule, part: str) -> "pd.Series":
    """The year or the month of a date that is given in parts."""
    (column,) = _columns(raw, rule)
    read = dates.years if part == "YEAR" else dates.months
    return covariates.integers(column.spread(read(raw, column), np.nan))


def derive(raw: RawColumns, rule: Rule) -> "tuple[pd.Series, list[str]]":
    """A covariate that a mapping defines, with its labels in order."""
    columns = _columns(raw, rule)
    if rule.form == "combine":
        return _key(raw, columns, rule), []
    column = columns[0]
    if rule.scale != 1 or rule.add or rule.modulo:
        return pd.Series(column.spread(_numbers(raw, column, rule, False), np.nan)), []
    if not rule.values:
        return covariates.covariate(raw, column)
    found = [None if v is None else as_text(v) for v in _named(raw, column, rule, "it", {})]
    order = dict.fromkeys(map(as_text, [*rule.values.values(), rule.otherwise]))
    return covariates.text(column, found), [label for label in order if label in found]


def _columns(raw: RawColumns, rule: Rule) -> list[Column]:
    """The rule's columns, emptied where its condition fails and of its missing codes."""
    standard = standard_codes.restored(raw, rule.columns, rule.codebooks)
    columns = [standard.columns[key] for key in rule.columns]
    if rule.form == "value":
        columns = [Column("value", np.zeros(len(raw), np.int8), np.array([rule.value], object))]
    if rule.when:
        met = meets(raw, rule.when, rule.codebooks)
        if not met.any():
            _doubt_labels(raw, rule)
        columns = [replace(c, codes=np.where(met, c.codes, -1)).take(slice(None)) for c in columns]
    for at, column in enumerate(columns):
        kept = ~holds(column, rule.missing) if rule.missing else np.ones(len(column.values), bool)
        if rule.missing_from is not None:
            kept &= ~(numerals.parse(raw, column, whole=True) >= rule.missing_from)
        columns[at] = column.keeping(kept)
    return columns


def _completed(
    raw: RawColumns, column: Column, texts: list[Any], listed: Collection[Any], others: Rules
) -> tuple[Column, list[Any]]:
    """Give each row with no listed value the first that one of the other rules has for it."""
    codes, texts = column.codes.astype(np.int32), list(texts)
    waiting = column.spread(np.array([text not in listed for text in texts], dtype=bool), True)
    for rule in others:
        if not waiting.any():
            break
        (theirs,) = _columns(raw, rule)
        answers = [_look_up(words, rule.values, rule.value) for words in spellings(theirs)]
        answered = waiting & theirs.spread(np.array([a is not None for a in answers], bool), False)
        codes[answered] = theirs.codes[answered].astype(np.int32) + len(texts)
        texts += answers
        waiting &= ~answered
    column = Column(column.name, codes, np.array(texts, dtype=object)).take(slice(None))
    return column, list(column.values)


def _doubt_labels(raw: RawColumns, rule: Rule) -> None:
    """Labels in another wording would fail a condition on every row, unnoticed."""
    for key, codes in rule.when.items():
        column = raw.columns[key]
        others = {name: listed for name, listed in rule.when.items() if name != key}
        if len(column.values) > 2 and np.isnan(numerals.parse(raw, column)).all():
            if rule.optional and not meets(raw, others, rule.codebooks).any():
                continue  # a preset's rule for another survey
            column = standard_codes.restored(raw, [key], rule.codebooks).columns[key]
            local = holds(column, standard_codes.book_of(rule.codebooks, key).local)
            unknown = np.isnan(numerals.parse(raw, column)) & ~local
            if unknown.any() and not holds(column, codes).any():
                messages.warn(
                    f"{raw.file}, column {column.name} holds labels, and none is "
                    f"{' or '.join(map(repr, codes))}.",
                    "If one means that, export codes instead.",
                )


def _key(raw: RawColumns, columns: list[Column], rule: Rule) -> "pd.Series":
    if rule.form != "combine":
        return covariates.key(raw, columns[0])
    parts = [covariates.key(raw, column).astype("str") for column in columns]
    if len(parts) == 1 or not len(raw):
        return parts[0]
    return parts[0].str.cat(parts[1:], sep="-")  # type: ignore[arg-type]


def _dates(raw: RawColumns, columns: list[Column], rule: Rule) -> Array:
    if rule.form == "year_month":
        return dates.from_parts(raw, *columns)
    if rule.values or rule.scale != 1:
        columns = [replace(c, values=_numbers(raw, c, replace(rule, add=0), True)) for c in columns]
        columns = [column.keeping(~np.isnan(column.values)) for column in columns]
    each = [column.spread(dates.parse(raw, column, rule.format), np.nan) for column in columns]
    earliest: Array = np.fmin.reduce(each)
    return earliest


def _numbers(raw: RawColumns, column: Column, rule: Rule, whole: bool) -> Array:
    numbers: Array = scaled(numerals.parse(raw, column, whole=whole or rule.scale < 1), rule.scale)
    numbers = numbers % rule.modulo if rule.modulo else numbers
    numbers = (np.floor(numbers + 0.5) if rule.round else numbers) + rule.add
    if rule.values:
        for at, words in enumerate(spellings(column)):
            numbers[at] = _look_up(words, rule.values, numbers[at])
    bad = ~np.isfinite(numbers)
    bad[bad] = ~numerals.blank(column.values[bad])
    _unknown(raw, column, rule, bad, "is not a number")
    numbers[bad] = np.nan
    if whole:
        broken = ~np.isnan(numbers) & ((numbers != np.round(numbers)) | (np.abs(numbers) > 1e9))
        raw.refuse(column, broken, "is not a whole number of ordinary size. Correct it.")
    return numbers


def _named(
    raw: RawColumns,
    column: Column,
    rule: Rule,
    name: str,
    known: Mapping[str, Any],
    open_ended: bool = False,
    keep_odd: bool = False,
) -> list[Any]:
    """Each distinct value as one of ours: by the rule's values, else by its own wording."""
    found, bad = [], np.zeros(len(column.values), dtype=bool)
    for at, (value, words) in enumerate(zip(column.values, spellings(column), strict=True)):
        worded = [fold(word) for word in words if np.isnan(numerals.number(word))]
        ours = _look_up(words, rule.values, rule.otherwise)
        if ours is None:  # a bare 0 or 1 speaks for itself only where no other codes are given
            ours = _look_up(worded if rule.values else [words[0], *worded], known, None)
        if ours is None and not MISSING.fullmatch(str(value)) and words[0] != "-":
            if open_ended and (worded or rule.lenient):
                label = words[-1] if column.labels or rule.values else str(value)
                ours = label if worded else f"{name} {words[0]}"
            elif keep_odd:
                ours = as_text(value)
            bad[at] = ours is None
        found.append(ours)
    listed = dict.fromkeys(rule.values or [str(ours).lower() for ours in known.values()])
    _unknown(raw, column, rule, bad, f"is not a value for {name} ({', '.join([*listed][:12])})")
    return found


def _look_up(words: Sequence[str], values: Mapping[str, Any], default: Any) -> Any:
    """The last of the words is the label, which beats the code."""
    return next((values[word] for word in reversed(words) if word in values), default)


def _unknown(raw: RawColumns, column: Column, rule: Rule, bad: Mask, problem: str) -> None:
    remedy = "Correct it, or say what it means under `values` or `missing` in a --mapping."
    if not rule.lenient:
        raw.refuse(column, bad, f"{problem}. {remedy}")
    elif bad.any():
        messages.warn(f"{raw.locate(column, bad)} {problem}, and was left empty.", remedy)
