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
from matplotlib.rcsetup import cycler
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.plots import words

# Okabe and Ito's palette for colour-blind readers, without its faint yellow.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#000000",
)
GREY = "#6B6B6B"
FAINT = "#D8D8D8"
DASHES = ("-", "--", ":", "-.")
MOST_PANELS = 24

_DRAWING = threading.RLock()
_MARKERS = "osD^vPX"
_LONGEST_LABEL = 80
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
    "grid.color": "#E4E4E4",
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    "svg.hashsalt": "fertsql",
    "text.parse_math": False,  # a $ in a user's label is a dollar sign
}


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
    figure = Figure(figsize=(8, 5), layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def label(value: Any, width: int = 0) -> str:
    """A user's value as short plain text, wrapped to `width` if that is given."""
    text = words.text(value)
    if len(text) > _LONGEST_LABEL:
        text = text[: _LONGEST_LABEL - 1] + "…"
    if not width:
        return text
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


def but(look: dict[str, Any], **changes: Any) -> dict[str, Any]:
    return look | changes


def groups(
    result: pd.DataFrame, columns: Sequence[str] | None = None
) -> list[tuple[str, pd.DataFrame]]:
    """The label and rows of each group of `columns`, by default the result's subgroups."""
    keys = list(result.attrs.get("keys", ()) if columns is None else columns)
    if not keys:
        return [("", result)]
    parts = result.groupby(keys, sort=False, dropna=False, observed=True)
    return [(", ".join(map(label, values)), rows) for values, rows in parts]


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
    text = textwrap.fill(" ".join(filter(None, sentences)), int(14.5 * figure.get_figwidth()))
    if text:
        figure.supxlabel(text, x=0.01, ha="left", fontsize=8.5, color=GREY)


def legend(
    figure: Figure,
    entries: Sequence[tuple[Artist, str]],
    title: str | None = None,
    *,
    width: int = 28,
) -> None:
    """A legend beside the panels. Labels are passed whole: matplotlib hides one like `_x`."""
    handles, texts = [artist for artist, _ in entries], [label(text, width) for _, text in entries]
    figure.legend(
        handles,
        texts,
        title=title,
        loc="outside right center",
        alignment="left",
        ncols=math.ceil(len(entries) / 18),
    )


def sideways(axes: Axes) -> None:
    """For named rows, whose values run across."""
    axes.grid(visible=False, axis="y")
    axes.grid(visible=True, axis="x")
    axes.tick_params("y", length=0)


def whole_numbers(axes: Axes) -> None:
    """Tick the horizontal axis at whole numbers only, as years need."""
    axes.xaxis.set_major_locator(
        MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1)
    )
