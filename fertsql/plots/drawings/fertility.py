"""Drawings of fertility by age, union duration and parity, and of its regression."""

import pandas as pd
from matplotlib.figure import Figure

from fertsql.analyses.fertility.rate_ratio_design import YEAR
from fertsql.plots import words
from fertsql.plots.curves import by_bin, curves
from fertsql.plots.dot_plot import dots
from fertsql.plots.plot_data import points

_MOST_PARITIES = 12


def asfr(result: pd.DataFrame, figure: Figure) -> None:
    by_bin(figure, result, {"": "rate"}, "Age-specific fertility rates", words.RATE, scale=1000)


def marital(result: pd.DataFrame, figure: Figure) -> None:
    unit = "Births per 1,000 ever-married women a year"
    by_bin(figure, result, {"": "rate"}, "Marital fertility rates", unit, scale=1000)


def ppr(result: pd.DataFrame, figure: Figure) -> None:
    clock = "Parity (births so far)"
    table = points(
        result, words.with_and_without("ppr"), scale=100, x=result["parity"], clock=clock
    )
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


def progression(result: pd.DataFrame, figure: Figure) -> None:
    """A panel for each parity, as in Stupp and Samara's life tables."""
    parities = result["parity"].unique()
    shown = result[result["parity"].isin(parities[:_MOST_PARITIES])]
    table = points(
        shown,
        words.with_and_without("progressed"),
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


def rate_ratios(result: pd.DataFrame, figure: Figure) -> None:
    references = result.attrs["references"]
    if result.attrs.get("trend"):
        years = result[result["covariate"] == YEAR]
        x = years["level"].astype(int)
        table = points(years, {"": "tfr"}, x=x, clock="Year")
        others = (words.term(result, *pair) for pair in references.items() if pair[0] != YEAR)
        fixed = ", ".join(others)
        remark = "All years have one age pattern." + (
            f" Drawn at the reference levels ({fixed})." if fixed else ""
        )
        curves(figure, table, "Smooth trend of the TFR", "Births per woman", remark=remark)
        return
    rows = [
        words.term(result, name, level) + " (ref.)" * (references[name] == level)
        for name, level in zip(result["covariate"], result["level"], strict=True)
    ]
    table = points(result, {"": "rate_ratio"}, row=rows)
    remark = "Each ratio holds age and the other covariates fixed."
    unit = "Ratio to the birth rate of the reference level"
    log = not words.compared(result)
    dots(figure, table, "Rate ratios", unit, decimals=2, remark=remark, log=log)
