"""The look that all plots share, and the pieces that they are built from."""

import math
import re
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.path import Path
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.plots import words

# Okabe and Ito's palette for colour-blind readers, without its faint yellow. The first three lie
# far apart in lightness, for grey print.
BLUE, ORANGE, BLACK, GREEN, SKY, VERMILION, PURPLE = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#000000",
    "#009E73",
    "#56B4E9",
    "#D55E00",
    "#CC79A7",
)
GREY = "#6B6B6B"
FAINT = "#D8D8D8"
DASHES = ("-", "--", ":", "-.")
MOST_PANELS = 24

_DRAWING = threading.RLock()
_MARKERS = "os^DvPX"
_FILLS = (BLUE, ORANGE, GREEN, SKY, VERMILION, PURPLE, FAINT)
_HATCHES = ("", "", "////", "...", "\\\\\\\\", "xxx", "")
_ARROWS = {"right": 0, "up": 90, "left": 180, "down": 270}  # in degrees
_ARROWHEAD = Path([(-1, 0.6), (0, 0), (-1, -0.6)])
_LONGEST_LABEL = 80
# Text stays text, and the same figure gives the same file.
_SAVING: dict[Any, Any] = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "fertsql"}
_SETTINGS: dict[str, Any] = {
    "axes.axisbelow": True,
    "axes.formatter.limits": (-6, 12),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": "medium",
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.07,
    "figure.titleweight": "bold",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],  # the others are for an SVG's viewer
    "grid.color": "#E4E4E4",
    "hatch.linewidth": 0.6,
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "savefig.dpi": 150,
    "text.parse_math": False,  # a $ in a user's label is a dollar sign
}


class _Sheet(Figure):
    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Keep text as text also when the user saves the figure, outside our style."""
        with _DRAWING, matplotlib.rc_context(_SAVING):
            super().savefig(*args, **kwargs)


@contextmanager
def applied() -> Iterator[None]:
    """Use this style, whatever the user's own, and put theirs back afterwards.

    matplotlib's settings and fonts belong to the whole process, so threads take turns.
    """
    with _DRAWING, matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph")  # `warn_of_boxes` says it once
        yield


def warn_of_boxes(figure: Figure) -> None:
    """Warn of characters that the font in use cannot draw."""
    font = get_font(findfont(FontProperties()))
    used = {letter for text in figure.findobj(Text) for letter in text.get_text()} - {"\n"}
    if not all(font.get_char_index(ord(letter)) for letter in used):
        messages.warn(
            "The plot's font lacks some characters of the labels and shows boxes for them.",
            "Use Latin, Greek or Cyrillic labels in a plot.",
        )


def require_room(needed: int, most: int, things: str, place: str = "plot", other: str = "") -> None:
    """Refuse more `things` than a reader could tell apart. `other` is a further remedy."""
    if needed > most:
        cause = f"A {place} holds at most {most} {things}, and this one needs {needed}."
        raise FertsqlError(cause, f"Use fewer subgroups{other}.")


def new_figure() -> Figure:
    """A figure that pyplot does not know of."""
    figure = _Sheet(figsize=(8, 5), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def label(value: Any, width: int = 0) -> str:
    """A user's value as short plain text, wrapped to `width` if that is given."""
    text = words.text(value)
    if len(text) > _LONGEST_LABEL:  # long labels often differ only at their ends
        text = f"{text[: _LONGEST_LABEL - 25]}…{text[-24:]}"
    return wrapped(text, width) if width else text


def wrapped(text: str, width: int) -> str:
    dates_whole = re.sub(r"(?<=[A-Z][a-z]{2}) (?=\d{4})", "\N{NO-BREAK SPACE}", text)
    return textwrap.fill(dates_whole, width, break_long_words=False, break_on_hyphens=False)


def series(index: int) -> dict[str, Any]:
    """Colour, marker and dashes for the line at `index`, so that colour is never the only cue."""
    lap, place = divmod(index, len(COLOURS))
    return {
        "color": COLOURS[place],
        "marker": _MARKERS[place],
        "linestyle": DASHES[lap % len(DASHES)],
    }


