"""Drawings of pregnancy histories: trend and change, losses, mortality and intervals."""

import pandas as pd
from matplotlib.figure import Figure

from fertsql.plots import words
from fertsql.plots.curves import binned, curves
from fertsql.plots.dot_plot import dots
from fertsql.plots.fertility import RATE, by_bin
from fertsql.plots.plot_data import points
from fertsql.plots.registry import draws

_DEATHS = {"Neonatal": "neonatal", "Infant": "infant", "Child": "child", "Under five": "under_five"}
_INTERVALS = {
    "birth_to_start": "Her birth to first union (or the start)",
    "start_to_conception": "From then to first conception",
    "end_to_conception": "End of a pregnancy to the next conception",
    "end_to_end": "End of a pregnancy to the end of the next",
    "open": "Since the last pregnancy",
}


@draws("trend")
def trend(result: pd.DataFrame, figure: Figure) -> None:
    x = (result["year"] + result["year_end"] - 1) / 2
    ticks = dict(zip(x, map(words.span, result["year"], result["year_end"]), strict=True))
    column, unit = ("tfr", "Births per woman") if "tfr" in result else ("gfr", RATE)
    scale = 1 if column == "tfr" else 1000
    table = points(result, {"": column}, scale=scale, x=x, clock="Calendar year")
    table.attrs["window"] = ""
    remark = ""
    if "age_end" in result:
        ages = dict.fromkeys(map(words.span, result["age_start"], result["age_end"]))
        remark = f"Ages {' or '.join(ages)} only, which every year has."
    title = f"Trend in the {'total' if column == 'tfr' else 'general'} fertility rate"
    curves(figure, table, title, unit, ticks=ticks, remark=remark)


@draws("change")
def change(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"Before": "before", "After": "after"}
    if "control_before" in result:
        lines = {f"Treated, {when}": when for when in lines.values()}
        lines |= {f"Control, {when}": f"control_{when}" for when in ("before", "after")}
    rates = _by_age(result)
    before, after = map(words.period, result.attrs["windows"][:2])
    rates.attrs["windows"] = []
    remark = f"Before: {before}. After: {after}."
    by_bin(figure, rates, lines, "Change in fertility", RATE, scale=1000, remark=remark)


@draws("estimates")
def estimates(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"Low": "low", "Medium": "medium", "High": "high"}
    title = "Low, medium and high estimates of fertility"
    by_bin(figure, _by_age(result), lines, title, RATE, scale=1000)


@draws("conceptions")
def conceptions(result: pd.DataFrame, figure: Figure) -> None:
    unit = "Conceptions per 1,000 woman-years not pregnant"
    by_bin(figure, _yearly(result), {"": "rate"}, "Conception rates", unit, scale=1000)


@draws("losses")
def losses(result: pd.DataFrame, figure: Figure) -> None:
    unit = "Losses per 1,000 pregnancies"
    by_bin(figure, _yearly(result), {"": "losses_per_1000"}, "Pregnancy losses", unit)


@draws("status")
def status(result: pd.DataFrame, figure: Figure) -> None:
    lines, clock = {"": "children_ever_born"}, "Age at the interview (years)"
    by_bin(figure, result, lines, "Children ever born", "Births per woman", clock=clock)


@draws("mortality")
def mortality(result: pd.DataFrame, figure: Figure) -> None:
    title, unit, labels = "Child mortality", "Deaths per 1,000 children", result.attrs["labels"]
    if "age_start" in labels:
        clock = "Mother's age at the birth (years)"
        by_bin(figure, _yearly(result), _DEATHS, title, unit, clock=clock)
    elif "year" in labels:
        x, ticks = binned(result["year"], result["year_end"])
        table = points(result, _DEATHS, x=x, clock="Calendar year")
        curves(figure, table, title, unit, ticks=ticks, whiskers=True)
    else:
        parts = [points(result, {"": column}, row=name) for name, column in _known(result).items()]
        dots(figure, pd.concat(parts, ignore_index=True), title, unit, decimals=0)


@draws("intervals")
def intervals(result: pd.DataFrame, figure: Figure) -> None:
    lines = {"Mean": "mean_months", "Median": "median_months"}
    table = points(result, lines, row=[_INTERVALS.get(n, n) for n in result["interval"]])
    dots(figure, table, "Pregnancy intervals", "Months", decimals=1)


def _known(result: pd.DataFrame) -> dict[str, str]:
    """The rates of mortality that have a value; with none, `points` refuses the first."""
    return {name: rate for name, rate in _DEATHS.items() if result[rate].notna().any()} or _DEATHS


def _by_age(result: pd.DataFrame) -> pd.DataFrame:
    return result[result["measure"] == "asfr"]


def _yearly(result: pd.DataFrame) -> pd.DataFrame:
    """Calendar years as one more subgroup, where the result is cut into them."""
    if "year" not in result.attrs["labels"]:
        return result
    named = result.assign(year=list(map(words.span, result["year"], result["year_end"])))
    named.attrs["keys"] = [*result.attrs["keys"], "year"]
    return named
