"""Drawings of the births that each method averts, and of the change that a what-if makes."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fertsql.plots import plot_data, words
from fertsql.plots.dot_plot import dots

_COMPARISONS = {"births_averted": "Against former users", "against_nonusers": "Against non-users"}
_TRUE = "True value"
_MOST_ROWS = 8  # with subgroups
_BY_METHOD = "Births averted by each contraceptive method"
_AGAINST = {
    "nonusers": "Against all non-users",
    "active_nonusers": "Against sexually active non-users",
    "others": "Against all other women",
    "former_users": "Against former users",
}
_UNITS = {
    "In all": "Births averted per woman",
    "For each year of use": "Births averted per year of use",
}
_MATCHED = {"union": "years since first union", "age": "age", "parity": "parity and time in it"}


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
            truth=result["method"].map(truth), truth_ci_low=np.nan, truth_ci_high=np.nan
        )
        lines = {**lines, "truth": _TRUE}
    if plot_data.divisions(result):  # the subgroups need the colours
        column = next((name for name in lines if result[name].notna().any()), change)
        against = f"{lines[column]}." if lines.get(column) else ""
        result, cut = plot_data.ranked(result, result[column], _MOST_ROWS)
        cut = "" if plot_data.crowded(result) else cut
        lines, remark = {column: ""}, " ".join(filter(None, (against, remark, cut)))
    named = {name: column for column, name in lines.items()}
    table = plot_data.by_method(result, named)
    true = table["line"] == _TRUE
    table = table.assign(grade=table["grade"] * ~true)[table["y"].notna() | ~true]
    table.attrs["window"] = ""  # use is that at the interview
    decimals = 0 if table["y"].abs().max() >= 1000 else 1
    dots(figure, table, title, unit, decimals=decimals, remark=remark)


def averted_by_method(result: pd.DataFrame, figure: Figure) -> None:
    who = words.capital(result.attrs["denominator"])
    remark = f"{who}, matched on {_MATCHED[result.attrs['clock']]}."
    remark += " The NSFG misses many abortions." if result.attrs.get("nsfg") else ""
    for column, label, twin in result.attrs.get("repeats", ()):
        one, other = (result["births_averted"][result[column] == name] for name in (label, twin))
        if len(one) == len(other) and np.allclose(one, other, equal_nan=True):
            result = result[result[column] != label]
    names = dict(_AGAINST)
    if "survey" in words.keys(result) and result.attrs.get("repeats"):  # only some record sex
        names["active_nonusers"] = "Against sexually active or ever-married non-users"
    elif not result.attrs["records_sex"]:
        names["active_nonusers"] = "Against ever-married non-users"
    unused = result.get("unweighted_years_of_use", np.nan) == 0  # a difference has no counts
    result = result.assign(flag=np.where(unused, "empty", result["flag"]))
    most = _MOST_ROWS if plot_data.divisions(result) and not plot_data.crowded(result) else None
    result, cut = plot_data.ranked(result, result["births_averted"], most)
    line, remark = result["comparison"].map(names), f"{remark} {cut}".strip()
    if plot_data.varying(result):
        table = plot_data.by_method(result, {"": "births_averted"}, line=line)
        dots(figure, table, _BY_METHOD, _UNITS["In all"], decimals=2, remark=remark)
    else:
        columns = dict(zip(_UNITS, ("births_averted", "per_year_of_use"), strict=True))
        table = plot_data.by_method(result, columns, into="facet", line=line)
        dots(figure, table, _BY_METHOD, _UNITS, decimals=2, remark=remark)
