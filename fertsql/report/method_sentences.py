"""Results of the contraceptive calendar in plain sentences."""

from typing import Any

import pandas as pd

from fertsql.plots import words
from fertsql.report.phrases import brief, figure, joined, latest, overall, window

_RANKED = 3


def averted(result: pd.DataFrame) -> list[str]:
    """A range and a ranking, because the comparison matters more than sampling error."""
    if not (rows := overall(result, "births_averted")):
        return []
    values = pd.DataFrame(rows).groupby("method")["births_averted"]
    spans = {method: _span(own) for method, own in values}
    whole = [row for row in rows if row["method"] == "all"]
    if not whole:
        return []
    whom = [words.comparison(result, row["comparison"]) for row in whole]
    said = (
        f"Contraception averts {spans['all']} births per woman over her childbearing years, at the "
        f"rates of {window(result, whole[0])}. "
    )
    if " to " in spans["all"]:
        said += f"The figure depends on whether users are compared with {' or with '.join(whom)}."
    else:
        said += f"This compares users with {whom[0]} of their age."
    means = values.mean().drop("all").sort_values(ascending=False, kind="stable")
    first, *rest = [*means[means > 0].index[:_RANKED]] or [None]
    if first is None:
        return [said]
    ranking = f"The method that averts most is {_name(first)} ({spans[first]} births per woman)"
    if rest:
        ranking += f", followed by {joined(f'{_name(m)} ({spans[m]})' for m in rest)}"
    return [said, f"{ranking}."]


def discontinuation(result: pd.DataFrame) -> list[str]:
    said = []
    for row in overall(result[result["method"] == "all"], "any_reason"):
        text = (
            "Of the times that a woman started a contraceptive method, "
            f"{figure(row, 'any_reason', 0, '%')} ended within {row['duration']} months"
        )
        if pd.notna(row.get("failure")):
            text += f", including {figure(row, 'failure', 1, '%')} that ended with a pregnancy during use"
        if result.attrs.get("nsfg"):
            text += ". In this survey a month without sex counts as stopping"
        when = f" These are the rates of {window(result, row)}." if "period" in row else ""
        said.append(brief(f"{text}.{when}"))
    return said


def use(result: pd.DataFrame) -> list[str]:
    if not (rows := overall(latest(result[result["method"] == "any_method"]), "percent")):
        return []
    ends = {row["month"]: row for row in (rows[0], rows[-1])}
    parts = [f"{figure(row, 'percent', 1, '%')} in {words.period(at)}" for at, row in ends.items()]
    whom = result.attrs["denominator"].removesuffix(" in that month")
    said = f"Of {words.classes(whom)}, the share using any method was {joined(parts)}."
    forgotten = " Women may forget earlier use, which would exaggerate a rise."
    return [brief(said) + forgotten * (len(parts) > 1)]


def _span(values: "pd.Series[float]") -> str:
    return " to ".join(dict.fromkeys(words.number(v, 2) for v in (values.min(), values.max())))


def _name(method: Any) -> str:
    name = words.name(method)
    name = name if name.isupper() else name.lower()
    return f"the {name}" if method in ("pill", "iud", "condom", "implant", "injectable") else name
