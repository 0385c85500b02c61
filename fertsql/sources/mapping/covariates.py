"""Columns that have no fixed kind: covariates, and the keys of women, strata and units."""

import datetime
import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.sources.base import Labels
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import Array, Column, RawColumns, as_text

_EXACT = 2**53
_PADDED = re.compile(r"0\d+|\d{16,}")  # codes such as 007, which are not quantities


def covariate(raw: RawColumns, column: Column) -> "tuple[pd.Series, list[str]]":
    """The column as numbers, truth values or text, and its labels in order if it has any."""
    values = column.values
    if column.labels:
        codes = numerals.parse(raw, column)
        found = [v if np.isnan(code) else code for v, code in zip(values, codes, strict=True)]
        if any(code in column.labels for code in found):
            return _labelled(column, found, np.argsort(codes, kind="stable"))
    if len(values) and all(_truth(value, raw.style.typed) is not None for value in values):
        truths = np.array([_truth(value, raw.style.typed) for value in values], dtype=bool)
        return masked(column.spread(truths, False), column.codes < 0), []
    if values.dtype.kind in "iu":
        return masked(column.spread(values.astype(np.int64), 0), column.codes < 0), []
    if _numeric(raw, column):
        numbers = column.spread(numerals.parse(raw, column), np.nan)
        known = numbers[~np.isnan(numbers)]
        whole = bool(((known == np.round(known)) & (np.abs(known) < _EXACT)).all())
        return (integers(numbers, np.int64) if whole else pd.Series(numbers)), []
    texts = [_text(value) for value in values]
    return text(column, texts), list(dict.fromkeys(texts)) if column.ordered else []


def key(raw: RawColumns, column: Column) -> "pd.Series":
    """Whole numbers if that keeps the values apart, else text."""
    if column.values.dtype.kind in "iu":
        return masked(column.spread(column.values.astype(np.int64), 0), column.codes < 0)
    if not len(column.values) or not np.isnan(numerals.number(column.values[0])):
        numbers = numerals.parse(raw, column, whole=True)
        whole = (numbers == np.round(numbers)) & (np.abs(numbers) < _EXACT)
        if whole.all() and len(pd.unique(numbers)) == len(_spellings(column.values)):
            return integers(column.spread(numbers, np.nan), np.int64)
    return text(column, [as_text(value) for value in column.values])


def masked(values: Array, missing: Array) -> "pd.Series":
    holder = pd.arrays.BooleanArray if values.dtype == bool else pd.arrays.IntegerArray
    return pd.Series(holder(values, missing))


def integers(numbers: Array, width: type = np.int32) -> "pd.Series":
    missing = np.isnan(numbers)
    return masked(np.where(missing, 0, numbers).astype(width), missing)


def text(column: Column, texts: list[Any]) -> "pd.Series":
    """One text for each distinct value, or None, spread over the rows."""
    places, distinct = pd.factorize(np.array(texts, dtype=object))
    categories = pd.Index(distinct, dtype="str")
    return pd.Series(pd.Categorical.from_codes(column.spread(places, -1), categories))


def _labelled(column: Column, codes: list[Any], order: Array) -> "tuple[pd.Series, list[str]]":
    texts = [str(column.labels.get(code, "")).strip() or as_text(code) for code in codes]
    uses = Counter(texts)  # two strata with one label must stay two strata
    texts = [
        f"{label} ({as_text(code)})" if uses[label] > 1 else label
        for label, code in zip(texts, codes, strict=True)
    ]
    numbers = {t: float(c) for t, c in zip(texts, codes, strict=True) if isinstance(c, float)}
    return text(column, texts), Labels((texts[at] for at in order), numbers)


def _spellings(values: Array) -> Any:
    """The distinct values, where 7, 7.0 and '7' are one but '07' is another."""
    if values.dtype != object:
        return values
    return {as_text(value).removesuffix(".0") for value in values}


def _numeric(raw: RawColumns, column: Column) -> bool:
    if column.values.dtype.kind == "f":
        return True
    for value in column.values:
        if isinstance(value, str) and (raw.style.typed or _PADDED.fullmatch(value)):
            return False
        if np.isnan(numerals.number(value)) and np.isnan(numerals.number(value, ",")):
            return False
    try:
        return not np.isnan(numerals.parse(raw, column)).any()
    except FertsqlError:  # ambiguous: it stays text, and is refused only if needed as a number
        return False


def _truth(value: object, typed: bool) -> bool | None:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return None if typed else {"true": True, "false": False}.get(str(value).lower())


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return as_text(value)
