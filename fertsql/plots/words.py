"""Plain names for periods, measures and subgroups, shared by the plots and the report."""

import re
from collections.abc import Container, Sequence
from typing import Any

import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.months import year_and_month
from fertsql.base.results import CODE, column_label, level_label
from fertsql.base.window import EVER, Window
from fertsql.tabulate import windows

DASH, MINUS = "\N{EN DASH}", "\N{MINUS SIGN}"
RATE = "Births per 1,000 women a year"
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
    "modern": "Modern methods",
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


def capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def month(cmc: int) -> str:
    year, number = year_and_month(cmc)
    return f"{_MONTHS[number - 1]} {year}"


def period(window: str) -> str:
    """Calendar years or months, such as 1971:1975, as a reader would say them."""
    try:
        _, first, final, *_ = windows.calendar_period(window)
    except FertsqlError:
        return window
    return dates(first, final)


def bounds(result: pd.DataFrame, label: Any) -> Window:
    """The window that has this name in the result. Any other name gets one with no bounds."""
    spans = (Window(*span) for span in result.attrs.get("spans", ()))
    return next(
        (w for w in spans if str(label) in (w.period, windows.named(w))), Window(text(label))
    )


def years_before(result: pd.DataFrame, label: Any) -> list[int]:
    """The start and end of a window of --years-before; of any other, nothing."""
    window = bounds(result, label)
    back = window.farthest < EVER and windows.counted_back(window)
    return [window.nearest // 12, window.farthest // 12] if back else []


def when(result: pd.DataFrame, label: Any, before: str = "before the interview") -> str:
    """One of the result's windows, as a reader would say it."""
    window = bounds(result, label)
    if back := years_before(result, label):
        return f"{span(*back)} {'year' if back == [1, 2] else 'years'} {before}"
    if window.first_cmc > -EVER:
        return dates(window.first_cmc, window.last_cmc)
    recent = window.nearest == 1 and window.farthest < EVER
    return f"the {window.farthest} months {before}" if recent else window.period


def dates(first: int, last: int) -> str:
    whole_years = first % 12 == 1 and last % 12 == 0
    ends = (str(year_and_month(end)[0]) if whole_years else month(end) for end in (first, last))
    return DASH.join(dict.fromkeys(ends))


def periods(result: pd.DataFrame) -> str:
    return listing((when(result, label) for label in result.attrs.get("windows", ())), 4)


def window(result: pd.DataFrame) -> str:
    """The time that all the rows are of, or nothing if they differ in it."""
    if "period" not in keys(result):
        return periods(result)
    return subgroups(result, ["period"])[0] if result["period"].nunique() == 1 else ""


def with_and_without(column: str) -> dict[str, str]:
    return {"Actual": column, "Without sterilization": f"{column}_without_sterilization"}


def whom(result: pd.DataFrame) -> str:
    return f"Of {who}." if (who := result.attrs.get("denominator")) else ""


def source(result: pd.DataFrame) -> str:
    return f"Source: {text(title)}." if (title := result.attrs.get("title")) else ""


def women(result: pd.DataFrame) -> str:
    """Sentences that say which women --where and --same-ages kept, or nothing."""
    where, oldest = result.attrs.get("where"), result.attrs.get("same_ages")
    labels = {code: f"“{label}”" for code, label in result.attrs.get("variable_labels", {}).items()}
    where = where and re.sub(CODE, lambda code: labels.get(code[0], code[0]), where)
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


def plain_number(value: float) -> str:
    return f"{value:z,.10g}".replace("-", MINUS)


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


def term(result: pd.DataFrame, column: str, level: Any) -> str:
    """A covariate of a regression and its level, if it has levels."""
    said = ", per unit" if pd.isna(level) else f": {level_label(result, column, level)}"
    return text(column_label(result, column) + said)


def subgroups(result: pd.DataFrame, columns: Sequence[str], *, named: bool = False) -> list[str]:
    """Each row's values in these columns, as 'urban' or, if `named`, as 'Residence: urban'."""

    def say(column: str, value: Any) -> str:
        if column == "period":
            return when(result, value)
        return text(level_label(result, column, value))

    parts = []
    for column in columns:
        values = [say(column, value) for value in result[column]]
        if column == compared(result):
            bases = (say(column, value) for value in result["baseline"])
            values = [f"{value} less {base}" for value, base in zip(values, bases, strict=True)]
        if named and column not in ("period", "survey"):  # their values speak for themselves
            values = [f"{text(column_label(result, column))}: {value}" for value in values]
        parts.append(values)
    return [", ".join(row) for row in zip(*parts, strict=True)] or [""] * len(result)
