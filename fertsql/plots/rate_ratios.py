"""Drawings of a Poisson regression: a forest plot of its ratios, or its trend."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from fertsql.analyses.fertility.rate_ratio_design import YEAR
from fertsql.plots import dot_plot, plot_data, style, words
from fertsql.plots.curves import curves
from fertsql.plots.registry import draws


@draws("rate_ratios")
def rate_ratios(result: pd.DataFrame, figure: Figure) -> None:
    references = result.attrs["references"]
    if result.attrs.get("trend"):
        years = result[result["covariate"] == YEAR]
        x = years["level"].astype(int)
        table = plot_data.points(years, {"": "tfr"}, x=x, clock="Year")
        fixed = ", ".join(f"{name}: {level}" for name, level in references.items() if name != YEAR)
        remark = "All years have one age pattern." + (f" For {words.text(fixed)}." if fixed else "")
        curves(figure, table, "Smooth trend of the TFR", "Births per woman", remark=remark)
        return
    rows = [
        f"{words.text(name)}: {words.text(level)}" + " (ref.)" * (references[name] == level)
        for name, level in zip(result["covariate"], result["level"], strict=True)
    ]
    table = plot_data.points(result, {"": "rate_ratio"}, row=rows)
    remark = "Each ratio holds age and the other covariates fixed."
    unit = "Ratio to the birth rate of the reference level"
    panels = dot_plot.dots(figure, table, "Rate ratios", unit, decimals=2, remark=remark)
    for axes in () if words.compared(result) else panels:
        _logarithmic(axes, table)


def _logarithmic(axes: Axes, table: pd.DataFrame) -> None:
    """Half and twice lie equally far from one. A level with no estimate is marked at the edge."""
    ends = np.append(table[["y", "low", "high"]].to_numpy().ravel(), [0.9, 1.1])
    low, high = np.nanmin(ends), np.nanmax(ends)
    reach = high / low
    low, high = low / reach**0.06, high * reach**0.16
    for line in axes.lines:
        if line.get_gid() == "empty":
            line.set_xdata([low * reach**0.02])
    axes.set_xlim(low, high)
    axes.set_xscale("log")
    steps = (1, 1.25, 1.5, 2, 3, 4, 5, 6.7, 8) if reach < 6 else (1, 2, 5) if reach < 300 else (1,)
    ticks = [t for t in np.outer(10.0 ** np.arange(-6, 7), steps).ravel() if low <= t <= high]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.axvline(1, color=style.GREY, linewidth=0.8, zorder=1)
