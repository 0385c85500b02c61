"""Numbers written as text, with a decimal point or comma and with or without grouping."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.sources.readers.columns import MISSING, Array, Column, Mask, RawColumns


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"  # noqa: RUF001
    fraction = rf"[{decimal}]\d"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:{fraction}*)?|{fraction}+)(?:[eE][+-]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_UNGROUP = {
    ".": str.maketrans("", "", ", '’"),  # noqa: RUF001
    ",": str.maketrans(",", ".", ". '’"),  # noqa: RUF001
}
_PLAIN_LINES = re.compile(r"(?:-?[0-9]++(?:\.[0-9]++)?(?:e-[0-9]++)?\n)++")
_DECIMAL_POINT = re.compile(r"\.(?![0-9]{3}[e\n])")  # as it cannot mark thousands
_PERCENTAGE = re.compile(r"([+-]?[\d.,]+)\s*[%\uff05\u066a]")
_DASHES = {"-", "--", "..", "...", "\u2013", "\u2014"}


def number(value: object, decimal: str = ".") -> float:
    """NaN for what is no number."""
    if not isinstance(value, str):
        plain = isinstance(value, Real | Decimal) and not isinstance(value, bool)
        return float(value) if plain else np.nan  # type: ignore[arg-type]
    if value.isdecimal():
        return float(value)
    text = unicodedata.normalize("NFKC", value).replace("\u2212", "-").removeprefix("'")
    if not _PATTERNS[decimal].fullmatch(text):
        return np.nan
    return float(text.translate(_UNGROUP[decimal]))


def without_percent(value: object) -> str | None:
    """'53' for '53%' or '53 %'; None for what is no percentage."""
    found = _PERCENTAGE.fullmatch(value) if isinstance(value, str) else None
    return found[1] if found else None


def is_blank(value: object) -> bool:
    """Whether a value stands for no number at all."""
    return isinstance(value, str) and (value in _DASHES or bool(MISSING.fullmatch(value)))


def blank(values: Array) -> Mask:
    return np.fromiter(map(is_blank, values), bool, len(values))


def decimal_mark(columns: Iterable[Column]) -> str | None:
    """The mark that a file's numbers show beyond doubt, if they agree."""
    marks = set()
    for column in columns:
        if column.values.dtype != object:
            continue
        texts = [value for value in column.values[:500] if isinstance(value, str)]
        readings = {mark: np.isnan([number(text, mark) for text in texts]) for mark in _PATTERNS}
        fitting = [mark for mark, failed in readings.items() if not failed.any()]
        if len(fitting) == 1:
            marks.update(fitting)
    return marks.pop() if len(marks) == 1 else None


def parse(raw: RawColumns, column: Column, *, whole: bool = False) -> Array:
    """The column's distinct values as numbers, NaN for those that are none.

    One decimal mark holds for the whole column. With `whole`, 1,390 can only be 1390.
    """
    if column.values.dtype.kind in "iuf" or _plainly_written(column.values):
        return column.values.astype(float)
    point = np.array([number(value) for value in column.values], dtype=float)
    if not any(isinstance(v, str) and ("," in v or "." in v) for v in column.values):
        return point
    comma = np.array([number(value, ",") for value in column.values], dtype=float)
    readings = {".": point, ",": comma}
    if np.isnan(point).sum() != np.isnan(comma).sum():
        return min(point, comma, key=lambda reading: int(np.isnan(reading).sum()))
    doubtful = np.abs(point - comma) > 0
    if not doubtful.any():
        return point
    sign = "," if "," in column.values[doubtful][0] else "."
    if whole and (sign == "," or raw.style.delimiter == ";"):
        return readings["." if sign == "," else ","]
    if raw.style.decimal:
        return readings[raw.style.decimal]
    if sign == "." and raw.style.delimiter != ";":
        return point
    raw.refuse(
        column,
        doubtful & (sign == "." or raw.style.delimiter not in (",", ";")),
        f"is ambiguous: '{sign}' may mark decimals or thousands. Save the file without "
        "thousands separators, or with a fourth decimal.",
    )
    mark = "," if raw.style.delimiter == ";" else "."
    role = "decimals" if mark == "," else "thousands"
    messages.note(f"{raw.locate(column, doubtful)} was read with the comma marking {role}.")
    return readings[mark]


def strictly(raw: RawColumns, column: Column, *, whole: bool = False) -> Array:
    """As `parse`, refusing what is neither a number nor blank."""
    numbers = parse(raw, column, whole=whole)
    bad = ~np.isfinite(numbers)
    bad[bad] = ~blank(column.values[bad])
    raw.refuse(column, bad, "is not a number. Correct it, or leave the cell empty.")
    return numbers


def _plainly_written(values: Array) -> bool:
    """Whether all can be read at once. Weights may be too many to read one by one."""
    if pd.api.types.infer_dtype(values, skipna=False) != "string":
        return False
    text = "\n".join(values) + "\n"
    plain = text.count("\n") == len(values) and _PLAIN_LINES.fullmatch(text)
    return bool(plain and ("." not in text or _DECIMAL_POINT.search(text)))
