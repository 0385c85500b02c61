"""Births averted by method, as a ranking: each method's range over the comparisons."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fertsql.plots import plot_data, style, words
from fertsql.plots.dot_plot import dots, write
from fertsql.plots.registry import draws

_TITLE = "Births averted by each contraceptive method"
_AGAINST = {
    "nonusers": "Against all non-users",
    "active_nonusers": "Against sexually active non-users",
    "others": "Against all other women",
    "former_users": "Against former users",
}
_UNITS = {
    "births_averted": "Births averted per woman",
    "per_year_of_use": "Births averted per year of use",
}
_MATCHED = {"union": "years since first union", "age": "age", "parity": "parity and time in it"}
_SURE, _RANGE = "#A9CBE3", "#DDEAF3"


@draws("averted_by_method")
def averted_by_method(result: pd.DataFrame, figure: Figure) -> None:
    who = words.capital(result.attrs["denominator"])
    matched = f"{who}, matched on {_MATCHED[result.attrs['clock']]}."
    result, against = _comparisons(result)
    if words.compared(result) or result["births_averted"].isna().all():
        row, line = result["method"].map(words.name), result["comparison"].map(against)
        table = plot_data.points(result, {"": "births_averted"}, row=row, line=line)
        dots(figure, table, _TITLE, _UNITS["births_averted"], decimals=2, remark=matched)
        return
    parts = plot_data.by_place(result)
    drawn = [(place, rows, "births_averted") for place, rows in parts]
    if len(parts) == 1:
        drawn.append(("", result, "per_year_of_use"))
    single = result[result["method"] != "all"]
    order = list(single.groupby("method")["births_averted"].mean().sort_values().index[::-1])
    titles = ["\n".join(filter(None, (p, _total(rows, column)))) for p, rows, column in drawn]
    panels = style.panels(figure, titles, columns=2, share=False)
    down, across = style.grid(panels)
    figure.set_size_inches(10.5, 1.5 + down * (0.8 + 0.38 * len(order)))
    comparisons = list(result["comparison"].unique())
    looks = {
        name: style.but(style.series(at), linestyle="none", markersize=7)
        for at, name in enumerate(comparisons)
    }
    for at, (axes, (_, rows, column)) in enumerate(zip(panels, drawn, strict=True)):
        _ranges(axes, rows[rows["method"] != "all"], column, order, looks)
        _frame(axes, single, column)
        names = [style.label(words.name(name), 26) for name in order]
        axes.set_yticks(range(len(order)), names if at % across == 0 else [""] * len(order))
        axes.set_ylim(len(order) - 0.5, -0.5)
    # The second line leaves room for a legend of three.
    figure.suptitle(_TITLE + "\n" * (len(looks) > 2), x=0.01, ha="left", fontsize=14)
    handles = [Line2D([], [], **look) for look in looks.values()]
    labels = [against[name] for name in comparisons]
    figure.legend(handles, labels, loc="upper right", fontsize=9, labelspacing=0.25, borderpad=0.1)
    window = "" if "period" in plot_data.varying(result) else words.periods(result)
    style.footnote(
        figure,
        f"{words.capital(window)}." if window else "",
        matched,
        "The pale end of a bar spans the comparisons." if len(looks) > 1 else "",
        "Lines: 95% intervals." if result["se"].notna().any() else "",
        "Hollow: few cases." if _thin(single).any() else "",
        "The NSFG misses many abortions." if result.attrs.get("nsfg") else "",
    )


def _comparisons(result: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows to draw, and the name of each comparison. Two that are the same are drawn once."""
    if result.attrs["records_sex"]:
        return result, _AGAINST
    if result.attrs["clock"] != "age" and (result["comparison"] == "nonusers").any():
        result = result[result["comparison"] != "active_nonusers"]
    return result, _AGAINST | {"active_nonusers": "Against ever-married non-users"}


def _span(values: "pd.Series[float]") -> str:
    ends = dict.fromkeys(words.number(value, 2) for value in (values.min(), values.max()))
    return (" to " if values.min() < 0 else words.DASH).join(ends)


def _total(rows: pd.DataFrame, column: str) -> str:
    whole = rows[column][rows["method"] == "all"].dropna()
    return _UNITS[column] + (f"\nAll methods together: {_span(whole)}" if len(whole) else "")


def _thin(rows: pd.DataFrame) -> "pd.Series[bool]":
    return rows["flag"].notna() | (rows["unweighted_years_of_use"] == 0)


def _ranges(
    axes: Axes, rows: pd.DataFrame, column: str, order: list[str], looks: dict[str, dict[str, Any]]
) -> None:
    rows = rows[rows[column].notna()]
    low, high = words.interval(rows, column)
    for method, own in rows.groupby("method"):
        y, values = order.index(str(method)), own[column]
        nearest = np.clip(0, values.min(), values.max())
        axes.barh(y, nearest, 0.62, color=_SURE, zorder=1.4)
        axes.barh(y, values.max() - values.min(), 0.62, values.min(), color=_RANGE, zorder=1.5)
        write(axes, _span(values), (np.fmax(values.max(), own[high].max()), y), (8, 0))
    for at, (comparison, look) in enumerate(looks.items()):
        own = rows[rows["comparison"] == comparison]
        place = own["method"].map(order.index) + (at - (len(looks) - 1) / 2) * 0.5 / len(looks)
        axes.hlines(place, own[low], own[high], look["color"], linewidth=1.1)
        axes.plot(own[column], place, gid="estimate", **look)
        thin = _thin(own)
        axes.plot(own[column][thin], place[thin], gid="thin", mfc="white", **look)


def _frame(axes: Axes, rows: pd.DataFrame, column: str) -> None:
    ends = np.append(rows[[column, *words.interval(rows, column)]].to_numpy(float), 0)
    low, high = np.nanmin(ends), np.nanmax(ends)
    reach = (high - low) or 1
    axes.set_xlim(low - 0.02 * reach, high + 0.22 * reach)
    axes.axvline(0, color=style.GREY, linewidth=0.8, zorder=1)
    axes.spines["left"].set_visible(False)
    style.sideways(axes)
