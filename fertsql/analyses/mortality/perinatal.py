"""Stillbirths and deaths in the first week of life."""

from typing import Any, Unpack

import pandas as pd

from fertsql.analyses.histories import loss_records, missing_data
from fertsql.analyses.mortality.mortality import MotherAges
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.schema.requirements import MOTHERS_ONLY
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.traits import PREGNANCY_TRAITS

_LIVE = ("early_death", "undated_death", "other_birth")
_SUMS = {
    "deaths": kit.Sum(("stillbirth", "early_death")),
    "stillbirths": kit.Sum("stillbirth"),
    "early_deaths": kit.Sum("early_death"),
    "undated": kit.Sum("undated_death"),
    "uncovered": kit.Sum("uncovered"),
    "live_births": kit.Sum(_LIVE),
    "all_births": kit.Sum((*_LIVE, "stillbirth")),
}
# Each rate's numerator and denominator.
_RATES = {
    "perinatal": ("deaths", "all_births"),
    "stillbirth": ("stillbirths", "all_births"),
    "early_neonatal": ("early_deaths", "live_births"),
}


@kit.analysis
def perinatal(
    survey: kit.Dataset, *, ages: MotherAges = None, **options: Unpack[kit.Options]
) -> pd.DataFrame:
    """Stillbirths and deaths at 0-6 days, per 1,000 stillbirths and live births.

    They are those of months 0-59 before the interview. If the pregnancies hold no losses, the
    stillbirths come from the contraceptive calendar. Otherwise `by` and `where` also take the
    columns of a pregnancy, such as birth_order and preceding_interval.
    """
    mothers = None if ages is None else kit.age_bins(ages)
    survey.require("Perinatal mortality", [MOTHERS_ONLY])
    source, need = _stillbirth_source(survey)
    needs = [need, "alive", "age_at_death_days", MOTHERS_ONLY, *["birth_cmc"] * bool(mothers)]
    request = kit.Request.parse(
        survey,
        options,
        "Perinatal mortality",
        months=kit.OTHER_MONTHS,
        needs=needs,
        traits=PREGNANCY_TRAITS,
        ages_matter=False,
    )
    loss_records.require_traits(request, "stillbirth", in_history=source == "pregnancies")
    cells = kit.tabulate(
        request,
        "perinatal_counts",
        _SUMS,
        staged=mothers is not None,
        staged_by="mother_age" if mothers else "nothing",
        stillbirths_from=source,
    )
    rows = {}
    if mothers:
        cells = cells.classed(mothers.edges // 12)
        rows = mothers.rows()
    _report_gaps(cells)
    coverage.require_any(cells, "all_births", "birth")

    def statistic(totals: kit.Totals) -> kit.Estimates:
        return {name: 1000 * totals.share(*sums) for name, sums in _RATES.items()}

    def counts(totals: kit.Totals) -> dict[str, Any]:
        found = {name: totals[name] for name in ("stillbirths", "early_deaths")}
        found |= totals.sizes("all_births")
        return found | {"flag": request.thin.flags(totals.unweighted("all_births"))}

    coverage.warn_of_cases(cells, "all_births", request.thin.high)
    limits = {name: kit.Proportion(whole, per=1000) for name, (_, whole) in _RATES.items()}
    shown = ["perinatal", "se", "ci_low", "ci_high", "stillbirth", "early_neonatal", "flag"]
    result = kit.finished(cells, statistic, shown, rows=rows, counts=counts, limits=limits)
    result.attrs["alike"] = list(_RATES)
    return result


def _stillbirth_source(survey: kit.Dataset) -> tuple[str, str]:
    """The table that has the stillbirths, and the need that asks for them."""
    source = loss_records.source(survey)
    if source == "pregnancies":
        missing_data.records(survey, "stillbirth", "stillbirths")
        return "pregnancies", "outcome"
    if source == "calendar":
        messages.aside("The stillbirths are those of the contraceptive calendar.")
        return "calendar", "calendar.outcome"
    raise UnsupportedError(
        "Perinatal mortality needs stillbirths, and these data record none.",
        "Use a file with a pregnancy history (the column outcome) or with a contraceptive "
        "calendar, such as a DHS individual recode with vcal_1.",
    )


def _report_gaps(cells: kit.Tabulation) -> None:
    if count := cells.headcount("uncovered"):
        messages.warn(
            "Births in months that the mother's calendar does not cover are left out, as "
            f"stillbirths are not known then: {count:,}.",
            "Use a window that lies within the calendar.",
        )
    count = cells.headcount("undated")
    fact = f"Deaths with no age in days are not counted as in the first week: {count:,}."
    messages.warn_if_many(count, cells.headcount("deaths"), fact, share=0.05)
    if cells.headcount("all_births") and not cells.headcount("stillbirths"):
        messages.warn("No stillbirth is recorded in the window, so the rate may be too low.")
