"""Drawings of who is sterilized and when, and of the births that this averts."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fertsql.analyses.sterilization.measures import RELATIVE, clock_of
from fertsql.plots import style, words
from fertsql.plots.curves import curves
from fertsql.plots.dot_plot import dots
from fertsql.plots.marks import unmarked
from fertsql.plots.plot_data import points
from fertsql.plots.waterfall import waterfall

_PARTS = {"Sterilization": "due_to_sterilization", "Other fertility": "due_to_other_fertility"}
_KINDS = "Simple: sterilization as it stands. Synthetic: where this period's rates would take it."
_MOST_WATERFALLS = 12
_AT_OPERATION = {
    "all": "All",
    "year": "Calendar year",
    "age": "Age (years)",
    "duration": "Years since first union",
    "parity": "Births so far",
    "last_birth": "Months since the last birth",
    "last_wanted": "Months since the last wanted birth",
}
_AT_INTERVIEW = _AT_OPERATION | {"exposure": "Years of union, up to any operation"}


def sterilized(result: pd.DataFrame, figure: Figure) -> None:
    """Figures 1 (by union) and 2 (since the last wanted birth) of Westoff and others."""
    lines = {"Simple": "simple", "Synthetic": "synthetic"}
    clock = words.CLOCKS[result.attrs["clock"]]
    table = points(result, lines, scale=100, x=result["years"], clock=clock)
    curves(figure, table, "Proportion sterilized", "Women sterilized (%)", remark=_KINDS)


def schedule(result: pd.DataFrame, figure: Figure) -> None:
    """Figures 3 (by union) and 4 (since the last wanted birth) of Westoff and others."""
    result = _by_assumption(result)
    clocks = result["measure"].map(clock_of)
    parity = clocks == "parity"
    kinds = result["measure"].str.rpartition("_")[2].str.capitalize()
    table = points(
        result,
        {"": "cumulative_births_averted"},
        x=np.where(parity, result["start"], result["end"]),
        clock=clocks.map(words.CLOCKS),
        line=kinds if result["measure"].nunique() > 1 else "",
        facet=result["measure"].map(words.MEASURES).str.partition(",")[0]
        if clocks.nunique() > 1
        else "",
    )
    one = f"Measure: {words.MEASURES[result['measure'].iloc[0]].lower()}."
    remark = one if result["measure"].nunique() == 1 else _KINDS
    title, unit = "Births averted by sterilization", "Cumulative births averted per woman"
    curves(figure, table, title, unit, remark=remark)


def unwanted(result: pd.DataFrame, figure: Figure) -> None:
    clock = words.CLOCKS["last_wanted"]
    table = points(result, words.with_and_without("cumulative"), x=result["years"], clock=clock)
    title = "Unwanted fertility of women who want no more children"
    curves(figure, table, title, "Cumulative unwanted births per woman")


def decompose(result: pd.DataFrame, figure: Figure) -> None:
    """For each measure and subgroup, a waterfall of the total, and where the change arose."""
    result = _by_assumption(result)
    names = words.subgroups(result, words.keys(result), named=True)
    titles = [
        ", ".join(filter(None, (words.MEASURES[measure], name)))
        for measure, name in zip(result["measure"], names, strict=True)
    ]
    parts = list(result.groupby(np.array(titles), sort=False))
    style.require_room(len(parts), _MOST_WATERFALLS, "waterfalls", other=", or one --measure")
    figure.set_size_inches(10, 1.2 + 2.7 * len(parts))
    grid = figure.subplots(len(parts), 2, sharey="col", squeeze=False, width_ratios=[2, 3])
    differences = words.compared(result) is not None
    unit = f"{'Difference in change' if differences else 'Change'}\n(births per woman)"
    entries: list[tuple[Artist, str]] = []
    for (left, right), (title, rows) in zip(grid, parts, strict=True):
        left.set_title(style.wrapped(str(title), 45))
        left.set_ylabel(unit)
        total = rows[rows["span"] == "total"]
        if total["change"].notna().any():
            _total(left, total.iloc[0])
        else:
            left.set_xticks([])
            left.text(0.5, 0.5, "No estimate", ha="center", transform=left.transAxes)
        entries = _by_span(right, rows[rows["span"] != "total"])
    grid[0, 1].legend(
        *zip(*entries, strict=True), ncols=2, loc="lower right", bbox_to_anchor=(1, 1)
    )
    before, after = (words.when(result, at) for at in result.attrs["windows"])
    figure.suptitle("What changed fertility" + (": differences" if differences else ""))
    style.footnote(
        figure,
        f"From {before} to {after}.",
        unmarked(result),
        "Whiskers: 95% intervals." if result["se"].notna().any() else "",
        "\N{MULTIPLICATION SIGN} Not seen in both periods."
        if result["change"].isna().any()
        else "",
    )


def _by_assumption(result: pd.DataFrame) -> pd.DataFrame:
    """Draw each relative fertility as if it were a subgroup."""
    if RELATIVE not in result:
        return result
    keyed = result.assign(**{RELATIVE: result[RELATIVE].map("K = {:g}".format)})
    keyed.attrs = result.attrs | {"keys": [*result.attrs["keys"], RELATIVE]}
    return keyed


def _total(axes: Axes, total: "pd.Series[float]") -> None:
    changes = [(name, total[column]) for name, column in _PARTS.items()]
    margins = [total[f"{column}_ci_high"] - total[column] for column in _PARTS.values()]
    margins.append(total["ci_high"] - total["change"])
    waterfall(axes, None, changes, "Total change", margins=margins, colours=style.COLOURS[:2])


def _by_span(axes: Axes, rows: pd.DataFrame) -> list[tuple[Artist, str]]:
    """The two parts in each bin, stacked away from zero."""
    places = np.arange(len(rows))
    first, second = (rows[column].fillna(0).to_numpy() for column in _PARTS.values())
    bars = (
        axes.bar(places, first, color=style.BLUE),
        axes.bar(places, second, bottom=first * (first * second > 0), color=style.ORANGE),
    )
    empty = places[rows["change"].isna()]
    axes.plot(empty, 0 * empty, "x", color=style.BLACK, gid="empty")
    axes.axhline(0, color=style.BLACK, linewidth=0.8)
    step = 5 if len(rows) > 16 else 1
    names = rows["span"].str.removeprefix("parity ").str.replace("-", words.DASH)
    axes.set_xticks(places[::step], names.iloc[::step])
    clock = clock_of(rows["measure"].iloc[0])
    axes.set_xlabel("Parity (births so far)" if clock == "parity" else words.CLOCKS[clock])
    axes.use_sticky_edges = False
    return [(bar[0], name) for bar, name in zip(bars, _PARTS, strict=True)]


def _classes_in_order(result: pd.DataFrame) -> pd.DataFrame:
    """Each survey of a pool has only its own classes, such as <25, 25-29 and 40+."""
    lowest = (
        result["category"].astype(str).str.extract(r"^(\d+)")[0].astype(float).fillna(-1).to_numpy()
    )
    return result.iloc[np.lexsort([lowest, pd.factorize(result["variable"])[0]])]


def timing(result: pd.DataFrame, figure: Figure) -> None:
    result = _classes_in_order(result)
    if (result["variable"] != "all").any():
        result = result[result["variable"] != "all"]
    facet = result["variable"].map(_AT_OPERATION)
    table = points(result, {"": "percent"}, row=result["category"].map(words.classes), facet=facet)
    title = "When women are sterilized"
    dots(figure, table, title, "Sterilized women (%)", decimals=1, remark=words.whom(result))


def children(result: pd.DataFrame, figure: Figure) -> None:
    result = _classes_in_order(result)
    lines = {"Sterilized": "sterilized", "Not sterilized": "not_sterilized"}
    facet = result["variable"].map(_AT_INTERVIEW)
    rows = result["category"].map(words.classes).replace("all", "Overall")
    table = points(result, lines, row=rows, facet=facet)
    unit = "Children ever born per woman"
    dots(figure, table, "Children ever born", unit, decimals=1, remark=words.whom(result))


def unwanted_definitions(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"More children than her ideal": "above_ideal", "Last birth unwanted": "last_unwanted"}
    rows = [
        "All mothers" if n == "all" else f"{n} living {'child' if str(n) == '1' else 'children'}"
        for n in result["living_children"]
    ]
    table = points(result, lines, row=rows, main="All mothers")
    title = (
        "Two definitions of unwanted fertility"
        if table["line"].nunique() > 1
        else "Unwanted fertility"
    )
    dots(figure, table, title, "Mothers (%)", decimals=0, remark=words.whom(result))


def regression(result: pd.DataFrame, figure: Figure) -> None:
    terms = result[(result["statistic"] == "coefficient") & (result["covariate"] != "(intercept)")]
    pairs = zip(terms["covariate"], terms["level"], strict=True)
    rows = [words.term(result, covariate, level) for covariate, level in pairs]
    table = points(terms, {"": "estimate"}, scale=100, row=rows)
    remark = f"{words.whom(result)} A covariate's first level is its reference."
    unit = "Coefficient (percentage points sterilized)"
    dots(figure, table, "What goes with being sterilized", unit, decimals=1, remark=remark)
