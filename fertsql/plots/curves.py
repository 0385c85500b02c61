"""Estimates along a clock: lines with bands, or with whiskers where the steps are few."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fertsql.plots import marks, style, words
from fertsql.plots.plot_data import points

_MOST_NAMED_BINS = 10
_MOST_LINES = 28


def curves(
    figure: Figure,
    table: pd.DataFrame,
    title: str,
    unit: str,
    *,
    ticks: Mapping[float, str] | None = None,
    whiskers: bool = False,
    remark: str = "",
) -> list[Axes]:
    """Draw `points` that have the columns x and clock, the name of the horizontal axis."""
    table = marks.marked(table)
    looks = marks.looks(table)
    style.require_room(len(looks), _MOST_LINES, "lines", "panel")
    names = list(table["panel"].unique().sort_values())
    panels = style.panels(figure, names, columns=table.attrs["across"])
    down, across = style.grid(panels)
    figure.set_size_inches((8, 9.5, 10.5)[across - 1], 4.4 if down == 1 else 0.9 + 2.5 * down)
    intervals = len(looks) <= len(style.COLOURS)
    if not intervals:
        table = table.assign(low=np.nan, high=np.nan)
    low, high = marks.extent(table)
    spare = 0.05 * (high - low) or 1
    panels[0].set_ylim(low - spare, high + spare)
    beyond: set[str] = set()
    for place, (axes, name) in enumerate(zip(panels, names, strict=True)):
        rows = table[table["panel"] == name]
        gap = np.diff(np.unique(rows["x"].astype(float))).min(initial=np.inf)
        for order, ((group, line), look) in enumerate(looks.items()):
            own = rows[(rows["group"] == group) & (rows["line"] == line)].sort_values("x")
            aside = (order - (len(looks) - 1) / 2) * min(0.1, 0.4 / len(looks))
            x = own["x"] + (aside * (gap if np.isfinite(gap) else 1) if whiskers else 0)
            _interval(axes, x, own, look["color"], whiskers, faint=len(looks) > 2)
            _line(axes, x, own, look, order, small=across > 1 and len(own) > 12)
            beyond |= _beyond(axes, x, own, look, whiskers=whiskers)
        if place + across >= len(panels) or table["clock"].nunique() > 1:
            axes.set_xlabel(rows["clock"].iloc[0])
        if place % across == 0:
            width = 44 if down == 1 else 23
            axes.set_ylabel(style.wrapped(marks.axis_label(table, unit), width))
        _ticks(axes, ticks, across)
        axes.axhline(0, color=style.GREY, linewidth=0.8, zorder=1)
    marks.legend(figure, table)
    drawn = "Whiskers" if whiskers else "Bands"
    marks.finish(figure, table, title, drawn, remark, " ".join(sorted(beyond)))
    return panels


def by_bin(
    figure: Figure,
    result: pd.DataFrame,
    lines: Mapping[str, str],
    title: str,
    unit: str,
    *,
    clock: str = words.CLOCKS["age"],
    remark: str = "",
    **more: Any,
) -> list[Axes]:
    """A schedule by age group, or by union duration if that is what the result has."""
    label = "age"
    if "duration_start" in result.attrs["labels"]:
        label, clock = "duration", words.CLOCKS["union"]
    x, ticks = binned(result[f"{label}_start"], result[f"{label}_end"])
    table = points(result, lines, x=x, clock=clock, **more)
    return curves(figure, table, title, unit, ticks=ticks, remark=remark)


def binned(starts: Any, ends: Any) -> tuple[Any, dict[float, str] | None]:
    """The middle of each bin of years and, if the bins are few, their names as ticks."""
    middles = (np.asarray(starts, float) + np.asarray(ends, float)) / 2
    ticks = dict(zip(middles, map(words.span, starts, ends), strict=True))
    return middles, ticks if len(ticks) <= _MOST_NAMED_BINS else None


def _interval(
    axes: Axes, x: Any, rows: pd.DataFrame, colour: str, whiskers: bool, *, faint: bool
) -> None:
    if whiskers or rows["y"].count() == 1:
        axes.vlines(x, rows["low"], rows["high"], colour, linewidth=1)
    elif rows["low"].notna().any():
        alpha = 0.11 if faint else 0.18
        axes.fill_between(x, rows["low"], rows["high"], color=colour, alpha=alpha, linewidth=0)


def _line(
    axes: Axes, x: Any, rows: pd.DataFrame, look: dict[str, Any], order: int, *, small: bool
) -> None:
    look = look | {"markersize": 3.2 if small else 4.5}
    unjoined: dict[str, Any] = look | {"linestyle": "none"}
    partial = rows["partial"]
    axes.plot(x, rows["y"], gid="estimate", **(unjoined if partial.any() else look))
    if partial.any():  # a solid line would suggest a trend between totals that cover other bins
        axes.plot(x, rows["y"], color=look["color"], linestyle=":", linewidth=0.8, zorder=1.5)
        axes.plot(x, rows["y"].mask(partial), zorder=1.5, markevery=[], **look)
    if (thin := rows["thin"]).any():
        axes.plot(x[thin], rows["y"][thin], gid="thin", zorder=3, mfc="white", **unjoined)
    for spot in zip(x[rows["dagger"]], rows["y"][rows["dagger"]], strict=True):
        axes.annotate("\N{DAGGER}", spot, xytext=(5, 4), textcoords="offset points")
    if (empty := rows["y"].isna()).any():
        axes.update_datalim([(at, 0) for at in x[empty]])
        axes.plot(
            x[empty],
            np.full(empty.sum(), 0.025 + 0.025 * order),
            "x",
            color=look["color"],
            gid="empty",
            transform=axes.get_xaxis_transform(),
        )


def _beyond(
    axes: Axes, x: Any, rows: pd.DataFrame, look: dict[str, Any], *, whiskers: bool
) -> set[str]:
    """Mark the points and whiskers that the scale cuts off, and return a sentence for each kind."""
    bottom, top = axes.get_ylim()
    ends, edge = rows[["y", "low", "high"]], axes.get_xaxis_transform()
    said = set()
    for side, outside in enumerate((ends < bottom, ends > top)):
        cut = outside.any(axis="columns")
        if outside[["low", "high"]].any(axis=None):
            said.add(f"Some intervals go beyond the {'top' if side else 'bottom'} of the scale.")
        if (shown := cut if whiskers else outside["y"]).any():
            arrow = style.arrow(look, "up" if side else "down")
            axes.plot(x[shown], [side] * shown.sum(), transform=edge, **arrow)
        for at, value in zip(x[outside["y"]], rows["y"][outside["y"]], strict=True):
            said.add("An arrow with a number: a point beyond the scale.")
            text = words.number(value, 0 if abs(value) >= 20 else 1 if abs(value) >= 2 else 2)
            offset = (6, -9 if side else 3)
            axes.annotate(text, (at, side), offset, edge, "offset points", fontsize=8.5)
    return said


def _ticks(axes: Axes, ticks: Mapping[float, str] | None, across: int) -> None:
    if not ticks:
        style.whole_numbers(axes)
        return
    longest = max(len(line) for name in ticks.values() for line in name.splitlines())
    room = (76, 44, 34)[across - 1] // (longest + 1)
    shown = sorted(ticks)[:: math.ceil(len(ticks) / max(room, 1))]
    axes.set_xticks(shown, [ticks[at] for at in shown], fontsize=10 if across == 1 else 8.5)
    if longest > 5:
        axes.margins(x=0.14)
