"""Estimates in named rows: a dot each, with its interval, and its value in the margin."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from fertsql.plots import marks, style, words

Fills = Mapping[str, dict[str, Any]]

_MOST_DOTS = 150  # in a panel
_LINE = 0.15  # inches, for a line of text
_APART = 0.5  # of a row, between the totals and the others


def dots(
    figure: Figure,
    table: pd.DataFrame,
    title: str,
    unit: str | Mapping[str, str],
    *,
    decimals: int,
    remark: str = "",
    bars: Fills | None = None,
    log: bool = False,
) -> list[Axes]:
    """Draw `points`. If `unit` gives one for each panel, each has its own scale.

    `bars` are columns of the table to stack under the dots, each with its fill. The column `text`
    replaces the values that are written.
    """
    table = marks.marked(table)
    looks = marks.looks(table)
    bars = bars if bars and len(looks) == 1 else {}
    if bars:
        looks = {name: {"color": style.BLACK, "marker": "o", "markersize": 4} for name in looks}
    if "text" not in table:
        places = words.decimals_for(table["y"], decimals)
        table["text"] = [words.number(value, places) for value in table["y"]]
    parts = {str(name): rows for name, rows in table.groupby("panel", observed=True)}
    style.require_room(max(map(len, parts.values())), _MOST_DOTS, "estimates", "panel")
    names = [list(rows["row"].unique()) for rows in parts.values()]
    alike = all(own == names[0] for own in names)
    wide = 3 if alike and len(parts) in (3, 5, 6) else 2
    panels = style.panels(figure, list(parts), columns=wide, share=False)
    down, across = style.grid(panels)
    lines = max(_named(row).count("\n") + 1 for row in table["row"])
    row = max(0.28, _LINE * max(len(looks), lines) + 0.1)
    heading = max(len(axes.get_title("left").splitlines()) for axes in panels)
    tall = 0.4 + 0.2 * heading + max(0.6, row * (max(map(len, names)) + _APART))
    figure.set_size_inches((8, 10, 11)[across - 1] + 1.5 * (len(bars) > 2), 0.8 + down * tall)
    beyond = False
    for place, (axes, (name, rows)) in enumerate(zip(panels, parts.items(), strict=True)):
        shared = isinstance(unit, str)
        _frame(axes, *marks.extent(table if shared else rows, log=log), log=log)
        at = _rows(axes, rows, ruled=len(looks) > 1)
        _stack(axes, rows, at, bars)
        for order, ((group, line), look) in enumerate(looks.items()):
            own = (rows["group"] == group) & (rows["line"] == line)
            aside = (order - (len(looks) - 1) / 2) * _LINE / (_LINE * len(looks) + 0.1)
            beyond |= _draw(axes, rows[own], at[own] + aside, look)
        if place % across and names[place] == names[place - 1]:
            axes.tick_params(labelleft=False)
        elif not place % across:
            axes.set_ylabel(style.label(table.attrs["axis"], max(16, int(10 * tall))))
        if place + across >= len(panels):
            said = marks.axis_label(table, unit if isinstance(unit, str) else unit[name])
            axes.set_xlabel(style.wrapped(said, 80 // across))
    if named := [(Patch(**fill), fill["label"]) for fill in bars.values() if "label" in fill]:
        style.legend(figure, named)
    else:
        marks.legend(figure, table, linestyle="none", markersize=6)
    arrows = "An arrow: the line or its dot lies beyond the scale." if beyond else ""
    marks.finish(figure, table, title, "Lines", remark, arrows)
    return panels


def _named(row: str) -> str:
    return style.label(row or "Overall", 34)


def _rows(axes: Axes, rows: pd.DataFrame, *, ruled: bool) -> "pd.Series[float]":
    """Name the rows, with any totals first and apart, and return each point's place."""
    totals = list(rows["row"][rows["total"]].unique())
    others = list(rows["row"][~rows["total"]].unique())
    gap = _APART if totals and others else 0
    places = {name: at + gap * (name in others) for at, name in enumerate(totals + others)}
    axes.set_yticks(list(places.values()), [_named(name) for name in places])
    axes.set_ylim(max(places.values()) + 0.5, -0.5)
    if gap:
        axes.axhline(len(totals) - 0.5 + gap / 2, color=style.GREY, linewidth=0.8, gid="apart")
        for text in axes.get_yticklabels()[: len(totals)]:
            text.set_fontweight("bold")
    if ruled:
        for at in [*places.values()][:-1]:
            if not gap or at != len(totals) - 1:
                axes.axhline(at + 0.5, color=style.FAINT, linewidth=0.8, zorder=0)
    else:  # these lead the eye from a name to its value
        axes.grid(visible=True, axis="y", linestyle=":")
    return rows["row"].map(places).astype(float)


