"""The brief's small plots, as the marks that the template `chart.svg` draws.

They do without matplotlib, which would take a quarter of the brief's time.
"""

from collections.abc import Iterator, Mapping
from math import ceil, floor, log10

import numpy as np
import pandas as pd

from fertsql.plots import words
from fertsql.report import indicators
from fertsql.report.document import Chart, Mark
from fertsql.report.key_results import leading
from fertsql.report.phrases import bounds, caution, groups, latest, number, records

_BARS = (6, 4, 3, 3)  # the methods that fit, by the number of surveys; more surveys have no plots
_LAST_AGE = 45  # a survey that ends at 44 has a few women who reach this group
_PERMANENT = ("female_sterilization", "male_sterilization")
_NEEDS = {"met": "Met need", "unmet_spacing": "Unmet, spacing", "unmet_limiting": "Unmet, limiting"}

Places = list[tuple[str, pd.DataFrame, str]]  # a name, a row for each survey, and the column


def available(whole: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, Chart]]:
    """The plots that these results allow, the most useful first."""
    for name in ("asfr", "prevalence", "impact", "discontinuation", "need", "trend"):
        if name in whole:
            result = latest(whole[name])
            series = list(dict.fromkeys(words.subgroups(result, groups(result))))
            if 0 < len(series) <= len(_BARS) and (chart := _chart(name, result, series)):
                yield name, chart


def _chart(name: str, result: pd.DataFrame, series: list[str]) -> Chart | None:
    most, whom = _BARS[len(series) - 1], result.attrs.get("denominator")
    decimals: int | None = 1
    if name == "asfr":
        caption = "Births a year per 1,000 women, by age"
        strays = (result["age_start"] == _LAST_AGE) & result["flag"].isin(["empty", "very thin"])
        ages = result[~strays].groupby("age_start")
        places = [(words.ages(rows.iloc[0]), rows, "rate") for _, rows in ages]
    elif name == "trend":
        caption = f"Births per woman aged {words.ages(result.iloc[0])}, by year"
        places = [(str(year), rows, "tfr") for year, rows in result.groupby("year")]
    elif name == "need":
        caption = f"Need among {whom} (%)"
        places = [(label, result, column) for column, label in _NEEDS.items()]
    elif name == "prevalence":
        caption = f"Methods used by {whom} (%)"
        places = _methods(result, leading(result, "percent")[:most], "percent")
    elif name == "impact":
        caption, column, decimals = indicators.effect_label(result), indicators.effect(result), None
        places = _methods(result, leading(result, column)[:most], column)
    else:
        caption = "Users who stop within 12 months (%)"
        reversible = result[~result["method"].isin(_PERMANENT)].dropna(subset="any_reason")
        methods = ["all", *leading(reversible, "unweighted_episodes")]
        places = _methods(reversible, methods[:most], "any_reason")
    if not (marks := list(_marks(places, 1000 if name == "asfr" else 1, decimals))):
        return None
    drawn = {mark.series for mark in marks}
    names = [label for label, _, _ in places]
    # A survey keeps its colour even where another has no figures.
    colours = {one: colour for colour, one in enumerate(series) if one in drawn}
    return Chart(caption, name in ("asfr", "trend"), names, colours, marks, _ticks(marks))


def _methods(result: pd.DataFrame, methods: list[str], column: str) -> Places:
    return [(words.name(one), result[result["method"] == one], column) for one in methods]


def _marks(places: Places, scale: float, decimals: int | None) -> Iterator[Mark]:
    for place, (_, rows, column) in enumerate(places):
        names = words.subgroups(rows, groups(rows))
        for series, row in zip(names, records(rows), strict=True):
            if pd.notna(row[column]):
                value = scale * row[column]
                low, high = (scale * end if pd.notna(end) else value for end in bounds(row, column))
                text = number(value, decimals)
                yield Mark(place, series, value, low, high, text, thin=bool(caution(row)))


def _ticks(marks: list[Mark]) -> dict[float, str]:
    """Round values that take in zero and every interval."""
    low, high = min(0, *(mark.low for mark in marks)), max(0, *(mark.high for mark in marks))
    least = (high - low) / 4 or 1
    step = min(s for s in np.array([1, 2, 2.5, 5, 10]) * 10 ** floor(log10(least)) if s >= least)
    first = floor(low / step)
    values = [float(step * at) for at in range(first, max(first + 1, ceil(high / step)) + 1)]
    size, unit = (1e6, "m") if step >= 1e5 else (1, "")
    return {value: f"{value / size:z,.6g}" + unit * bool(value) for value in values}
