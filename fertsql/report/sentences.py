"""Results in plain sentences, each figure with its interval."""

from collections.abc import Iterable, Mapping
from math import nan
from typing import Any

import pandas as pd

from fertsql.plots import words

INCOMPLETE = "\N{DAGGER}"
HEADLINES = {"union_simple": "ever-married woman", "age_simple": "woman"}
CAUTIONS = {
    "thin": "few women",
    "very thin": "very few women",
    "empty": "no women",
    "truncated": "only some of these ages",
}
_INTERVAL = "95% interval "
_MOST_NAMED = 4
_PERCENT: dict[str, Any] = {"decimals": 0, "unit": "%", "scale": 100}


def joined(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, one: str, many: str, none: str = "") -> str:
    return f"{count:,} {one if count == 1 else many}" if count else none or f"no {many}"


def bounds(row: Any, column: str) -> tuple[float, float]:
    low, high = words.interval(row, column)
    return (nan, nan) if pd.isna(row[low]) or pd.isna(row[high]) else (row[low], row[high])


def figure(row: Any, column: str, decimals: int = 2, unit: str = "", scale: float = 1) -> str:
    """'3.68 births per woman (95% interval 3.53 to 3.84)'."""
    low, high = sorted(scale * end for end in bounds(row, column))
    percent = "%" if unit.startswith("%") else ""
    value, first, last = (words.number(v, decimals) for v in (scale * row[column], low, high))
    mark = INCOMPLETE if row.get("empty_bins", 0) > 0 else ""
    asides = [] if pd.isna(low) else [f"{_INTERVAL}{first}{percent} to {last}{percent}"]
    asides += [CAUTIONS[row["flag"]]] if row.get("flag") in CAUTIONS else []
    return f"{value}{mark}{unit}" + (f" ({'; '.join(asides)})" if asides else "")


def _brief(sentence: str) -> str:
    """Only a sentence's first interval needs to say what it is."""
    before, named, after = sentence.partition(f"({_INTERVAL}")
    return before + named + after.replace(f"({_INTERVAL}", "(")


def fertility(result: pd.DataFrame) -> list[str]:
    return _by_period("The total fertility rate was", result, "tfr", unit=" births per woman")


def childbearing(result: pd.DataFrame) -> list[str]:
    lead = "The mean age at childbearing was"
    return _by_period(lead, result, "mean_age", decimals=1, unit=" years")


def trend(result: pd.DataFrame) -> list[str]:
    first, last = result.iloc[0], result.iloc[-1]
    if pd.isna(first["tfr_slope"]):
        return []
    moved = _movement(first, "tfr_slope", " births per woman a year", 3)
    years = f"From {first['year']:.0f} to {last['year_end'] - 1:.0f}"
    return [f"{years}, fertility at ages {words.ages(first)} {moved}."]


def change(result: pd.DataFrame) -> list[str]:
    return [
        f"{_between(result)}, fertility at ages {words.ages(row)}, which both periods have, "
        f"{_movement(row, 'change', ' births per woman', 2)}."
        for row in _known(result[result["measure"] == "tfr"], "change")
    ]


def progression(result: pd.DataFrame) -> list[str]:
    """At two children, where stopping usually begins."""
    rows = result[result["parity"] == min(2, result["parity"].max())]
    parity = counted(int(rows["parity"].iloc[0]), "birth", "births")
    lead = f"Of ever-married women with {parity}, the share who go on to another was"
    without = "Without sterilization it would have been"
    return _shares(rows, {"ppr": lead, "ppr_without_sterilization": without})


def prevalence(result: pd.DataFrame) -> list[str]:
    whom = result.attrs["denominator"]
    verbs = {"sterilized": "were sterilized", "any_method": "used some method of contraception"}
    parts = [
        f"{figure(row, 'percent', 1, '%')} {verbs[row['method']]}"
        for row in _known(result[result["method"].isin(list(verbs))], "percent")
    ]
    return [_brief(f"Of {whom}, {joined(parts)} at the interview.")] if parts else []


def sterilized(result: pd.DataFrame) -> list[str]:
    union = result.attrs["clock"] == "union"
    rows = result[result["years"] == (20 if union else 40)]
    when = "Twenty years after first union" if union else "At age 40"
    synthetic = "The share that the rates of sterilization would lead to was"
    return _shares(rows, {"simple": f"{when}, the share sterilized was", "synthetic": synthetic})


def timing(result: pd.DataFrame) -> list[str]:
    if words.keys(result) or not (rows := _known(result, "percent")):
        return []
    row = max(rows, key=lambda row: row["percent"])
    share = figure(row, "percent", 0, "% of sterilized women")
    return [f"The commonest age at the operation was {words.classes(row['category'])}: {share}."]


def headline(result: pd.DataFrame) -> pd.DataFrame:
    """The rows of the usual measure of births averted, or of the one by age if that is missing."""
    name = next((name for name in HEADLINES if (result["measure"] == name).any()), None)
    return result[result["measure"] == name]


