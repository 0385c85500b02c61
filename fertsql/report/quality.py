"""What the checks of the data found, and what that means for the results."""

from collections.abc import Sequence

import pandas as pd

from fertsql.analyses.quality.check import sample_indices
from fertsql.dataset import Dataset
from fertsql.report import result_tables
from fertsql.report.document import Exhibit
from fertsql.report.findings import Finding
from fertsql.report.phrases import counted

# The indices of `check` that are too high, each after its survey's name if that is one of a pool.
Suspect = Sequence[tuple[str, str]]

_MOVED = ("displaced_births", "displaced_birth_years")
_DISPLACED = (
    "Too many births are dated just over five years before the survey, as happens when they are "
    "moved back to avoid questions on young children. That exaggerates a recent decline."
)
# What it means for the results if an index of the whole sample is too high.
_SUSPECT = {
    "age_heaping": "Too many women give an age ending in 0 or 5, so rates by age are blurred.",
    **dict.fromkeys(_MOVED, _DISPLACED),
    "repeated_births": "There are more twins than is plausible. If births were entered twice, "
    "every rate is too high.",
}


def suspect(survey: Dataset, fertility: pd.DataFrame | None) -> Suspect:
    """Of each survey that has a TFR. The brief does without the slower checks."""
    if fertility is None:
        return []
    each = {"": survey}
    if survey.surveys:
        shown = {*fertility["survey"][fertility["tfr"].notna()]}
        each = {f"{one.title}: ": one for name, one in survey.surveys.items() if name in shown}
    return [
        (name, index.name)
        for name, one in each.items()
        for index in sample_indices(one)
        if index.found and index.name in _SUSPECT
    ]


def cautions(failed: Suspect) -> list[str]:
    return list(dict.fromkeys(survey + _SUSPECT[index] for survey, index in failed))


def displaced(failed: Suspect) -> list[str]:
    return cautions([(survey, index) for survey, index in failed if index in _MOVED])


def exhibit(found: Finding, warnings: Sequence[str], notes: Sequence[str]) -> Exhibit:
    """With what was said as the data were read."""
    part = Exhibit("Checks of the data", reason=found.reason, notes=list(notes))
    part.warnings = list(dict.fromkeys([*warnings, *found.warnings]))
    if (result := found.result) is None:
        return part
    levels = list(result["level"][result["status"] == "found"])
    errors = counted(levels.count("error"), "kind of error", "kinds of error", "no errors")
    oddities = counted(levels.count("oddity"), "kind of oddity", "kinds of oddity", "no oddities")
    part.sentences = [
        f"The {(result['status'] != 'skipped').sum()} checks that these data allow found {errors} "
        f"and {oddities}. An error is an impossible record. Results that it would affect are left "
        "out. An oddity is unusual but possible, and stays in the results."
    ]
    part.table = result_tables.checks(result)
    part.sheet = result.drop(columns="examples")  # respondents' ids
    return part
