"""Plain names for periods, measures and subgroups, shared by the plots and the report."""

import re
from collections.abc import Container, Sequence
from typing import Any

import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.months import year_and_month
from fertsql.tabulate.windows import calendar_period

DASH, MINUS = "\N{EN DASH}", "\N{MINUS SIGN}"
CLOCKS = {
    "union": "Years since first union",
    "last_wanted": "Years since the last wanted birth",
    "age": "Age (years)",
    "parity": "Birth order",
}
MEASURES = {
    "union_simple": "Union duration, simple",
    "union_synthetic": "Union duration, synthetic",
    "last_wanted_simple": "Last wanted birth, simple",
    "last_wanted_synthetic": "Last wanted birth, synthetic",
    "age_simple": "Age, simple",
    "age_synthetic": "Age, synthetic",
    "parity": "Parity progression",
    "union_crude": "Union duration, crude",
}
_METHODS = {
    "sterilized": "Sterilized (has had the operation)",
    "modern_methods": "Any modern method",
    "other_methods": "Any but female sterilization",
    "other_efficient": "Modern, not female sterilization",
    "all": "All methods",
    "iud": "IUD",
    "lam": "Lactational amenorrhea",
    "patch_ring": "Patch or ring",
    "foam_jelly": "Foam or jelly",
}
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def text(value: Any) -> str:
    """A user's value on one line."""
    return "(missing)" if pd.isna(value) else messages.printable(re.sub(r"\s+", " ", str(value)))


def name(identifier: str) -> str:
    """'periodic_abstinence' as 'Periodic abstinence'."""
    return _METHODS.get(identifier) or capital(identifier.replace("_", " "))


def comparison(result: pd.DataFrame, identifier: str) -> str:
    """Whom a result of `averted_by_method` compares users with."""
    active = "sexually active" if result.attrs["records_sex"] else "ever-married"
    names = {"nonusers": "all non-users", "active_nonusers": f"{active} non-users"}
    return names.get(identifier, "all other women")


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def month(cmc: int) -> str:
    year, number = year_and_month(cmc)
    return f"{_MONTHS[number - 1]} {year}"


def years_back(window: Any) -> list[int]:
    """The first and last year of a window of --years-before; of any other, nothing."""
    back = re.fullmatch(r"(?:years )?(\d\d?)(?:-(\d\d?))?(?: before the interview)?", text(window))
    return [int(back[1]), int(back[2] or back[1])] if back else []


def period(window: Any, before: str = "before the interview") -> str:
    """A window as a reader would say it."""
    given = text(window)
    if last := re.fullmatch(r"last (\d+) months", given):
        return f"the {last[1]} months {before}"
    if back := years_back(given):
        return f"{span(back[0], back[1] + 1)} {'year' if back == [1, 1] else 'years'} {before}"
    try:
        _, first, final, *_ = calendar_period(given)
    except FertsqlError:  # another kind of window, or a value of the user's own column `period`
        return given
    whole_years = first % 12 == 1 and final % 12 == 0
    ends = (str(year_and_month(end)[0]) if whole_years else month(end) for end in (first, final))
    return DASH.join(dict.fromkeys(ends))


def periods(result: pd.DataFrame) -> str:
    return listing(map(period, result.attrs.get("windows", ())), 4)


def women(result: pd.DataFrame) -> str:
    """Sentences that say which women --where and --same-ages kept, or nothing."""
    where, oldest = result.attrs.get("where"), result.attrs.get("same_ages")
    said = [f"Only women with {text(where)}."] if where else []
    said += [f"Each period has women aged up to {oldest}."] if oldest else []
    return " ".join(said)


def span(start: float, end: float) -> str:
    """A half-open bin of whole years, by the years that it holds."""
    return f"{start:g}" if end - start == 1 else f"{start:g}{DASH}{end - 1:g}"


def classes(label: Any) -> str:
    """A class of numbers, such as 25-29, as it is printed."""
    return re.sub(r"(?<=\d)-(?=\d)", DASH, text(label))


def ages(row: Any) -> str:
    return span(row["age_start"], row["age_end"])


def interval(columns: Container[str], estimate: str) -> tuple[str, str]:
    """The names of the columns that hold the ends of an estimate's interval."""
    prefix = f"{estimate}_" if f"{estimate}_ci_low" in columns else ""
    return f"{prefix}ci_low", f"{prefix}ci_high"


def number(value: float, decimals: int, sign: str = "") -> str:
    return f"{value:{sign}z,.{decimals}f}".replace("-", MINUS)


def decimals_for(values: Any, usual: int = 2) -> int:
    """One more than usual where all the values are so small that they would look alike."""
    return usual + bool(0 < pd.Series(values, dtype=float).abs().max() < 5 * 10**-usual)


def compared(result: pd.DataFrame) -> str | None:
    """The key that --difference named, if this is a result of differences."""
    key: str | None = result.attrs.get("difference")
    return f"by_{key}" if f"by_{key}" in result.attrs.get("keys", ()) else key


def keys(result: pd.DataFrame) -> list[str]:
    """The subgroup and period columns, without the baseline of a difference."""
    known = list(result.attrs.get("keys", ()))
    return [key for key in known if key != "baseline"] if compared(result) else known


def subgroups(result: pd.DataFrame, columns: Sequence[str], *, named: bool = False) -> list[str]:
    """Each row's values in these columns, as 'urban' or, if `named`, as 'residence: urban'."""
    parts = []
    for column in columns:
        say = period if column == "period" else text
        values = [say(value) for value in result[column]]
        if column == compared(result):
            values = [f"{v} less {say(b)}" for v, b in zip(values, result["baseline"], strict=True)]
        if named and column != "period":
            values = [f"{text(column)}: {value}" for value in values]
        parts.append(values)
    return [", ".join(row) for row in zip(*parts, strict=True)] or [""] * len(result)
