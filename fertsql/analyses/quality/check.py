"""Find what is wrong or odd in a survey, in single rows and in the sample as a whole."""

from collections.abc import Iterable, Mapping
from typing import Annotated, NamedTuple

import pandas as pd

from fertsql.analyses.quality.indices import Index, indices
from fertsql.analyses.quality.row_checks import ERROR, ODDITY, Check, row_checks
from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.base.results import analysis
from fertsql.compiler.inputs import Condition
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.schema.requirements import DATED_OPERATIONS, unmet
from fertsql.tabulate.conditions import chosen_women
from fertsql.tabulate.options import Where
from fertsql.tabulate.sampling import describe_design

FOUND, CLEAR, SKIPPED = "found", "clear", "skipped"
_CASES = ["check", "level", "woman_id", "end_cmc", "months", "same_as"]
_OF_CHOSEN = {"problem_counts": "chosen_problem_counts", "data_problems": "chosen_problems"}


class _Row(NamedTuple):
    check: str
    level: str
    status: str
    cases: int | None
    value: float | None
    threshold: float | None
    examples: str
    description: str
    note: str


@analysis
def check(
    survey: Dataset,
    *,
    full: Annotated[bool, "List every case, in place of one row for each check."] = False,
    strict: Annotated[bool, "Count an oddity as a failure too."] = False,
    where: Where = None,
) -> pd.DataFrame:
    """Look for errors, which analyses refuse or warn of, and for oddities, which they accept.

    One row per check, or with `full` one per case. `attrs["failed"]` is "error" if there are
    errors, else "oddity" if there are oddities and `strict` is set, else None.
    """
    survey.audit.require_women()
    chosen = chosen_women(survey, where)
    optional = survey.table_audits()
    faulty = [name for name, audit in optional.items() if audit.errors]
    checks = row_checks(optional)
    families = dict.fromkeys(check.family for check in checks.values())
    if not survey.audit.errors:
        del families["errors"]
    counts = _by_family(survey, "problem_counts", families, faulty, chosen)
    audits = (survey.audit.counts, *(audit.counts for audit in optional.values()))
    filled = [need for found in audits for need, count in found.items() if count]
    rows = [
        _counted(name, check, counts[counts["problem"] == name], unmet(check.needs, filled))
        for name, check in checks.items()
    ]
    rows += map(_indexed, sample_indices(survey, chosen))
    _tell(rows)
    if chosen:
        messages.note("repeated_births and mothers_only describe the file, and so all its women.")
        own = any(row.level == ERROR and row.status == FOUND for row in rows)
        if (survey.audit.errors or faulty) and not own:
            messages.warn(
                "Other women have errors, and analyses refuse or warn of those too.",
                "Drop --where to see them.",
            )
    for doubt in survey.audit.doubts().values():
        messages.send(doubt)
    survey.audit.doubt_women([DATED_OPERATIONS], reviewed=True)
    describe_design(survey)
    if full:
        result = _in_order(_by_family(survey, "data_problems", families, faulty, chosen), checks)
        result.attrs["labels"] = ["check", "woman_id"]
    else:
        result = pd.DataFrame(rows).rename(columns={"cases": "count"})
        result = result.astype({"count": "Int64", "value": float, "threshold": float})
        result.attrs.update(labels=["check"], detail=["description", "note"])
    if chosen:
        result.attrs["where"] = chosen.text
    levels = {row.level for row in rows if row.status == FOUND}
    failing = (ERROR, ODDITY) if strict else (ERROR,)
    result.attrs["failed"] = next((level for level in failing if level in levels), None)
    return result


def sample_indices(survey: Dataset, chosen: Condition | None = None) -> Iterable[Index]:
    steps = ("age_counts", "recent_birth_counts")
    queries = (Query(step, _known(survey), where=chosen) for step in steps)
    return indices(survey.audit, *(survey.fetch(query, remember=True) for query in queries))


def _known(survey: Dataset) -> dict[str, bool]:
    """What the steps need not find out again."""
    return {"ids_may_repeat": "duplicate_id" in survey.audit.errors}


def _by_family(
    survey: Dataset,
    step: str,
    families: Iterable[str],
    tables: Iterable[str],
    where: Condition | None,
) -> pd.DataFrame:
    step = _OF_CHOSEN[step] if where else step
    parts = [
        survey.fetch(Query(step, {"check_family": family, **_known(survey)}, where=where))
        for family in families
    ]
    parts += [survey.fetch(Query(step, audited=table, where=where)) for table in tables]
    rows = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
    return rows.reindex(columns=parts[0].columns)


def _counted(name: str, check: Check, found: pd.DataFrame, lacking: list[str]) -> _Row:
    row = _Row(name, check.level, CLEAR, 0, None, None, "", check.what, "")
    if len(found):
        ids = ", ".join(text.strip() for text in found.sort_values("place")["example"].dropna())
        return row._replace(status=FOUND, cases=int(found["cases"].iloc[0]), examples=ids)
    if lacking:
        return row._replace(status=SKIPPED, cases=None, note=f"needs {' and '.join(lacking)}")
    return row


def _indexed(index: Index) -> _Row:
    status = SKIPPED if index.value is None else FOUND if index.found else CLEAR
    return _Row(
        index.name, ODDITY, status, None, index.value, index.threshold, "", index.what, index.note
    )


def _in_order(cases: pd.DataFrame, checks: Mapping[str, Check]) -> pd.DataFrame:
    cases = cases.astype({"end_cmc": "Int64", "months": "Int64", "same_as": "string"})
    cases["place"] = cases["problem"].map({name: place for place, name in enumerate(checks)})
    cases = cases.sort_values(["place", "woman_id", "end_cmc", "months"], ignore_index=True)
    return cases.rename(columns={"problem": "check", "severity": "level"})[_CASES]


def _tell(rows: list[_Row]) -> None:
    found = [row for row in rows if row.status == FOUND]
    for row in found:
        if row.value is not None:
            messages.note(f"{row.check} is {row.value:.1f}, from {row.note}.")
        elif row.check == "duplicate_id":
            messages.note("Pregnancies under a shared id are not checked against their mother.")
    if errors := [f"{row.description}: {row.cases:,}" for row in found if row.level == ERROR]:
        messages.warn(f"The data have errors: {listing(errors, len(errors), '; ')}.")
    elif found:
        messages.note(
            "No errors. Some records are unusual (oddities), but every analysis accepts them."
        )
    else:
        messages.note("No errors and no oddities.")
