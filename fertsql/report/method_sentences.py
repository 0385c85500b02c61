"""Results of the contraceptive calendar in plain sentences."""

from typing import Any

import pandas as pd

from fertsql.plots import words
from fertsql.report.phrases import brief, figure, joined, latest, overall, window

_RANKED = 3
_BIAS = (
    "The true number may be much higher: in simulations, comparisons like these gave from under "
    "half of it to a little more than it. The command impact also compares users with former "
    "users, and gives the births averted in a year."
)


def averted(result: pd.DataFrame) -> list[str]:
    """A range and a ranking, because the comparison matters more than sampling error."""
    if not (rows := overall(result, "births_averted")):
        return []
    values = pd.DataFrame(rows).groupby("method")["births_averted"]
    spans = {method: _span(own) for method, own in values}
    whole = [row for row in rows if row["method"] == "all"]
    if not whole:
        return []
    against = [words.comparison(result, row["comparison"]) for row in whole]
    union = result.attrs["clock"] == "union"
    per = "ever-married woman" if union else "woman"
    total = f"{spans['all']} births per {per}"
    if " to " not in spans["all"]:  # the comparisons agree, so sampling error is what is left
        total = figure(whole[0], "births_averted", unit=f" births per {per}")
    said = (
        f"Over {'25 years of union' if union else 'ages 15 to 49'}, all methods of contraception "
        f"together avert {total}, at the rates of "
        f"{window(result, whole[0])}. {_BIAS}"
    )
    means = values.mean().drop("all").sort_values(ascending=False, kind="stable")
    first, *rest = [*means[means > 0].index[:_RANKED]] or [None]
    if first is None:
        return [said]
    ranking = f"The method that averts most is {_name(first)} ({spans[first]} births per {per})"
    if rest:
        ranking += f", followed by {joined(f'{_name(m)} ({spans[m]})' for m in rest)}"
    if len(against) > 1:
        ranking += f". Each range comes from comparing users with {' and with '.join(against)}"
    return [said, f"{ranking}."]


def discontinuation(result: pd.DataFrame) -> list[str]:
    said = []
    for row in overall(result[result["method"] == "all"], "any_reason"):
        text = (
            f"At the rates of {window(result, row)}, {figure(row, 'any_reason', 0, '%')} of those "
            f"who start a contraceptive method stop it within {row['duration']} months."
        )
        if pd.notna(row.get("failure")):
            failed = figure(row, "failure", 1, "%")
            text += f" This includes {failed} who become pregnant while they use it."
        if result.attrs.get("nsfg"):
            text += " In this survey, a month without sex counts as stopping."
        said.append(brief(text))
    return said


def use(result: pd.DataFrame) -> list[str]:
    if not (rows := overall(latest(result[result["method"] == "any_method"]), "percent")):
        return []
    ends = {row["month"]: row for row in (rows[0], rows[-1])}
    parts = [f"{figure(row, 'percent', 1, '%')} in {words.period(at)}" for at, row in ends.items()]
    whom = result.attrs["denominator"]
    said = f"Of {words.classes(whom)}, the share using any method was {joined(parts)}."
    forgotten = " Women may forget earlier use, which would exaggerate a rise."
    return [brief(said) + forgotten * (len(parts) > 1)]


def _span(values: "pd.Series[float]") -> str:
    return " to ".join(dict.fromkeys(words.number(v, 2) for v in (values.min(), values.max())))


def _name(method: Any) -> str:
    name = words.name(method)
    name = name if name.isupper() else name.lower()
    return f"the {name}" if method in ("pill", "iud", "condom", "implant", "injectable") else name
