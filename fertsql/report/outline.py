"""The report's sections in order, and what each says and draws of its analyses."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import pandas as pd

from fertsql.base.messages import Topic
from fertsql.report import family_sentences as family
from fertsql.report import method_sentences as methods
from fertsql.report import sentences
from fertsql.report.findings import SELECTION

Says = Callable[[pd.DataFrame], list[str]]
_MOST_WATERFALLS = 4


def _nothing(_: pd.DataFrame) -> list[str]:
    return []


def _never(_: pd.DataFrame) -> None:
    return None


def _whole(result: pd.DataFrame) -> pd.DataFrame:
    return result


def _if_several(result: pd.DataFrame) -> pd.DataFrame | None:
    return result if len(result) > 1 else None


def _few_waterfalls(result: pd.DataFrame) -> pd.DataFrame:
    if (result["span"] == "total").sum() > _MOST_WATERFALLS:
        return result[result["measure"].isin(result["measure"].head(1))]
    return result


class Part(NamedTuple):
    title: str  # also the name of its sheet, so at most 31 characters
    says: Says = _nothing
    subgroups: Says = _nothing
    adds: Says = _nothing  # sentences that are never key results
    key: bool = False
    drawn: Callable[[pd.DataFrame], pd.DataFrame | None] = _never  # what is worth a figure
    restated: Topic | None = None  # that of the notes which its sentences replace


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
            "tfr": Part(
                "Total fertility",
                sentences.fertility,
                sentences.fertility_by_subgroup,
                sentences.childbearing,
                key=True,
                drawn=_if_several,
            ),
            "asfr": Part("Fertility by age", drawn=_whole),
            "trend": Part(
                "Trend", sentences.trend, adds=sentences.trend_method, key=True, drawn=_whole
            ),
            "change": Part("Change between periods", sentences.change, key=True),
        },
    ),
    Subject(
        "spacing",
        "First births and birth spacing",
        "",
        {
            "first_birth": Part("Age at first birth", family.first_birth),
            "birth_intervals": Part("Birth intervals", family.birth_intervals),
            "postpartum": Part("The months after a birth", family.postpartum),
        },
    ),
    Subject(
        "parity",
        "Parity progression",
        "A progression ratio is the share of women with a given number of births who would have "
        "another within ten years, at the period's rates. The first is counted from first union.",
        {"ppr": Part("Progression ratios", sentences.progression, drawn=_whole)},
    ),
    Subject(
        "methods",
        "Contraceptive methods",
        "These results come from each woman's month-by-month record of contraceptive use. Births "
        "averted are those that users would have had at the birth rates of comparable women. The "
        "choice of those women can matter more than sampling error, so quote the range, and not "
        "one figure. Do not rank methods whose figures are close.",
        {
            "averted_by_method": Part(
                "Births averted by each method",
                methods.averted,
                key=True,
                drawn=_whole,
                restated="meaning",
            ),
            "discontinuation": Part(
                "Discontinuation", methods.discontinuation, key=True, drawn=_whole
            ),
            "method_use": Part("Use month by month", methods.use, drawn=_whole),
        },
    ),
    Subject(
        "sterilization",
        "Contraceptive prevalence and sterilization",
        "Women count as sterilized if they have had an operation for contraceptive reasons.",
        {
            "prevalence": Part(
                "Prevalence",
                sentences.prevalence,
                sentences.prevalence_by_subgroup,
                key=True,
                restated="denominator",
            ),
            "sterilized": Part("Proportion sterilized", sentences.sterilized, drawn=_whole),
            "timing": Part("Age at the operation", sentences.timing),
        },
    ),
    Subject(
        "averted",
        "Births averted by sterilization",
        "Births averted are those that sterilized women would have had at the birth rates of "
        "comparable women who are not sterilized. Each measure chooses those women differently, "
        "as the assumptions set out.",
        {
            "averted": Part(
                "Births averted by each measure",
                sentences.averted,
                sentences.averted_by_subgroup,
                sentences.measures,
                key=True,
                drawn=_whole,
            ),
            SELECTION: Part("If sterilized women differ", sentences.selection, key=True),
            "before_sterilization": Part(
                "Fertility before the operation",
                sentences.before_operation,
                restated="meaning",
            ),
            "decompose": Part(
                "What changed fertility", sentences.decomposition, drawn=_few_waterfalls
            ),
        },
    ),
    Subject(
        "mortality",
        "Mortality",
        "",
        {
            "mortality": Part(
                "Child mortality",
                family.child_mortality,
                family.child_mortality_by_subgroup,
                key=True,
                drawn=_if_several,
            ),
            "perinatal": Part("Perinatal mortality", family.perinatal),
            "adult_mortality": Part("Adult mortality", family.adult_mortality, key=True),
        },
    ),
]
PARTS = {method: part for subject in OUTLINE for method, part in subject.parts.items()}
