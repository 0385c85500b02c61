"""Amenorrhea, abstinence and insusceptibility after a birth, by current status.

The groups, their smoothing, the median and the mean follow the DHS Program's table program for
surveys dated in months (Tables/Chapt5.apc in DHSProgram/DHS-Data-Processing).
"""

from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import Floats, or_zero, ratio
from fertsql.schema.requirements import MOTHER_IDS, MOTHERS_ONLY, Need
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.traits import BIRTH_TRAITS

STATUSES = ("amenorrheic", "abstaining", "insusceptible")  # the stages of postpartum_counts.sql
SPANS = kit.Bins((0, 36), "months since the birth", unit=1).every(2)
# The months that each span holds: half of the month of interview has passed.
SPAN_MONTHS = np.array([1.5, *[2.0] * 17])
_MIDPOINTS = SPAN_MONTHS.cumsum() - SPAN_MONTHS / 2
_KNOTS: Any = np.append(0, _MIDPOINTS)


@kit.analysis
def postpartum(
    survey: kit.Dataset,
    *,
    by_month: Annotated[bool, "Give the percent in each status by months since the birth."] = False,
    **options: Unpack[kit.StatusOptions],
) -> pd.DataFrame:
    """Median and mean months of amenorrhea, abstinence and insusceptibility after a birth.

    They come from the mothers' status at the interview, for the births of the last 36 months.
    As in DHS reports, a mean is 0.75 months more than the sum of the months spent in the status.
    `by` and `where` also take a child's columns, such as sex and birth_order.
    """
    needs: list[Need] = [("amenorrheic", "abstaining"), MOTHERS_ONLY, MOTHER_IDS]
    request = kit.Request.parse(
        survey, options, "Postpartum status", needs=needs, traits=BIRTH_TRAITS
    )
    statuses = tuple(name for name in STATUSES[:2] if survey.has(name))
    if len(statuses) == 1:
        messages.note(f"The data say only who is {statuses[0]}, so the other rows are left out.")
    else:
        statuses = STATUSES
    sums = {
        "still": kit.Sum("still", SPANS),
        "births": kit.Sum(("still", "resumed"), SPANS),
        "unknown": kit.Sum("unknown"),
    }
    since = survey.audit.interviews[0][0] - SPANS.months[-1]
    cells = kit.tabulate(request, "postpartum_counts", sums, staged=True, since_cmc=since)
    cells = cells.classed(STATUSES.index(statuses[0]) + np.arange(len(statuses) + 1))
    if not (births := cells.headcount("births") / len(statuses)):
        raise UnsupportedError(
            "No mother with a birth in the last 36 months has a known status.",
            "`fertsql check` shows which columns hold values.",
        )
    if unknown := int(cells.sums["unknown"].counts.sum(axis=(0, 1)).max()):
        say = messages.warn if 50 * unknown > births else messages.note
        say(f"Births are left out of a row if the mother's status is not known: {unknown:,}.")
    return (_by_month if by_month else _durations)(cells, statuses)


def _by_month(cells: kit.Tabulation, statuses: tuple[str, ...]) -> pd.DataFrame:
    coverage.warn_of_cases(cells, "births")
    return kit.finished(
        cells,
        lambda totals: {"percent": 100 * ratio(totals["still"], totals["births"])},
        ["percent", "se", "ci_low", "ci_high", "births", "flag"],
        rows=kit.crossed({"status": statuses}, SPANS.rows("months")),
        counts="births",
        limits={"percent": kit.Proportion("births", per=100)},
    )


def _durations(cells: kit.Tabulation, statuses: tuple[str, ...]) -> pd.DataFrame:
    def counts(totals: kit.Totals) -> dict[str, Any]:
        cases = totals.unweighted("births")
        return {
            "births": totals["births"].sum(axis=-1),
            "unweighted_births": cases.sum(axis=-1).astype(np.int64),
            "flag": kit.FEW_WOMEN.flags(3 * cases.mean(axis=-1)),
        }

    smoothed = 3 * cells.sums["births"].counts.mean(axis=-1)
    cases = "unweighted births in six months"
    coverage.warn_of_few(cells.request, None, smoothed, kit.FEW_WOMEN.high, cases)
    result = kit.finished(
        cells,
        _median_and_mean,
        ["median_months", "se", "ci_low", "ci_high", "mean_months", "mean_months_se", "flag"],
        rows={"status": statuses},
        counts=counts,
        limits={"median_months": kit.Median(_KNOTS), "mean_months": kit.POSITIVE},
    )
    result.attrs["headings"] = {"mean_months": "mean", "mean_months_se": "mean_se"}
    if result[["median_months", "mean_months"]].isna().any(axis=None):
        messages.note(
            "A duration is left empty where some months have no births, and a median also where "
            "over half of the mothers still have the status after 36 months."
        )
    return result


def _median_and_mean(totals: kit.Totals) -> kit.Estimates:
    still, births = totals["still"], totals["births"]
    births = np.where(totals.rate("births", "births", shared=False) > 0, births, 0.0)
    ended = 1 - ratio(_smoothed(still), _smoothed(births))
    curve = np.maximum.accumulate(or_zero(ended), axis=-1)  # a status cannot come back
    median = life_tables.median_time(curve, _KNOTS)
    after_gap = (np.isnan(ended) & (median[..., None] >= _KNOTS[:-1])).any(axis=-1)
    # DHS adds the time to the first midpoint to the area under the curve.
    mean = _MIDPOINTS[0] + (ratio(still, births) * SPAN_MONTHS).sum(axis=-1)
    return {
        "median_months": np.where(after_gap, np.nan, median),
        "_median_months": curve,
        "mean_months": mean,
    }


def _smoothed(sums: Floats) -> Floats:
    """Each span with its two neighbours; the first and the last stand alone."""
    inner = sums[..., :-2] + sums[..., 1:-1] + sums[..., 2:]
    return np.concatenate([sums[..., :1], inner, sums[..., -1:]], axis=-1)
