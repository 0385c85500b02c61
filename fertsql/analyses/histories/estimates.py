"""Low, medium and high estimates of fertility."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.histories.corrected_rates import CORRECTION, CorrectedRates
from fertsql.analyses.histories.corrections import ESTIMATES, Correction
from fertsql.analyses.histories.exposure_start import Start
from fertsql.analyses.histories.options import CorrectedOptions, StartColumn
from fertsql.tabulate import coverage, kit, truncation


@kit.analysis
def estimates(
    survey: kit.Dataset,
    *,
    ages: kit.Ages = None,
    gfr_max_age: kit.GfrMaxAge = None,
    start: StartColumn = None,
    **options: Unpack[CorrectedOptions],
) -> pd.DataFrame:
    """Low, medium and high estimates of fertility, which allow for births that were not reported.

    Returns one row per age group, then the GFR and the TFR. `low` counts the births as reported.
    `medium` divides the births that survived a year by 1 - `q0`, where `q0` is the true infant
    mortality. With a `life_table`, it reverse-survives the living children instead. `high` divides
    the medium estimate by 1 - `omission`. The default window is the 36 months before each
    interview.
    """
    bins, correction = kit.age_bins(ages), Correction.parse(options, "high")
    since = Start.parse(survey, start)
    needs = [*correction.needs, *since.needs]
    request = kit.Request.parse(
        survey, options, CORRECTION, months=kit.AGE_MONTHS, ages_matter=False, needs=needs
    )
    schedule, cells = CorrectedRates.tabulate(request, bins, gfr_max_age, since, correction)
    coverage.require_exposure(cells, "exposure")
    coverage.warn_of_gaps(cells, "exposure", summed=True)
    truncation.warn_of_old_ends(cells)
    truncation.warn_of_truncation(request, bins)
    rows = schedule.rows

    def counts(totals: kit.Totals) -> dict[str, Any]:
        return {"q0": np.repeat(schedule.infant_mortality(totals), len(rows["measure"]), -1)}

    table = kit.estimate(
        cells,
        lambda totals: {name: schedule.rates(totals, name) for name in ESTIMATES},
        rows=rows,
        headline="medium",
        counts=counts,
        limits=dict.fromkeys(ESTIMATES, kit.POSITIVE),
    )
    shown = [*ESTIMATES, "se", "ci_low", "ci_high", "q0"]
    table = schedule.compared_ages(table, "low")
    return kit.present(request, table, shown, list(rows))
