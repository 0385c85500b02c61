"""The sentences of the brief, each of which can be quoted alone."""

from collections.abc import Mapping, Sequence

import pandas as pd

from fertsql.plots import words
from fertsql.report import indicators, quality, sentences
from fertsql.report.indicators import Indicator
from fertsql.report.phrases import (
    MOST_NAMED,
    figure,
    figures,
    grouped,
    groups,
    joined,
    number,
    overall,
    window,
)

Results = Mapping[str, pd.DataFrame]
_NAMED = 3
_RARE = 0.025  # of all methods
_YEARS, _FEWEST_YEARS = "unweighted_person_years", 7 * 250  # for a TFR, which has no flag
_TOTALS = ("all", "modern")
_COUNTABLE = ("pill", "iud", "condom", "implant", "injectable", "female_condom", "diaphragm")
_BASES = {
    "births_averted": "This takes users to be as fertile as women who have just stopped a method.",
    "against_nonusers": "This compares users with non-users of their age, which is often too low.",
    "pregnancies_averted": "This follows FP2030's convention, which gives every user the same risk "
    "of pregnancy.",
}
_REASONS = {
    "side_effects": "side effects or health concerns",
    "to_conceive": "the wish to become pregnant",
    "failure": "a pregnancy during use",
    "more_effective": "the wish for a more effective method",
    "switch": "a change of method",
    "no_sex": "a month without sex",
}


def said(
    shown: Sequence[Indicator], whole: Results, parts: Results, on_fertility: list[str]
) -> list[str]:
    """Those of one subject. `parts` are the results whose subgroups are put in words."""
    text = []
    for one in shown:
        result = whole[one.analysis]
        if one.rank == "main" or overall(one.rows(result), one.column):  # a pool has no room
            text.append(_stated(one, result))
        if one.rank == "main" and one.analysis in parts:
            text.append(_stated(one, parts[one.analysis], subgroups=True))
        if one.rank == "main" and one.analysis in _MORE:
            text += _MORE[one.analysis](result)
        text += on_fertility if one.column == "tfr" else []
    return [sentence for sentence in text if sentence]


def leading(result: pd.DataFrame, column: str) -> list[str]:
    """The single methods that are not rare, the largest first."""
    single = result["kind"] == "method" if "kind" in result else ~result["method"].isin(_TOTALS)
    sizes = result[single].groupby("method", sort=False)[column].sum()
    return list(
        sizes[sizes > _RARE * sizes.sum()].sort_values(ascending=False, kind="stable").index
    )


def _stated(one: Indicator, result: pd.DataFrame, *, subgroups: bool = False) -> str:
    rows = every = one.rows(result)
    if subgroups and len(rows) > MOST_NAMED:  # or chance would choose the lowest and the highest
        rows = rows[rows["flag"].isna() if "flag" in rows else rows[_YEARS] >= _FEWEST_YEARS]
    if rows.empty:
        return ""
    listed = figures(rows, one.column, decimals=one.decimals, unit=one.unit, scale=one.scale)
    if subgroups:
        few = " Groups with few cases are left out." * (len(rows) < len(every))
        return grouped(rows, f"It was {listed}.{few}")
    when = window(rows, rows.iloc[0]) if result.attrs["windows"] else ""
    return one.sentence.format(figures=listed, when=when, whom=result.attrs.get("denominator"))


def over_time(whole: Results, suspect: quality.Suspect) -> list[str]:
    """The change between the periods that were asked for, or else the trend of ten years."""
    for name, says in (("change", sentences.change), ("trend", sentences.trend)):
        if name in whole:
            doubted = sentences.fell(whole[name]) and bool(quality.displaced(suspect))
            doubt = " Some births seem to be misdated, so the true fall may be smaller." * doubted
            return [text + doubt for text in says(whole[name])]
    return []


def _mix(result: pd.DataFrame) -> list[str]:
    if keys := groups(result):
        tops = {
            words.subgroups(own, keys)[0]: _name(method)
            for _, own in result.groupby(keys, sort=False)
            for method in leading(own, "percent")[:1]
        }
        each = [f"{method} in {survey}" for survey, method in tops.items()]
        if len(tops) > 1 and len(same := set(tops.values())) == 1:
            each = [f"{same.pop()} in each of them"]
        return [f"The most used method was {joined(each)}."] if 0 < len(each) <= MOST_NAMED else []
    rows = {row["method"]: row for row in overall(result, "percent")}
    if not rows or not (methods := leading(result, "percent")[:_NAMED]):
        return []
    shares = {name: rows[name]["percent"] / rows["any_method"]["percent"] for name in methods}
    first, *rest = shares.items()
    said = f"The most used method was {_name(first[0])}, with {first[1]:.0%} of the users"
    others = [f"{_name(name)} ({share:.0%})" for name, share in rest]
    return [f"{said}, followed by {joined(others)}." if rest else f"{said}."]


def _need(result: pd.DataFrame) -> list[str]:
    return [
        f"The unmet need was {number(row['unmet_spacing'], 1)}% for spacing births, and "
        f"{number(row['unmet_limiting'], 1)}% for limiting them."
        for row in overall(result, "unmet")
    ]


def _impact(result: pd.DataFrame) -> list[str]:
    column, said = indicators.effect(result), []
    rows = {row["method"]: row for row in overall(result, column)}
    if rows and (methods := leading(result, column)[:_NAMED]):
        ranked = [f"{_name(name)} ({number(rows[name][column], None)})" for name in methods]
        said.append(f"The largest parts come from {joined(ranked)}.")
    basis = _BASES[column]
    others = result[result["method"] == "all"].dropna(subset=[column, "against_nonusers"])
    if column == "births_averted" and len(others):
        other = figures(others, "against_nonusers", decimals=None)
        basis += f" If they were as fertile as non-users, the total would be {other}."
    said.append(basis)
    if column == "births_averted":
        said.append(
            "In simulations, the main estimate tends to be somewhat too low. Its interval does not "
            "allow for that."
        )
    if not result.attrs["counted"]:
        whom = "such women" if result.attrs.get("where") else "women of these ages, married or not"
        said.append(
            f"For a number in the population, multiply by its thousands of {whom}, or make this "
            "report with --population."
        )
    elif whole := rows.get("all"):
        women, users = (number(whole[name], None) for name in ("women", "users"))
        source = ", the sum of the survey's weights" * result.attrs["by_weights"]
        said.append(f"The figures are for {women} women{source}. Of them, {users} use a method.")
    elif result.attrs["by_weights"]:
        said.append("The figures are for all the women that each survey's weights add up to.")
    return said


def _stopping(result: pd.DataFrame) -> list[str]:
    said = []
    for row in overall(result[result["method"] == "all"], "any_reason"):
        reasons = [name for name in result.attrs["reasons"] if row[name] > 0]
        if reasons and (main := max(reasons, key=row.get)) in _REASONS:
            share = figure(row, main, 1, "%")
            said.append(f"The main reason was {_REASONS[main]}: {share} stopped for it.")
        if "failure" in reasons and main != "failure":
            share = figure(row, "failure", 1, "%")
            said.append(f"Of those who started, {share} became pregnant while using the method.")
    if result.attrs.get("nsfg"):
        said.append(
            "In the NSFG a month without sex counts as stopping, so this does not compare with "
            "the DHS. Abortions are under-reported, so failure is too low."
        )
    return said


def _name(method: str) -> str:
    name = words.name(method)
    return "the " * (method in _COUNTABLE) + (name if name.isupper() else name.lower())


_MORE = {
    "prevalence": _mix,
    "need": _need,
    "impact": _impact,
    "discontinuation": _stopping,
}
