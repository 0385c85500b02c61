"""Discontinuation, failure and switching, from life tables of the calendar's episodes."""

from dataclasses import replace
from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.contraception import calendar_facts, permanence
from fertsql.analyses.contraception.episode_tables import MONTHS, Episodes, LifeTables
from fertsql.analyses.contraception.method_groups import Groups, with_all
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError, choose, listing
from fertsql.numeric import decrements
from fertsql.numeric.arrays import Floats
from fertsql.schema import METHODS
from fertsql.schema.requirements import NO_BIRTHS
from fertsql.tabulate import kit

# The terminal has room for these reasons.
_MAIN = ("failure", "to_conceive", "side_effects", "no_sex", "switched")


@kit.analysis
def discontinuation(
    survey: kit.Dataset,
    *,
    duration: Annotated[int | None, "The months of use to follow. Default: 12."] = None,
    single_decrement: Annotated[
        bool | None,
        "Give the rate for each reason as if users stopped for no other reason. The rates then do "
        "not add up to the total.",
    ] = None,
    curve: Annotated[
        bool | None, "Give every month up to `duration`, and not only the last."
    ] = None,
    group: Groups = None,
    method: Annotated[kit.Names, "The rows to give, such as 'pill' or 'all'."] = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """The per cent of episodes of use that end within `duration` months, by method and reason.

    Returns one row per method and one for `all`, with `any_reason` and its standard error, a column
    for each reason, and `switched`. The window ends three months before each interview; by default
    it holds months 3 to 62.
    """
    last = kit.number("duration", duration)
    request = kit.Request.parse(
        survey, options, "Discontinuation", months=MONTHS, needs=["calendar", NO_BIRTHS]
    )
    if not (reasons := calendar_facts.reasons(survey)):
        messages.warn(
            "The calendar holds no reasons for stopping, so failure is not known.",
            columns=["failure"],
        )
    episodes = Episodes.tabulate(request, group, last, [*reasons, "other", "switched"])
    if reasons and "other" not in reasons and episodes.tabulation.headcount("other"):
        reasons.append("other")  # endings with no reason
    endings = [*reasons, "switched"]
    months = np.arange(last) if curve else np.array([last - 1])

    def statistic(totals: kit.Totals) -> kit.Estimates:
        tables = LifeTables.of(totals)
        staying = tables.staying[..., months]
        scale = 100 + 0 * staying  # null where the table is
        weights = tables.per_episode
        if not single_decrement:
            weights = weights * np.nan_to_num(decrements.entering(tables.staying))

        def stopped(ended: Floats) -> Any:
            if single_decrement:
                return 1 - decrements.continuing(ended * weights)[..., months]
            if curve:
                return (ended * weights).cumsum(axis=-1)
            return np.einsum("...m,...m->...", ended, weights)[..., None]

        shares = {name: scale * stopped(with_all(totals[name])) for name in endings}
        return {"any_reason": 100 * (1 - staying), **shares}

    def cases(totals: kit.Totals, name: str = "episodes") -> Floats:
        return with_all(totals.unweighted(name)).repeat(len(months), axis=-1)

    def counts(totals: kit.Totals) -> dict[str, Any]:
        return {
            "flag": request.thin.flags(cases(totals)),
            "unweighted_episodes": cases(totals).astype(np.int64),
            "unweighted_at_risk": with_all(totals.unweighted("at_risk"))[..., months].astype(int),
            "unknown_start": cases(totals, "unknown_start").astype(np.int64),
        }

    rows = kit.crossed({"method": episodes.names}, {"duration": months + 1})
    table = kit.estimate(
        episodes.tabulation,
        statistic,
        rows=rows,
        headline="any_reason",
        counts=counts,
        limits={name: kit.Proportion(cases, 100) for name in ("any_reason", *endings)},
    )
    chosen = _chosen(kit.listed(method), episodes)
    table = table[table["method"].isin(chosen)]
    if len(short := table["method"][table["any_reason"].isna()].unique()):
        messages.aside(
            f"Some rates are empty, because no episode is observed in one of the first {last} "
            f"months of use: {listing(short, 5)}.",
            "--group joins methods.",
        )
    rates = table
    if request.difference:  # each side is judged by its own rates
        plain = replace(request, difference=None, sampling=None, covariance=False, attrs={})
        with messages.capture():
            rates = kit.estimate(replace(episodes.tabulation, request=plain), statistic, rows=rows)
    _warn_of_sterilizations(
        rates[rates["method"].isin(episodes.methods.permanent & {*chosen})], last
    )
    labels = ["method", *["duration"] * bool(curve)]
    result = kit.present(request, table, ["any_reason", "se", *endings, "flag"], labels)
    result.attrs["detail"] += [name for name in endings if name not in _MAIN]
    result.attrs["headings"] = {"any_reason": "any", "to_conceive": "conceive"}
    result.attrs["shares"] = ["any_reason", *endings]
    result.attrs.update(reasons=reasons, single_decrement=bool(single_decrement))
    return result


def _chosen(asked: list[str], episodes: Episodes) -> list[str]:
    seen = [name for name in episodes.names if name not in episodes.unseen]
    chosen = [choose("method", name, dict.fromkeys([*seen, *METHODS])) for name in asked]
    if lacking := [name for name in chosen if name not in seen]:
        said = f"There is no row for {listing(lacking)}.", f"The rows are: {listing(seen, 20)}."
        if lacking == chosen:
            raise UnsupportedError(*said)
        messages.warn(*said)
    return chosen or seen


def _warn_of_sterilizations(rates: pd.DataFrame, duration: int) -> None:
    rows = rates[rates["duration"] == duration]
    yearly = rows.reindex(columns=["any_reason", "failure"]) / max(duration / 12, 1)
    doubted = permanence.implausible(ending=yearly["any_reason"], failing=yearly["failure"])
    permanence.warn_of(rows["method"][doubted])
