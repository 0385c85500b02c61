"""Fertility and sterilization in plain sentences, each figure with its interval."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fertsql.plots import words
from fertsql.report import phrases
from fertsql.report.phrases import brief, by_subgroup, figure, joined, known, movement, overall

HEADLINES = {"union_simple": "ever-married woman", "age_simple": "woman"}
_BIRTHS = " births per woman"


def fertility(result: pd.DataFrame) -> list[str]:
    return phrases.by_period("The total fertility rate was", result, "tfr", unit=_BIRTHS)


def fertility_by_subgroup(result: pd.DataFrame) -> list[str]:
    return by_subgroup("The total fertility rate was", result, "tfr", unit=_BIRTHS)


def childbearing(result: pd.DataFrame) -> list[str]:
    lead = "The mean age at childbearing was"
    return phrases.by_period(lead, result, "mean_age", decimals=1, unit=" years")


def trend(result: pd.DataFrame) -> list[str]:
    """The change over the whole span, along the straight line that fits its years."""
    if not (rows := overall(result, "tfr_slope")):
        return []
    first, last = rows[0]["year"], rows[-1]["year"]
    subject = f"From {first} to {last}, the fertility of women aged {words.ages(rows[0])}"
    return [movement(subject, rows[0], "tfr_slope", _BIRTHS, last - first)]


def trend_method(result: pd.DataFrame) -> list[str]:
    return [
        "The change is measured along the straight line that best fits all the years. Older women "
        "are left out, because the survey did not see them in the earliest year."
    ] * bool(result["tfr_slope"].notna().any())


def change(result: pd.DataFrame) -> list[str]:
    return [
        movement(
            f"{_between(result)}, the fertility of women aged {words.ages(row)}",
            row,
            "change",
            _BIRTHS,
        )
        for row in known(result[result["measure"] == "tfr"], "change")
        if not set(words.keys(result)) - {"period"}
    ]


def fell(result: pd.DataFrame) -> bool:
    """Whether the sentence of `trend` or of `change` tells of a fall."""
    column = "tfr_slope" if "tfr_slope" in result else "change"
    rows = known(result[result["measure"] == "tfr"] if column == "change" else result, column)
    return any(row[column] < 0 and not phrases.bounds(row, column)[1] >= 0 for row in rows[:1])


def progression(result: pd.DataFrame) -> list[str]:
    """At two children, where stopping usually begins."""
    rows = result[result["parity"] == min(2, result["parity"].max())]
    parity = phrases.counted(int(rows["parity"].iloc[0]), "birth", "births")
    lead = f"Of ever-married women with {parity}, the share who go on to another was"
    without = "Without sterilization it would have been"
    return _shares(rows, {"ppr": lead, "ppr_without_sterilization": without})


def prevalence(result: pd.DataFrame) -> list[str]:
    whom = result.attrs["denominator"]
    verbs = {"any_method": "were using contraception", "sterilized": "were sterilized"}
    rows = {row["method"]: row for row in overall(result, "percent")}
    parts = [f"{figure(rows[m], 'percent', 1, '%')} {verbs[m]}" for m in verbs if m in rows]
    return [brief(f"Of {whom}, {joined(parts)} at the interview.")] if parts else []


def prevalence_by_subgroup(result: pd.DataFrame) -> list[str]:
    rows = result[result["method"] == "sterilized"]
    return by_subgroup("The share sterilized was", rows, "percent", decimals=1, unit="%")


def sterilized(result: pd.DataFrame) -> list[str]:
    union = result.attrs["clock"] == "union"
    rows = result[result["years"] == (20 if union else 40)]
    when = "Twenty years after first union" if union else "At age 40"
    synthetic = "If the period's rates of sterilization continued, the share would be"
    return _shares(rows, {"simple": f"{when}, the share sterilized was", "synthetic": synthetic})


def timing(result: pd.DataFrame) -> list[str]:
    if not (rows := overall(result, "percent")):
        return []
    row = max(rows, key=lambda row: row["percent"])
    share = figure(row, "percent", 0, "% of sterilized women")
    return [f"The most common age at the operation was {words.classes(row['category'])}: {share}."]


def averted(result: pd.DataFrame) -> list[str]:
    """Of the latest period alone: an earlier one has younger women, so the two do not compare."""
    for row in overall(_headline(result), "births_averted"):
        life = "30 years of union" if row["measure"] == "union_simple" else "ages 15 to 49"
        births = figure(row, "births_averted", _decimals(row), f" births{_per(row)}")
        return [
            f"Over {life}, sterilization averts {births}, at the rates of "
            f"{phrases.window(result, row)}. The average {HEADLINES[row['measure']]} has "
            f"{words.number(row['actual'], 2)} births, and would have had "
            f"{words.number(row['without_sterilization'], 2)} without sterilization. Sterilized "
            "women are compared here with all other women, including users of other methods."
        ]
    return []


def averted_by_subgroup(result: pd.DataFrame) -> list[str]:
    if (rows := _headline(result)).empty:
        return []
    decimals, unit = words.decimals_for(rows["births_averted"]), f" births{_per(rows.iloc[0])}"
    return by_subgroup("Sterilization averts", rows, "births_averted", decimals=decimals, unit=unit)


def measures(result: pd.DataFrame) -> list[str]:
    values = [row["births_averted"] for row in overall(result, "births_averted")]
    if len(values) < 2:
        return []
    least, most = (words.number(v, words.decimals_for(values)) for v in (min(values), max(values)))
    return [
        f"The {len(values)} measures give from {least} to {most} births averted. They differ in "
        "which women they count, and in whom they compare sterilized women with."
    ]


def averted_change(result: pd.DataFrame) -> list[str]:
    """Like for like, which the figures of each period, set side by side, are not."""
    subject = f"{_between(result)}{_same_ages(result)}, the births averted by sterilization"
    return [
        movement(subject, row, "births_averted", _per(row))
        for row in known(result, "births_averted")
    ]


def selection(result: pd.DataFrame) -> list[str]:
    if len(rows := overall(result, "births_averted")) < 2:
        return []
    low, high = rows[0], rows[-1]
    least, most = (words.number(row["births_averted"], _decimals(low)) for row in (low, high))
    return [
        f"Sterilization averts {least} births{_per(low)} if "
        f"sterilized women would have been {1 - low['relative_fertility']:.0%} less fertile than "
        f"other women, and {most} if they would have been "
        f"{high['relative_fertility'] - 1:.0%} more fertile. No survey can show which is nearer "
        "the truth."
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


def decomposition(result: pd.DataFrame) -> list[str]:
    rows = result[(result["span"] == "total") & (result["measure"] == "union_simple")]
    names = words.subgroups(rows, words.keys(rows), named=True)
    subject = f"{_between(result)}{_same_ages(result)}, marital fertility"
    return [
        brief(
            movement(subject + (f" ({name})" if name else ""), row, "change", _BIRTHS)
            + f" Sterilization changed it by {figure(row, 'due_to_sterilization')}, and all other "
            f"causes by {figure(row, 'due_to_other_fertility')}."
        )
        for name, row in zip(names, rows.to_dict("records"), strict=True)
        if pd.notna(row["change"]) and len(rows) <= phrases.MOST_NAMED
    ]


def _headline(result: pd.DataFrame) -> pd.DataFrame:
    """The rows of the usual measure of births averted, or of the one by age if that is missing."""
    name = next((name for name in HEADLINES if (result["measure"] == name).any()), None)
    return result[result["measure"] == name]


def _decimals(row: Any) -> int:
    return words.decimals_for([row["births_averted"]])


def _per(row: Any) -> str:
    return f" per {HEADLINES[row['measure']]}"


def _shares(rows: pd.DataFrame, leads: Mapping[str, str]) -> list[str]:
    """Each column in `leads` as a percentage in the latest period, for each subgroup if any."""
    said: list[str] = []
    decimals = words.decimals_for(100 * phrases.latest(rows)[list(leads)].max(), 0)
    percent: dict[str, Any] = {"decimals": decimals, "unit": "%", "scale": 100}
    for column, lead in leads.items():
        said += by_subgroup(lead, rows, column, introduce=column == list(leads)[-1], **percent)
        for row in overall(rows, column):
            when = "" if said else f" in {phrases.window(rows, row)}"
            said.append(f"{lead} {figure(row, column, **percent)}{when}.")
    return [brief(" ".join(said))] if said else []


def _between(result: pd.DataFrame) -> str:
    before, after = result.attrs["windows"]
    if back := words.years_back(before):
        return f"Between the periods {words.span(back[0], back[1] + 1)} and {words.period(after)}"
    return f"From {words.period(before)} to {words.period(after)}"


def _same_ages(result: pd.DataFrame) -> str:
    oldest = result.attrs.get("same_ages")
    return f", among women aged up to {oldest}" if oldest else ""
