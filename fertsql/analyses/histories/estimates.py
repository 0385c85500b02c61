"""Low, medium and high estimates of fertility."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.fertility.rates import AGE_MONTHS, age_bins
from fertsql.analyses.histories.corrected_rates import Schedule
from fertsql.analyses.histories.corrections import ESTIMATES, CorrectedOptions, Correction
from fertsql.analyses.histories.exposure_start import Start
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.tabulate import coverage
from fertsql.tabulate.bins import EdgesLike
from fertsql.tabulate.estimation import POSITIVE, estimate, present
from fertsql.tabulate.request import Request
from fertsql.tabulate.totals import Totals


@analysis
def estimates(
    survey: Dataset,
    *,
    ages: EdgesLike | None = None,
    gfr_max_age: int | None = None,
    start: str | None = None,
    **options: Unpack[CorrectedOptions],
) -> pd.DataFrame:
    """Low, medium and high estimates. One row per age group, then the GFR and the TFR.

    Low is the births as reported. Medium is those that survived a year over 1 - `q0`, which by
    default is the survey's own over `completeness` (0.75); or else the living children,
    reverse-survived through a `life_table`. High is medium over 1 - `omission` (0.05).
    """
    given: dict[str, Any] = dict(options)
    bins, correction = age_bins(ages), Correction.take(given, "high")
    since = Start.parse(survey, start)
    needs = [*correction.needs, *since.needs]
    what = "The correction for mortality"
    request = Request.parse(survey, given, what, months=AGE_MONTHS, needs=needs)
    schedule, cells = Schedule.tabulate(request, bins, gfr_max_age, since, correction)
    coverage.require_exposure(cells, "exposure")
    coverage.warn_of_gaps(cells, "exposure", summed=True)
    rows = schedule.rows

    def counts(totals: Totals) -> dict[str, Any]:
        return {"q0": np.repeat(schedule.infant_mortality(totals), len(rows["measure"]), -1)}

    table = estimate(
        cells,
        lambda totals: {name: schedule.rates(totals, name) for name in ESTIMATES},
        rows=rows,
        headline="medium",
        counts=counts,
        limits=dict.fromkeys(ESTIMATES, POSITIVE),
    )
    shown = [*ESTIMATES, "se", "ci_low", "ci_high", "q0"]
    table = schedule.compared_ages(table, "low", gfr_max_age)
    return present(request, table, shown, list(rows))
