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
        "Sterilized women would have had the births of other women whose first union was as long "
        "ago. It is per ever-married woman over 30 years, and too high where couples who have "
        "finished childbearing would control it well by other means.",
    ),
    "last_wanted": (
        "Last wanted birth",
        "They would have had the births of other women who want no more children, as long after "
        "their last wanted birth. It is per ever-married woman who wants no more, over 25 years. "
        "It counts unwanted births only, and is too low if births are called wanted afterwards.",
    ),
    "age": (
        "Age",
        "They would have had the births of other women of their age, married or not. It is per "
        "woman from 15 to 49, and so gives the effect on the total fertility rate.",
    ),
    "parity": (
        "Parity progression",
        "They would have had the births of other women with as many children, as long after their "
        "last birth. It is per ever-married woman, and sensitive to the highest parity counted.",
    ),
}
_KINDS = (
    "Simple and synthetic",
    "Simple measures use the proportions sterilized as they stand. Synthetic ones use those "
    "that the period's rates of sterilization would lead to, if those rates and the birth "
    "rates stayed as they are.",
)
_AVERTED = (
    "Births averted",
    "No survey can show what sterilized women would otherwise have done. If the more fecund "
    "choose sterilization, every measure is too low; if they would have turned to another good "
    "method, every measure is too high. An operation for medical reasons ends a woman's "
    "observation, and vasectomies are not counted.",
)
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
        weights += " Only ever-married women were interviewed; factors stand in for the rest."
    stated = [
        (
            "Birth histories",
            "Women report every birth with its true month, and those who have died or left had "
            "the fertility of those interviewed. Births that are omitted or misdated distort both "
            "level and trend. The month of the interview is not counted.",
        ),
        (
            "Rates",
            "A rate is births over exposure: the woman-years lived in a bin, which is a range of "
            "age or duration. The cautions count woman-years in the sample, unweighted.",
        ),
        ("Weights", weights),
        ("Intervals", " ".join([_intervals(options.get("se", METHODS[0])), *notes])),
    ]
    if (averted := found["averted"].result) is not None:
        clocks = dict.fromkeys(map(clock_of, averted["measure"]))
        stated += [_AVERTED, *(_CLOCKS[clock] for clock in clocks), _KINDS, _SOURCES]
    return stated


def _intervals(se: str) -> str:
    method = _ERRORS.get(choose("method of standard errors", se, METHODS))
    if method is None:
        return "None were asked for, so the figures do not show their sampling error."
    return (
        f"A 95% interval rests on the standard error of its estimate, found by {method}. It "
        "covers the chance in who was sampled, not faulty answers or wrong assumptions."
    )
