"""Dates in any form, as century month codes."""

import calendar
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.months import cmc
from fertsql.sources.folder import EARLIEST_CMC, LATEST_CMC
from fertsql.sources.mapping.calendars import DAY_COUNTS
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import Array, Column, Mask, RawColumns

FIRST_YEAR = 1900  # in a column of years, smaller numbers are century month codes still
NOT_APPLICABLE = 8888
UNKNOWN = (9995, 9996, 9997, 9998, 9999)
SPECIAL = (NOT_APPLICABLE, *UNKNOWN)
YEARS = range(1600, 2150)
PARTS = ("YEAR", "MONTH")
_UNKNOWN_MONTHS = (88, 96, 97, 98, 99)

_ENGLISH = "january february march april may june july august september october november december"
_MONTHS = {
    name[:length]: number for number, name in enumerate(_ENGLISH.split(), 1) for length in (3, 4, 9)
}
_TIME = re.compile(r"[t ,]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d(:?\d\d)?)?$")
_YEAR_FIRST = re.compile(r"(\d{4}) ?[-/.m] ?(\d{1,2})(?: ?[-/.] ?(\d{1,2}))?\.?")
_YEAR_LAST = re.compile(r"(?:(\d{1,2}) ?[-/.] ?)?(\d{1,2}) ?[-/.] ?(\d{4})")
_ADVICE = "Write a century month code, or a date with a four-digit year such as 2016-04-21."


def shown_order(files: Iterable[tuple[RawColumns, Iterable[str]]]) -> str | None:
    """Whether 01/02/2016 is in January, if any date in these files' columns shows it."""
    shown: dict[str, str] = {}
    for raw, keys in files:
        for column in (raw.columns[key] for key in sorted(keys)):
            for value in column.values if column.values.dtype == object else ():
                found = isinstance(value, str) and _YEAR_LAST.fullmatch(_plain(value))
                if found and found[1] and (int(found[1]) > 12) != (int(found[2]) > 12):
                    order = "day-first" if int(found[1]) > 12 else "month-first"
                    shown.setdefault(order, f"{value} in {raw.file}, column {column.name}")
    if len(shown) > 1:
        raise FertsqlError(
            f"Some dates have the day first ({shown['day-first']}) and some the month "
            f"({shown['month-first']}). Write them all as year-month-day."
        )
    return next(iter(shown), None)


def parse(raw: RawColumns, column: Column, form: str | None = None) -> Array:
    """The column's distinct values as codes; NaN for blanks and special codes."""
    numbers = numerals.parse(raw, column, whole=True)
    special = _special(raw, column, numbers)
    codes = np.where(special, np.nan, numbers)
    counted = np.isfinite(codes)
    if form in DAY_COUNTS:
        raw.refuse(column, counted & (np.abs(codes) > 1e5), f"is not a count of days. {_ADVICE}")
        days = np.datetime64(DAY_COUNTS[form]) + np.floor(codes[counted]).astype("timedelta64[D]")
        codes[counted] = days.astype("datetime64[M]").astype(int) + cmc(1970, 1)
    else:
        raw.refuse(column, counted & (codes != np.round(codes)), f"is not whole. {_ADVICE}")
        raw.refuse(
            column,
            (codes >= 10_000) & (codes < 80_000),
            "is too large for a century month code. If it counts days, format the cells as dates, "
            'or add format = "spreadsheet" (or "stata-days") to this column in a --mapping.',
        )
        if form == "year":
            codes = np.where(codes >= FIRST_YEAR, 12 * (codes - 1900) + 6, codes)
        elif form == "age":  # months from the interview, which `approximation.place` adds
            raw.refuse(column, (codes < 0) | (codes > 95), "is not an age in years. Correct it.")
            codes = -(12 * codes + 6)
        for at in np.flatnonzero(counted & (codes > 100_000)):  # 201604 or 20160421
            digits = str(int(codes[at]))
            codes[at] = _month(raw, digits[:4], digits[4:6], digits[6:] or None)
    written = np.isnan(numbers) & ~numerals.blank(column.values)
    ambiguous = np.zeros(len(codes), dtype=bool)
    for at in np.flatnonzero(written):
        orders = [raw.style.date_order] if raw.style.date_order else ["day-first", "month-first"]
        readings = {_written(raw, column.values[at], order) for order in orders}
        codes[at] = min(readings)
        ambiguous[at] = len(readings) > 1 and not np.isnan(codes[at])
    raw.refuse(
        column,
        ambiguous,
        "may have the day or the month first, and no date in the file shows which. Write dates as "
        'year-month-day, or give a --mapping with date_order = "day-first" (or "month-first") '
        "under [survey].",
    )
    given = (written | ~np.isnan(numbers)) & ~special
    valid = (codes >= EARLIEST_CMC) & (codes <= LATEST_CMC)
    raw.refuse(column, given & ~valid, f"is not a date. {_ADVICE}")
    return codes


