"""Drawings of child, perinatal and adult mortality."""

import pandas as pd
from matplotlib.figure import Figure

from fertsql.plots import words
from fertsql.plots.curves import binned, by_bin, curves
from fertsql.plots.dot_plot import dots
from fertsql.plots.plot_data import one_row_each, points, yearly

_DEATHS = {
    "Neonatal (first month)": "neonatal",
    "Infant (first year)": "infant",
    "Child (ages 1\N{EN DASH}4)": "child",
    "Under five": "under_five",
}
_PERINATAL = {
    "Perinatal": "perinatal",
    "Stillbirths": "stillbirth",
    "Deaths in the first week": "early_neonatal",
}
_MOTHER_AGE = "Mother's age at the birth (years)"


def mortality(result: pd.DataFrame, figure: Figure) -> None:
    title, unit, labels = "Child mortality", "Deaths per 1,000 children", result.attrs["labels"]
    if "age_start" in labels:
        by_bin(figure, yearly(result), _DEATHS, title, unit, clock=_MOTHER_AGE)
    elif "year" in labels:
        x, ticks = binned(result["year"], result["year_end"])
        table = points(result, _DEATHS, x=x, clock="Calendar year")
        curves(figure, table, title, unit, ticks=ticks, whiskers=True)
    else:
        dots(figure, one_row_each(result, _DEATHS), title, unit, decimals=0)


def perinatal(result: pd.DataFrame, figure: Figure) -> None:
    title, unit = "Perinatal mortality", "Deaths per 1,000 births"
    if "age_start" in result.attrs["labels"]:
        by_bin(figure, result, _PERINATAL, title, unit, clock=_MOTHER_AGE)
    else:
        dots(figure, one_row_each(result, _PERINATAL), title, unit, decimals=0)


def adult_mortality(result: pd.DataFrame, figure: Figure) -> None:
    title, sexes = "Adult mortality", [words.capital(sex) for sex in result["sex"]]
    if "age_start" in result.attrs["labels"]:
        x, ticks = binned(result["age_start"], result["age_end"])
        table = points(result, {"": "rate"}, x=x, line=sexes, clock="Sibling's age (years)")
        curves(figure, table, title, "Deaths per 1,000 years lived", ticks=ticks)
    else:
        unit = "Deaths before age 50, per 1,000 who reach age 15"
        dots(figure, points(result, {"": "q35_15"}, row=sexes), title, unit, decimals=0)
