"""The pieces that the report's sentences are built from."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from fertsql.plots import words
from fertsql.schema.titles import DHS_TITLES

INCOMPLETE = "\N{DAGGER}"
CAUTIONS = {
    "thin": "few cases",
    "very thin": "very few cases",
    "empty": "no women",
    "truncated": "only some of these ages",
}
MOST_NAMED = 4
_INTERVAL = "95% interval "


def joined(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, one: str, many: str, none: str = "") -> str:
    return f"{count:,} {one if count == 1 else many}" if count else none or f"no {many}"


def bounds(row: Any, column: str) -> tuple[float, float]:
    """An estimate's limits, of which one or both can be null."""
    low, high = words.interval(row, column)
    return row[low], row[high]


def limits(row: Any, column: str, decimals: int, scale: float = 1, unit: str = "") -> str:
    """'3.5 to 3.8'; '31 or more' if there is no upper limit; nothing if there is neither."""
    ends = [scale * end if pd.notna(end) else None for end in bounds(row, column)]
    low, high = (
        "" if end is None else words.number(end, decimals) + unit
        for end in (ends[::-1] if scale < 0 else ends)
    )
    if low and high:
        return f"{low} to {high}"
    return f"{low} or more" if low else f"{high} or less" if high else ""


def figure(row: Any, column: str, decimals: int = 2, unit: str = "", scale: float = 1) -> str:
    """'3.68 births per woman (95% interval 3.53 to 3.84)'."""
    ends = limits(row, column, decimals, scale, "%" if unit.startswith("%") else "")
    mark = INCOMPLETE if row.get("empty_bins", 0) > 0 else ""
    asides = [_INTERVAL + ends] if ends else []
    asides += [CAUTIONS[row["flag"]]] if row.get("flag") in CAUTIONS else []
    value = words.number(scale * row[column], decimals)
    return f"{value}{mark}{unit}" + (f" ({'; '.join(asides)})" if asides else "")


def brief(sentence: str) -> str:
    """Only a sentence's first interval needs to say what it is."""
    before, named, after = sentence.partition(f"({_INTERVAL}")
    return before + named + after.replace(f"({_INTERVAL}", "(")


def by_subgroup(
    lead: str, result: pd.DataFrame, column: str, *, introduce: bool = True, **how: Any
) -> list[str]:
    """The subgroups' figures in the last period; of many, the lowest and the highest."""
    keys = [key for key in words.keys(result) if key != "period"]
    every = latest(result)
    rows = every.dropna(subset=column)
    if not keys or rows.empty:
        return []
    named = list(zip(words.subgroups(rows, keys), rows.to_dict("records"), strict=True))
    many = len(named) > MOST_NAMED
    if many:
        named = sorted(named, key=lambda pair: pair[1][column])[:: len(named) - 1]
    parts = [
        f"{figure(row, column, **_unit_once(how, at))} for “{name}”"
        for at, (name, row) in enumerate(named)
    ]
    when = f", in {window(result, named[0][1])}" if "period" in words.keys(rows) else ""
    which = f" The groups are by {joined(map(_title, keys))}." * introduce
    if lacking := len(every) - len(rows):
        which += f" There is no figure for {counted(lacking, 'other group', 'other groups')}."
    return [brief(f"{lead} {'between ' if many else ''}{joined(parts)}{when}.") + which]


def _title(key: str) -> str:
    title = DHS_TITLES.get(key.lower())
    return f"{title} ({key})" if title else words.text(key)


def by_period(lead: str, result: pd.DataFrame, column: str, **how: Any) -> list[str]:
    rows = known(result, column)
    if len(rows) > MOST_NAMED:
        rows = [rows[0], rows[-1]]
    parts = [
        f"{figure(row, column, **_unit_once(how, at))} in {window(result, row)}"
        for at, row in enumerate(rows)
    ]
    return [brief(f"{lead} {joined(parts)}.")] if parts else []


def _unit_once(how: dict[str, Any], place: int) -> dict[str, Any]:
    return how | {"unit": ""} if place and how.get("unit") != "%" else how


def movement(subject: str, row: Any, column: str, unit: str, scale: float = 1) -> str:
    """That the subject rose or fell, and by how much, or that the survey cannot tell which."""
    low, high = (scale * end for end in bounds(row, column))
    decimals = words.decimals_for([scale * row[column], low, high])
    if low <= 0 <= high:
        return (
            f"{subject} showed no clear rise or fall. The true change probably lies between a fall "
            f"of {words.number(-low, decimals)} and a rise of {words.number(high, decimals)}{unit} "
            f"({_INTERVAL.strip()})."
        )
    if row[column] == 0:
        return f"{subject} did not change."
    verb, sign = ("rose", 1) if row[column] > 0 else ("fell", -1)
    return f"{subject} {verb} by {figure(row, column, decimals, unit, sign * scale)}."


def window(result: pd.DataFrame, row: Any) -> str:
    """The time that a row is of."""
    time = row["period"] if "period" in words.keys(result) else result.attrs["windows"][0]
    return "the period " * bool(words.years_back(time)) + words.period(time)


def known(rows: pd.DataFrame, column: str) -> list[Any]:
    return list(rows.dropna(subset=column).to_dict("records"))


def latest(result: pd.DataFrame) -> pd.DataFrame:
    if "period" not in words.keys(result):
        return result
    return result[result["period"].isin(result.attrs["windows"][-1:])]


def overall(result: pd.DataFrame, column: str) -> list[Any]:
    """The latest period's rows that have this estimate; none if the result is by subgroup."""
    return [] if set(words.keys(result)) - {"period"} else known(latest(result), column)
