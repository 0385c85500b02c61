"""Which rows and columns of each result the report prints, and under which headings."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import pandas as pd

from fertsql.plots import words
from fertsql.report.phrases import groups


class Column(NamedTuple):
    header: str
    name: str
    decimals: int | None = 2
    scale: float = 1
    interval: bool = True


class Layout(NamedTuple):
    header: str  # of the rows' labels
    label: Callable[[Any], str]
    columns: Sequence[Column]
    keep: Callable[[pd.DataFrame], Any] | None = None

    @property
    def of_periods(self) -> bool:
        return self.label is _period


def _used_or_total(result: pd.DataFrame) -> Any:
    """Subgroups have only the totals. The sheet has every method."""
    totals = ["all", "modern", "any_method", "modern_methods", *["sterilized"] * _alone(result)]
    single = result["kind"] == "method" if "kind" in result else True
    return result["method"].isin(totals) | (single & (groups(result) in ([], ["survey"])))


def _alone(result: pd.DataFrame) -> bool:
    return set(result["method"]) == {"sterilized"}


def _measure(row: Any) -> str:
    orders = row["measure"] == "parity" and row["span"] != "total"
    return words.MEASURES[row["measure"]] + (f", {words.classes(row['span'])}" if orders else "")


def _method(row: Any) -> str:
    return words.name(row["method"])


def _period(row: Any) -> str:
    return str(row.get("period", ""))


def _in_sample(what: str, name: str) -> Column:
    return Column(f"{what} in the sample", f"unweighted_{name}", 0, interval=False)


def _unprinted(result: pd.DataFrame) -> Any:
    """A plot shows these rows."""
    return pd.Series(False, result.index)


_WITHOUT = "_without_sterilization"
LAYOUTS = {
    "tfr": Layout(
        "",
        _period,
        [
            Column("Total fertility rate (births per woman)", "tfr"),
            Column("General fertility rate (per 1,000 aged 15\N{EN DASH}44)", "gfr", 0, 1000),
            Column("Mean age at childbearing", "mean_age", 1),
            _in_sample("Births", "births"),
        ],
    ),
    "asfr": Layout(
        "Age",
        words.ages,
        [
            Column("Births per 1,000 women a year", "rate", 0, 1000),
            _in_sample("Births", "births"),
            _in_sample("Woman-years", "person_years"),
        ],
    ),
    "trend": Layout(
        "Year",
        lambda row: words.span(row["year"], row["year_end"]),
        [
            Column("Births per woman, at the ages seen in every year", "tfr"),
            _in_sample("Woman-years", "person_years"),
        ],
        _unprinted,
    ),
    "change": Layout(
        "Ages",
        words.ages,
        [
            Column("Before (births per woman)", "before"),
            Column("After", "after"),
            Column("Change", "change"),
            Column("Change (%)", "percent", 1),
        ],
        lambda result: result["measure"] == "tfr",
    ),
    "ppr": Layout(
        "Births so far",
        lambda row: str(row["parity"]),
        [
            Column("Go on to another birth (%)", "ppr", 1, 100),
            Column("Without sterilization (%)", f"ppr{_WITHOUT}", 1, 100),
            Column("Median months to the next birth", "median_months", 0),
        ],
    ),
    "prevalence": Layout(
        "Method",
        _method,
        [
            Column("Women (%)", "percent", 1),
            Column("Sample size (women)", "unweighted_women", 0, interval=False),
        ],
        _used_or_total,
    ),
    "need": Layout(
        "",
        lambda _: "",
        [
            Column("Unmet need (%)", "unmet", 1),
            Column("For spacing (%)", "unmet_spacing", 1, interval=False),
            Column("For limiting (%)", "unmet_limiting", 1, interval=False),
            Column("Met need (%)", "met", 1),
            Column("Demand satisfied by modern methods (%)", "satisfied_modern", 1),
        ],
    ),
    "impact": Layout(
        "Method",
        _method,
        [
            Column("Users", "users", None, interval=False),
            Column("Births averted", "births_averted", None),
            Column("Pregnancies averted, by FP2030's convention", "pregnancies_averted", None),
        ],
        _used_or_total,
    ),
    "sterilized": Layout(
        "Years",
        lambda row: str(row["years"]),
        [
            Column("Sterilized, as observed (%)", "simple", 1, 100),
            Column("Sterilized, if the period's rates continued (%)", "synthetic", 1, 100),
        ],
        lambda result: result["years"] % 5 == 0,
    ),
    "timing": Layout(
        "Age",
        lambda row: words.classes(row["category"]),
        [
            Column("Sterilized women (%)", "percent", 1),
            _in_sample("Women", "women"),
        ],
    ),
    "averted": Layout(
        "Measure",
        _measure,
        [
            Column("Actual births", "actual", interval=False),
            Column("Without sterilization", "without_sterilization", interval=False),
            Column("Births averted", "births_averted"),
            Column("Share averted (%)", "share_averted", 1, 100),
        ],
    ),
    "decompose": Layout(
        "Measure",
        _measure,
        [
            Column("Change (births per woman)", "change"),
            Column("Due to sterilization", "due_to_sterilization"),
            Column("Due to other fertility", "due_to_other_fertility"),
        ],
        lambda result: result["span"] == "total",
    ),
    "selection": Layout(
        "Birth rate that sterilized women would have had",
        lambda row: f"{row['relative_fertility']:g} \N{MULTIPLICATION SIGN} that of other women",
        [
            Column("Births averted", "births_averted"),
            Column("Share averted (%)", "share_averted", 1, 100),
        ],
    ),
    "before_sterilization": Layout(
        "",
        _period,
        [Column("Ratio to other women's births", "ratio"), _in_sample("Births", "births")],
    ),
    "averted_by_method": Layout(
        "Method",
        _method,
        [
            Column("Rank", "rank", 0, interval=False),
            Column("Births averted", "births_averted"),
            Column("Per year of use", "per_year_of_use"),
            _in_sample("Years of use", "years_of_use"),
        ],
    ),
    "discontinuation": Layout(
        "Method",
        _method,
        [
            Column("Stopped within 12 months (%)", "any_reason", 1),
            Column("Became pregnant while using (%)", "failure", 1),
            Column("Switched method (%)", "switched", 1),
            _in_sample("Episodes", "episodes"),
        ],
        lambda result: _used_or_total(result) & result["any_reason"].notna(),
    ),
    "method_use": Layout(
        "Method",
        _method,
        [Column("Women (%)", "percent", 1), _in_sample("Users", "users")],
        _unprinted,
    ),
    "first_birth": Layout(
        "Age now",
        words.ages,
        [
            Column("Median age (years)", "median_age", 1),
            Column("Had a birth before 18 (%)", "percent_by_18", 1),
            Column("Before 20 (%)", "percent_by_20", 1),
            _in_sample("Women", "women"),
        ],
    ),
    "birth_intervals": Layout(
        "",
        _period,
        [
            Column("Median interval (months)", "median_months", 1),
            Column("Under 18 months (%)", "percent_under_18", 1),
            Column("18\N{EN DASH}23 months (%)", "percent_18_23", 1),
            _in_sample("Births", "births"),
        ],
    ),
    "postpartum": Layout(
        "Status",
        lambda row: words.name(row["status"]),
        [
            Column("Median (months)", "median_months", 1),
            Column("Mean (months)", "mean_months", 1),
            _in_sample("Births", "births"),
        ],
    ),
    "mortality": Layout(
        "Deaths per 1,000",
        _period,
        [
            Column("Neonatal (first month)", "neonatal", 0),
            Column("Infant (first year)", "infant", 0),
            Column("Child (ages 1\N{EN DASH}4)", "child", 0),
            Column("Under five", "under_five", 0),
        ],
    ),
    "perinatal": Layout(
        "Deaths per 1,000",
        _period,
        [
            Column("Stillbirths", "stillbirth", 0),
            Column("Deaths in the first week", "early_neonatal", 0),
            Column("Perinatal (both)", "perinatal", 0),
            _in_sample("Births", "all_births"),
        ],
    ),
    "adult_mortality": Layout(
        "Sex",
        lambda row: words.name(row["sex"]),
        [
            Column("Die between 15 and 50 (per 1,000)", "q35_15", 0),
            Column("Pregnancy-related deaths per 100,000 births", "pregnancy_related_ratio", 0),
            Column("Maternal deaths per 100,000 births", "maternal_ratio", 0),
            _in_sample("Deaths", "deaths"),
        ],
    ),
}


# In place of every year of every subgroup.
SLOPES = Layout(
    "Ages",
    words.ages,
    [Column("Average change each year (births per woman)", "tfr_slope", 3)],
    lambda result: result["year"] == result["year"].max(),
)
