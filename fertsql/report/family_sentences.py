"""The timing of births, and mortality, in plain sentences."""

import pandas as pd

from fertsql.plots import words
from fertsql.report.phrases import brief, by_subgroup, figure, joined, overall, window

_STATUSES = {
    "amenorrheic": "before their periods returned",
    "abstaining": "before they resumed sex",
    "insusceptible": "before both had happened",
}


def first_birth(result: pd.DataFrame) -> list[str]:
    return [
        f"Half of the women aged {words.ages(row)} had their first birth by age "
        f"{figure(row, 'median_age', 1)}."
        for row in overall(result, "median_age")
    ] + by_subgroup("The median age at first birth was", result, "median_age", decimals=1)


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
    ages = {"under_five": "before age five", "infant": "before age one"}
    for row in overall(result, "infant"):
        parts = [f"{figure(row, r, 0)} died {age}" for r, age in ages.items() if pd.notna(row[r])]
        lead = f"At the rates of {window(result, row)}, of every 1,000 children born alive"
        return [brief(f"{lead}, {joined(parts)}.")]
    return []


def child_mortality_by_subgroup(result: pd.DataFrame) -> list[str]:
    return by_subgroup("Under-five mortality per 1,000 was", result, "under_five", decimals=0)


def perinatal(result: pd.DataFrame) -> list[str]:
    return [
        f"Of every 1,000 births in {window(result, row)}, {figure(row, 'perinatal', 0)} were "
        "stillbirths or ended in a death in the first week."
        for row in overall(result, "perinatal")
    ]


def adult_mortality(result: pd.DataFrame) -> list[str]:
    whom = {"female": "women", "male": "men"}
    rows = overall(result, "q35_15")
    parts = [f"{figure(row, 'q35_15', 0)} of every 1,000 {whom[row['sex']]}" for row in rows]
    said = [
        brief(
            f"At the rates of {window(result, row)}, {joined(parts)} who reach age 15 would die "
            "before 50."
        )
        for row in rows[:1]
    ]
    for kind in ("maternal", "pregnancy_related"):
        if f"{kind}_ratio" in result:
            unit = f" {kind.replace('_', '-')} deaths per 100,000 live births"
            said += [
                f"There were {figure(row, f'{kind}_ratio', 0, unit)} in {window(result, row)}."
                for row in overall(result, f"{kind}_ratio")
            ]
    return said
