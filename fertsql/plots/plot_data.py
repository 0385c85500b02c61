"""A survey result as points to draw, each with its interval, its flag, its panel and its colour."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fertsql.base.errors import FertsqlError
from fertsql.plots import style, words
from fertsql.tabulate.thinness import FLAGS

_MOST_TOGETHER = 5  # subgroups that share a panel when they could be split among several
_FEW_PANELS = 8


def points(
    result: pd.DataFrame,
    lines: Mapping[str, str],
    *,
    scale: float = 1,
    keys: Sequence[str] | None = None,
    **columns: Any,
) -> pd.DataFrame:
    """One row for each row of the result and each of its columns in `lines`, which names them.

    `columns` are passed on. Of these, `facet` makes panels and `line` overrides the lines' names.
    """
    keys = varying(result) if keys is None else keys
    given = {
        name: np.asarray(value) if np.ndim(value) else value for name, value in columns.items()
    }
    known = {name: column for name, column in lines.items() if result[column].notna().any()}
    if not known:
        raise FertsqlError("Every estimate in the result is empty, so there is nothing to plot.")
    parts = []
    for name, column in known.items():
        values = result[[column, *words.interval(result, column)]].to_numpy(float) * scale
        part = pd.DataFrame(values, columns=["y", "low", "high"])
        part["open"] = part["high"].isna() & part["low"].notna() & part["y"].notna()
        part["high"] = part["high"].mask(part["open"], part["y"])
        parts.append(part.assign(**{"line": name, "facet": "", **_flags(result), **given}))
    table = pd.concat(parts, ignore_index=True)
    table["thin"] &= table["y"].notna()
    outer, inner = _split(result, keys, table["line"].nunique(), table["facet"].nunique())
    table["group"] = words.subgroups(result, inner) * len(parts)
    places = zip(
        words.subgroups(result, outer, named=True) * len(parts), table["facet"], strict=True
    )
    table["panel"] = ["\n".join(filter(None, place)) for place in places]
    table.attrs = {
        "legend": ", ".join(words.text(key) for key in inner if key != "period"),
        "difference": words.compared(result) is not None,
        "window": _window(result),
        "unmarked": unmarked(result),
        "across": 2 if len(outer) > 1 and result[outer[-1]].nunique() == 2 else 3,
        "truncated": "flag" in result and bool((result["flag"] == "truncated").any()),
        "totals": "thin_bins" in result,
    }
    return table


def one_row_each(result: pd.DataFrame, rows: Mapping[str, str]) -> pd.DataFrame:
    """`points`, with a row for each column that has a value. With none, the first is refused."""
    known = {row: column for row, column in rows.items() if result[column].notna().any()} or rows
    parts = [points(result, {"": column}, row=row) for row, column in known.items()]
    return pd.concat(parts, ignore_index=True)


def by_place(result: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """The name and the rows of each subgroup and period."""
    places = np.array(words.subgroups(result, varying(result), named=True))
    return [(place, result[places == place]) for place in dict.fromkeys(places)]


def varying(result: pd.DataFrame) -> list[str]:
    """The keys, but for a period that is the same throughout, which the footnote gives."""
    return [key for key in words.keys(result) if key != "period" or result[key].nunique() > 1]


def looks(table: pd.DataFrame) -> dict[tuple[str, str], dict[str, Any]]:
    """The look of each group and line. Where both vary, colour is the group and dashes the line."""
    groups, lines = list(table["group"].unique()), list(table["line"].unique())
    found = {}
    for g, group in enumerate(groups):
        for n, line in enumerate(lines):
            look = style.series(g if len(groups) > 1 else n)
            if n:
                look["linestyle"] = style.DASHES[n % len(style.DASHES)]
            found[group, line] = look
    return found


def finish(
    figure: Figure, table: pd.DataFrame, title: str, intervals: str, remark: str = ""
) -> None:
    """Add the title, and a footnote that explains the marks that were used."""
    figure.suptitle(title + (": differences" if table.attrs["difference"] else ""))
    known = table["y"].notna()
    some = "part of the total rests" if table.attrs["totals"] else "the figure rests"
    window = table.attrs["window"]
    cut = ", or on only some of its ages" if table.attrs.get("truncated") else ""
    style.footnote(
        figure,
        f"{words.capital(window)}." if window else "",
        remark,
        f"{intervals}: 95% intervals." if intervals and table["low"].notna().any() else "",
        "An interval that stops at its estimate has no upper limit." if table["open"].any() else "",
        f"Hollow: {some} on few women{cut}." if table["thin"].any() else "",
        "\N{DAGGER} The total leaves out ages or durations with no women."
        if table["partial"].any()
        else "",
        table.attrs["unmarked"],
        "\N{MULTIPLICATION SIGN} No estimate." if not known.all() else "",
    )


def axis_label(table: pd.DataFrame, unit: str, width: int) -> str:
    if table.attrs["difference"]:
        unit = f"Difference in {unit[:1].lower()}{unit[1:]}".replace("(%)", "(percentage points)")
    return textwrap.fill(unit, width)


def unmarked(result: pd.DataFrame) -> str:
    """For results that warn of thin cells but do not say which rows they are."""
    flagged = "flag" in result or "thin_bins" in result
    warned = result.attrs.get("thin")
    return (
        "Some figures rest on few women; see the warnings and notes."
        if warned and not flagged
        else ""
    )


def legend(figure: Figure, table: pd.DataFrame, width: int, **changes: Any) -> None:
    """Name each group and line beside its look, with any `changes` to that, if they have names."""
    entries = []
    for (group, line), look in looks(table).items():
        name = f"{group}, {line.lower()}" if group and line else group or line
        entries.append((Line2D([], [], **look | changes), name))
    if len(entries) > 1 or entries[0][1]:
        style.legend(figure, entries, table.attrs["legend"] or None, width=width)


def _window(result: pd.DataFrame) -> str:
    if "period" in varying(result):
        return ""
    if "period" in words.keys(result):
        return words.subgroups(result, ["period"])[0]
    return words.periods(result)


def _flags(result: pd.DataFrame) -> dict[str, Any]:
    """Which rows are thin, and which are totals that lack some of their bins."""
    if "thin_bins" in result:
        thin, partial = (result[name].to_numpy() > 0 for name in ("thin_bins", "empty_bins"))
        return {"thin": thin, "partial": partial}
    flagged = result["flag"].isin(FLAGS).to_numpy() if "flag" in result else False
    return {"thin": flagged, "partial": False}


def _split(
    result: pd.DataFrame, keys: Sequence[str], lines: int, facets: int
) -> tuple[Sequence[str], Sequence[str]]:
    """The keys that make panels, and those that make colours within a panel."""

    def count(columns: Sequence[str]) -> int:
        return len(set(words.subgroups(result, columns)))

    if lines > 1 and (facets == 1 or facets * count(keys) <= _FEW_PANELS):
        return keys, []
    alone = facets == 1
    most = _MOST_TOGETHER if alone else len(style.COLOURS)
    if count(keys) <= most and not (alone and len(keys) > 1):
        return [], keys
    if count(keys[-1:]) <= len(style.COLOURS):
        return keys[:-1], keys[-1:]
    return (keys, []) if count(keys) * facets <= style.MOST_PANELS else ([], keys)
