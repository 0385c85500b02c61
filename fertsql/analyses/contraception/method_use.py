"""Prevalence by method in any month of the calendar."""

from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.contraception import calendar_facts
from fertsql.analyses.contraception.calendar_facts import Reach
from fertsql.analyses.contraception.method_groups import ANY, Groups, MethodRows, with_all
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.base.months import iso_month
from fertsql.compiler import catalog
from fertsql.numeric import decrements
from fertsql.numeric.arrays import Floats, Ints
from fertsql.schema.requirements import NO_BIRTHS
from fertsql.tabulate import coverage, kit, windows
from fertsql.tabulate.age_range import birth_range
from fertsql.tabulate.bins import parse_edges

# A month in fewer of the calendars than this stands for the women interviewed early or late.
_NEARLY_ALL = 0.95


@kit.analysis
def method_use(
    survey: kit.Dataset,
    *,
    at: Annotated[
        windows.PeriodsLike | None,
        "One or more months, such as '2013-01', or spans, such as '2011:2012'. Default: every "
        "month that nearly all the calendars cover.",
    ] = None,
    ages: Annotated[
        kit.EdgesLike | None, "The two edges of the women's ages in that month. Default: '15,45'."
    ] = None,
    group: Groups = None,
    **options: Unpack[kit.StatusOptions],
) -> pd.DataFrame:
    """The per cent of all women who used each method, month by month.

    Returns one row per month and method, and one for `any_method`, with its `percent` and standard
    error. Pregnant women, and those whose state is unknown, count among the women.
    """
    request = kit.Request.parse(survey, options, "Use by month", needs=["calendar", NO_BIRTHS])
    calendar_facts.require_non_use(survey, "Use by month")
    first_age, end_age = _age_range(ages)
    reach = Reach.find(request)
    methods = MethodRows.find(survey, group)
    months = _months(reach, at)
    origin = int(reach.first.min())
    if months[-1] - origin >= kit.LAST_MONTH:
        raise UnsupportedError(
            "The calendars span more than 100 years.", "Choose one survey with --where."
        )
    edges = range(int(months[0]) - origin, int(months[-1]) - origin + 2)
    bins, chosen = kit.Bins(tuple(edges), "months", unit=1), months - months[0]
    cells = kit.tabulate(
        request,
        "method_use_changes",
        {name: kit.Sum(name, bins) for name in ("users", "women")},
        staged=True,
        factors=True,
        min_age=first_age,
        max_age=end_age - 1,
    )
    cells = methods.arranged(cells, "women")
    seen = cells.sums["women"].counts[..., chosen]
    if not seen.any():
        raise UnsupportedError(
            f"No woman was aged {first_age}-{end_age - 1} in those months.", "Choose other --ages."
        )
    coverage.warn_of_few(request, None, seen, kit.FEW_WOMEN.low, "women")
    _warn_of_truncation(survey, reach, int(months[0]), first_age, end_age)
    names = [ANY, *methods.names]

    def users(sums: Floats) -> Floats:
        return with_all(sums[..., chosen]).swapaxes(-1, -2)

    def women(sums: Floats) -> Floats:
        return sums[..., chosen, None].repeat(len(names), axis=-1)

    def cases(totals: kit.Totals) -> Floats:
        return women(totals.unweighted("women"))

    def statistic(totals: kit.Totals) -> kit.Estimates:
        scale = np.where(totals.unweighted("women") > 0, 100, np.nan)
        per_woman = scale * decrements.reciprocal(totals["women"])
        return {"percent": users(totals["users"]) * per_woman[..., chosen, None]}

    def counts(totals: kit.Totals) -> dict[str, Any]:
        return {
            "users": users(totals["users"]),
            "women": women(totals["women"]),
            "unweighted_users": users(totals.unweighted("users")).astype(np.int64),
            "unweighted_women": cases(totals).astype(np.int64),
            "flag": kit.FEW_WOMEN.flags(cases(totals)),
        }

    rows = kit.crossed({"month": [iso_month(month) for month in months]}, {"method": names})
    limits = {"percent": kit.Proportion(cases, 100)}
    request.attrs["denominator"] = f"all women aged {first_age}-{end_age - 1}"
    shown = ["percent", "se", "ci_low", "ci_high", "flag"]
    request.attrs["totals"] = ["any_method"]
    return kit.finished(cells, statistic, shown, rows=rows, counts=counts, limits=limits)


def _age_range(ages: kit.EdgesLike | None) -> tuple[int, int]:
    if ages is None:
        return catalog.default("min_age"), catalog.default("max_age") + 1
    edges = parse_edges(ages, "--ages", *catalog.limits("ages"))
    if len(edges) > 2:
        raise FertsqlError(
            "--ages takes one range here, such as 15,45 or 15-44.",
            "Run the command once for each age group.",
        )
    return edges[0], edges[1]


def _months(reach: Reach, at: windows.PeriodsLike | None) -> Ints:
    """The months asked for, in order. Each must be in somebody's calendar."""
    every = np.arange(reach.first.min(), reach.interview.max() + 1)
    share = reach.share((reach.first <= every[:, None]) & (every[:, None] <= reach.interview))
    covered, usual = every[share > 0], every[share >= _NEARLY_ALL]
    asked = [at] if isinstance(at, str | int) else list(at or ())
    months: Ints = usual if len(usual) else covered
    if asked:
        spans = [windows.calendar_period(part) for text in asked for part in str(text).split(",")]
        months = np.unique([m for span in spans for m in range(span.first_cmc, span.last_cmc + 1)])
    if len(outside := np.setdiff1d(months, covered)):
        raise FertsqlError(
            f"No calendar covers {_named(outside)}.", f"Choose months from {_named(covered)}."
        )
    if len(partial := np.setdiff1d(months, usual)):
        messages.warn(
            f"Only some of the women's calendars cover {_named(partial)}. The figures for those "
            "months describe only these women, who may differ from the others.",
            f"Nearly all cover {_named(usual)}." if len(usual) else "",
        )
    return months


def _named(months: Ints) -> str:
    runs = np.split(months, np.flatnonzero(np.diff(months) > 1) + 1)
    return listing((" to ".join(dict.fromkeys(map(iso_month, run[[0, -1]]))) for run in runs), 4)


def _warn_of_truncation(
    survey: kit.Dataset, reach: Reach, month: int, first_age: int, end_age: int
) -> None:
    """The oldest women are the most often sterilized, so losing them can pass for a trend."""
    oldest = (month - birth_range(survey)[0]) // 12
    if oldest < end_age - 1 and month < reach.interview.min() - 12:
        messages.warn(
            f"In {iso_month(month)} no woman is over {oldest}, so earlier months describe younger "
            "women than later months.",
            f"--ages {first_age},{oldest} compares the same ages." if oldest > first_age else "",
        )
