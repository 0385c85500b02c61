"""The births that each method averts in a year, or the change that a what-if makes."""

from math import nan

import pandas as pd
from matplotlib.figure import Figure

from fertsql.plots import plot_data, words
from fertsql.plots.dot_plot import dots
from fertsql.plots.registry import draws

_COMPARISONS = {"births_averted": "Against former users", "against_nonusers": "Against non-users"}
_TRUE = "True value"
_MOST_ROWS = 8  # with subgroups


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
    if plot_data.divisions(result):  # the subgroups need the colours
        column = next((name for name in lines if result[name].notna().any()), change)
        against = f"{lines[column]}." if lines.get(column) else ""
        result, cut = plot_data.ranked(result, result[column], _MOST_ROWS)
        cut = "" if plot_data.crowded(result) else cut
        lines, remark = {column: ""}, " ".join(filter(None, (against, remark, cut)))
    named = {name: column for column, name in lines.items()}
    rows = result["method"].replace({"modern": "modern_methods"})
    table = plot_data.by_method(result.assign(method=rows), named)
    true = table["line"] == _TRUE
    table = table.assign(grade=table["grade"] * ~true)[table["y"].notna() | ~true]
    table.attrs["window"] = ""  # use is that at the interview
    decimals = 0 if table["y"].abs().max() >= 1000 else 1
    dots(figure, table, title, unit, decimals=decimals, remark=remark)
