"""Put a survey's standard codes back where a file's labels show that it has others.

R numbers the levels of a factor from 1, so a file saved from R may hold 1 for "not using". A known
label therefore beats its code. Once labels and codes disagree, no code of that column is trusted.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import count
from string import capwords
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base.names import fold
from fertsql.sources.mapping.rules import (
    SLOT,
    Codebook,
    Codebooks,
    fold_pattern,
    matches,
    regex,
    token,
)
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import UNKNOWN, Column, RawColumns, as_text

NUMBERED = re.compile(r"[\[(]?(\d+)[\]).:] +(.+)")  # a label as Stata's numlabel writes it
_WHOLE = re.compile(r"\d+")
_NO_ANSWER = ("missing", "don't know", "dk", "no response", "refused", "not ascertained")
_SPELT_NO_ANSWER = [
    case(label) for label in _NO_ANSWER for case in (str, str.capitalize, str.upper, capwords)
]
_RENUMBERED = (
    "the column is not numbered as in the standard recode. Was the file saved from R, which "
    "numbers levels from 1? Use the file as it was distributed, or give this column's `values` in "
    "a --mapping."
)
_CONFLICT = f"has a label that fertsql does not know, and its code cannot be trusted: {_RENUMBERED}"
_BARE_LEVELS = (
    f"cannot be trusted. No row holds 0, and the file has codes that are too high, so {_RENUMBERED}"
)
_TELLING_ROWS = 5  # fewer may be slips


def parse(given: Mapping[str, Mapping[str, Any]]) -> Codebooks:
    """A preset's codebooks. Each is headed by its columns' names."""
    books = []
    for heading, entries in given.items():
        names = [fold_pattern(name) for name in heading.split()]
        names += [name.removesuffix(f"_{SLOT}") for name in names]  # as in a file of births
        columns = re.compile("|".join(regex(name).pattern for name in names))
        codes = {code: tuple(map(token, v)) for code, v in entries.items() if code.isdecimal()}
        local = tuple(map(token, entries.get("local", ())))
        books.append(Codebook(columns, codes, entries.get("local_from", math.inf), local))
    return tuple(books)


def restored(raw: RawColumns, names: Iterable[str], books: Codebooks | None) -> RawColumns:
    """With these columns in their standard codes. The user's own rules have no `books`."""
    if books is None:
        return raw
    changed = {key: _restored(raw, key, books) for key in map(fold, names)}
    return replace(raw, columns={**raw.columns, **changed})


def book_of(books: Codebooks | None, key: str) -> Codebook:
    return next((book for book in books or () if book.columns.fullmatch(key)), Codebook())


def _restored(raw: RawColumns, key: str, books: Codebooks) -> Column:
    column = raw.columns.get(key) or next(c for k, c in raw.columns.items() if fold(k) == key)
    book = book_of(books, key)
    _refuse_bare_levels(raw, column, book, books)
    if not column.labels and column.values.dtype != object:
        return column
    if not column.labels and not book.codes:  # a number or a date, with labels in place of codes
        return column.keeping(~pd.Index(column.values).isin(_SPELT_NO_ANSWER), UNKNOWN)
    labels = {token(as_text(code)): token(label) for code, label in column.labels.items()}
    trusted = _trusted(labels, book)
    values, doubtful = column.values.astype(object), np.zeros(len(column.values), dtype=bool)
    kept: dict[object, str] = {}
    for at, code in enumerate(map(token, column.values)):
        label = labels.get(code, code)
        worded = bool(np.isnan(numerals.number(label)))
        if (worded or code in labels) and (standard := _code(label, book)) is not None:
            values[at] = int(standard)
        elif worded and code in labels and (book.is_local(code) or matches(label, book.local)):
            values[at] = _bare(label)
        elif not trusted and _bare(label) in _NO_ANSWER:
            values[at] = None
        elif not trusted and worded and code in labels and not book.codes:
            values[at] = _bare(label)  # among numbers or dates; the rule may know it as missing
        else:
            doubtful[at] = not trusted
            kept |= {values[at]: labels[code]} if code in labels else {}
    named = np.array([f"{as_text(v)} = {kept.get(v, 'no label')}" for v in column.values])
    raw.refuse(replace(column, values=named), doubtful, _CONFLICT)
    places, distinct = pd.factorize(values)
    return replace(column.renumbered(np.where(places < 0, UNKNOWN, places), distinct), labels=kept)


def _refuse_bare_levels(raw: RawColumns, column: Column, book: Codebook, books: Codebooks) -> None:
    """Where one column is numbered from 1, so is any other that has lost its 0."""
    if not _lacks_zero(column, book):
        return
    others = ((other, book_of(books, fold(key))) for key, other in raw.columns.items())
    if any(_lacks_zero(*pair) and _runs_over(*pair) for pair in others):
        raw.refuse(column, np.ones(len(column.values), dtype=bool), _BARE_LEVELS)


def _lacks_zero(column: Column, book: Codebook) -> bool:
    if column.labels or "0" not in book.codes:
        return False
    return all(code.isdecimal() and code != "0" for code in map(token, column.values))


def _runs_over(column: Column, book: Codebook) -> bool:
    """Whether codes that should run from 0 to k often reach k + 1."""
    beyond = str(next(code for code in count() if str(code) not in book.codes))
    reached = np.array([token(value) == beyond for value in column.values], dtype=bool)
    closed = beyond != "1" and not book.is_local(beyond)
    return closed and bool(column.spread(reached, False).sum() >= _TELLING_ROWS)


def _trusted(labels: Mapping[str, str], book: Codebook) -> bool:
    """Whether the codes may be taken as the standard ones."""
    agree = [
        code == standard
        for code, label in labels.items()
        if (standard := _code(label, book)) is not None and not book.is_local(code)
    ]
    from_one = bool(labels) and set(labels) == {str(n + 1) for n in range(len(labels))}
    return all(agree) if agree else not (from_one and "0" in book.codes)


def _code(label: str, book: Codebook) -> str | None:
    """The standard code of a label. A number stands for itself."""
    if _WHOLE.fullmatch(label):
        return label
    return next((code for code, known in book.codes.items() if matches(_bare(label), known)), None)


def _bare(label: str) -> str:
    numbered = NUMBERED.fullmatch(label)
    return numbered[2] if numbered else label
