"""The pieces that the report's sentences are built from."""

from collections.abc import Iterable
from math import floor, log10
from typing import Any

import pandas as pd

from fertsql.base.results import column_label
from fertsql.plots import words

INCOMPLETE = "\N{DAGGER}"
CAUTIONS = {
    "thin": "few cases",
    "very thin": "very few cases",
    "few stops": "few former users",
    "empty": "no women",
    "truncated": "only some of these ages",
}
MOST_NAMED = 4
_MILLION = "\N{NO-BREAK SPACE}million"
_INTERVAL = "95% interval "


def joined(parts: Iterable[str], word: str = "and") -> str:
    *first, last = parts
    return f"{', '.join(first)} {word} {last}" if first else last


def counted(count: int, one: str, many: str, none: str = "") -> str:
    return f"{count:,} {one if count == 1 else many}" if count else none or f"no {many}"


def number(value: float, decimals: int | None) -> str:
    """With no `decimals`, to three significant digits, as in 67.6, 548,000 and 15.9 million."""
    if decimals is not None:
        return words.number(value, decimals)
    if abs(value := float(f"{value:.3g}")) >= 1e6:
        return number(value / 1e6, None) + _MILLION
    return words.number(value, max(0, 2 - floor(log10(max(abs(value), 1)))))


def incomplete(row: Any) -> bool:
    """Whether a total leaves out ages or durations at which no woman was observed."""
    return bool(row.get("empty_bins", 0) > 0 and row.get("flag") != "empty")


def caution(row: Any) -> str:
    return CAUTIONS.get(row.get("flag"), "")


def bounds(row: Any, column: str) -> tuple[float, float]:
    """An estimate's limits, of which one or both can be null."""
    low, high = words.interval(row, column)
    return row[low], row[high]


def limits(row: Any, column: str, decimals: int | None, scale: float = 1, unit: str = "") -> str:
    """'3.5 to 3.8'; '31 or more' if there is no upper limit; nothing if there is neither."""
    ends = [scale * end if pd.notna(end) else None for end in bounds(row, column)]
    low, high = (
        "" if end is None else number(end, decimals) + unit
        for end in (ends[::-1] if scale < 0 else ends)
    )
    if low and high:
        return f"{low.removesuffix(_MILLION) if high.endswith(_MILLION) else low} to {high}"
    return f"{low} or more" if low else f"{high} or less" if high else ""


def figure(
    row: Any, column: str, decimals: int | None = 2, unit: str = "", scale: float = 1
) -> str:
    """'3.68 births per woman (95% interval 3.53 to 3.84)'."""
    ends = limits(row, column, decimals, scale, "%" if unit.startswith("%") else "")
    asides = list(filter(None, (ends and _INTERVAL + ends, caution(row))))
    value = number(scale * row[column], decimals) + INCOMPLETE * incomplete(row)
    return f"{value}{unit}" + (f" ({'; '.join(asides)})" if asides else "")


def shortened(sentence: str) -> str:
    """Only a sentence's first interval needs to say what it is."""
    before, named, after = sentence.partition(f"({_INTERVAL}")
    return before + named + after.replace(f"({_INTERVAL}", "(")


def groups(result: pd.DataFrame) -> list[str]:
    return [key for key in words.keys(result) if key != "period"]


def figures(rows: pd.DataFrame, column: str, **how: Any) -> str:
    """Each row's figure with its subgroup, if it has one; of many, the lowest and the highest."""
    names = words.subgroups(rows, groups(rows))
    named = list(zip(names, records(rows), strict=True))
    if many := len(named) > MOST_NAMED:
        named = sorted(named, key=lambda pair: pair[1][column])[:: len(named) - 1]
    place = " in {}" if groups(rows) == ["survey"] else " for “{}”" * bool(groups(rows))
    parts = [
        figure(row, column, **_unit_once(how, at)) + place.format(name)
        for at, (name, row) in enumerate(named)
    ]
    return shortened("between " * many + joined(parts))


def records(rows: pd.DataFrame) -> list[Any]:
    """Each row as a dict. `to_dict` is much slower, as it copies `attrs` for every column."""
    cells = ([None if cell is pd.NA else cell for cell in row] for row in rows.to_numpy(object))
    return [dict(zip(rows.columns, row, strict=True)) for row in cells]


def grouped(result: pd.DataFrame, sentence: str) -> str:
    """The sentence, opened by what makes the subgroups."""
    labels = [words.text(column_label(result, key)) for key in groups(result)]
    return f"By {joined(map(_in_sentence, labels))}, {_in_sentence(sentence)}"


def _in_sentence(text: str) -> str:
    return text if text[1:2].isupper() else text[:1].lower() + text[1:]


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
    return "the period " * bool(words.years_before(result, time)) + words.when(result, time)


def known(rows: pd.DataFrame, column: str) -> list[Any]:
    return records(rows.dropna(subset=column))


def latest(result: pd.DataFrame) -> pd.DataFrame:
    if "period" not in words.keys(result):
        return result
    return result[result["period"].isin(result.attrs["windows"][-1:])]


def overall(result: pd.DataFrame, column: str) -> list[Any]:
    """The latest period's rows that have this estimate; none if the result is by subgroup."""
    return [] if groups(result) else known(latest(result), column)
