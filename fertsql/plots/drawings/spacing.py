"""Drawings of birth intervals, first births and postpartum status."""

import pandas as pd
from matplotlib.figure import Figure

from fertsql.plots import words
from fertsql.plots.curves import curves
from fertsql.plots.dot_plot import dots
from fertsql.plots.plot_data import points


def birth_intervals(result: pd.DataFrame, figure: Figure) -> None:
    table = points(result, {"": "median_months"}, row="" if words.keys(result) else "All births")
    dots(figure, table, "Birth intervals", "Median months since the birth before", decimals=1)


def first_birth(result: pd.DataFrame, figure: Figure) -> None:
    rows = [f"Ages {span}" for span in map(words.span, result["age_start"], result["age_end"])]
    if result["median_age"].isna().all():  # under half had a birth by the group's first age
        lines = {f"By age {age}": f"percent_by_{age}" for age in (18, 20, 25)}
        table, remark = points(result, lines, row=rows), "Too few had a birth to give a median."
        dots(figure, table, "Age at first birth", "Had a birth (%)", decimals=1, remark=remark)
        return
    table = points(result, {"": "median_age"}, row=rows)
    dots(figure, table, "Age at first birth", "Median age (years)", decimals=1)


def postpartum(result: pd.DataFrame, figure: Figure) -> None:
    title, statuses = "Status after a birth", [words.capital(name) for name in result["status"]]
    if "months_start" in result.attrs["labels"]:
        x = (result["months_start"] + result["months_end"] - 1) / 2
        table = points(result, {"": "percent"}, x=x, line=statuses, clock="Months since the birth")
        curves(figure, table, title, "Mothers who have the status (%)")
    else:
        table = points(result, {"Median": "median_months", "Mean": "mean_months"}, row=statuses)
        dots(figure, table, title, "Months", decimals=1)