def fill(index: int) -> dict[str, Any]:
    """Colour and hatching for the bar or layer at `index`."""
    lap, place = divmod(index, len(_FILLS))
    hatch = _HATCHES[place] + ("", "--", "||", "oo")[lap % 4]
    return {"facecolor": _FILLS[place], "hatch": hatch, "edgecolor": "white", "linewidth": 0.6}


def arrow(look: dict[str, Any], way: str) -> dict[str, Any]:
    """The mark, at the edge of a panel, for what lies beyond it. No estimate has this shape."""
    return {
        "marker": _ARROWHEAD.transformed(Affine2D().rotate_deg(_ARROWS[way])),
        "markersize": 12,
        "markeredgewidth": 1.4,
        "fillstyle": "none",
        "linestyle": "none",
        "color": look["color"],
        "clip_on": False,
        "in_layout": False,
        "gid": "beyond",
    }


def groups(
    result: pd.DataFrame, columns: Sequence[str] | None = None
) -> list[tuple[str, pd.DataFrame]]:
    """The label and rows of each group of `columns`, by default the result's subgroups."""
    keys = list(result.attrs.get("keys", ()) if columns is None else columns)
    if not keys:
        return [("", result)]
    names = [label(name) for name in words.subgroups(result, keys)]
    parts = result.assign(_name=names).groupby(keys, sort=False, dropna=False, observed=True)
    return [(rows["_name"].iloc[0], rows) for _, rows in parts]


def panels(
    figure: Figure | SubFigure, titles: Sequence[str], *, columns: int = 3, share: bool = True
) -> list[Axes]:
    """A titled panel each, on one vertical scale if `share`. A whole figure grows to fit."""
    require_room(len(titles), MOST_PANELS, "panels")
    across = 2 if len(titles) == 4 else min(len(titles), columns)
    down = math.ceil(len(titles) / across)
    if isinstance(figure, Figure) and len(titles) > 1:
        figure.set_size_inches(max(8, 4.4 * across + 1), max(5, 3.6 * down + 0.6))
    axes: list[Axes] = []
    for index, title in enumerate(titles):
        first = axes[0] if axes and share else None
        axes.append(figure.add_subplot(down, across, index + 1, sharey=first))
        lines = (textwrap.fill(line, (80, 42, 34)[across - 1]) for line in title.splitlines())
        axes[-1].set_title("\n".join(lines))
    return axes


def grid(axes: Sequence[Axes]) -> tuple[int, int]:
    """How many rows and columns these panels stand in."""
    layout = axes[0].get_gridspec()
    assert layout is not None
    return layout.get_geometry()


def footnote(figure: Figure, *sentences: str) -> None:
    """Small print under the panels. Call it once the figure has its size."""
    text = textwrap.fill(
        " ".join(filter(None, sentences)), int(14.5 * figure.get_figwidth()), break_on_hyphens=False
    )
    if text:
        figure.supxlabel(text, x=0.01, ha="left", fontsize=8.5, color=GREY)


def legend(figure: Figure, entries: Sequence[tuple[Artist, str]], title: str | None = None) -> None:
    """A legend beside the panels. Labels are passed whole: matplotlib hides one like `_x`."""
    handles, texts = [artist for artist, _ in entries], [label(text, 20) for _, text in entries]
    title = title and label(title, 22)
    across = math.ceil(len(entries) / 18)
    figure.legend(
        handles, texts, title=title, loc="outside right center", alignment="left", ncols=across
    )
    lines = sum(text.count("\n") + 1.5 for text in [*texts, title or ""]) / across
    figure.set_figheight(max(figure.get_figheight(), 0.7 + 0.17 * lines))


def whole_numbers(axes: Axes) -> None:
    """Tick the horizontal axis at whole numbers only, as years need."""
    axes.xaxis.set_major_locator(
        MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    )
