"""Miscarriages, induced abortions and stillbirths."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.histories import loss_records, missing_data
from fertsql.analyses.histories.exposure_start import Start
from fertsql.analyses.histories.options import StartColumn
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.compiler.query import Query
from fertsql.schema.requirements import ANY_FILE, MOTHER_IDS, MOTHERS_ONLY, NO_BIRTHS
from fertsql.tabulate import coverage, kit, truncation
from fertsql.tabulate.traits import PREGNANCY_TRAITS

Kinds = dict[str, tuple[str, ...]]  # each column's outcomes

_KINDS: Kinds = {f"{kind}s": (kind,) for kind in ("miscarriage", "abortion", "stillbirth")}
# A DHS calendar does not tell miscarriages from abortions.
_CALENDAR_KINDS: Kinds = {
    "early_losses": ("miscarriage", "abortion", "termination"),
    "stillbirths": ("stillbirth",),
}
_FEW_PREGNANCIES = 25


@kit.analysis
def losses(
    survey: kit.Dataset,
    *,
    years: kit.Years = None,
    ages: kit.Ages = None,
    start: StartColumn = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Losses per 1,000 woman-years and per 1,000 pregnancies. One row per age group.

    A twin delivery is one pregnancy. `years` cuts the table into calendar years. If the
    pregnancies hold no losses, those of the contraceptive calendar are used. A file of
    pregnancies alone, or a pregnancy's column in `by` or `where`, gives no rate per woman-year.
    """
    bins, since = kit.age_bins(ages), Start.parse(survey, start)
    survey.require("losses", ANY_FILE)
    in_history = loss_records.source(survey) == "pregnancies"
    outcomes = _KINDS if in_history else _calendar_kinds(survey)
    needs = ["outcome", MOTHERS_ONLY, MOTHER_IDS] if in_history else ["calendar.outcome", NO_BIRTHS]
    needs += ["birth_cmc", *since.needs]
    request = kit.Request.parse(
        survey,
        options,
        "losses",
        months=kit.OTHER_MONTHS,
        years=years,
        needs=needs,
        traits=PREGNANCY_TRAITS,
    )
    loss_records.require_traits(request, in_history=in_history)
    of_women = not (request.child_keys or survey.audit.counts["without_childless"])
    if in_history:
        _report_outcomes(survey)
    else:
        _report_calendar(request)
    lost = tuple(dict.fromkeys(kind for kinds in outcomes.values() for kind in kinds))
    sums = {
        "exposure": kit.Sum("exposure", bins),
        "pregnancies": kit.Sum(("live_birth", *lost), bins),
        "losses": kit.Sum(lost, bins),
        **{name: kit.Sum(series, bins) for name, series in outcomes.items()},
    }
    step = "outcome_changes" if in_history else "calendar_outcome_changes"
    cells = since.tabulate(request, step if of_women else "outcome_events", sums)
    if of_women:
        coverage.require_exposure(cells, "exposure")
        truncation.warn_of_old_ends(cells)
    else:
        coverage.require_exposure(cells, "pregnancies", "pregnancy")
        messages.note(
            "The rows are of pregnancies, and not of all women, so the figures with woman-years "
            "are empty.",
            columns=["losses_per_1000_years", "person_years"],
        )
    if not request.calendar:
        truncation.warn_of_truncation(request, bins)
    ended = cells.sums["pregnancies"].counts
    coverage.warn_of_few(request, bins, ended, _FEW_PREGNANCIES, "unweighted pregnancies")
    kinds = ("losses", *outcomes)
    shares = [f"{name}_per_1000" for name in kinds]

    def statistic(totals: kit.Totals) -> kit.Estimates:
        found = {f"{name}_per_1000": 1000 * totals.share(name, "pregnancies") for name in kinds}
        return {"losses_per_1000_years": 12_000 * totals.rate("losses", "exposure"), **found}

    def counts(totals: kit.Totals) -> dict[str, Any]:
        year, cases = 12 if of_women else np.nan, totals.unweighted("pregnancies")
        return {
            "pregnancies": totals["pregnancies"],
            "losses": totals["losses"],
            "person_years": totals["exposure"] / year,
            "unweighted_pregnancies": cases.astype(np.int64),
            "unweighted_person_years": totals.unweighted("exposure") / year,
            "flag": truncation.flags(cells, totals) if of_women else kit.FEW_WOMEN.flags(cases),
        }

    limits: kit.Limits = dict.fromkeys(shares, kit.Proportion("pregnancies", 1000))
    limits["losses_per_1000_years"] = kit.Rate(per=12_000)
    shown = ["pregnancies", "losses_per_1000_years", shares[0], "se", *shares[1:], "flag"]
    result = kit.finished(cells, statistic, shown, rows=bins.rows(), counts=counts, limits=limits)
    if result.attrs["keys"] or request.calendar:  # make room for their columns
        result.attrs["detail"].append("pregnancies")
    return result


def _calendar_kinds(survey: kit.Dataset) -> Kinds:
    if not loss_records.source(survey):
        survey.require("losses", [MOTHERS_ONLY])
        raise UnsupportedError(
            "These data record no pregnancy losses: a birth history lists live births only.",
            "Use a pregnancy history, or name its outcome variable with --mapping. A DHS women's "
            "file with its calendar (vcal_1) will do as well.",
        )
    found = loss_records.kinds(survey)
    return (
        _KINDS
        if found & {"miscarriage", "abortion"} and "termination" not in found
        else _CALENDAR_KINDS
    )


def _report_calendar(request: kit.Request) -> None:
    messages.aside(
        "The data have no pregnancy history, so the pregnancies are those of the contraceptive "
        "calendar. A loss of unknown kind counts as a stillbirth if it came in the seventh month "
        "or later."
    )
    loss_records.warn_of_reach(request)


def _report_outcomes(survey: kit.Dataset) -> None:
    found = survey.fetch(Query("outcome_counts"), remember=True)
    for name, (kind,) in _KINDS.items():
        missing_data.records(survey, kind, name)
    if absent := [name for name, (kind,) in _KINDS.items() if kind not in set(found["outcome"])]:
        messages.warn(
            f"The data record no {' and no '.join(absent)} at all. The survey may not tell them "
            "from other losses, so do not read those zeros as rates.",
            columns=[f"{name}_per_1000" for name in absent],
        )
    if merged := int(found["merged_losses"].sum()):
        messages.aside(
            "Losses that end in the same month as a live birth or another loss are part of that "
            f"pregnancy: {merged:,}."
        )
