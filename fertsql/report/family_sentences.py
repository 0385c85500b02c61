"""The timing of births, and mortality, in plain sentences."""

import pandas as pd

from fertsql.plots import words
from fertsql.report.phrases import brief, by_subgroup, figure, joined, overall, window

_DEATHS = " deaths per 1,000 live births"
_STATUSES = {
    "amenorrheic": "before their periods returned",
    "abstaining": "before they resumed sex",
    "insusceptible": "before both had happened",
}


def first_birth(result: pd.DataFrame) -> list[str]:
    said = [
        f"Of the women aged {words.ages(row)}, {figure(row, 'percent_by_20', 0, '%')} had a birth "
        "before age 20."
        for row in overall(result, "percent_by_20")
    ]
    said += [
        f"Half had their first birth by age {figure(row, 'median_age', 1)}."
        for row in overall(result, "median_age")
    ]
    lead = "The median age at first birth was"
    if said:
        return [brief(" ".join(said))]
    return by_subgroup(lead, result, "median_age", decimals=1, unit=" years")


def birth_intervals(result: pd.DataFrame) -> list[str]:
    lead = "The median interval between births was"
    return [
        f"{lead} {figure(row, 'median_months', 1, ' months')} in {window(result, row)}. Of the "
        f"intervals, {row['percent_under_18'] + row['percent_18_23']:.0f}% were under two years."
        for row in overall(result, "median_months")
    ] + by_subgroup(lead, result, "median_months", decimals=1, unit=" months")


def postpartum(result: pd.DataFrame) -> list[str]:
    rows = overall(result, "median_months")
    parts = [
        f"{figure(row, 'median_months', 1, ' months')} {_STATUSES[row['status']]}"
        for row in rows
        if row["status"] != "insusceptible" or len(rows) == len(_STATUSES)
    ]
    return [brief(f"After a birth, mothers went a median of {joined(parts)}.")] if parts else []


def child_mortality(result: pd.DataFrame) -> list[str]:
    names = {"under_five": "under-five", "infant": "infant"}
    for row in overall(result, "infant"):
        first, *rest = (rate for rate in names if pd.notna(row[rate]))
        parts = [f"{names[first]} mortality was {figure(row, first, 0, _DEATHS)}"]
        parts += [f"{names[rate]} mortality was {figure(row, rate, 0)}" for rate in rest]
        return [brief(f"In {window(result, row)}, {joined(parts)}.")]
    return []


def child_mortality_by_subgroup(result: pd.DataFrame) -> list[str]:
    return by_subgroup("Under-five mortality was", result, "under_five", decimals=0, unit=_DEATHS)


def perinatal(result: pd.DataFrame) -> list[str]:
    return [
        f"Of every 1,000 births in {window(result, row)}, {figure(row, 'perinatal', 0)} were "
        "stillbirths or ended in a death in the first week."
        for row in overall(result, "perinatal")
    ]


def adult_mortality(result: pd.DataFrame) -> list[str]:
    whom = {"female": "women", "male": "men"}
    rows = overall(result, "q35_15")
    parts = [figure(row, "q35_15", 1, f"% for {whom[row['sex']]}", 0.1) for row in rows]
    said = [
        brief(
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
