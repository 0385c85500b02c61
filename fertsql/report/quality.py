"""What the checks of the data found, and what that means for the results."""

from collections.abc import Iterable, Sequence

from fertsql.analyses.quality.check import sample_indices
from fertsql.dataset import Dataset
from fertsql.report import result_tables
from fertsql.report.document import Exhibit
from fertsql.report.findings import Finding
from fertsql.report.phrases import counted

_MOVED = ("displaced_births", "displaced_birth_years")
DISPLACED = (
    "Too many births are dated just over five years before the survey, as happens when they are "
    "moved back to avoid questions on young children. That exaggerates a recent decline."
)
# What it means for the results if an index of the whole sample is too high.
_SUSPECT = {
    "age_heaping": "Too many women give an age ending in 0 or 5, so rates by age are blurred.",
    **dict.fromkeys(_MOVED, DISPLACED),
    "repeated_births": "There are more twins than is plausible. If births were entered twice, "
    "every rate is too high.",
}


def suspect(survey: Dataset) -> list[str]:
    """The indices of `check` that are too high. The brief does without its slower checks."""
    return [index.name for index in sample_indices(survey) if index.found]


def bearing_on_fertility(failed: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(_SUSPECT[name] for name in failed if name in _SUSPECT))


def displaced(failed: Iterable[str]) -> bool:
    return any(name in _MOVED for name in failed)


def exhibit(found: Finding, warnings: Sequence[str], notes: Sequence[str]) -> Exhibit:
    """With what was said as the data were read."""
    part = Exhibit("Checks of the data", reason=found.reason, notes=list(notes))
    part.warnings = list(dict.fromkeys([*warnings, *found.warnings]))
    if (result := found.result) is None:
        return part
    part.warnings += bearing_on_fertility(result["check"][result["status"] == "found"])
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
