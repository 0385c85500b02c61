"""What Nortman's (1980) model needs to know of each method: her Table 1, a, r and failure."""

from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.contraception import calendar_facts, permanence
from fertsql.analyses.contraception.episode_tables import MONTHS, Episodes, LifeTables
from fertsql.analyses.contraception.method_groups import Groups, with_all
from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.numeric import decrements, life_tables
from fertsql.numeric.arrays import Floats, or_zero, ratio
from fertsql.schema.requirements import WHOLE_HISTORY
from fertsql.tabulate import kit
from fertsql.tabulate.subgroups import note_if_no_deaths

CAPPED = "Users stop faster in the second year than in the first"
_YEAR, _FOLLOWED = 12, 24
# Single years where a median can lie. The two ends hold all other ages.
_AGES = kit.Bins((0, *range(12 * 14, 12 * 50 + 1, 12), 1200))
_YEARS = _AGES.edges // 12


@kit.analysis
def acceptor_profile(
    survey: kit.Dataset, *, group: Groups = None, **options: Unpack[kit.Options]
) -> pd.DataFrame:
    """Who accepts each method, how long they go on, and how often it fails.

    Returns one row per method and one for `all`. `median_age` and the mean of `living_children`
    are those at acceptance. `start` and `discontinuation` are Nortman's a and r, and
    `failure_rate` is pregnancies per 100 years of use, in the first two years.
    """
    request, table, permanent = profiles(survey, group, options)
    if not request.difference and (capped := is_capped(table)).any():
        messages.aside(
            f"{CAPPED}, so start is set to 1, and discontinuation is the rate of both years "
            f"together. This applies to: {listing(table['method'][capped].unique(), 5)}."
        )
    if len(short := table["method"][table["start"].isna()].unique()):
        messages.aside(
            "start and discontinuation are empty where no episode is observed through the first "
            f"{_FOLLOWED} months of use, or none lasts that long: {listing(short, 5)}."
        )
    if not request.difference:
        rows = table[table["method"].isin(permanent)]
        permanence.warn_of(rows["method"][is_implausible(rows)])
    shown = ["median_age", "living_children", "start", "discontinuation", "failure_rate", "flag"]
    result = kit.present(request, table, shown, labels=["method"])
    result.attrs["headings"] = {"living_children": "children", "failure_rate": "failure"}
    return result


def profiles(
    survey: kit.Dataset, group: Groups, options: kit.Options
) -> tuple[kit.Request, pd.DataFrame, set[str]]:
    """The estimates with no remark on any method, and which of them are sterilizations."""
    needs = ["calendar", WHOLE_HISTORY]
    request = kit.Request.parse(survey, options, "A table of acceptors", months=MONTHS, needs=needs)
    note_if_no_deaths(survey)
    failure_known = 1.0 if calendar_facts.reasons(survey) else np.nan
    episodes = Episodes.tabulate(request, group, _FOLLOWED, ["failure"])
    sums = {
        "by_age": kit.Sum("acceptors", _AGES),
        "acceptors": kit.Sum("acceptors"),
        "children": kit.Sum("children"),
    }
    accepted = episodes.methods.arranged(
        kit.tabulate(request, "acceptor_counts", sums, staged=True)
    )

    def statistic(totals: kit.Totals) -> kit.Estimates:
        known = np.where(with_all(totals.unweighted("acceptors")) > 0, 1, np.nan)
        each = known * decrements.reciprocal(with_all(totals["acceptors"]))
        younger = with_all(totals["by_age"]).cumsum(axis=-1) * each
        tables = LifeTables.of(totals)
        one, two = tables.staying[..., _YEAR - 1], tables.staying[..., _FOLLOWED - 1]
        start, rate = decrements.decay_curve(one, two)
        using = decrements.entering(tables.staying)
        failures = (using * with_all(totals["failure"]) * tables.per_episode).sum(axis=-1)
        return {
            "median_age": known[..., 0] * or_zero(life_tables.median_time(younger, _YEARS)),
            "_median_age": younger,
            "living_children": (with_all(totals["children"]) * each)[..., 0],
            "start": start,
            "discontinuation": rate,
            "failure_rate": failure_known * 1200 * ratio(failures, using.sum(axis=-1)),
            "continuing_12": 100 * one,
            "continuing_24": 100 * two,
        }

    def cases(totals: kit.Totals) -> Floats:
        return with_all(totals.unweighted("episodes"))

    def counts(totals: kit.Totals) -> dict[str, Any]:
        acceptors = with_all(totals.unweighted("acceptors"))
        return {
            "flag": request.thin.flags(acceptors),
            "acceptors": with_all(totals["acceptors"]),
            "unweighted_acceptors": acceptors.astype(np.int64),
            "unweighted_episodes": cases(totals).astype(np.int64),
        }

    table = kit.estimate(
        episodes.tabulation.beside(accepted),
        statistic,
        rows={"method": episodes.names},
        headline="median_age",
        counts=counts,
        limits={
            "median_age": kit.Median(_YEARS),
            "start": kit.Symmetric(0, 1),
            **dict.fromkeys(("living_children", "discontinuation", "failure_rate"), kit.POSITIVE),
            **dict.fromkeys(("continuing_12", "continuing_24"), kit.Proportion(cases, 100)),
        },
    )
    return request, table[~table["method"].isin(episodes.unseen)], episodes.methods.permanent


def is_capped(rows: Any) -> Any:
    """Whether the curve through the two proportions would start above 1."""
    one, two = rows["continuing_12"], rows["continuing_24"]
    return (two > 0) & (one**2 > 100 * two + 1e-9)


def is_implausible(rows: Any) -> Any:
    """Whether a sterilization would end or fail too often, in its first year or later."""
    ending = np.fmax(100 - rows["continuing_12"], 100 * rows["discontinuation"])
    return permanence.implausible(ending=ending, failing=rows["failure_rate"])
