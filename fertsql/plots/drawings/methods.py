"""Plots of contraception: prevalence, discontinuation, use by month, and acceptors."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fertsql.analyses.contraception.method_groups import ANY
from fertsql.plots import plot_data, style, words
from fertsql.plots.curves import curves
from fertsql.plots.dot_plot import dots

_REASONS = {
    "failure": "Became pregnant",
    "to_conceive": "Wanted a pregnancy",
    "other_fertility": "Had little need",
    "side_effects": "Side effects, health",
    "more_effective": "Wanted a more effective method",
    "other_method": "Cost, access, convenience",
    "switch": "Changed method",
    "no_sex": "Had no sex",
    "other_stop": "Stopped otherwise",
    "other": "Other or unknown",
}
_BAR = {"y": {"color": style.SKY}}
_SETTLED = "The window ends at least three months before the interview."
_NSFG = "A month without sex ends an episode, and the NSFG misses many abortions."
_USE, _OTHERS = "Contraceptive use", "Other methods"
_MOST_METHODS = 6
_FEWEST_MONTHS = 4  # for a chart along time


def prevalence(result: pd.DataFrame, figure: Figure) -> None:
    """The method mix: a bar for each method under the totals, or a stack for each subgroup."""
    remark, single = words.whom(result), result["kind"] == "method"
    users, counts = result[result["method"] == ANY], plot_data.divisions(result)
    if (
        len(counts) == 1
        and counts[0] > 2
        and single.any()
        and len(users)
        and not words.compared(result)
    ):
        keys = words.keys(result)
        mix = _mix(result[single], [words.subgroups(result[single], keys)])
        mix = mix.reindex(words.subgroups(users, keys))
        # Some of the methods alone would not add up to the total.
        if np.allclose(mix.sum(axis="columns"), users["percent"].fillna(0)):
            parts = {str(name): mix[name] for name in mix}
            _stacked(figure, users, "percent", parts, _USE, "Women (%)", remark)
            return
    result, _ = plot_data.ranked(result, result["percent"])
    table = plot_data.by_method(result, {"": "percent"})
    bars = None if words.compared(result) else _BAR
    dots(figure, table, _USE, "Women (%)", decimals=1, remark=remark, bars=bars)


def _mix(result: pd.DataFrame, places: list[Any]) -> pd.DataFrame:
    """A row for each place and a column for each of the main methods, the largest first."""
    order = result.groupby("method")["percent"].median().sort_values(ascending=False).index
    main = order if len(order) <= _MOST_METHODS + 1 else order[:_MOST_METHODS]
    names = result["method"].map({name: words.name(name) for name in main}).fillna(_OTHERS)
    wide = (
        result["percent"]
        .groupby([*map(np.asarray, places), names.to_numpy()])
        .sum(min_count=1)
        .unstack()
    )
    return wide[[*map(words.name, main), *[_OTHERS] * (len(main) < len(order))]]


def _stacked(
    figure: Figure,
    result: pd.DataFrame,
    total: str,
    parts: Mapping[str, "pd.Series[float]"],
    title: str,
    unit: str,
    remark: str,
) -> None:
    """Bars of these named parts, which add up to the column `total`."""
    table = plot_data.by_method(result, {"": total}, stack=True, **parts)
    bars = {name: style.fill(at) | {"label": name} for at, name in enumerate(parts)}
    dots(figure, table, title, unit, decimals=1, remark=remark, bars=bars)


def discontinuation(result: pd.DataFrame, figure: Figure) -> None:
    remark = f"{_SETTLED} {_NSFG}" if result.attrs.get("nsfg") else _SETTLED
    unit, months = "Episodes that ended (%)", result["duration"].max()
    title = f"Discontinuation within {months} month{'s' * int(months > 1)}"
    over_time, crowded = result["duration"].nunique() > 1, plot_data.crowded(result)
    precision = (1 / result["se"].where(result["se"] > 0)).fillna(1.0 * result["flag"].isna())
    size = result.get("unweighted_episodes", precision)  # a difference has no counts
    most = _MOST_METHODS if over_time or plot_data.divisions(result) else None
    result, cut = plot_data.ranked(result, size, most)
    remark = f"{remark} {cut}".strip()
    lines = {"": "any_reason"}
    if over_time:
        # With subgroups, the reader compares them, method by method.
        names = result["method"].map(words.name)
        line, facet = ("", names) if plot_data.divisions(result) else (names, "")
        table = plot_data.points(
            result, lines, x=result["duration"], clock="Months of use", line=line, facet=facet
        )
        curves(figure, table, "Discontinuation, by months of use", unit, remark=remark)
    elif crowded:
        table = plot_data.by_method(result, lines, main="")
        bars = None if words.compared(result) else _BAR
        dots(figure, table, title, unit, decimals=1, remark=remark, bars=bars)
    elif words.compared(result) or result.attrs["single_decrement"] or not result.attrs["reasons"]:
        lines = {"Any reason": "any_reason"}
        if "failure" in result:
            lines["Failure" + ", as the only reason" * result.attrs["single_decrement"]] = "failure"
        dots(figure, plot_data.by_method(result, lines), title, unit, decimals=1, remark=remark)
    else:
        reasons = {name: result[r] for r, name in _REASONS.items() if r in result.attrs["reasons"]}
        _stacked(figure, result, "any_reason", reasons, title, unit, remark)


def method_use(result: pd.DataFrame, figure: Figure) -> None:
    title, unit = _USE, "Women (%)"
    remark = f"Of {result.attrs['denominator']} in that month."
    if result["month"].nunique() < _FEWEST_MONTHS:
        table = plot_data.by_method(result, {"": "percent"}, facet=result["month"])
        dots(figure, table, title, unit, decimals=1, remark=remark)
        return
    dates = pd.to_datetime(result["month"])
    years = dates.dt.year + (dates.dt.month - 0.5) / 12
    whole = result["method"] == ANY
    if words.compared(result) or whole.all() or (whole.any() and plot_data.crowded(result)):
        table = plot_data.points(result[whole], {"": "percent"}, x=years[whole], clock="Year")
        curves(figure, table, "Use of any method", unit, remark=remark)
        return
    places = np.array(words.subgroups(result, plot_data.varying(result), named=True))
    mix = _mix(result[~whole], [places[~whole], years[~whole]])
    names = list(dict.fromkeys(places))
    panels = style.panels(figure, names)
    for axes, name in zip(panels, names, strict=True):
        own = mix.loc[name]
        layers = axes.stackplot(own.index, own.to_numpy().T)
        for at, layer in enumerate(layers):
            layer.set(**style.fill(at))
        total = whole & (places == name)
        for end in ("ci_low", "ci_high"):
            axes.plot(years[total], result[end][total], ":", color=style.BLACK, linewidth=0.7)
        axes.margins(x=0)
        _time_ticks(axes, np.array(own.index))
    highest, limit = (np.nanmax([*result[name], 1]) for name in ("percent", "ci_high"))
    panels[0].set_ylim(0, 1.05 * np.clip(limit, highest, 1.4 * highest))
    for axes in panels[:: style.grid(panels)[1]]:
        axes.set_ylabel(unit)
    figure.suptitle(f"{title}, month by month")
    style.legend(figure, list(zip(layers, mix.columns, strict=True))[::-1])
    dotted = "Dotted: the 95% interval of any method." if result["se"].notna().any() else ""
    cut = (
        "Some intervals go beyond the top of the scale." if limit > panels[0].get_ylim()[1] else ""
    )
    style.footnote(figure, remark, dotted, cut)


def _time_ticks(axes: Axes, years: "np.ndarray") -> None:
    if years[-1] - years[0] >= 2:
        style.whole_numbers(axes)
        return
    shown = years[:: -(-len(years) // 4)]
    axes.set_xticks(shown, [words.month(int(12 * (year - 1900)) + 1) for year in shown])


def acceptor_profile(result: pd.DataFrame, figure: Figure) -> None:
    table = plot_data.by_method(result, {"": "median_age"})
    dots(figure, table, "Acceptors of each method", "Median age at acceptance", decimals=1)
