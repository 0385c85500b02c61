"""Drawings of a Poisson regression: a forest plot of its ratios, or its trend."""

import pandas as pd
from matplotlib.figure import Figure

from fertsql.analyses.fertility.rate_ratio_design import YEAR
from fertsql.plots import dot_plot, plot_data, words
from fertsql.plots.curves import curves
from fertsql.plots.registry import draws


@draws("rate_ratios")
def rate_ratios(result: pd.DataFrame, figure: Figure) -> None:
    references = result.attrs["references"]
    if result.attrs.get("trend"):
        years = result[result["covariate"] == YEAR]
        x = years["level"].astype(int)
        table = plot_data.points(years, {"": "tfr"}, x=x, clock="Year")
        others = (words.term(result, *pair) for pair in references.items() if pair[0] != YEAR)
        fixed = ", ".join(others)
        remark = "All years have one age pattern." + (f" For {fixed}." if fixed else "")
        curves(figure, table, "Smooth trend of the TFR", "Births per woman", remark=remark)
        return
    rows = [
        words.term(result, name, level) + " (ref.)" * (references[name] == level)
        for name, level in zip(result["covariate"], result["level"], strict=True)
    ]
    table = plot_data.points(result, {"": "rate_ratio"}, row=rows)
    remark = "Each ratio holds age and the other covariates fixed."
    unit = "Ratio to the birth rate of the reference level"
    log = not words.compared(result)
    dot_plot.dots(figure, table, "Rate ratios", unit, decimals=2, remark=remark, log=log)
