"""The births that each method averts in a year, or the change that a what-if makes."""

from math import nan

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fertsql.plots import plot_data, words
from fertsql.plots.dot_plot import dots
from fertsql.plots.registry import draws

_ROWS = {"all": "All methods", "modern": "Modern methods"}
_COMPARISONS = {"births_averted": "Against former users", "against_nonusers": "Against non-users"}
_TRUE = "True value"


@draws("impact")
def impact(result: pd.DataFrame, figure: Figure) -> None:
    if result[list(_COMPARISONS)].notna().any(axis=None):
        what, lines, change = "Births averted", _COMPARISONS, "change"
        remark = "Former users are women who have just stopped a method."
    else:
        what, lines = "Pregnancies averted", {"pregnancies_averted": ""}
        change, remark = "pregnancies_change", "By FP2030's convention, for modern methods."
        repeated = (result["method"] == "all") & ("modern" in set(result["method"]))
        result = result[result["pregnancies_averted"].notna() & ~repeated]
    title, unit = f"{what} by contraception", f"{what} in a year, {result.attrs['population']}"
    if scenario := result.attrs["scenario"]:
        title, lines = f"What if: the change in {what.lower()}", {change: ""}
        unit, remark = f"Change in {unit[0].lower()}{unit[1:]}", f"{words.capital(scenario)}."
        moved = (result[change].abs() > 1e-9).groupby(result["method"]).transform("any")
        result = result[moved] if moved.any() else result
    if result.attrs.get("simulated"):
        title += ", in a simulated survey"
    if truth := result.attrs.get("truth"):
        result = result.assign(
            truth=result["method"].map(truth), truth_ci_low=nan, truth_ci_high=nan
        )
        lines = {**lines, "truth": _TRUE}
    methods = result["method"].map(lambda name: _ROWS.get(name) or words.name(name))
    keys = plot_data.varying(result)
    named = {name: column for column, name in lines.items()}
    if keys and methods.nunique() <= 2:  # a table of regions
        row = words.subgroups(result, keys)
        table = plot_data.points(result, named, keys=[], row=row, facet=methods)
    else:
        table = plot_data.points(result, named, row=methods)
    true = table["line"] == _TRUE
    table = table.assign(thin=table["thin"] & ~true)[table["y"].notna() | ~true]
    table.attrs["window"] = ""  # use is that at the interview
    decimals = 0 if table["y"].abs().max() >= 100 else 1
    for axes in dots(figure, table, title, unit, decimals=decimals, remark=remark):
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    if truth:  # rows of three marks would make the figure too tall for a screen
        figure.set_figheight(min(figure.get_figheight(), 6))
