"""Drawings of fertility by age, union duration and parity."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fertsql.plots import words
from fertsql.plots.curves import binned, curves
from fertsql.plots.plot_data import points
from fertsql.plots.registry import draws

RATE = "Births per 1,000 women a year"
_MOST_PARITIES = 12


def by_bin(
    figure: Figure,
    result: pd.DataFrame,
    lines: Mapping[str, str],
    title: str,
    unit: str,
    *,
    clock: str = words.CLOCKS["age"],
    remark: str = "",
    **more: Any,
) -> list[Axes]:
    """A schedule by age group, or by union duration if that is what the result has."""
    label = "age"
    if "duration_start" in result.attrs["labels"]:
        label, clock = "duration", words.CLOCKS["union"]
    x, ticks = binned(result[f"{label}_start"], result[f"{label}_end"])
    table = points(result, lines, x=x, clock=clock, **more)
    return curves(figure, table, title, unit, ticks=ticks, remark=remark)


def with_and_without(column: str) -> dict[str, str]:
    return {"Actual": column, "Without sterilization": f"{column}_without_sterilization"}


@draws("asfr")
def asfr(result: pd.DataFrame, figure: Figure) -> None:
    by_bin(figure, result, {"": "rate"}, "Age-specific fertility rates", RATE, scale=1000)


@draws("marital")
def marital(result: pd.DataFrame, figure: Figure) -> None:
    unit = "Births per 1,000 ever-married women a year"
    by_bin(figure, result, {"": "rate"}, "Marital fertility rates", unit, scale=1000)


@draws("ppr")
def ppr(result: pd.DataFrame, figure: Figure) -> None:
    clock = "Parity (births so far)"
    table = points(result, with_and_without("ppr"), scale=100, x=result["parity"], clock=clock)
    ticks = {parity: str(parity) for parity in result["parity"]}
    unit = "Women who go on to another birth (%)"
    curves(
        figure,
        table,
        "Parity progression ratios",
        unit,
        ticks=ticks,
        whiskers=True,
        remark=_begun(result),
    )


def _begun(result: pd.DataFrame) -> str:
    cohort = result.attrs.get("cohort")
    return "Intervals begun in this time, followed to the interview." if cohort else ""


@draws("progression")
def progression(result: pd.DataFrame, figure: Figure) -> None:
    """A panel for each parity, as in Stupp and Samara's life tables."""
    parities = result["parity"].unique()
    shown = result[result["parity"].isin(parities[:_MOST_PARITIES])]
    table = points(
        shown,
        with_and_without("progressed"),
        scale=100,
        x=shown["months"],
        clock="Months since reaching the parity",
        facet=[
            f"From birth {p} to {p + 1}" if p else "From union to birth 1" for p in shown.parity
        ],
    )
    cut = (
        f"Parities over {shown['parity'].max()} are not drawn." if len(shown) < len(result) else ""
    )
    unit = "Women who have had the next birth (%)"
    remark = f"{_begun(result)} {cut}".strip()
    for axes in curves(figure, table, "Progression to the next birth", unit, remark=remark):
        last = shown["months"].max()
        axes.set_xticks(range(0, last + 1, 24 if last > 72 else 12 if last > 12 else 3))
