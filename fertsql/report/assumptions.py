"""What the report's figures take for granted, as far as it has such figures."""

from collections.abc import Mapping, Sequence
from typing import Any

from fertsql.analyses.sterilization.measures import clock_of
from fertsql.base.errors import choose
from fertsql.dataset import Dataset
from fertsql.report.findings import Finding
from fertsql.tabulate.sampling import METHODS

_ERRORS = {
    "jackknife": "the jackknife, leaving out one sampling unit at a time within its stratum",
    "jackknife-dhs": "the jackknife as DHS reports use it, which ignores strata",
    "linearized": "Taylor linearization",
}
_CLOCKS = {
    "union": (
        "Union duration",
        "Sterilized women are compared with other women who have been married as long. The figure "
        "is per ever-married woman, over 30 years. It is too high if these couples would have "
        "avoided births well by other means.",
    ),
    "last_wanted": (
        "Last wanted birth",
        "Sterilized women are compared with other women who want no more children, at the same "
        "time since the last wanted birth. The figure is per ever-married woman who wants no more, "
        "over 25 years. It counts unwanted births only, and is too low if women later call such "
        "births wanted.",
    ),
    "age": (
        "Age",
        "Sterilized women are compared with other women of their age, married or not. The figure "
        "is per woman from 15 to 49, so it gives the effect on the total fertility rate.",
    ),
    "parity": (
        "Parity progression",
        "Sterilized women are compared with other women who have as many children, at the same "
        "time since the last birth. The figure is per ever-married woman. It depends on the "
        "largest family size that is counted.",
    ),
}
_KINDS = (
    "Simple and synthetic",
    "Simple measures use the proportions sterilized as they stand. Synthetic ones use those "
    "that the period's rates of sterilization would lead to, if those rates and the birth "
    "rates stayed as they are.",
)
_AVERTED = (
    "Sterilization",
    "No survey can show what sterilized women would otherwise have done. If the more fertile women "
    "choose sterilization, every measure is too low; if they would have turned to another good "
    "method, every measure is too high. An operation for medical reasons ends a woman's "
    "observation, and vasectomies are not counted.",
)
_FURTHER = {
    "impact": (
        "Impact",
        "Women remember their use of each month. Without a method, users would have the birth rate "
        "of women who have just stopped one. In simulations, that was too low by up to about a "
        "fifth. A birth that was conceived during use counts against the method. FP2030's "
        "pregnancies averted take one rate of pregnancy for all users of modern methods.",
    ),
    "averted_by_method": (
        "Births averted by each method",
        "These are births per woman over her life, and compare users with non-users or with all "
        "other women. Both are usually too low. Quote the impact in a year instead.",
    ),
    "mortality": (
        "Child mortality",
        "Mothers report the children who died as fully as those who live. The children of mothers "
        "who have died are not counted.",
    ),
    "adult_mortality": (
        "Adult mortality",
        "Women report all their brothers and sisters. Families with no surviving woman to report "
        "them are not counted.",
    ),
}
_SOURCES = (
    "Sources",
    "Westoff, McCarthy, Goldman and Mascarin (1979), WFS Scientific Reports 4, for the "
    "measures by duration and age; Stupp and Samara (1992) for parity progression.",
)


def listed(
    survey: Dataset, found: Mapping[str, Finding], options: Mapping[str, Any], notes: Sequence[str]
) -> list[tuple[str, str]]:
    """Subjects and their assumptions. `notes` are those that every analysis gave."""
    weights = (
        "Estimates use the survey's weights."
        if survey.has("weight")
        else "The data have no weights, so every woman counts equally."
    )
    if survey.ever_married_sample:
        weights += (
            " Only ever-married women were interviewed. Rates for all women are adjusted for the "
            "others."
        )
    stated = [
        (
            "Birth histories",
            "Women report every birth with its true month, and those who have died or left had "
            "the fertility of those interviewed. Births that are omitted or misdated distort both "
            "level and trend. The month of the interview is not counted.",
        ),
        (
            "Rates",
            "A birth rate is the number of births divided by the years that women lived in a range "
            "of age or duration (woman-years). Counts “in the sample” are not weighted.",
        ),
        ("Weights", weights),
        ("Intervals", " ".join([_intervals(options.get("se", METHODS[0])), *notes])),
    ]
    stated += [
        entry for name, entry in _FURTHER.items() if name in found and not found[name].reason
    ]
    if "averted" in found and (averted := found["averted"].result) is not None:
        clocks = dict.fromkeys(map(clock_of, averted["measure"]))
        stated += [_AVERTED, *(_CLOCKS[clock] for clock in clocks), _KINDS, _SOURCES]
    return stated


def _intervals(se: str) -> str:
    method = _ERRORS.get(choose("method of standard errors", se, METHODS))
    if method is None:
        return "None were asked for, so the figures do not show their sampling error."
    return (
        "A 95% interval shows how far a figure could be off because only a sample of women was "
        "interviewed. It does not allow for faulty answers or wrong assumptions. Standard errors "
        f"come from {method}. Intervals use Student's t, so they are wider where sampling units "
        "are few. Those of totals, means and changes are symmetric. Those of percentages (Korn and "
        "Graubard's), single rates (Byar's), medians (Woodruff's) and ratios (on the log scale) "
        "need not be. A median has no upper limit if the observations end too soon to set one."
    )
