"""What Stata, SPSS, SAS and R mean by a number: a date, or a value declared missing."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fertsql.base.months import cmc
from fertsql.sources.readers.columns import EMPTY, UNKNOWN, Array, Column, Mask

NOT_APPLICABLE = 8888
_INAPPLICABLE = re.compile(
    r"(?i)\b(not? ?applicable|inap(plicable)?|nap|niu|not in universe|no aplica|n[aã]o se aplica"
    r"|non (applicable|concern[ée]e?)|sans objet|(valid|legitimate) skip)\b"
)
_EPOCHS = {"Stata": "1960-01-01", "SAS": "1960-01-01", "SPSS": "1582-10-14", "R": "1970-01-01"}
# What a number counts, by its display format. In SAS, users name formats too, such as DATEFMT.
_UNITS = {
    "Stata": {
        "%-?t?d.*": "days",
        "%-?t[cC].*": "milliseconds",
        "%-?tw.*": "weeks",
        "%-?tm.*": "months",
        "%-?tq.*": "quarters",
        "%-?th.*": "halves",
    },
    "SPSS": {"[AEJS]?DATE|DATETIME|MOYR|QYR|WKYR|YMDHMS": "seconds"},
    "SAS": {
        "DATETIME|DATEAMPM|DT(DATE|MONYY|WKDATX)|MDYAMPM|NLDATM|(B|E|IS)8601D[NTXZ]": "seconds",
        "DATE|(DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY)[BCDNPS]?|MONYY|YYMON|JULIAN|NLDATE"
        "|(WEEK|WORD)DAT[EX]|EURDF(DD|DE|MY)|(B|E|IS)8601DA": "days",
    },
    "R": {"Date": "days", "POSIXct": "seconds"},
}
_SECONDS = {"days": 86_400, "seconds": 1, "milliseconds": 0.001}
_FARTHEST = 5e10  # seconds from the epoch; beyond lie numbers that Python holds as no date


def declaring(column: Column, declared: Mask, labels: Mapping[Any, str]) -> Column:
    """With the `declared` values unknown, but empty where they say that nothing applies."""
    others = np.full(len(declared), UNKNOWN)
    for at in np.flatnonzero(declared):
        value = column.values[at]
        if value == NOT_APPLICABLE or _INAPPLICABLE.search(labels.get(value, "")):
            others[at] = EMPTY
    return column.keeping(~declared, others)


def dated(column: Column, program: str, display: str) -> Column:
    """The column as dates, if the program would display it so."""
    name = display.rstrip("0123456789.")  # without its width
    units = (unit for names, unit in _UNITS[program].items() if re.fullmatch(names, name))
    unit, numbers = next(units, None), column.values
    if unit is None or numbers.dtype.kind not in "if":
        return column
    if unit == "months":
        return replace(column, values=numbers + cmc(1960, 1))
    if unit in ("quarters", "halves"):  # as text, since they tell no month
        years, parts = np.divmod(numbers, 4 if unit == "quarters" else 2)
        texts = [f"{1960 + y:.0f}{unit[0]}{p + 1:.0f}" for y, p in zip(years, parts, strict=True)]
        return replace(column, values=np.array(texts, dtype=object))
    seconds = _stata_weeks(numbers) if unit == "weeks" else numbers * float(_SECONDS[unit])
    near = np.abs(seconds) < _FARTHEST
    moments = np.datetime64(_EPOCHS[program], "s") + np.floor(seconds[near]).astype("m8[s]")
    values = numbers.astype(object)
    values[near] = moments.astype(object)
    return replace(column, values=values)


def _stata_weeks(weeks: Array) -> Array:
    """Seconds to each week's first day. Every year has 52 weeks, and the last is longer."""
    years, within = np.divmod(weeks.clip(-1e6, 1e6).astype(int), 52)
    days = (np.datetime64("1960") + years).astype("M8[D]") + 7 * within
    seconds: Array = (days - np.datetime64("1960-01-01")).astype(float) * _SECONDS["days"]
    return seconds
