"""Columns read from a file, each held as its distinct values and a code for every row.

Conversions work on the distinct values, so their cost and memory barely grow with the rows.
"""

import operator
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fertsql.base.errors import FertsqlError
from fertsql.base.names import trim

Array = NDArray[Any]
Mask = NDArray[np.bool_]

# What Stata, SAS, R, SPSS, pandas, databases and spreadsheets write for a missing value.
MISSING = re.compile(r"\.[a-z]?|NA|N/A|n/a|<NA>|NaN|nan|NaT|NULL|null|#N/A|#NULL!|\\N")
_LETTERED = re.compile(r"\.[a-z]")
# The codes of a cell with no value: an empty one, and one that its file declares missing.
EMPTY, UNKNOWN = -1, -2
_INTEGERS = re.compile(r"(?:(?:[1-9][0-9]{0,14}|0) )++")


@dataclass(frozen=True)
class Column:
    name: str
    codes: Array  # positions in `values`, or EMPTY, or UNKNOWN
    values: Array
    labels: Mapping[Any, str] = field(default_factory=dict)
    ordered: bool = False  # `values` stand in an order that the user chose

    @property
    def unknown(self) -> Mask:
        """The rows with a declared missing value: there is an answer, but it is not known."""
        unknown: Mask = self.codes == UNKNOWN
        return unknown

    @classmethod
    def of(cls, name: str, data: Any) -> Self:
        if isinstance(data, cls):
            return replace(data, name=name)
        if isinstance(getattr(data, "dtype", None), pd.CategoricalDtype):
            codes, values, ordered = data.cat.codes.to_numpy(), data.cat.categories, True
        else:
            try:
                codes, values = pd.factorize(data)
            except TypeError as error:
                raise FertsqlError(
                    f"Column '{name}' holds lists or records. Give one plain value a cell."
                ) from error
            ordered = False
        plain = values.dtype.kind in "iufb"
        distinct = np.asarray(values) if plain else pd.Index(values).astype(object).to_numpy()
        return cls(name, _narrow(codes, len(distinct)), distinct, ordered=ordered)

    @classmethod
    def coded(cls, codes: Array, values: Array) -> Self:
        return cls("", _narrow(codes, len(values)), values)

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        filled = [part.values for part in parts if len(part.values)] or [parts[0].values]
        if any(pd.api.types.infer_dtype(values) == "string" for values in filled):
            filled = [v.astype(str).astype(object) if v.dtype.kind == "i" else v for v in filled]
        alike = len({values.dtype for values in filled}) == 1
        places, values = pd.factorize(np.concatenate(filled, dtype=None if alike else object))
        starts = np.cumsum([0, *(len(part.values) for part in parts)])
        codes = [
            part.renumbered(places[start : start + len(part.values)], values).codes
            for part, start in zip(parts, starts, strict=False)
        ]
        return replace(parts[0], codes=np.concatenate(codes), values=values)

    def cleaned(self, markers: bool) -> Self:
        """With text trimmed and blanks missing; with `markers`, also NA and its like."""
        if self.values.dtype != object:
            return self
        texts = self.values.tolist()
        tidy = [_clean(value, markers) for value in texts]
        if all(map(operator.is_, tidy, texts)):
            return self
        values = np.empty(len(tidy), dtype=object)
        values[:] = tidy
        places, values = pd.factorize(values)
        for at in np.flatnonzero(places < 0) if markers else ():
            if _LETTERED.fullmatch(trim(str(self.values[at]))):
                places[at] = UNKNOWN
        return self.renumbered(places, values)

    def without_blanks(self, markers: bool) -> Self:
        """As `cleaned`, but the text that stays is left as it is."""
        return self.keeping(np.array([_clean(v, markers) is not None for v in self.values], bool))

    def counted(self) -> Self:
        """As integers, if every value is one plainly written: ids are too many to treat singly."""
        values = self.values
        if values.dtype != object or pd.api.types.infer_dtype(values) != "string":
            return self
        given = values != ""
        joined = " ".join(values[given]) + " "
        if not _INTEGERS.fullmatch(joined) or joined.count(" ") != given.sum():
            return self
        column = self.keeping(given)
        return replace(column, values=column.values.astype(np.int64))

    def spread(self, per_value: Array, missing: Any) -> Array:
        """One entry a row, from one a distinct value."""
        padded = np.empty(len(per_value) + 2, dtype=per_value.dtype)
        padded[:-2], padded[-2:] = per_value, missing
        spread: Array = padded.take(self.codes)
        return spread

    def renumbered(self, places: Array, values: Array) -> Self:
        """With other distinct values. `places` has the new code of each present one."""
        codes = _narrow(np.append(places, (UNKNOWN, EMPTY)), len(values)).take(self.codes)
        return replace(self, codes=codes, values=values)

    def take(self, rows: Array | slice) -> Self:
        """These rows, forgetting the values that they do not use."""
        taken = replace(self, codes=self.codes[rows])
        used = np.zeros(len(self.values) + 2, dtype=bool)
        used[taken.codes.astype(np.intp)] = True
        return taken.keeping(used[:-2])

    def keeping(self, kept: Mask, others: int | Array = EMPTY) -> Self:
        """With the other distinct values made EMPTY, or UNKNOWN."""
        if kept.all():
            return self
        return self.renumbered(np.where(kept, np.cumsum(kept) - 1, others), self.values[kept])


@dataclass(frozen=True)
class Style:
    """How a file writes its values."""

    typed: bool = True  # numbers and text are told apart, unlike in CSV
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    calendar: str = "gregorian"


@dataclass(frozen=True)
class RawColumns:
    """Some columns of one file, by folded name."""

    file: str
    rows: Array  # each row's number, as the user would find it
    columns: Mapping[str, Column]
    style: Style

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, rows: Array, names: Sequence[str] | None = None) -> Self:
        chosen = self.columns if names is None else names
        if np.array_equal(rows, np.arange(len(self))):
            return replace(self, columns={name: self.columns[name] for name in chosen})
        columns = {name: self.columns[name].take(rows) for name in chosen}
        return replace(self, rows=self.rows[rows], columns=columns)

    def styled(self, **changes: Any) -> Self:
        return replace(self, style=replace(self.style, **changes))

    def place(self, column: Column, rows: Mask) -> tuple[str, int]:
        """Where the first of these rows stands, and how many they are."""
        return f"{self.file}, column {column.name}, row {self.rows[rows][0]}", int(rows.sum())

    def locate(self, column: Column, bad: Mask) -> str:
        """Where the first of some distinct values stands, and how many rows hold them."""
        hits = column.spread(bad, False)
        place, count = self.place(column, hits)
        more = f" (and {count - 1:,} more)" if count > 1 else ""
        return f"{place}: '{as_text(column.values[column.codes[hits][0]])[:80]}'{more}"

    def refuse(self, column: Column, bad: Mask, problem: str) -> None:
        """Raise if any of the column's distinct values is `bad`."""
        if bad.any():
            raise FertsqlError(f"{self.locate(column, bad)} {problem}")


def as_text(value: object) -> str:
    """'6' for 6.0."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def _clean(value: object, markers: bool) -> object:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if not isinstance(value, str):
        return value
    text = trim(value).replace("\xa0", " ")
    if markers and text.startswith('="') and text.endswith('"'):  # keeps zeros in a spreadsheet
        text = text[2:-1]
    return None if not text or (markers and MISSING.fullmatch(text)) else text


def _narrow(codes: Array, count: int) -> Array:
    return codes.astype(np.min_scalar_type(-count - 1), copy=False)