def years(raw: RawColumns, column: Column) -> Array:
    """The column's distinct values as years; NaN for blanks and special codes."""
    found = numerals.strictly(raw, column, whole=True)
    found[_special(raw, column, found)] = np.nan
    found = np.where((found < 1500) & (raw.style.calendar == "afghan"), found + 600, found)
    bad = ~np.isnan(found) & ~np.isin(found, YEARS)
    raw.refuse(column, bad, "is not a year. Write it with four digits.")
    return found


def months(raw: RawColumns, column: Column) -> Array:
    """The column's distinct values, which are numbers or names, as months from 1 to 12."""
    found = numerals.parse(raw, column)
    for at in np.flatnonzero(np.isnan(found)):
        found[at] = _MONTHS.get(str(column.values[at]).lower().rstrip("."), np.nan)
    if raw.style.calendar == "ethiopian":
        found[found == 13] = 12  # Pagume, of five or six days
    unknown = np.isin(found, _UNKNOWN_MONTHS) | numerals.blank(column.values)
    raw.refuse(column, ~unknown & ~np.isin(found, range(1, 13)), "is not a month, 1 to 12.")
    return np.where(unknown, np.nan, found)


def from_parts(raw: RawColumns, year: Column, month: Column) -> Array:
    """A code for each row, from its year and its month."""
    by_year = year.spread(years(raw, year), np.nan)
    by_month = month.spread(months(raw, month), np.nan)
    if (partial := ~np.isnan(by_year) & np.isnan(by_month)).any():
        place, count = raw.place(month, partial)
        messages.warn(
            f"{place}: a year with no month ({count:,} in all) leaves the date empty.",
            "Impute the months.",
        )
    codes: Array = 12 * (by_year - 1900) + by_month
    return codes


def _special(raw: RawColumns, column: Column, numbers: Array) -> Mask:
    advice = "Impute the date. If the code means that it never happened, make the cell empty."
    if (unknown := np.isin(numbers, UNKNOWN)).any():
        fact = "is a special code, so the date is unknown and is left empty."
        messages.warn(f"{raw.locate(column, unknown)} {fact}", advice)
    if column.unknown.any():
        place, count = raw.place(column, column.unknown)
        fact = "so the date is unknown and is left empty."
        messages.warn(f"{place} is declared missing ({count:,} in all), {fact}", advice)
    return np.isin(numbers, SPECIAL)


def _plain(text: str) -> str:
    return _TIME.sub("", unicodedata.normalize("NFKC", text).lower()).removeprefix("'")


def _written(raw: RawColumns, value: object, order: str) -> float:
    if hasattr(value, "year") and hasattr(value, "month"):
        return _month(raw, value.year, value.month, None)
    text = _plain(str(value))
    if found := _YEAR_FIRST.fullmatch(text):
        return _month(raw, *found.groups())
    if found := _YEAR_LAST.fullmatch(text):
        day, month, year = found.groups()
        if day and order == "month-first":
            day, month = month, day
        return _month(raw, year, month, day)
    names = [_MONTHS[word] for word in re.findall(r"[a-z]+", text) if word in _MONTHS]
    digits = sorted(re.findall(r"\d+", text), key=len, reverse=True)
    if len(names) == 1 and len(digits) in (1, 2) and len(digits[0]) == 4:
        return _month(raw, digits[0], names[0], digits[1] if digits[1:] else None)
    return np.nan


def _month(raw: RawColumns, year: str | int, month: str | int, day: str | None) -> float:
    """NaN if there is no such day."""
    y, m, system = int(year), int(month), raw.style.calendar
    if system == "afghan" and y < 1500:
        y += 600
    if system == "ethiopian" and m == 13:
        m = 12
    if not (1 <= m <= 12 and y in YEARS):
        return np.nan
    last = calendar.monthrange(y, m)[1] if system == "gregorian" else 32
    return cmc(y, m) if day is None or (len(day) < 3 and 1 <= int(day) <= last) else np.nan
