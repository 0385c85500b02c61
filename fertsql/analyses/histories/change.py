"""Change in fertility between two periods or two surveys."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.fertility.rates import age_bins
from fertsql.analyses.histories.change_design import Study
from fertsql.analyses.histories.comparable_ages import ages_seen, check_coverage, comparable_bins
from fertsql.analyses.histories.corrected_rates import Schedule
from fertsql.analyses.histories.corrections import CorrectedOptions, Correction
from fertsql.analyses.histories.exposure_start import Start
from fertsql.base import messages
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric import change as arithmetic
from fertsql.numeric.replication import Estimates
from fertsql.numeric.unit_sums import LEFT_OUT
from fertsql.tabulate import estimation
from fertsql.tabulate.bins import EdgesLike
from fertsql.tabulate.estimation import POSITIVE, present
from fertsql.tabulate.totals import Totals


@analysis
def change(
    survey: Dataset,
    *,
    between: str | None = None,
    control: str | None = None,
    ages: EdgesLike | None = None,
    gfr_max_age: int | None = None,
    start: str | None = None,
    estimate: str | None = None,
    **options: Unpack[CorrectedOptions],
) -> pd.DataFrame:
    """Absolute and relative change. One row per age group, then the GFR and the TFR.

    One survey gives the last `months` (36) against as many before, or two `period`s. Two that
    are opened together are compared with each other, unless `between` is "period". With
    `control="COLUMN=VALUE"`, net_change is the difference in differences. By default the ages
    are the five-year groups that both periods see whole.
    """
    given: dict[str, Any] = dict(options)
    asked = None if ages is None else age_bins(ages)
    correction = Correction.take(given, estimate)
    since = Start.parse(survey, start)
    study = Study.parse(survey, given, between, control, [*correction.needs, *since.needs])
    request = study.compared
    messages.note(f"Before: {study.names[0]}. After: {study.names[1]}.")
    seen = ages_seen(study.request, since)
    side = np.where(study.period == LEFT_OUT, LEFT_OUT, study.period % 2)
    reach = {study.names[at]: seen[side == at].any(axis=0) for at in (0, 1)}
    bins = comparable_bins(asked, reach)
    q0 = correction.q0_by_period(2, 1 + study.controlled) if correction.q0 else None
    schedule, cells = Schedule.tabulate(study.request, bins, gfr_max_age, since, correction, q0)
    cells = study.arrange(cells)
    check_coverage(cells, bins)

    def statistic(totals: Totals) -> Estimates:
        rates = schedule.rates(totals)
        treated = arithmetic.compare(rates[:, 0:1], rates[:, 1:2])
        if not study.controlled:
            return treated
        return arithmetic.net_of_control(treated, arithmetic.compare(rates[:, 2:3], rates[:, 3:4]))

    levels = ["before", "after", "control_before", "control_after"]
    table = estimation.estimate(
        cells,
        statistic,
        rows=schedule.rows,
        headline="change",
        limits=dict.fromkeys(levels, POSITIVE),
        across_periods=True,
    )
    shown = ["before", "after", "change", "se", "ci_low", "ci_high", "percent"]
    if study.controlled:
        shown = [*shown[:4], "control_change", "net_change"]
        shown += ["net_change_ci_low", "net_change_ci_high"] if request.sampling else []
    table = schedule.compared_ages(table, "change", gfr_max_age)
    return present(request, table, shown, list(schedule.rows))
