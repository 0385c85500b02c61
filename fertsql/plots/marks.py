"""What drawings of points share: looks, marks for few cases, the scale, legend and footnote."""

from itertools import count
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fertsql.plots import style, words
from fertsql.tabulate.thinness import FEW_STOPS

_GRADES = {"truncated": 1, "thin": 1, "very thin": 2, FEW_STOPS: 2, "empty": 2}
_NEARLY_ALL = 0.75  # a mark on this share of the points says nothing
_FEWEST_POINTS = 4  # for such a share to mean something
# How far doubtful figures may stretch the scale, as a share of what the others need.
_POINT_STRETCH, _INTERVAL_STRETCH = 0.75, 0.4
_VAGUE = 4  # times the usual width of an interval


def flags(result: pd.DataFrame) -> dict[str, Any]:
    """How thin each row is, from 0 up, and which rows lack some of their ages or bins."""
    if "thin_bins" in result:
        grade, empty = (result[name].fillna(0).to_numpy() for name in ("thin_bins", "empty_bins"))
        grade = grade + empty * (grade > 0)  # a bin with no women is no better than a thin one
        return {"grade": grade, "partial": empty > 0, "truncated": False}
    flag = result["flag"] if "flag" in result else pd.Series("", result.index)
    grade = np.array([_GRADES.get(name, 0) for name in flag])
    return {"grade": grade, "partial": False, "truncated": flag.isin(["truncated"]).to_numpy()}


def unmarked(result: pd.DataFrame) -> str:
    """For results that warn of thin cells but do not say which rows they are."""
    silent = result.attrs.get("thin") and "flag" not in result and "thin_bins" not in result
    return "Some figures rest on few women; see the warnings and notes." if silent else ""


def nearly_all(mark: "pd.Series[bool]") -> str:
    """How many points have this mark, as the start of a sentence, if it is nearly all of them."""
    if len(mark) < _FEWEST_POINTS or mark.mean() < _NEARLY_ALL:
        return ""
    return "All" if mark.all() else f"{mark.sum():,} of the {len(mark):,}"


def least_marked(grades: "pd.Series[int]") -> int:
    """The lowest grade of thinness that sets a point apart from the others."""
    if not nearly_all(grades > 0):
        return 1
    return next(least for least in count(2) if (grades >= least).mean() <= 0.5)


def marked(table: pd.DataFrame) -> pd.DataFrame:
    """Choose the points that are hollow (`thin`) or have a dagger, and the sentences on them.

    What is true of nearly every point is said once, and only graver cases are marked.
    """
    known = table["y"].notna()
    grade, partial = table["grade"].where(known, 0), table["partial"] & known

    least, most = least_marked(grade[known]), nearly_all(partial[known])
    if table.attrs["totals"]:
        rest, hollow = "totals rest in part on few women", "part of the total rests on few women"
        graver = "those that do so most"
    else:
        few = "few cases" + ", or on only some of the ages" * bool(table["truncated"].any())
        rest, hollow = f"figures rest on {few}", f"the figure rests on {few}"
        graver = "very few cases"
    lacking = "ages or durations with no women."
    table = table.assign(thin=grade >= least, dagger=partial & (not most))
    table.attrs["marks"] = [
        f"{nearly_all(grade[known] > 0)} {rest}." if least > 1 else "",
        f"Hollow: {graver if least > 1 else hollow}." if table["thin"].any() else "",
        f"{most} totals leave out {lacking}" if most else "",
        f"\N{DAGGER} The total leaves out {lacking}" if table["dagger"].any() else "",
        "" if known.all() else "\N{MULTIPLICATION SIGN} No estimate.",
    ]
    return table


def extent(table: pd.DataFrame, *, log: bool = False) -> tuple[float, float]:
    """The ends of a scale that includes its origin, and that a few doubtful points do not set."""
    values = table[["y", "low", "high"]].to_numpy(float)
    if log:
        values = np.log(np.where(values > 0, values, np.nan))
    y, low, high = (pd.DataFrame(values)[column] for column in range(3))
    width = high - low
    vague = (width > y.abs()) & (width > _VAGUE * width[width > 0].quantile(0.5, "lower"))
    firm = ~(vague | table["thin"].to_numpy()) | table["total"].to_numpy()
    needed: list[Any] = [0, *y[firm], y.quantile(0.1, "higher"), y.quantile(0.9, "lower")]
    needed += [low[firm].quantile(0.25, "lower"), high[firm].quantile(0.75, "higher")]
    for some in (np.ones(len(y), bool), table["total"].to_numpy()):  # a usual interval is whole
        needed += [low[some].quantile(0.5, "higher"), high[some].quantile(0.5, "lower")]
    first, last = np.nanmin(needed), np.nanmax(needed)
    reach = (last - first) or np.inf
    ends = -_end(-y, -low, -first, reach), _end(y, high, last, reach)
    return (np.exp(ends[0]), np.exp(ends[1])) if log else ends


def _end(y: "pd.Series[float]", high: "pd.Series[float]", needed: float, reach: float) -> float:
    """The upper end of a scale. If it cuts something off, the cut stands clear of the points."""
    point = max([needed, *y[y <= needed + _POINT_STRETCH * reach]])
    end = max([point, *high[high <= needed + _INTERVAL_STRETCH * reach]])
    return max(end, point + 0.15 * reach) if (np.fmax(y, high) > end).any() else end


def looks(table: pd.DataFrame) -> dict[tuple[str, str], dict[str, Any]]:
    """The look of each group and line. Where both vary, colour is the group and dashes the line."""
    groups, lines = list(table["group"].unique().sort_values()), list(table["line"].unique())
    found = {}
    for g, group in enumerate(groups):
        for n, line in enumerate(lines):
            look = style.series(g if len(groups) > 1 else n)
            if n:
                look["linestyle"] = style.DASHES[n % len(style.DASHES)]
            found[group, line] = look
    return found


def legend(figure: Figure, table: pd.DataFrame, **changes: Any) -> None:
    """Name each group and line beside its look, with any `changes` to that, if they have names."""
    entries, title = [], table.attrs["legend"]
    shared = table["line"].nunique() == 1 < table["group"].nunique()
    for (group, line), look in looks(table).items():
        name = f"{group}, {line.lower()}" if group and line and not shared else group or line
        entries.append((Line2D([], [], **look | changes), name))
    if shared and line:
        title = f"{line}. {title}".strip()
    if len(entries) > 1 or entries[0][1]:
        style.legend(figure, entries, title or None)


def axis_label(table: pd.DataFrame, unit: str) -> str:
    if not table.attrs["difference"]:
        return unit
    return f"Difference in {unit[:1].lower()}{unit[1:]}".replace("(%)", "(percentage points)")


def finish(
    figure: Figure, table: pd.DataFrame, title: str, intervals: str, remark: str, beyond: str
) -> None:
    """Add the title, and a footnote that explains the marks that were used."""
    figure.suptitle(title + (": differences" if table.attrs["difference"] else ""))
    window = table.attrs["window"]
    style.footnote(
        figure,
        f"{words.capital(window)}." if window else "",
        remark,
        *table.attrs["said"],
        f"{intervals}: 95% intervals." if intervals and table["low"].notna().any() else "",
        "An interval that stops at its estimate has no upper limit." if table["open"].any() else "",
        *table.attrs["marks"],
        table.attrs["unmarked"],
        beyond,
    )
