"""Change in fertility between two periods or two surveys."""

from typing import Annotated, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.histories.change_design import Study
from fertsql.analyses.histories.comparable_ages import (
    ages_seen,
    check_coverage,
    comparable_bins,
    warn_of_cut_bins,
)
from fertsql.analyses.histories.corrected_rates import CorrectedRates
from fertsql.analyses.histories.corrections import Correction
from fertsql.analyses.histories.exposure_start import Start
from fertsql.analyses.histories.options import ComparedAges, CorrectedOptions, Estimate, StartColumn
from fertsql.base import messages
from fertsql.numeric import change as arithmetic
from fertsql.numeric.unit_sums import LEFT_OUT
from fertsql.tabulate import kit


@kit.analysis
def change(
    survey: kit.Dataset,
    *,
    between: Annotated[
        str | None,
        "The column that tells two surveys apart, or 'period' to compare two periods of pooled "
        "surveys. Default: survey, if two are open.",
    ] = None,
    control: Annotated[
        str | None,
        "The control group, as 'COLUMN=VALUE'. It adds net_change, the difference in differences.",
    ] = None,
    ages: ComparedAges = None,
    gfr_max_age: kit.GfrMaxAge = None,
    start: StartColumn = None,
    estimate: Estimate = None,
    **options: Unpack[CorrectedOptions],
) -> pd.DataFrame:
    """The absolute and relative change in fertility between two periods or two surveys.

    Returns one row per age group, then the GFR and the TFR. With one survey, it compares the last
    `months` (by default 36) with the same number of months before them, or the two periods in
    `period`. If two surveys are opened together, it compares them with each other. `change` is the
    later value minus the earlier, so a fall is negative.
    """
    asked = None if ages is None else kit.age_bins(ages)
    correction = Correction.parse(options, estimate)
    since = Start.parse(survey, start)
    study = Study.parse(survey, options, between, control, [*correction.needs, *since.needs])
    request = study.compared
    before, after = study.names[:2]
    request.attrs.update(baseline=before, baseline_is="earlier")
    messages.note(
        f"Before: {before}. After: {after}. change is after minus before, so a fall is negative."
    )
    seen = ages_seen(study.request, since)
    side = np.where(study.period == LEFT_OUT, LEFT_OUT, study.period % 2)
    reach = {study.names[at]: seen[side == at].any(axis=0) for at in (0, 1)}
    bins = comparable_bins(asked, reach)
    tabulated = study.of_same_ages(bins, options.get("same_ages"))
    if not tabulated.same_ages:
        warn_of_cut_bins(bins, reach)
    q0 = correction.q0_by_period(2, 1 + study.controlled) if correction.q0 else None
    schedule, cells = CorrectedRates.tabulate(tabulated, bins, gfr_max_age, since, correction, q0)
    cells = study.arrange(cells)
    check_coverage(cells, bins)

    def statistic(totals: kit.Totals) -> kit.Estimates:
        rates = schedule.rates(totals)
        treated = arithmetic.compare(rates[:, 0:1], rates[:, 1:2])
        if not study.controlled:
            return treated
        return arithmetic.net_of_control(treated, arithmetic.compare(rates[:, 2:3], rates[:, 3:4]))

    levels = ["before", "after", "control_before", "control_after"]
    table = kit.estimate(
        cells,
        statistic,
        rows=schedule.rows,
        headline="change",
        limits=dict.fromkeys(levels, kit.POSITIVE),
        across_periods=True,
    )
    shown = ["before", "after", "change", "se", "ci_low", "ci_high", "percent"]
    if study.controlled:
        shown = [*shown[:4], "control_change", "net_change"]
        shown += ["net_change_ci_low", "net_change_ci_high"] if request.sampling else []
    table = schedule.compared_ages(table, "change")
    return kit.present(request, table, shown, list(schedule.rows))
