"""Estimates along a clock: lines with bands, or with whiskers where the steps are few."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fertsql.plots import plot_data, style, words

_MOST_NAMED_BINS = 10
_MOST_LINES = 28
_WIDEST = 3  # times the highest estimate; a scale that reached further would flatten every line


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
    looks = plot_data.looks(table)
    style.require_room(len(looks), _MOST_LINES, "lines", "panel")
    parts = list(table.groupby("panel", sort=False))
    panels = style.panels(figure, [str(name) for name, _ in parts], columns=table.attrs["across"])
    down, across = style.grid(panels)
    figure.set_size_inches((8, 9.5, 10.5)[across - 1], 4.6 if down == 1 else 1.1 + 2.5 * down)
    intervals = len(looks) <= len(style.COLOURS)
    for place, (axes, (_, rows)) in enumerate(zip(panels, parts, strict=True)):
        gap = np.diff(np.unique(rows["x"].astype(float))).min(initial=np.inf)
        for order, ((group, line), look) in enumerate(looks.items()):
            own = rows[(rows["group"] == group) & (rows["line"] == line)].sort_values("x")
            aside = (order - (len(looks) - 1) / 2) * min(0.1, 0.4 / len(looks))
            x = own["x"] + (aside * (gap if np.isfinite(gap) else 1) if whiskers else 0)
            if intervals:
                _interval(axes, x, own, look["color"], whiskers, faint=len(looks) > 2)
            _line(axes, x, own, look, order, small=across > 1 and len(own) > 12)
        if place + across >= len(panels) or table["clock"].nunique() > 1:
            axes.set_xlabel(rows["clock"].iloc[0])
        if place % across == 0:
            axes.set_ylabel(plot_data.axis_label(table, unit, 44 if down == 1 else 23))
        _ticks(axes, ticks, across)
    for axes in panels:
        axes.axhline(0, color=style.GREY, linewidth=0.8, zorder=1)
    highest = table["y"].max()
    if intervals and table["low"].min() >= 0 and table["high"].max() > _WIDEST * highest > 0:
        panels[0].set_ylim(-0.08 * highest, 1.5 * highest)
        remark = f"{remark} Some intervals go beyond the top of the scale.".strip()
    plot_data.legend(figure, table, 16 if across > 1 else 20)
    marks = ("Whiskers" if whiskers else "Bands") if intervals else ""
    plot_data.finish(figure, table, title, marks, remark)
    return panels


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
    look = style.but(look, markersize=3.2 if small else 4.5)
    unjoined, partial = style.but(look, linestyle="none"), rows["partial"]
    axes.plot(x, rows["y"], gid="estimate", **(unjoined if partial.any() else look))
    if partial.any():  # a solid line would suggest a trend between totals that cover other bins
        axes.plot(x, rows["y"], color=look["color"], linestyle=":", linewidth=0.8, zorder=1.5)
        axes.plot(x, rows["y"].mask(partial), zorder=1.5, **style.but(look, marker=""))
    if (thin := rows["thin"]).any():
        axes.plot(x[thin], rows["y"][thin], gid="thin", zorder=3, mfc="white", **unjoined)
    for spot in zip(x[partial], rows["y"][partial], strict=True):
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
