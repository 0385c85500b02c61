"""Births averted by method, as a ranking under each comparison."""

import pandas as pd
from matplotlib.figure import Figure

from fertsql.plots import plot_data, words
from fertsql.plots.dot_plot import dots
from fertsql.plots.registry import draws

_TITLE = "Births averted by each contraceptive method"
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
_MOST_ROWS = 7  # with subgroups
_MATCHED = {"union": "years since first union", "age": "age", "parity": "parity and time in it"}


@draws("averted_by_method")
def averted_by_method(result: pd.DataFrame, figure: Figure) -> None:
    who = words.capital(result.attrs["denominator"])
    remark = f"{who}, matched on {_MATCHED[result.attrs['clock']]}."
    remark += " The NSFG misses many abortions." if result.attrs.get("nsfg") else ""
    result, against = _comparisons(result)
    unused = result["unweighted_years_of_use"] == 0
    result = result.assign(flag=result["flag"].astype(object).mask(unused, "empty"))
    most = _MOST_ROWS if plot_data.divisions(result) and not plot_data.crowded(result) else None
    result, cut = plot_data.ranked(result, result["births_averted"], most)
    line, remark = result["comparison"].map(against), f"{remark} {cut}".strip()
    if plot_data.varying(result):
        table = plot_data.by_method(result, {"": "births_averted"}, line=line)
        dots(figure, table, _TITLE, _UNITS["In all"], decimals=2, remark=remark)
    else:
        columns = dict(zip(_UNITS, ("births_averted", "per_year_of_use"), strict=True))
        table = plot_data.by_method(result, columns, into="facet", line=line)
        dots(figure, table, _TITLE, _UNITS, decimals=2, remark=remark)


def _comparisons(result: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """The rows to draw, and the name of each comparison. Two that are the same are drawn once."""
    if result.attrs["records_sex"]:
        return result, _AGAINST
    if result.attrs["clock"] != "age" and (result["comparison"] == "nonusers").any():
        result = result[result["comparison"] != "active_nonusers"]
    return result, _AGAINST | {"active_nonusers": "Against ever-married non-users"}
