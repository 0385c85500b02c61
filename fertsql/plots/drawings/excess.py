"""Drawings of fertility against contraceptive prevalence."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from fertsql.base.errors import FertsqlError
from fertsql.plots import style, words
from fertsql.plots.waterfall import waterfall

_MOST_WATERFALLS = 6
_INDICES = {"ci": "Amenorrhea", "cc": "Contraception", "ca": "Abortion", "cm": "Marriage"}
_STEPS = (
    "Each step shows how the gap changes once one more thing is allowed for. Lag: births follow "
    "the contraceptive use of earlier years."
)
# What a point is, if this figure was not given and so comes from the line.
_READ_OFF = {"tfr": "The TFR at this prevalence", "prevalence": "The prevalence for this TFR"}
_ORDER = "The size of each step depends on the order in which the steps are taken."
# Where a point's name may go, in order of preference: an offset in points, and the alignment.
_PLACES = [
    (side * 7, rise, "left" if side > 0 else "right")
    for rise in (0, 8, -8, 17, -17)
    for side in (1, -1)
]


def excess(result: pd.DataFrame, figure: Figure) -> None:
    """One population's waterfall; for several, their scatter above a few waterfalls."""
    populations = [part for part in style.groups(result) if part[1]["excess"].notna().all()]
    if not populations:
        raise FertsqlError("No group has both a TFR and a prevalence, so there is nothing to plot.")
    stepped = [(name, rows) for name, rows in populations if len(rows) > 1]
    if len(populations) == 1 and stepped:
        _steps(style.panels(figure, [stepped[0][0]])[0], stepped[0][1])
        figure.suptitle("What explains the gap between observed and predicted fertility")
        _footnote(figure, result, _STEPS)
        return
    figure.suptitle("Total fertility against contraceptive prevalence")
    if 0 < len(stepped) <= _MOST_WATERFALLS:
        down = math.ceil(len(stepped) / 2)
        figure.set_size_inches(13, 4.5 + 3.2 * down)
        top, bottom = figure.subfigures(2, 1, height_ratios=[4.5, 3.2 * down], squeeze=False)[:, 0]
        panels = style.panels(bottom, [name for name, _ in stepped], columns=2)
        for axes, (_, rows) in zip(panels, stepped, strict=True):
            _steps(axes, rows)
        scatter = top.add_subplot()
        _footnote(figure, result, _STEPS)
    else:
        scatter = figure.add_subplot()
        _footnote(figure, result)
    points = [(name, rows.iloc[0]) for name, rows in populations]
    named = [(name, row["prevalence"], row["observed_tfr"]) for name, row in points]
    _scatter(figure, scatter, named, *result.attrs["line"])


def proximate(result: pd.DataFrame, figure: Figure) -> None:
    """From total fecundity down to the TFR; without every index, the place on the regression."""
    populations = [(name, rows.iloc[0]) for name, rows in style.groups(result)]
    if "total_fecundity" in result:
        known = [(name, row) for name, row in populations if pd.notna(row["total_fecundity"])]
        panels = style.panels(figure, [name for name, _ in known], columns=2)
        if len(known) > 1:
            figure.set_figwidth(14)
        for axes, (_, row) in zip(panels, known, strict=True):
            indices = row.reindex(list(_INDICES)).dropna().astype(float)
            levels = row["total_fecundity"] * np.cumprod([1, *indices])
            changes = list(zip(indices.index.map(_INDICES), np.diff(levels), strict=True))
            waterfall(axes, ("Total fecundity", levels[0]), changes, "TFR", decimals=1)
            axes.set_ylabel("Births per woman")
        figure.suptitle("From total fecundity to total fertility")
        _footnote(figure, result, "Total fecundity is the TFR with none of these limits.", _ORDER)
        return
    points: list[tuple[str, Any, Any]] = [
        (
            name,
            row.get("prevalence", row.get("implied_prevalence")),
            row.get("tfr", row.get("predicted_tfr")),
        )
        for name, row in populations
    ]
    points = [point for point in points if pd.notna(point[1]) and pd.notna(point[2])]
    if not points:
        raise FertsqlError("There is nothing to plot without a prevalence.", "Add --prevalence.")
    figure.suptitle("Total fertility against contraceptive prevalence")
    _footnote(figure, result)
    lacking = [name for name in _READ_OFF if name not in result]
    intercept, slope = result.attrs["line"]
    read_off = _READ_OFF[lacking[0]] if lacking else ""
    _scatter(figure, figure.add_subplot(), points, intercept, slope, read_off)


def _footnote(figure: Figure, result: pd.DataFrame, *remarks: str) -> None:
    """A survey's TFR is named by its window, which is longer here than that of `tfr`."""
    window = "" if "period" in words.keys(result) else words.periods(result)
    style.footnote(figure, f"The TFR is that of {window}." if window else "", *remarks)


def _steps(axes: Axes, rows: pd.DataFrame) -> None:
    names = rows["step"].iloc[1:].str.replace("_", " ").str.capitalize()
    changes = list(zip(names, -rows["explained"].iloc[1:], strict=True))
    waterfall(axes, ("Excess", rows["excess"].iloc[0]), changes, "Unexplained")
    axes.set_ylabel("Observed less predicted TFR\n(births per woman)")


def _scatter(
    figure: Figure,
    axes: Axes,
    points: list[tuple[str, float, float]],
    intercept: float,
    slope: float,
    read_off: str = "",
) -> None:
    use, tfr = np.array([point[1:] for point in points], dtype=float).T
    span = np.array([max(use.min() - 12, 0), min(use.max() + 12, 100)])
    predicted = (
        f"Predicted: {intercept:g} \N{MINUS SIGN} {slope:g} \N{MULTIPLICATION SIGN} prevalence"
    )
    axes.plot(span, intercept - slope * span, color=style.GREY, label=predicted)
    if not read_off:
        gap = "Observed less predicted"
        axes.vlines(use, intercept - slope * use, tfr, style.VERMILION, ":", label=gap)
    axes.scatter(use, tfr, color=style.BLUE, zorder=3, label=read_off or "Observed")
    axes.set(xlabel="Contraceptive prevalence (% of married women)")
    axes.set(ylabel="TFR (births per woman)")
    axes.margins(y=0.1)
    key = axes.legend(loc="best", frameon=True, facecolor="#F4F4F4", framealpha=1)

    # Name the points furthest from the line first, each where it covers nothing else.
    figure.draw_without_rendering()
    spots = axes.transData.transform(np.column_stack([use, tfr]))
    taken = [key.get_window_extent(), *(Bbox([spot - 4, spot + 4]) for spot in spots)]
    line = axes.lines[0].get_path().transformed(axes.transData)
    names: dict[tuple[float, float], list[str]] = {}
    for name, x, y in sorted(points, key=lambda p: -abs(p[2] - intercept + slope * p[1])):
        names.setdefault((x, y), []).append(name or f"TFR {y:.2f} at {x:.1f}%")
    for spot, sharing in names.items():
        for across, up, side in _PLACES:
            text = axes.annotate(
                style.label(", ".join(sharing)),
                spot,
                xytext=(across, up),
                textcoords="offset points",
                ha=side,
                va="center",
                in_layout=False,
            )
            box = text.get_window_extent()
            inside = axes.bbox.x0 <= box.x0 and box.x1 <= axes.bbox.x1
            if inside and not box.count_overlaps(taken) and not line.intersects_bbox(box, False):
                taken.append(box)
                break
            text.remove()
    if unnamed := len(names) - len(axes.texts):
        axes.set_title(f"{unnamed} of the points have no room for a name", color=style.GREY)
