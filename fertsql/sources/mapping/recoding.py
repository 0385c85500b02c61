"""Apply a rule to a file's columns, giving one column of ours."""

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.base.names import fold
from fertsql.sources.folder import CHOICES, kind_of
from fertsql.sources.mapping import covariates, dates
from fertsql.sources.mapping.rules import Condition, Rule, Rules, token
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import MISSING, Array, Cells, Column, Mask, as_text

_TRUE = "true t yes y 1 oui vrai si sí verdadero sim verdadeiro ja wahr"
_FALSE = "false f no n 0 non faux falso não nein falsch"
_TRUTHS = dict.fromkeys(_TRUE.split(), True) | dict.fromkeys(_FALSE.split(), False)
_SYNONYMS = {
    "outcome": {
        "live_birth": "live livebirth birth born_alive",
        "stillbirth": "still_birth stillborn born_dead",
        "miscarriage": "spontaneous_abortion",
        "abortion": "induced_abortion",
    },
    "sex": {"male": "m boy", "female": "f girl"},
    "method": {
        "none": "not_using no_method no nothing not_currently_using non_user",
        "female_sterilization": "female_sterilisation tubal_ligation",
        "male_sterilization": "male_sterilisation vasectomy",
        "pill": "pills",
        "injectable": "injectables injection injections",
        "implant": "implants norplant",
        "condom": "condoms male_condom",
        "periodic_abstinence": "rhythm",
    },
}
_NUMBERED = re.compile(r"[\[(]?(\d+)[\]).:] +(.+)")  # a label as Stata's numlabel writes it


def spellings(column: Column) -> list[tuple[str, ...]]:
    """For each distinct value, the tokens that may stand for it: its code, then its label."""
    labels = {token(as_text(code)): token(label) for code, label in column.labels.items()}
    found = []
    for code in map(token, column.values):
        numbered = _NUMBERED.fullmatch(code)
        found.append((code, *(numbered.groups() if numbered else ()), labels.get(code, code)))
    return found


def holds(column: Column, codes: Collection[str]) -> Mask:
    """Which distinct values are among the codes, in which * stands for any letters."""
    patterns = [code for code in codes if "*" in code]
    found = [
        any(word in codes or any(fnmatchcase(word, p) for p in patterns) for word in words)
        for words in spellings(column)
    ]
    return np.array(found, dtype=bool)


def meets(cells: Cells, condition: Condition) -> Mask:
    met = np.ones(len(cells), dtype=bool)
    for name, codes in condition.items():
        column = cells.columns[fold(name)]
        met &= column.spread(holds(column, codes), False)
    return met


def first_filled(cells: Cells, rules: Rules, zero_is_empty: bool = False) -> Rule | None:
    """The first rule whose columns hold anything: surveys carry variables they did not ask."""

    def filled(column: Column) -> bool:
        only_zero = len(column.values) == 1 and token(column.values[0]) == "0"
        return len(column.values) > 0 and not (zero_is_empty and only_zero)

    for rule in rules:
        found = [filled(cells.columns[key]) for key in rule.columns]
        asked = all(len(cells.columns[key].values) for key in rule.when)
        if asked and (any(found) if rule.form == "earliest" else all(found)):
            return rule
    return None


def recode(cells: Cells, rule: Rule, table: str, name: str) -> "pd.Series":
    """The standard column `name`."""
    kind, columns = kind_of(table, name), _columns(cells, rule)
    if kind == "key":
        return _key(cells, columns, rule)
    if name.endswith("_cmc"):
        return covariates.integers(_dates(cells, columns, rule))
    column = columns[0]
    if kind == "boolean":
        found = _named(cells, column, rule, name, _TRUTHS)
        known = column.spread(np.array([value is not None for value in found], dtype=bool), False)
        return covariates.masked(column.spread(np.array(found, dtype=bool), False), ~known)
    if kind == "text":
        vocabulary = {word: word for word in CHOICES.get(name, schema.METHODS)}
        for ours, others in _SYNONYMS.get(name, {}).items():
            vocabulary |= dict.fromkeys(others.split(), ours)
        texts = _named(cells, column, rule, name, vocabulary)
        if unlisted := sorted(set(texts) - {None, *vocabulary, *rule.values.values()}):
            messages.note(f"{cells.file}: counted as methods of their own: {listing(unlisted)}.")
        return covariates.text(column, texts)
    numbers = column.spread(_numbers(cells, column, rule, kind == "integer"), np.nan)
    return covariates.integers(numbers) if kind == "integer" else pd.Series(numbers)


def derive(cells: Cells, rule: Rule) -> "tuple[pd.Series, list[str]]":
    """A covariate that a mapping defines, with its labels in order."""
    columns = _columns(cells, rule)
    if rule.form == "combine":
        return _key(cells, columns, rule), []
    column = columns[0]
    if rule.scale != 1:
        return pd.Series(column.spread(_numbers(cells, column, rule, False), np.nan)), []
    if not rule.values:
        return covariates.covariate(cells, column)
    found = [None if v is None else as_text(v) for v in _named(cells, column, rule, "it", {})]
    order = dict.fromkeys(map(as_text, [*rule.values.values(), rule.otherwise]))
    return covariates.text(column, found), [label for label in order if label in found]