def averted(result: pd.DataFrame) -> list[str]:
    rows = headline(result)
    if not (known := _known(rows, "births_averted")):
        return []
    last = known[-1]
    unit = f" births per {HEADLINES[last['measure']]}"
    life = "30 years of union" if last["measure"] == "union_simple" else "ages 15 to 49"
    lead = f"Over {life}, sterilization averts"
    said = _by_period(lead, rows, "births_averted", unit=unit, link="at the rates of")
    when = f"At the rates of {words.period(last['period'])}, such" if "period" in last else "Such"
    said[0] += (
        f" {when} a woman has {words.number(last['actual'], 2)} births, and would have had "
        f"{words.number(last['without_sterilization'], 2)} without sterilization."
    )
    others = _latest(result)["births_averted"].dropna()
    if len(others) > 1:
        low, high = (words.number(value, 2) for value in (others.min(), others.max()))
        said.append(
            f"The {len(others)} measures of births averted give from {low} to {high} births"
            f"{' for that period' if 'period' in last else ''}. They differ in whom they count "
            "and in what they assume sterilized women would otherwise have done."
        )
    return said


def averted_change(result: pd.DataFrame) -> list[str]:
    """Like for like, which the figures of each period, set side by side, are not."""
    return [
        f"{_between(result)}, the births averted "
        f"{_movement(row, 'births_averted', ' per ' + HEADLINES[row['measure']], 2)}."
        for row in _known(result, "births_averted")
    ]


def decomposition(result: pd.DataFrame) -> list[str]:
    rows = result[(result["span"] == "total") & (result["measure"] == "union_simple")]
    names = words.subgroups(rows, words.keys(rows), named=True)
    return [
        _brief(
            f"{_between(result)}, marital fertility{f' ({name})' if name else ''} "
            f"{_movement(row, 'change', ' births per woman', 2)}. Sterilization contributed "
            f"{figure(row, 'due_to_sterilization')} and other fertility "
            f"{figure(row, 'due_to_other_fertility')}."
        )
        for name, row in zip(names, rows.to_dict("records"), strict=True)
        if pd.notna(row["change"]) and len(rows) <= _MOST_NAMED
    ]


def _shares(rows: pd.DataFrame, leads: Mapping[str, str]) -> list[str]:
    """Each column in `leads` as a percentage for each period or, if any, for each subgroup."""
    say = by_subgroup if set(words.keys(rows)) - {"period"} else _by_period
    return [text for column, lead in leads.items() for text in say(lead, rows, column, **_PERCENT)]


def by_subgroup(lead: str, result: pd.DataFrame, column: str, **how: Any) -> list[str]:
    """The subgroups' figures in the last period; of many, the lowest and the highest."""
    keys = [key for key in words.keys(result) if key != "period"]
    rows = _latest(result).dropna(subset=column)
    if not keys or rows.empty:
        return []
    named = list(zip(words.subgroups(rows, keys), rows.to_dict("records"), strict=True))
    many = len(named) > _MOST_NAMED
    if many:
        named = sorted(named, key=lambda pair: pair[1][column])[:: len(named) - 1]
    parts = [f"{figure(row, column, **how)} for “{name}”" for name, row in named]
    when = f" in {words.period(rows['period'].iloc[0])}" if "period" in words.keys(rows) else ""
    lead = f"By {joined(map(words.text, keys))}{when}, {lead[:1].lower()}{lead[1:]}"
    return [_brief(f"{lead} {'between ' if many else ''}{joined(parts)}.")]


def _by_period(
    lead: str, result: pd.DataFrame, column: str, *, link: str = "in", **how: Any
) -> list[str]:
    rows = _known(result, column)
    if len(rows) > _MOST_NAMED:
        rows = [rows[0], rows[-1]]
    later = {} if how.get("unit") == "%" else {"unit": ""}
    parts = [
        f"{figure(row, column, **how if row is rows[0] else how | later)} {link} "
        + words.period(row.get("period", result.attrs["windows"][0]))
        for row in rows
    ]
    return [_brief(f"{lead} {joined(parts)}.")] if parts else []


def _movement(row: Any, column: str, unit: str, decimals: int) -> str:
    low, high = bounds(row, column)
    if low <= 0 <= high or row[column] == 0:
        return f"showed no clear change: {figure(row, column, decimals, unit)}"
    sign = 1 if row[column] > 0 else -1
    return f"{'rose' if sign > 0 else 'fell'} by {figure(row, column, decimals, unit, sign)}"


def _known(rows: pd.DataFrame, column: str) -> list[Any]:
    return list(rows.dropna(subset=column).to_dict("records"))


def _latest(result: pd.DataFrame) -> pd.DataFrame:
    if "period" not in words.keys(result):
        return result
    return result[result["period"].isin(result.attrs["windows"][-1:])]


def _between(result: pd.DataFrame) -> str:
    before, after = map(words.period, result.attrs["windows"])
    oldest = result.attrs.get("same_ages")
    return f"From {before} to {after}" + (f", among women aged up to {oldest}" if oldest else "")