def _stack(axes: Axes, rows: pd.DataFrame, at: "pd.Series[float]", bars: Fills) -> None:
    left = pd.Series(0.0, rows.index)
    for column, fill in bars.items():
        known = rows[column].notna()
        axes.barh(at[known], rows[column][known], 0.68, left[known], **fill)
        left += rows[column].fillna(0)


def _draw(axes: Axes, rows: pd.DataFrame, at: "pd.Series[float]", look: dict[str, Any]) -> bool:
    """Draw one series, and say whether any of it lies beyond the scale."""
    look = {"markersize": 6} | look | {"linestyle": "none"}
    edge = axes.get_yaxis_transform()
    axes.hlines(at, rows["low"], rows["high"], look["color"], linewidth=look["markersize"] / 4)
    axes.plot(rows["y"], at, gid="estimate", **look)
    if (thin := rows["thin"]).any():
        axes.plot(rows["y"][thin], at[thin], gid="thin", markerfacecolor="white", **look)
    first, last = axes.get_xlim()
    ends = rows[["y", "low", "high"]]
    under, over = (ends < first).any(axis="columns"), (ends > last).any(axis="columns")
    for side, cut in enumerate((under, over)):
        if cut.any():
            arrow = style.arrow(look, "left" if side == 0 else "right")
            axes.plot([side] * cut.sum(), at[cut], transform=edge, **arrow)
    texts = rows["text"] + np.where(rows["dagger"], "\N{DAGGER}", "")
    for place, text in zip(
        at, texts.mask(rows["y"].isna(), "\N{MULTIPLICATION SIGN}"), strict=True
    ):
        axes.annotate(
            text,
            (1, place),
            (7, 0),
            xycoords=edge,
            textcoords="offset points",
            va="center",
            fontsize=9,
        )
    return bool((under | over).any())


def _frame(axes: Axes, low: float, high: float, *, log: bool) -> None:
    axes.grid(visible=False, axis="y")
    axes.grid(visible=True, axis="x")
    axes.tick_params("y", length=0)
    axes.spines["left"].set_visible(False)
    axes.axvline(1 if log else 0, color=style.GREY, linewidth=0.8, zorder=1)
    if log:  # half and twice lie equally far from one
        reach = max(high / low, 1.2)
        axes.set_xscale("log")
        axes.set_xlim(low / reach**0.04, high * reach**0.04)
        steps = (
            (1, 1.25, 1.5, 2, 3, 4, 5, 6.7, 8) if reach < 6 else (1, 2, 5) if reach < 300 else [1]
        )
        ticks = np.outer(10.0 ** np.arange(-6, 7), steps).ravel()
        axes.set_xticks(ticks[(ticks >= low / reach**0.04) & (ticks <= high * reach**0.04)])
        axes.xaxis.set_minor_locator(NullLocator())
    else:
        spare = 0.025 * (high - low) or 1
        axes.set_xlim(low - spare, high + spare)
        axes.xaxis.set_major_locator(MaxNLocator(4 if high > 1e4 else 6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: words.plain_number(value)))