def _columns(cells: Cells, rule: Rule) -> list[Column]:
    """The rule's columns, emptied where its condition fails and of its missing codes."""
    columns = [cells.columns[key] for key in rule.columns]
    if rule.form == "value":
        columns = [Column("value", np.zeros(len(cells), np.int8), np.array([rule.value], object))]
    if rule.when:
        _doubt_labels(cells, rule.when)
        met = meets(cells, rule.when)
        columns = [replace(c, codes=np.where(met, c.codes, -1)).take(slice(None)) for c in columns]
    for at, column in enumerate(columns):
        kept = ~holds(column, rule.missing) if rule.missing else np.ones(len(column.values), bool)
        if rule.missing_from is not None:
            kept &= ~(numerals.parse(cells, column, whole=True) >= rule.missing_from)
        columns[at] = column.keeping(kept)
    return columns


def _doubt_labels(cells: Cells, condition: Condition) -> None:
    """Labels in another wording would fail a condition on every row, unnoticed."""
    for key, codes in condition.items():
        column = cells.columns[key]
        if len(column.values) > 2 and not holds(column, codes).any():
            worded = np.isnan(numerals.parse(cells, column))
            if worded.all():
                messages.warn(
                    f"{cells.file}, column {column.name} holds labels, and none is "
                    f"{' or '.join(map(repr, codes))}. If one means that, export codes instead."
                )


def _key(cells: Cells, columns: list[Column], rule: Rule) -> "pd.Series":
    if rule.form != "combine":
        return covariates.key(cells, columns[0])
    parts = [covariates.key(cells, column).astype("str") for column in columns]
    if len(parts) == 1 or not len(cells):
        return parts[0]
    return parts[0].str.cat(parts[1:], sep="-")  # type: ignore[arg-type]


def _dates(cells: Cells, columns: list[Column], rule: Rule) -> Array:
    if rule.form == "year_month":
        return dates.from_parts(cells, *columns)
    if rule.values or rule.scale != 1:
        columns = [replace(c, values=_numbers(cells, c, rule, True)) for c in columns]
        columns = [column.keeping(~np.isnan(column.values)) for column in columns]
    each = [column.spread(dates.parse(cells, column, rule.format), np.nan) for column in columns]
    earliest: Array = np.fmin.reduce(each)
    return earliest


def _numbers(cells: Cells, column: Column, rule: Rule, whole: bool) -> Array:
    numbers = numerals.parse(cells, column, whole=whole or rule.scale < 1)
    divisor = round(1 / rule.scale)  # 106 / 100 is 1.06, and 106 * 0.01 need not be
    numbers = numbers / divisor if abs(divisor * rule.scale - 1) < 1e-12 else numbers * rule.scale
    numbers = np.floor(numbers + 0.5) if rule.round else numbers
    if rule.values:
        for at, words in enumerate(spellings(column)):
            numbers[at] = _look_up(words, rule.values, numbers[at])
    bad = ~np.isfinite(numbers)
    bad[bad] = ~numerals.blank(column.values[bad])
    _unknown(cells, column, rule, bad, "is not a number")
    numbers[bad] = np.nan
    if whole:
        broken = ~np.isnan(numbers) & ((numbers != np.round(numbers)) | (np.abs(numbers) > 1e9))
        cells.refuse(column, broken, "is not a whole number of ordinary size. Correct it.")
    return numbers


def _named(
    cells: Cells, column: Column, rule: Rule, name: str, vocabulary: Mapping[str, Any]
) -> list[Any]:
    """Each distinct value as one of ours: by the rule's values, else by its own wording."""
    found, bad = [], np.zeros(len(column.values), dtype=bool)
    for at, (value, words) in enumerate(zip(column.values, spellings(column), strict=True)):
        worded = [fold(word) for word in words if np.isnan(numerals.number(word))]
        ours = _look_up(words, rule.values, rule.otherwise)
        if ours is None:  # a bare 0 or 1 speaks for itself only where no other codes are given
            ours = _look_up(worded if rule.values else [*worded, words[0]], vocabulary, None)
        if ours is None and not MISSING.fullmatch(str(value)) and words[0] != "-":
            if name == "method" and (worded or rule.lenient):
                label = words[-1] if column.labels or rule.values else str(value)
                ours = label if worded else f"method {words[0]}"
            bad[at] = ours is None
        found.append(ours)
    listed = dict.fromkeys(rule.values or [str(ours).lower() for ours in vocabulary.values()])
    _unknown(cells, column, rule, bad, f"is not a value for {name} ({', '.join([*listed][:12])})")
    return found


def _look_up(words: Iterable[str], values: Mapping[str, Any], default: Any) -> Any:
    return next((values[word] for word in words if word in values), default)


def _unknown(cells: Cells, column: Column, rule: Rule, bad: Mask, problem: str) -> None:
    remedy = "Correct it, or say what it means under `values` or `missing` in a --mapping."
    if not rule.lenient:
        cells.refuse(column, bad, f"{problem}. {remedy}")
    elif bad.any():
        messages.warn(f"{cells.locate(column, bad)} {problem}, and was left empty. {remedy}")
