"""The wanted total fertility rate of DHS reports."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.fertility.rates import AGE_MONTHS, age_bins, total_counts
from fertsql.base import messages
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric import life_tables
from fertsql.numeric.replication import Estimates
from fertsql.schema.requirements import WHOLE_HISTORY
from fertsql.tabulate import coverage
from fertsql.tabulate.bins import EdgesLike
from fertsql.tabulate.estimation import POSITIVE, estimate, present
from fertsql.tabulate.request import Options, Request, choice
from fertsql.tabulate.status_rows import headcount
from fertsql.tabulate.subgroups import note_if_no_deaths
from fertsql.tabulate.tabulation import Sum, Tabulation, tabulate
from fertsql.tabulate.totals import Totals

_BIRTHS = ("wanted", "doubtful", "non_numeric", "unwanted")


@analysis
def wanted_tfr(
    survey: Dataset,
    *,
    ages: EdgesLike | None = None,
    non_numeric: str | None = None,
    convention: str | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """The wanted TFR, the TFR and their gap.

    A birth is wanted if fewer children than the ideal were living nine months before it.
    `non_numeric` is for women with no ideal number: their births are "wanted" or "unwanted",
    or the women are "excluded". convention="dhs_code" counts children as DHS's programs do.
    """
    bins = age_bins(ages)
    rule, convention = choice("non_numeric", non_numeric), choice("convention", convention)
    needs = ["ideal_children", WHOLE_HISTORY]
    request = Request.parse(survey, options, "The wanted TFR", months=AGE_MONTHS, needs=needs)
    note_if_no_deaths(survey)
    sums = {
        "births": Sum(_BIRTHS, bins),
        "wanted_births": Sum(_BIRTHS[: 3 if rule == "wanted" else 2], bins),
        "exposure": Sum("exposure", bins),
        "non_numeric": Sum("non_numeric", bins.whole()),
        "doubtful": Sum("doubtful", bins.whole()),
    }
    cells = tabulate(
        request, "wanted_changes", sums, factors=True, non_numeric=rule, convention=convention
    )
    coverage.require_exposure(cells, "exposure")
    coverage.warn_of_gaps(cells, "exposure", summed=True)
    _account(cells, rule)

    def statistic(totals: Totals) -> Estimates:
        wanted, actual = (
            life_tables.total_rate(totals.rate(births, "exposure"), bins.edges)
            for births in ("wanted_births", "births")
        )
        return {"wanted_tfr": wanted, "tfr": actual, "gap": actual - wanted}

    def counts(totals: Totals) -> dict[str, Any]:
        cases = totals.unweighted("wanted_births").sum(axis=-1)
        return total_counts(request, totals) | {
            "wanted_births": totals["wanted_births"].sum(axis=-1),
            "unweighted_wanted_births": cases.astype(np.int64),
        }

    table = estimate(
        cells,
        statistic,
        headline="wanted_tfr",
        counts=counts,
        limits=dict.fromkeys(("wanted_tfr", "tfr", "gap"), POSITIVE),
    )
    shown = ["wanted_tfr", "se", "ci_low", "ci_high", "tfr", "tfr_se", "gap", "gap_se"]
    return present(request, table, shown)


def _account(cells: Tabulation, rule: str) -> None:
    """Say how many women and births the rules for missing answers decide."""
    counts = cells.request.survey.audit.counts
    if rule == "excluded" and (women := counts["interviews"] - counts["ideal_children"]):
        messages.warn(f"Women with no numeric ideal are left out, of the TFR too: {women:,}.")
    if births := headcount(cells, "non_numeric"):
        messages.note(
            f"Births to women with no numeric ideal count as {rule}: "
            f"{births:,} of {headcount(cells, 'births'):,}."
        )
    if births := headcount(cells, "doubtful"):
        messages.warn(
            "Dead children with no age at death are taken to have died in the month of birth. "
            f"Births that count as wanted only for that reason: {births:,}."
        )
