"""The sentences of the full report: those that say more than a cell of its tables."""

from typing import Any

import pandas as pd

from fertsql.plots import words
from fertsql.report import phrases
from fertsql.report.phrases import (
    figure,
    joined,
    known,
    movement,
    overall,
    shortened,
    window,
)

HEADLINES = {"union_simple": "ever-married woman", "age_simple": "woman"}
_DEATHS = " deaths per 1,000 live births"
_BIRTHS = " births per woman"


def trend(result: pd.DataFrame) -> list[str]:
    """The change over the whole span, along the straight line that fits its years."""
    if not (rows := overall(result, "tfr_slope")):
        return []
    first, last = rows[0]["year"], rows[-1]["year"]
    subject = f"From {first} to {last}, the fertility of women aged {words.ages(rows[0])}"
    moved = movement(subject, rows[0], "tfr_slope", _BIRTHS, last - first)
    return [f"{moved} This follows the straight line that best fits all the years."]


def trend_with_method(result: pd.DataFrame) -> list[str]:
    older = "Older women are left out, because the survey did not see them in the earliest year."
    return [f"{said} {older}" for said in trend(result)]


def change(result: pd.DataFrame) -> list[str]:
    return [
        movement(
            f"{_between(result)}, the fertility of women aged {words.ages(row)}",
            row,
            "change",
            _BIRTHS,
        )
        for row in known(result[result["measure"] == "tfr"], "change")
        if not phrases.groups(result)
    ]


def fell(result: pd.DataFrame) -> bool:
    """Whether the sentence of `trend` or of `change` tells of a fall."""
    column = "tfr_slope" if "tfr_slope" in result else "change"
    rows = known(result[result["measure"] == "tfr"] if column == "change" else result, column)
    return any(row[column] < 0 and not phrases.bounds(row, column)[1] >= 0 for row in rows[:1])


def averted(result: pd.DataFrame) -> list[str]:
    """Of the latest period alone: an earlier one has younger women, so the two do not compare."""
    for row in overall(_headline(result), "births_averted"):
        life = "30 years of union" if row["measure"] == "union_simple" else "ages 15 to 49"
        births = figure(row, "births_averted", _decimals(row), f" births{_per(row)}")
        return [
            f"Over {life}, sterilization averts {births} beyond those that other methods would "
            f"avert, at the rates of {phrases.window(result, row)}. The average "
            f"{HEADLINES[row['measure']]} has {words.number(row['actual'], 2)} births, and would "
            f"have had {words.number(row['without_sterilization'], 2)} without sterilization."
        ]
    return []


def averted_change(result: pd.DataFrame) -> list[str]:
    """Like for like, which the figures of each period, set side by side, are not."""
    subject = f"{_between(result)}{_same_ages(result)}, the births averted by sterilization"
    return [
        movement(subject, row, "births_averted", _per(row))
        for row in known(result, "births_averted")
    ]


def before_operation(result: pd.DataFrame) -> list[str]:
    unit = " times as many births"
    return [
        f"Before their operation, sterilized women had {figure(row, 'ratio', unit=unit)} as other "
        "women of the same age and union duration. This does not show how many they would have "
        f"had later. The ratio covers {phrases.window(result, row)}, and leaves out the last year "
        "before each operation."
        for row in overall(result, "ratio")
    ]


def child_mortality(result: pd.DataFrame) -> list[str]:
    names = {"under_five": "under-five", "infant": "infant"}
    for row in overall(result, "infant"):
        first, *rest = (rate for rate in names if pd.notna(row[rate]))
        parts = [f"{names[first]} mortality was {figure(row, first, 0, _DEATHS)}"]
        parts += [f"{names[rate]} mortality was {figure(row, rate, 0)}" for rate in rest]
        return [shortened(f"In {window(result, row)}, {joined(parts)}.")]
    return []


def adult_mortality(result: pd.DataFrame) -> list[str]:
    whom = {"female": "women", "male": "men"}
    rows = overall(result, "q35_15")
    parts = [figure(row, "q35_15", 1, f"% for {whom[row['sex']]}", 0.1) for row in rows]
    said = [
        shortened(
            f"At the rates of {window(result, row)}, the chance of dying between ages 15 and 50 is "
            f"{joined(parts)}."
        )
        for row in rows[:1]
    ]
    kind = "maternal" if "maternal_ratio" in result else "pregnancy_related"
    unit = f" {kind.replace('_', '-')} deaths per 100,000 live births"
    ratios = overall(result, f"{kind}_ratio") if f"{kind}_ratio" in result else []
    return said + [
        f"In {window(result, row)}, there were {figure(row, f'{kind}_ratio', 0, unit)}."
        for row in ratios
    ]


def _headline(result: pd.DataFrame) -> pd.DataFrame:
    """The rows of the usual measure of births averted, or of the one by age if that is missing."""
    name = next((name for name in HEADLINES if (result["measure"] == name).any()), None)
    return result[result["measure"] == name]


def _decimals(row: Any) -> int:
    return words.decimals_for([row["births_averted"]])


def _per(row: Any) -> str:
    return f" per {HEADLINES[row['measure']]}"


def _between(result: pd.DataFrame) -> str:
    before, after = result.attrs["windows"]
    if back := words.years_before(result, before):
        return f"Between the periods {words.span(*back)} and {words.when(result, after)}"
    return f"From {words.when(result, before)} to {words.when(result, after)}"


def _same_ages(result: pd.DataFrame) -> str:
    oldest = result.attrs.get("same_ages")
    return f", among women aged up to {oldest}" if oldest else ""
