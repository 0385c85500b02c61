"""Drawings of totals: a dot for each subgroup, or a line over several periods."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fertsql.analyses.sterilization.measures import RELATIVE
from fertsql.plots import plot_data, style, words
from fertsql.plots.curves import curves
from fertsql.plots.dot_plot import dots

_BIRTHS = "Births per woman"
_AVERTED = "Births averted by sterilization"


def tfr(result: pd.DataFrame, figure: Figure) -> None:
    _total(figure, result, {"": "tfr"}, "Total fertility rate", _BIRTHS)


def tmfr(result: pd.DataFrame, figure: Figure) -> None:
    unit = "Births per ever-married woman"
    _total(figure, result, {"": "tmfr"}, "Total marital fertility rate", unit)


def wanted_tfr(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"All births": "tfr", "Wanted births": "wanted_tfr"}
    _total(figure, result, lines, "Total and wanted fertility", _BIRTHS)


def averted(result: pd.DataFrame, figure: Figure) -> None:
    measures, lines = result["measure"].map(words.MEASURES), {"": "births_averted"}
    unit = "Births averted per woman"
    if RELATIVE in result and result[RELATIVE].nunique() > 1:
        _against_relative_fertility(figure, result, measures, unit)
        return
    if RELATIVE in result:
        measures += f", K = {result[RELATIVE].iloc[0]:g}"
    if _periods(result) > 2:
        _over_periods(figure, result, lines, _AVERTED, unit, facet=measures)
        return
    table = plot_data.points(result, lines, row=measures, main=measures.iloc[0])
    if plot_data.varying(result) or words.compared(result):
        dots(figure, table, _AVERTED, unit, decimals=2)
    else:
        _beside_fertility(figure, result, table, unit)


def _against_relative_fertility(
    figure: Figure, result: pd.DataFrame, measures: "pd.Series[str]", unit: str
) -> None:
    several = measures.nunique() > 1
    table = plot_data.points(
        result,
        {"": "births_averted"},
        x=result[RELATIVE],
        clock="Relative fertility, K",
        facet=measures if several else "",
    )
    remark = "" if several else f"Measure: {measures.iloc[0].lower()}. "
    remark += "Sterilized women would have had K times the birth rate of comparable women."
    ticks = {k: f"{k:g}" for k in result[RELATIVE]}
    for axes in curves(figure, table, _AVERTED, unit, ticks=ticks, remark=remark):
        axes.axvline(1, color=style.GREY, linewidth=0.8, linestyle=":", zorder=1)


def before_sterilization(result: pd.DataFrame, figure: Figure) -> None:
    table = plot_data.points(result, {"": "ratio"})
    title = "Fertility of sterilized women before their operation"
    unit = "Ratio to other women of the same age and union duration"
    for axes in dots(figure, table, title, unit, decimals=2):
        if not words.compared(result):
            axes.axvline(1, color=style.GREY, linewidth=0.8, zorder=1)


def _beside_fertility(figure: Figure, result: pd.DataFrame, table: pd.DataFrame, unit: str) -> None:
    """The births that there are and those averted, and beside them the latter with intervals."""
    actual, without = (result[name].to_numpy() for name in ("actual", "without_sterilization"))
    ends = zip(actual, without, strict=True)
    texts = [" \N{RIGHTWARDS ARROW} ".join(words.number(v, 2) for v in pair) for pair in ends]
    levels = table.assign(y=without, low=np.nan, high=np.nan, text=texts)
    levels = levels.assign(actual=actual, more=without - actual)
    places = words.decimals_for(table["y"])
    averted = table.assign(text=[words.number(value, places) for value in table["y"]])
    units = {"Actual \N{RIGHTWARDS ARROW} without sterilization": _BIRTHS, "Averted": unit}
    bars = {"actual": {"color": style.FAINT}, "more": {"color": style.BLUE}}
    both = pd.concat([levels, averted], ignore_index=True)
    both["panel"] = pd.Categorical(np.repeat(list(units), len(table)), list(units))
    dots(figure, both, _AVERTED, units, decimals=2, bars=bars)


def _total(
    figure: Figure, result: pd.DataFrame, lines: Mapping[str, str], title: str, unit: str
) -> None:
    if _periods(result) > 1:
        _over_periods(figure, result, lines, title, unit)
    else:
        dots(figure, plot_data.points(result, lines), title, unit, decimals=2)


def _periods(result: pd.DataFrame) -> int:
    """How many periods a line could run over."""
    several = len(result.attrs.get("windows", ())) > 1 and words.compared(result) != "period"
    return int(result["period"].nunique()) if several else 0


def _on_time_axis(result: pd.DataFrame, period: str) -> tuple[float, str]:
    """A window's middle, which is negative if it is counted back in years, and its name."""
    if back := words.years_before(result, period):
        return -sum(back) / 2, words.span(*back)
    window = words.bounds(result, period)
    return (window.first_cmc + window.last_cmc) / 2, words.when(result, period)


def _over_periods(
    figure: Figure,
    result: pd.DataFrame,
    lines: Mapping[str, str],
    title: str,
    unit: str,
    **more: Any,
) -> None:
    middles, names = zip(*(_on_time_axis(result, at) for at in result["period"]), strict=True)
    clock = "Years before the interview" if middles[0] < 0 else "Period"
    ticks = {
        at: name.replace(words.DASH, f"{words.DASH}\n") if len(name) > 9 or more else name
        for at, name in zip(middles, names, strict=True)
    }
    keys = [key for key in words.keys(result) if key != "period"]
    table = plot_data.points(result, lines, keys=keys, x=middles, clock=clock, **more)
    doubt = "Dotted: the totals may not be comparable." if table["partial"].any() else ""
    curves(figure, table, title, unit, ticks=ticks, whiskers=True, remark=doubt)
