"""Age at first exposure, and the intervals of a pregnancy history."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.histories import loss_records, missing_data
from fertsql.analyses.histories.exposure_start import Start
from fertsql.analyses.histories.options import UnionColumn
from fertsql.base import messages
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import ratio
from fertsql.tabulate import coverage, kit

# In the order of the stages of wait_changes.sql.
KINDS = ("birth_to_start", "start_to_conception", "end_to_conception", "end_to_end", "open")
_FROM_START = 2
_LENGTHS = kit.Bins(
    (*range(48), *range(48, 120, 6), *range(120, 601, 12), kit.LAST_MONTH), "months", 1
)


@kit.analysis
def intervals(
    survey: kit.Dataset, *, start: UnionColumn = None, **options: Unpack[kit.Options]
) -> pd.DataFrame:
    """The mean and median lengths of the intervals in women's pregnancy histories, in months.

    Returns one row per interval: to first union (or `start`), to conception, between pregnancies,
    and since the last one. The means use the intervals that ended in the window. The medians come
    from a life table, so they also allow for intervals that are still open. The default window is
    the 60 months before each interview.
    """
    since = Start.or_union(survey, start)
    needs = [*missing_data.conception_needs(survey), *since.needs]
    request = kit.Request.parse(survey, options, "intervals", months=kit.OTHER_MONTHS, needs=needs)
    loss_records.warn_if_left_out(survey)
    missing_data.report_gestations(survey)
    first = 0 if since.nuptial else _FROM_START
    if first:
        messages.note(
            "The data have no first_union_cmc, so the intervals to and from it are left out.",
            "--start names another date of first exposure.",
        )
    whole = _LENGTHS.whole()
    sums = {
        "exposure": kit.Sum("exposure", _LENGTHS),
        "lengths": kit.Sum("intervals", _LENGTHS),
        "intervals": kit.Sum("intervals", whole),
        "months": kit.Sum("months", whole),
    }
    cells = kit.tabulate(
        request,
        "wait_changes",
        sums,
        staged=True,
        factors=since.nuptial,
        stand_ins=since.stand_ins,
    )
    cells = cells.classed(np.arange(first, len(KINDS) + 1), using_up=True)
    coverage.require_exposure(cells, "exposure", "interval")

    def counts(totals: kit.Totals) -> dict[str, Any]:
        flags = request.thin.flags(totals.unweighted("intervals"))
        return totals.sizes("intervals") | {"flag": flags}

    rows = {"interval": KINDS[first:]}
    limits: kit.Limits = {"mean_months": kit.POSITIVE, "median_months": kit.Median(_LENGTHS.edges)}
    shown = ["intervals", "mean_months", "se", "median_months", "unweighted_intervals", "flag"]
    return kit.finished(cells, _lengths, shown, rows=rows, counts=counts, limits=limits)


def _lengths(totals: kit.Totals) -> kit.Estimates:
    closed = life_tables.progressed(
        totals.rate("lengths", "exposure", shared=False), _LENGTHS.edges
    )
    # Open intervals are all seen at one moment, so theirs is a plain distribution.
    still_open = ratio(totals["lengths"].cumsum(axis=-1), totals["intervals"])[..., -1:, :]
    reached = np.concatenate([closed[..., :-1, :], still_open], axis=-2)
    return {
        "mean_months": totals.share("months", "intervals"),
        "median_months": life_tables.median_time(reached, _LENGTHS.edges)[..., None],
        "_median_months": reached,
    }
