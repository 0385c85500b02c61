"""A waterfall: a starting level, the changes that act on it, and where they leave it."""

import math
from collections.abc import Sequence
from itertools import accumulate

from matplotlib.axes import Axes

from fertsql.plots import style, words

_CLEAR = {"facecolor": "white", "linewidth": 0, "pad": 0.4}  # no grid line runs through a value


def waterfall(
    axes: Axes,
    start: tuple[str, float] | None,
    changes: Sequence[tuple[str, float]],
    end: str,
    *,
    decimals: int = 2,
    margins: Sequence[float] = (),
    colours: Sequence[str] = (),
) -> None:
    """Draw named bars with their values: totals grey, falls blue and rises orange.

    With no `start` the changes begin at zero. `margins` are half of each bar's interval, and
    `colours` replace those of the changes.
    """
    levels = list(accumulate((change for _, change in changes), initial=start[1] if start else 0))
    colours = colours or [style.ORANGE if change > 0 else style.BLUE for _, change in changes]
    bars = [(*start, 0.0, style.GREY)] if start else []
    for (name, change), level, colour in zip(changes, levels, colours, strict=False):
        bars.append((name, change, level, colour))
    bars.append((end, levels[-1], 0.0, style.GREY))
    for place, (_, height, bottom, colour) in enumerate(bars):
        axes.bar(place, height, bottom=bottom, width=0.64, color=colour)
        tip = bottom + height
        ends = [bottom, tip]
        if margins and not math.isnan(margin := margins[place]):
            ends += [tip - margin, tip + margin]
            axes.vlines(place, ends[2], ends[3], style.BLACK, linewidth=1)
        unsigned = (start and colour == style.GREY) or round(height, decimals) == 0
        at, rise = (min(ends), -12) if tip < 0 else (max(ends), 4)
        axes.annotate(
            words.number(height, decimals, "" if unsigned else "+"),
            (place, at),
            xytext=(0, rise),
            textcoords="offset points",
            ha="center",
            bbox=_CLEAR,
        )
        if place < len(bars) - 1:
            axes.plot([place + 0.32, place + 0.68], [tip, tip], color=style.GREY, linewidth=0.8)
    axes.axhline(0, color=style.BLACK, linewidth=0.8)
    axes.set_xticks(range(len(bars)), [style.label(bar[0], 11) for bar in bars])
    axes.tick_params("x", labelsize=9 if len(bars) > 5 else 10)
    axes.use_sticky_edges = False
    axes.margins(y=0.16)
