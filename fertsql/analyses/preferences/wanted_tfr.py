"""The wanted total fertility rate of DHS reports."""

from typing import Annotated, Any, Literal, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.fertility.rates import fertility
from fertsql.base import messages
from fertsql.numeric import life_tables
from fertsql.schema.requirements import WHOLE_HISTORY
from fertsql.tabulate import kit
from fertsql.tabulate.coverage import total_counts
from fertsql.tabulate.subgroups import note_if_no_deaths

_BIRTHS = ("wanted", "doubtful", "non_numeric", "unwanted")


@kit.analysis
def wanted_tfr(
    survey: kit.Dataset,
    *,
    ages: kit.Ages = None,
    non_numeric: Annotated[
        Literal["wanted", "unwanted", "excluded"] | None,
        "How to count the births of women who give no number as their ideal. 'excluded' leaves "
        "those women out. Default: wanted.",
    ] = None,
    convention: Annotated[
        Literal["definition", "dhs_code"] | None,
        "Which children are living at a conception: as the definition reads (the default), or as "
        "DHS's programs count them.",
    ] = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """The wanted TFR, the TFR and their gap.

    Returns one row per subgroup and period, with `wanted_tfr`, `tfr`, `gap` and their standard
    errors. A birth is wanted if fewer children than the ideal were living nine months before it.
    The default window is the 36 months before each interview.
    """
    bins = kit.age_bins(ages)
    rule = kit.choice("non_numeric", non_numeric)
    rules = {"non_numeric": rule, "convention": kit.choice("convention", convention)}
    needs = ["ideal_children", WHOLE_HISTORY]
    request = kit.Request.parse(
        survey, options, "The wanted TFR", months=kit.AGE_MONTHS, ages_matter=False, needs=needs
    )
    note_if_no_deaths(survey)
    sums = {
        "births": kit.Sum(_BIRTHS, bins),
        "wanted_births": kit.Sum(_BIRTHS[: 3 if rule == "wanted" else 2], bins),
        "non_numeric": kit.Sum("non_numeric", bins.whole()),
        "doubtful": kit.Sum("doubtful", bins.whole()),
    }
    cells = fertility(request, "age", bins, summed=True, more=sums, step="wanted_changes", **rules)
    _account(cells, rule)

    def statistic(totals: kit.Totals) -> kit.Estimates:
        wanted, actual = (
            life_tables.total_rate(totals.rate(births, "exposure"), bins.edges)
            for births in ("wanted_births", "births")
        )
        return {"wanted_tfr": wanted, "tfr": actual, "gap": actual - wanted}

    def counts(totals: kit.Totals) -> dict[str, Any]:
        cases = totals.unweighted("wanted_births").sum(axis=-1)
        return total_counts(request, totals) | {
            "wanted_births": totals["wanted_births"].sum(axis=-1),
            "unweighted_wanted_births": cases.astype(np.int64),
        }

    limits = dict.fromkeys(("wanted_tfr", "tfr", "gap"), kit.POSITIVE)
    shown = ["wanted_tfr", "se", "ci_low", "ci_high", "tfr", "tfr_se", "gap", "gap_se"]
    return kit.finished(cells, statistic, shown, counts=counts, limits=limits)


def _account(cells: kit.Tabulation, rule: str) -> None:
    """Say how many women and births the rules for missing answers decide."""
    counts = cells.request.survey.audit.counts
    if rule == "excluded" and (women := counts["interviews"] - counts["ideal_children"]):
        messages.warn(
            "Women with no numeric ideal are left out of both the wanted TFR and the TFR: "
            f"{women:,}."
        )
    if births := cells.headcount("non_numeric"):
        every = cells.headcount("births")
        say = messages.note if 10 * births > every else messages.aside
        say(f"Births to women with no numeric ideal count as {rule}: {births:,} of {every:,}.")
    if births := cells.headcount("doubtful"):
        messages.warn(
            "Dead children with no age at death are taken to have died in the month of birth. "
            f"Births that count as wanted only for that reason: {births:,}."
        )
