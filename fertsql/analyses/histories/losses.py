"""Miscarriages, induced abortions and stillbirths."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.analyses.histories import missing_data
from fertsql.analyses.histories.exposure_start import Start
from fertsql.analyses.histories.options import StartColumn
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.compiler.query import Query
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.calendar_years import Calendar
from fertsql.tabulate.options import Years
from fertsql.tabulate.shares import share

_KINDS = {"miscarriages": "miscarriage", "abortions": "abortion", "stillbirths": "stillbirth"}
_FEW_PREGNANCIES = 25


@kit.analysis
def losses(
    survey: kit.Dataset,
    *,
    years: Years = None,
    ages: kit.Ages = None,
    start: StartColumn = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Losses per 1,000 woman-years and per 1,000 pregnancies. One row per age group.

    A twin delivery is one pregnancy. `years` cuts the table into calendar years.
    """
    bins, since = kit.age_bins(ages), Start.parse(survey, start)
    survey.require("losses")
    if not missing_data.has_losses(survey):
        raise UnsupportedError(
            "These data record no pregnancy losses: a birth history lists live births only.",
            "Use a pregnancy history, or name its outcome variable with --mapping.",
        )
    needs = ["outcome", *since.needs]
    calendar = Calendar.parse(
        survey, options, "losses", years, months=kit.OTHER_MONTHS, needs=needs
    )
    request = calendar.request
    _report_outcomes(survey)
    sums = {
        "exposure": kit.Sum("exposure", bins),
        "pregnancies": kit.Sum(schema.OUTCOMES, bins),
        "losses": kit.Sum(tuple(_KINDS.values()), bins),
        **{name: kit.Sum(outcome, bins) for name, outcome in _KINDS.items()},
    }
    cells = since.tabulate(request, "outcome_changes", sums)
    calendar.require_exposure(cells)
    ended = cells.sums["pregnancies"].counts
    coverage.warn_of_few(request, bins, ended, _FEW_PREGNANCIES, "unweighted pregnancies")
    kinds = ("losses", *_KINDS)
    shares = [f"{name}_per_1000" for name in kinds]

    def statistic(totals: kit.Totals) -> kit.Estimates:
        found = {f"{name}_per_1000": 1000 * share(totals, name, "pregnancies") for name in kinds}
        return {"losses_per_1000_years": 12_000 * totals.rate("losses", "exposure"), **found}

    def counts(totals: kit.Totals) -> dict[str, Any]:
        return {
            "pregnancies": totals["pregnancies"],
            "losses": totals["losses"],
            "person_years": totals["exposure"] / 12,
            "unweighted_pregnancies": totals.unweighted("pregnancies").astype(np.int64),
            "unweighted_person_years": totals.unweighted("exposure") / 12,
            "flag": request.thin.flags(totals.unweighted("exposure") / 12),
        }

    rows = {"age_start": bins.starts, "age_end": bins.ends}
    limits: kit.Limits = dict.fromkeys(shares, kit.Proportion("pregnancies", 1000))
    limits["losses_per_1000_years"] = kit.Rate(per=12_000)
    table = kit.estimate(
        cells, statistic, rows=rows, headline=shares[0], counts=counts, limits=limits
    )
    shown = ["pregnancies", "losses_per_1000_years", shares[0], "se", *shares[1:], "flag"]
    return calendar.present(table, shown, list(rows))


def _report_outcomes(survey: kit.Dataset) -> None:
    found = survey.fetch(Query("outcome_counts"), remember=True)
    if absent := [name for name, kind in _KINDS.items() if kind not in set(found["outcome"])]:
        messages.warn(
            f"The data record no {' and no '.join(absent)} at all. The survey may not tell them "
            "from other losses, so do not read those zeros as rates."
        )
    if merged := int(found["merged_losses"].sum()):
        messages.note(
            "Losses that end in the same month as a live birth or another loss are part of that "
            f"pregnancy: {merged:,}."
        )
