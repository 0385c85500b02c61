"""Drawings of who is sterilized, and when."""

import pandas as pd
from matplotlib.figure import Figure

from fertsql.plots import words
from fertsql.plots.dot_plot import dots
from fertsql.plots.plot_data import points
from fertsql.plots.registry import draws

_AT_OPERATION = {
    "all": "All",
    "year": "Calendar year",
    "age": "Age (years)",
    "duration": "Years since first union",
    "parity": "Births so far",
    "last_birth": "Months since the last birth",
    "last_wanted": "Months since the last wanted birth",
}
_AT_INTERVIEW = _AT_OPERATION | {"exposure": "Years of union, up to any operation"}


@draws("timing")
def timing(result: pd.DataFrame, figure: Figure) -> None:
    if (result["variable"] != "all").any():
        result = result[result["variable"] != "all"]
    facet = result["variable"].map(_AT_OPERATION)
    table = points(result, {"": "percent"}, row=result["category"].map(words.classes), facet=facet)
    title = "When women are sterilized"
    dots(figure, table, title, "Sterilized women (%)", decimals=1, remark=words.whom(result))


@draws("children")
def children(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"Sterilized": "sterilized", "Not sterilized": "not_sterilized"}
    facet = result["variable"].map(_AT_INTERVIEW)
    rows = result["category"].map(words.classes).replace("all", "Overall")
    table = points(result, lines, row=rows, facet=facet)
    unit = "Children ever born per woman"
    dots(figure, table, "Children ever born", unit, decimals=1, remark=words.whom(result))


@draws("unwanted_definitions")
def unwanted_definitions(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"More children than her ideal": "above_ideal", "Last birth unwanted": "last_unwanted"}
    rows = [
        "All mothers" if n == "all" else f"{n} living {'child' if str(n) == '1' else 'children'}"
        for n in result["living_children"]
    ]
    table = points(result, lines, row=rows, main="All mothers")
    title = (
        "Two definitions of unwanted fertility"
        if table["line"].nunique() > 1
        else "Unwanted fertility"
    )
    dots(figure, table, title, "Mothers (%)", decimals=0, remark=words.whom(result))


@draws("regression")
def regression(result: pd.DataFrame, figure: Figure) -> None:
    terms = result[(result["statistic"] == "coefficient") & (result["covariate"] != "(intercept)")]
    pairs = zip(terms["covariate"], terms["level"], strict=True)
    rows = [words.term(result, covariate, level) for covariate, level in pairs]
    table = points(terms, {"": "estimate"}, scale=100, row=rows)
    remark = f"{words.whom(result)} A covariate's first level is its reference."
    unit = "Coefficient (percentage points sterilized)"
    dots(figure, table, "What goes with being sterilized", unit, decimals=1, remark=remark)
