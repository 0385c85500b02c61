"""Plots of the contraceptive calendar: discontinuation, use by month, and acceptors."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fertsql.plots import plot_data, style, words
from fertsql.plots.curves import curves
from fertsql.plots.dot_plot import dots, write
from fertsql.plots.registry import draws

_REASONS = {
    "failure": ("Became pregnant", style.VERMILION),
    "to_conceive": ("Wanted a pregnancy", style.GREEN),
    "other_fertility": ("Had little need", style.SKY),
    "side_effects": ("Side effects, health", style.ORANGE),
    "more_effective": ("Wanted a more effective method", style.BLUE),
    "other_method": ("Cost, access, convenience", style.PURPLE),
    "switch": ("Changed method", style.BLUE),
    "no_sex": ("Had no sex", style.SKY),
    "other_stop": ("Stopped otherwise", style.FAINT),
    "other": ("Other or unknown", "#A8A8A8"),
}
_SETTLED = "The window ends at least three months before the interview."
_NSFG = "A month without sex ends an episode, and the NSFG misses many abortions."
_MOST_METHODS = 6
_FEWEST_MONTHS = 4  # for a chart along time


@draws("discontinuation")
def discontinuation(result: pd.DataFrame, figure: Figure) -> None:
    remark = f"{_SETTLED} {_NSFG}" if result.attrs.get("nsfg") else _SETTLED
    unit, months = "Episodes that ended (%)", result["duration"].max()
    title = f"Discontinuation within {months} month{'s' * int(months > 1)}"
    if result["duration"].nunique() > 1:
        _curves(result, figure, unit, remark)
    elif words.compared(result) or result.attrs["single_decrement"] or not result.attrs["reasons"]:
        lines = {"Any reason": "any_reason"}
        if "failure" in result:
            lines["Failure" + ", as the only reason" * result.attrs["single_decrement"]] = "failure"
        table = plot_data.points(result, lines, row=result["method"].map(words.name))
        dots(figure, table, title, unit, decimals=1, remark=remark)
    else:
        _reasons(result, figure, title, unit, remark)


def _curves(result: pd.DataFrame, figure: Figure, unit: str, remark: str) -> None:
    if "unweighted_episodes" in result:
        sizes = result.groupby("method")["unweighted_episodes"].sum()
    else:
        sizes = -result.groupby("method")["se"].mean()
    if len(sizes) > _MOST_METHODS:
        result = result[result["method"].isin(sizes.nlargest(_MOST_METHODS).index)]
        remark = f"The methods with the fewest episodes are not drawn. {remark}"
    table = plot_data.points(
        result,
        {"": "any_reason"},
        keys=(),
        x=result["duration"],
        clock="Months of use",
        line=result["method"].map(words.name),
        facet=words.subgroups(result, plot_data.varying(result), named=True),
    )
    curves(figure, table, "Discontinuation, by months of use", unit, remark=remark)


def _reasons(result: pd.DataFrame, figure: Figure, title: str, unit: str, remark: str) -> None:
    # `points` also refuses a result with nothing in it.
    window = plot_data.points(result, {"": "any_reason"}).attrs["window"]
    known = result[result["any_reason"].notna()]
    order = list(
        known.groupby("method", sort=False)["unweighted_episodes"].sum().nlargest(len(known)).index
    )
    reasons = [reason for reason in _REASONS if reason in result.attrs["reasons"]]
    parts = plot_data.by_place(known)
    panels = style.panels(figure, [place for place, _ in parts], columns=2, share=False)
    down, across = style.grid(panels)
    figure.set_size_inches(9 if across == 1 else 11.5, 1.6 + down * (0.7 + 0.34 * len(order)))
    for at, (axes, (_, rows)) in enumerate(zip(panels, parts, strict=True)):
        _stacked_bars(axes, rows, reasons, order)
        axes.set_xlim(0, 1.14 * np.nanmax([*known["any_reason"], *known["ci_high"], 1]))
        axes.set_xticks(
            [tick for tick in axes.get_xticks() if tick <= min(100, axes.get_xlim()[1])]
        )
        names = [style.label(words.name(method), 26) for method in order]
        axes.set_yticks(range(len(order)), names if at % across == 0 else [""] * len(order))
        axes.set_ylim(len(order) - 0.5, -0.5)
        axes.set_xlabel(unit)
    figure.suptitle(title)
    entries: list[tuple[Artist, str]] = [
        (Patch(color=_REASONS[reason][1]), _REASONS[reason][0]) for reason in reasons
    ]
    style.legend(figure, entries, "Reason", width=20)
    style.footnote(
        figure,
        f"{words.capital(window)}." if window else "",
        "Lines: 95% intervals of the total." if known["se"].notna().any() else "",
        "Pale, in brackets: few episodes." if known["flag"].notna().any() else "",
        remark,
    )


def _stacked_bars(axes: Axes, rows: pd.DataFrame, reasons: list[str], order: list[str]) -> None:
    y, left, thin = rows["method"].map(order.index), np.zeros(len(rows)), rows["flag"].notna()
    for reason in reasons:
        bars = axes.barh(y, rows[reason], 0.68, left, color=_REASONS[reason][1], ec="white", lw=0.6)
        for bar, few in zip(bars, thin, strict=True):
            bar.set_alpha(0.45 if few else 1)
        left = left + rows[reason].to_numpy()
    axes.hlines(y, rows["ci_low"], rows["ci_high"], style.BLACK, linewidth=0.9)
    for at, value, high, few in zip(y, rows["any_reason"], rows["ci_high"], thin, strict=True):
        text = words.number(value, 1)
        write(axes, f"({text})" if few else text, (np.fmax(value, high), at), (5, 0))
    style.sideways(axes)


@draws("method_use")
def method_use(result: pd.DataFrame, figure: Figure) -> None:
    title, unit = "Contraceptive use", "Women (%)"
    remark = f"Of {result.attrs['denominator']} in that month."
    if result["month"].nunique() < _FEWEST_MONTHS:
        row = result["method"].map(words.name)
        table = plot_data.points(result, {"": "percent"}, row=row, facet=result["month"])
        dots(figure, table, title, unit, decimals=1, remark=remark)
        return
    dates = pd.to_datetime(result["month"])
    years = dates.dt.year + (dates.dt.month - 0.5) / 12
    if words.compared(result):
        whole = result["method"] == "any_method"
        table = plot_data.points(result[whole], {"": "percent"}, x=years[whole], clock="Year")
        curves(figure, table, "Use of any method", unit, remark=remark)
        return
    result = result.assign(month=years)
    single = result[result["method"] != "any_method"]
    order = list(single.groupby("method")["percent"].mean().sort_values().index[::-1])
    main = order if len(order) <= _MOST_METHODS + 1 else order[:_MOST_METHODS]
    colours = [*style.COLOURS[:_MOST_METHODS], "#A8A8A8"]
    names = [*map(words.name, main), *["Other methods"] * (main != order)]
    parts = plot_data.by_place(result)
    panels = style.panels(figure, [place for place, _ in parts])
    for axes, (_, rows) in zip(panels, parts, strict=True):
        wide = rows.pivot_table("percent", "month", "method", dropna=False)
        layers = [wide[method] for method in main]
        layers += [wide[order[len(main) :]].sum(axis="columns", min_count=1)] * (main != order)
        axes.stackplot(wide.index, *layers, colors=colours, edgecolor="white", linewidth=0.5)
        total = rows[rows["method"] == "any_method"]
        for end in ("ci_low", "ci_high"):
            axes.plot(total["month"], total[end], color=style.BLACK, linewidth=0.7, linestyle=":")
        axes.margins(x=0)
        _time_ticks(axes, np.array(wide.index))
    panels[0].set_ylim(0, 1.05 * np.nanmax([*result["percent"], *result["ci_high"], 1]))
    for axes in panels[:: style.grid(panels)[1]]:
        axes.set_ylabel(unit)
    figure.suptitle(f"{title}, month by month")
    entries: list[tuple[Artist, str]] = [
        (Patch(color=colour), name) for colour, name in zip(colours, names, strict=False)
    ]
    style.legend(figure, entries[::-1], width=20)
    dotted = "Dotted: the 95% interval of any method." if result["se"].notna().any() else ""
    style.footnote(figure, remark, dotted)


def _time_ticks(axes: Axes, years: "np.ndarray") -> None:
    if years[-1] - years[0] >= 2:
        style.whole_numbers(axes)
        return
    shown = years[:: -(-len(years) // 4)]
    axes.set_xticks(shown, [words.month(int(12 * (year - 1900)) + 1) for year in shown])


@draws("acceptor_profile")
def acceptor_profile(result: pd.DataFrame, figure: Figure) -> None:
    table = plot_data.points(result, {"": "median_age"}, row=result["method"].map(words.name))
    dots(figure, table, "Acceptors of each method", "Median age at acceptance", decimals=1)
