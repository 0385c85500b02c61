"""Drawings of pregnancy histories: trend and change, losses and intervals."""

import pandas as pd
from matplotlib.figure import Figure

from fertsql.plots import words
from fertsql.plots.curves import by_bin, curves
from fertsql.plots.dot_plot import dots
from fertsql.plots.plot_data import points, yearly

_INTERVALS = {
    "birth_to_start": "Her own birth to first union (or the start chosen)",
    "start_to_conception": "From then to first conception",
    "end_to_conception": "End of a pregnancy to the next conception",
    "end_to_end": "End of a pregnancy to the end of the next",
    "open": "Since the last pregnancy",
}


def trend(result: pd.DataFrame, figure: Figure) -> None:
    x = (result["year"] + result["year_end"] - 1) / 2
    ticks = dict(zip(x, map(words.span, result["year"], result["year_end"]), strict=True))
    column, unit = ("tfr", "Births per woman") if "tfr" in result else ("gfr", words.RATE)
    scale = 1 if column == "tfr" else 1000
    table = points(result, {"": column}, scale=scale, x=x, clock="Calendar year")
    table.attrs["window"] = ""
    title, remark = f"Trend in the {'total' if column == 'tfr' else 'general'} fertility rate", ""
    if "age_end" in result:
        ages = dict.fromkeys(map(words.span, result["age_start"], result["age_end"]))
        remark = f"Ages {' or '.join(ages)} only, which every year has."
        if column == "tfr":  # with some ages left out, it is not the total fertility rate
            title = f"Trend in fertility at ages {' or '.join(ages)}"
    curves(figure, table, title, unit, ticks=ticks, remark=remark)


def change(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"Before": "before", "After": "after"}
    if "control_before" in result:
        lines = {f"Treated, {when}": when for when in lines.values()}
        lines |= {f"Control, {when}": f"control_{when}" for when in ("before", "after")}
    rates = _by_age(result)
    before, after = (words.when(result, at) for at in result.attrs["windows"][:2])
    rates.attrs["windows"] = []
    remark = f"Before: {before}. After: {after}."
    by_bin(figure, rates, lines, "Change in fertility", words.RATE, scale=1000, remark=remark)


def estimates(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"Low": "low", "Medium": "medium", "High": "high"}
    title = "Low, medium and high estimates of fertility"
    by_bin(figure, _by_age(result), lines, title, words.RATE, scale=1000)


def conceptions(result: pd.DataFrame, figure: Figure) -> None:
    unit = "Conceptions per 1,000 woman-years not pregnant"
    by_bin(figure, yearly(result), {"": "rate"}, "Conception rates", unit, scale=1000)


def losses(result: pd.DataFrame, figure: Figure) -> None:
    unit = "Losses per 1,000 pregnancies"
    by_bin(figure, yearly(result), {"": "losses_per_1000"}, "Pregnancy losses", unit)


def status(result: pd.DataFrame, figure: Figure) -> None:
    lines, clock = {"": "children_ever_born"}, "Age at the interview (years)"
    by_bin(figure, result, lines, "Children ever born", "Births per woman", clock=clock)


def intervals(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"Mean": "mean_months", "Median": "median_months"}
    table = points(result, lines, row=[_INTERVALS.get(n, n) for n in result["interval"]])
    remark = "Between two events, the mean leaves out intervals that are still open. "
    remark += "The median includes them."
    dots(figure, table, "Pregnancy intervals", "Months", decimals=1, remark=remark)


def _by_age(result: pd.DataFrame) -> pd.DataFrame:
    return result[result["measure"] == "asfr"]
