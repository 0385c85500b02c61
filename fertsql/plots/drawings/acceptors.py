"""Drawings of the acceptor model."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from fertsql.base.errors import FertsqlError
from fertsql.plots import style, words

_GROSS = "cumulative_births_averted"
_NET = "cumulative_net_births_averted"


def acceptors(result: pd.DataFrame, figure: Figure) -> None:
    """A panel per age and a line per method; with a base, Nortman's Figures 1 and 2."""
    weighted = "weighted_births_averted" in result
    if "index" in result:
        column = "weighted_index" if weighted else "index"
        title = f"Cumulative births averted, against {result.attrs['base']}"
        unit = "Index (base = 100)" + (", weighted by married women" if weighted else "")
    else:
        column = "weighted_births_averted" if weighted else _GROSS
        title = "Cumulative births averted"
        unit = "Births averted per 1,000 " + ("married women" if weighted else "acceptors")
    if result[column].isna().all():
        raise FertsqlError(
            "The base averts no births in these years, so there is no index to plot.",
            "Use --years 2 or more, and a --base-age that has births.",
        )
    net = column == _GROSS and _NET in result
    ages = style.groups(result, ["age"])
    entries: dict[str, Artist] = {}
    panels = style.panels(figure, [f"Acceptors aged {age}" for age, _ in ages])
    for axes, (_, rows) in zip(panels, ages, strict=True):
        for index, (name, line) in enumerate(style.groups(rows, ["method"])):
            look = style.series(index)
            method = _curve(line) if name in result.attrs.get("unnamed", ()) else _method(name)
            (entries[method],) = axes.plot(line["months"], line[column], **look)
            if net:
                look |= {"linestyle": "--", "markerfacecolor": "white"}
                (entries[f"{method}, net"],) = axes.plot(line["months"], line[_NET], **look)
        axes.axhline(100 if "index" in result else 0, color=style.GREY, linewidth=1, zorder=1)
        step = 12 * int(np.ceil(rows["year"].max() / 8))
        first = rows.loc[rows[column].notna(), "months"].min()
        if pd.notna(first):
            axes.set_xticks([m for m in range(step, rows["months"].max() + 1, step) if m >= first])
        axes.set(xlabel="Months from acceptance", ylabel=unit)
    style.legend(figure, [(line, name) for name, line in entries.items()], "Method")
    figure.suptitle(title)
    style.footnote(
        figure, "Net: less the births that the method otherwise used would avert." if net else ""
    )


def _curve(rows: pd.DataFrame) -> str:
    start, rate = rows[["start", "discontinuation"]].iloc[0]
    return f"{100 * start:g}% start; they stop at a rate of {rate:g} a year"


def _method(name: str) -> str:
    """A name such as patch_ring in words. One in the user's own spelling stays as it is."""
    return words.name(name) if name.islower() and all(map(str.isalpha, name.split("_"))) else name


def potential(result: pd.DataFrame, figure: Figure) -> None:
    rates = result.filter(regex=r"^year_\d+$")
    (axes,) = style.panels(figure, [""])
    entries = [
        (axes.plot(range(1, len(row) + 1), row, **style.series(index))[0], age)
        for index, (age, row) in enumerate(zip(result["age"], rates.to_numpy(), strict=True))
    ]
    axes.set(xlabel="Year from acceptance", ylabel="Births per 1,000 acceptors a year")
    axes.set_ylim(bottom=0)
    style.whole_numbers(axes)
    style.legend(figure, entries, "Age at acceptance")
    figure.suptitle("Potential fertility of acceptors")
    style.footnote(figure, "These are the births that acceptors would have without their method.")


def programme(result: pd.DataFrame, figure: Figure) -> None:
    """Bars by calendar year, stacked by any breakdown; two mixes share a scale."""
    mixes = list(zip(result.attrs["mixes"], ("", "versus_"), strict=False))
    parts = style.groups(result)
    if list(result.attrs.get("keys", ())) == ["method"]:
        parts = [(_method(name), rows) for name, rows in parts]
    totals = result.groupby("year").sum(numeric_only=True)
    titles = [
        (f"{style.label(name)}: " if len(mixes) > 1 else "")
        + f"{totals[f'{prefix}births_averted'].sum():,.0f} births averted in all"
        for name, prefix in mixes
    ]
    per = " per 1,000 married women" if result.attrs.get("per_1000_married") else ""
    entries: list[tuple[Artist, str]] = []
    for axes, (_, prefix) in zip(style.panels(figure, titles), mixes, strict=True):
        entries = []
        below = pd.Series(0.0, index=totals.index)
        for index, (name, rows) in enumerate(parts):
            births = (
                rows.set_index("year")[f"{prefix}births_averted"].reindex(below.index).fillna(0)
            )
            bars = axes.bar(below.index, births, bottom=below, **style.fill(index))
            entries.insert(0, (bars[0], name or "Gross"))
            below = below + births
        if f"{prefix}net_births_averted" in totals:
            net = totals[f"{prefix}net_births_averted"]
            line: Line2D = axes.plot(net.index, net, "o-", color=style.BLACK, mfc="white")[0]
            entries.append((line, "Net of the method otherwise used"))
        axes.set(xlabel="Calendar year", ylabel=f"Births averted a year{per}")
        axes.use_sticky_edges = False
        if totals["births_averted"].max() >= 10:
            axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
            axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        style.whole_numbers(axes)
        axes.locator_params("x", nbins=8 // len(mixes) + 1)
    if len(entries) > 1 or result.attrs.get("keys"):
        style.legend(figure, entries, ", ".join(result.attrs.get("keys", ())).capitalize() or None)
    figure.suptitle("Births averted by the programme")
