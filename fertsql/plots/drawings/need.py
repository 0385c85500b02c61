"""Drawings of unmet need, preferences and planning status."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from fertsql.plots import words
from fertsql.plots.dot_plot import dots
from fertsql.plots.plot_data import crowded, one_row_each


def need(result: pd.DataFrame, figure: Figure) -> None:
    rows = {
        "Unmet need": "unmet",
        "Unmet need for spacing": "unmet_spacing",
        "Unmet need for limiting": "unmet_limiting",
        "Met need": "met",
        "Demand satisfied": "satisfied",
        "Satisfied by modern methods": "satisfied_modern",
    }
    remark = _who(result)
    remark += "" if crowded(result) else " Demand satisfied is a share of the demand."
    _shares(figure, result, rows, "Need for family planning", "Women", remark)


def preferences(result: pd.DataFrame, figure: Figure) -> None:
    rows = {
        "Another within two years": "soon",
        "Another later": "later",
        "Another, unsure when": "unsure_when",
        "Undecided": "undecided",
        "No more": "no_more",
        "Sterilized": "sterilized",
        "Infecund": "infecund",
    }
    _shares(figure, result, rows, "Desire for more children", "Women", _who(result))


def planning_status(result: pd.DataFrame, figure: Figure) -> None:
    rows = {words.name(c): c for c in ("wanted_then", "wanted_later", "wanted_no_more")}
    remark = f"Births of the last {result.attrs['months']} months, and current pregnancies."
    _shares(figure, result, rows, "Planning status of births", "Births", remark)


def _who(result: pd.DataFrame) -> str:
    return f"{words.capital(result.attrs['denominator'])}."


def _shares(
    figure: Figure, result: pd.DataFrame, rows: Mapping[str, str], title: str, of: str, remark: str
) -> None:
    """A row for each share."""
    dots(figure, one_row_each(result, rows), title, f"{of} (%)", decimals=1, remark=remark)
