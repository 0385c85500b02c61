"""Estimates in named rows: a dot each, with its interval and its value."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fertsql.plots import plot_data, style, words

CLEAR = {"facecolor": "white", "linewidth": 0, "pad": 0.4}  # no grid line runs through a value
_LONG_LINE = 0.16  # of the scale; at the end of such a line, a value would pass for its limit
_MOST_DOTS = 150  # in a panel


def dots(
    figure: Figure, table: pd.DataFrame, title: str, unit: str, *, decimals: int, remark: str = ""
) -> list[Axes]:
    """Draw `points` that have the column row, which names each one's place."""
    looks = plot_data.looks(table)
    parts = list(table.groupby("panel", sort=False))
    most = max(len(rows) for _, rows in parts)
    style.require_room(most, _MOST_DOTS, "estimates", "panel")
    panels = style.panels(figure, [str(name) for name, _ in parts], columns=2, share=False)
    down, across = style.grid(panels)
    tall = 0.6 + max(0.9, most * (0.32 if len(looks) == 1 else 0.2))
    figure.set_size_inches(8 if across == 1 else 10.5, 0.9 + down * tall)
    names = [list(rows["row"].unique()) for _, rows in parts]
    for place, (axes, (_, rows)) in enumerate(zip(panels, parts, strict=True)):
        draw(axes, rows, looks, decimals, table)
        frame(axes, table)
        if table[["y", "high"]].max().max() <= 100 < axes.get_xlim()[1] and table["y"].min() >= 0:
            axes.set_xticks(range(0, 101, 20))  # the room for the labels is no part of a percentage
        if place % across and names[place] == names[place - 1]:
            axes.tick_params(labelleft=False)
        if place + across >= len(panels):
            axes.set_xlabel(plot_data.axis_label(table, unit, 80 // across))
    plot_data.legend(figure, table, 18, linestyle="none")
    plot_data.finish(figure, table, title, "Lines", remark)
    return panels


def draw(
    axes: Axes,
    rows: pd.DataFrame,
    looks: dict[tuple[str, str], dict[str, Any]],
    decimals: int,
    whole: pd.DataFrame | None = None,
) -> None:
    """Draw some `rows` of the `whole` table, whose points share a scale."""
    lowest, highest = _extent(rows if whole is None else whole)
    decimals = words.decimals_for((rows if whole is None else whole)["y"], decimals)
    far = _LONG_LINE * (highest - lowest)
    names = {name: place for place, name in enumerate(rows["row"].unique())}
    for order, ((group, line), look) in enumerate(looks.items()):
        own = rows[(rows["group"] == group) & (rows["line"] == line)]
        y = own["row"].map(names) + (order - (len(looks) - 1) / 2) * 0.8 / len(looks)
        look = look | {"linestyle": "none", "markersize": 6, "clip_on": False, "in_layout": False}
        axes.hlines(y, own["low"], own["high"], look["color"], linewidth=1.6)
        axes.plot(own["y"], y, gid="estimate", **look)
        if (thin := own["thin"]).any():
            axes.plot(own["y"][thin], y[thin], gid="thin", markerfacecolor="white", **look)
        for at, value, high, partial in zip(y, own["y"], own["high"], own["partial"], strict=True):
            if math.isnan(value):
                axes.plot(0, at, gid="empty", **style.but(look, marker="x"))
                continue
            above = high - value > far and len(looks) == 1  # other lines leave no room above
            text = words.number(value, decimals) + (" \N{DAGGER}" if partial else "")
            if above:
                write(axes, text, (value, at), (4, 6.5), clear=False)
            else:
                write(axes, text, (np.fmax(value, high), at), (6, 0))
    axes.set_yticks(range(len(names)), [style.label(name, 34) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    if len(looks) > 1:
        for edge in range(1, len(names)):
            axes.axhline(edge - 0.5, color=style.FAINT, linewidth=0.8, zorder=0)


def write(
    axes: Axes, text: str, at: tuple[float, float], offset: tuple[float, float], clear: bool = True
) -> None:
    """Write a value beside a place, at an offset in points."""
    look: dict[str, Any] = {"va": "center", "fontsize": 9, "bbox": CLEAR if clear else None}
    axes.annotate(text, at, offset, textcoords="offset points", in_layout=False, **look)


def _extent(table: pd.DataFrame) -> tuple[float, float]:
    ends = np.append(table[["y", "low", "high"]].to_numpy().ravel(), 0)
    return np.nanmin(ends), np.nanmax(ends)


def frame(axes: Axes, table: pd.DataFrame, room: float = 0.2) -> None:
    """One scale for all the points, from zero and with room for the values."""
    low, high = _extent(table)
    reach = (high - low) or 1
    axes.set_xlim(low - 0.04 * reach * (low < 0), high + room * reach)
    if low < 0:
        axes.axvline(0, color=style.GREY, linewidth=0.8, zorder=1)
    style.sideways(axes)
    axes.tick_params("y", pad=6)
