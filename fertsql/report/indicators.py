"""The figures of the brief. Each gives a large figure, a column of a table and a sentence."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import pandas as pd

from fertsql.report.phrases import INCOMPLETE, incomplete, latest, limits, number

_EFFECTS = {
    "births_averted": "births",
    "against_nonusers": "births",
    "pregnancies_averted": "pregnancies",
}


class Indicator(NamedTuple):
    analysis: str
    column: str
    heading: str  # this and the sentence may name {whom}, the women who are counted
    sentence: str  # with its {figures}, and perhaps {when}
    decimals: int | None = 1  # with none, three significant digits
    unit: str = "%"
    only: tuple[str, Any] | None = None  # the column and the value that pick its row
    rank: Literal["main", "spare", "minor"] = "main"  # a spare one is large if there is room
    scale: float = 1

    def rows(self, result: pd.DataFrame) -> pd.DataFrame:
        """Those of the latest period that have a figure."""
        rows = latest(result)
        rows = rows[rows[self.only[0]] == self.only[1]] if self.only else rows
        return rows.dropna(subset=self.column)

    def label(self, result: pd.DataFrame) -> str:
        return self.heading.format(whom=result.attrs.get("denominator"))

    def cell(self, row: Any) -> tuple[str, str]:
        """The figure, and its interval."""
        value = number(self.scale * row[self.column], self.decimals) + "%" * (self.unit == "%")
        ends = limits(row, self.column, self.decimals, self.scale)
        return value + INCOMPLETE * incomplete(row), ends


_STERILIZED = Indicator(
    "prevalence",
    "percent",
    "Sterilized, {whom}",
    "Of {whom}, {figures} were sterilized.",
    only=("method", "sterilized"),
)
_FIXED = [
    Indicator(
        "tfr",
        "tfr",
        "Births per woman (total fertility rate)",
        "The total fertility rate was {figures}, in {when}.",
        2,
        " births per woman",
    ),
    Indicator(
        "asfr",
        "rate",
        "Births a year per 1,000 women aged 15\N{EN DASH}19",
        "Women aged 15\N{EN DASH}19 had {figures}.",
        0,
        " births per 1,000 a year",
        ("age_start", 15),
        "spare",
        1000,
    ),
    Indicator(
        "tfr",
        "mean_age",
        "Mean age at childbearing",
        "The mean age at childbearing was {figures}.",
        unit=" years",
        rank="spare",
    ),
    Indicator(
        "prevalence",
        "percent",
        "",
        "Of {whom}, {figures} were using contraception.",
        only=("method", "any_method"),
        rank="minor",
    ),
    Indicator(
        "prevalence",
        "percent",
        "Modern method use, {whom}",
        "Of {whom}, {figures} were using a modern method.",
        only=("method", "modern_methods"),
    ),
    Indicator(
        "need",
        "unmet",
        "Unmet need, {whom}",
        "Of {whom}, {figures} had an unmet need: they wanted to delay or avoid a birth, but used "
        "no method.",
    ),
    Indicator(
        "need",
        "satisfied_modern",
        "",
        "Modern methods satisfied {figures} of the demand for family planning (SDG indicator "
        "3.7.1).",
        rank="minor",
    ),
]
_STOPPING = Indicator(
    "discontinuation",
    "any_reason",
    "Users who stop within a year",
    "Of women who started a method, {figures} stopped it within 12 months, at the rates of {when}.",
    only=("method", "all"),
)


def available(results: Mapping[str, pd.DataFrame]) -> list[Indicator]:
    """Those that these results give, in the order of the brief."""
    wanted = list(_FIXED)
    if "prevalence" in results and "any_method" not in set(results["prevalence"]["method"]):
        wanted.append(_STERILIZED)
    wanted += [_impact(results["impact"])] if "impact" in results else []
    wanted += [_sterilization(results["averted"])] if "averted" in results else []
    return [
        one
        for one in (*wanted, _STOPPING)
        if one.analysis in results and not one.rows(results[one.analysis]).empty
    ]


def effect(result: pd.DataFrame) -> str:
    """The best measure of impact that the data allow."""
    return next((name for name in _EFFECTS if result[name].notna().any()), "births_averted")


def effect_label(result: pd.DataFrame) -> str:
    return f"{_EFFECTS[effect(result)].capitalize()} averted a year{_per(result)}"


def _per(result: pd.DataFrame) -> str:
    return "" if result.attrs["counted"] else " per 1,000 women"


def _impact(result: pd.DataFrame) -> Indicator:
    column = effect(result)
    which = "Modern contraception" if column == "pregnancies_averted" else "Contraception"
    unit = f" {_EFFECTS[column]} a year{_per(result)}"
    sentence = f"{which} averts {{figures}}."
    return Indicator(
        "impact", column, effect_label(result), sentence, None, unit, ("method", "all")
    )


def _sterilization(result: pd.DataFrame) -> Indicator:
    union = result["measure"].iloc[0] == "union_simple"
    life, woman = (
        ("30 years of union", "ever-married woman") if union else ("ages 15 to 49", "woman")
    )
    return Indicator(
        "averted",
        "births_averted",
        f"Births averted by sterilization, per {woman}",
        f"Over {life}, sterilization averts {{figures}}, if sterilized women would otherwise have "
        "the births of all other women, including users of other methods.",
        2,
        f" births per {woman}",
    )
