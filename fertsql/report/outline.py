"""The report's sections in order, and what each says and draws of its analyses."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd

from fertsql.plots import words
from fertsql.report import sentences

AVERTED_CHANGE = "the change in births averted"  # it has a sentence, and no table
SELECTION = "selection"
Says = Callable[[pd.DataFrame], list[str]]


def _nothing(_: pd.DataFrame) -> list[str]:
    return []


def _never(_: pd.DataFrame) -> None:
    return None


def _whole(result: pd.DataFrame) -> pd.DataFrame:
    return result


def _if_grouped(result: pd.DataFrame) -> pd.DataFrame | None:
    """The brief has the plot of all women."""
    return result if words.keys(result) else None


class Part(NamedTuple):
    title: str  # also the name of its sheet, so at most 31 characters
    says: Says = _nothing
    drawn: Callable[[pd.DataFrame], pd.DataFrame | None] = _never  # what is worth a figure


class Subject(NamedTuple):
    anchor: str
    title: str
    introduction: str
    parts: Mapping[str, Part]


OUTLINE = [
    Subject(
        "fertility",
        "Fertility levels and trend",
        "The total fertility rate is the number of children that a woman would bear from age 15 "
        "to 49 at the period's birth rates.",
        {
            "tfr": Part("Total fertility"),
            "asfr": Part("Fertility by age", drawn=_if_grouped),
            "trend": Part("Trend", sentences.trend_with_method, drawn=_whole),
            "change": Part("Change between periods", sentences.change),
        },
    ),
    Subject(
        "spacing",
        "First births and birth spacing",
        "",
        {
            "first_birth": Part("Age at first birth"),
            "birth_intervals": Part("Birth intervals"),
            "postpartum": Part("The months after a birth"),
        },
    ),
    Subject(
        "parity",
        "Parity progression",
        "A progression ratio is the share of women with a given number of births who would have "
        "another within ten years, at the period's rates. The first is counted from first union.",
        {"ppr": Part("Progression ratios")},
    ),
    Subject(
        "methods",
        "Use of contraception, and need",
        "Use and need are those at the interview. Discontinuation and use month by month come from "
        "each woman's calendar, in which she may forget earlier use.",
        {
            "prevalence": Part("Prevalence"),
            "need": Part("Need for family planning"),
            "discontinuation": Part("Discontinuation"),
            "method_use": Part("Use month by month", drawn=_whole),
        },
    ),
    Subject(
        "impact",
        "Impact of contraception",
        "How many more births would there be in a year if users had no method at all? The answer "
        "takes users to be as fertile as former users: women who have just stopped a method. Do "
        "not rank methods whose figures are close.",
        {
            "impact": Part("Impact in a year"),
            "averted_by_method": Part("Births averted by each method"),
        },
    ),
    Subject(
        "sterilization",
        "Sterilization",
        "Women count as sterilized if they have had an operation for contraceptive reasons.",
        {
            "sterilized": Part("Proportion sterilized"),
            "timing": Part("Age at the operation"),
        },
    ),
    Subject(
        "averted",
        "What sterilization adds to other methods",
        "How many more births would a woman have in her life if there were no sterilization, but "
        "the other methods remained? Sterilized women are compared with other women, including "
        "users of other methods. So this is not the impact of contraception, in which they would "
        "have no method at all. The assumptions set out each measure.",
        {
            "averted": Part("Births averted by each measure", sentences.averted),
            SELECTION: Part("If sterilized women differ"),
            "before_sterilization": Part(
                "Fertility before the operation", sentences.before_operation
            ),
            "decompose": Part(
                "What changed fertility",
            ),
        },
    ),
    Subject(
        "mortality",
        "Mortality",
        "",
        {
            "mortality": Part("Child mortality", sentences.child_mortality),
            "perinatal": Part("Perinatal mortality"),
            "adult_mortality": Part("Adult mortality", sentences.adult_mortality),
        },
    ),
]
