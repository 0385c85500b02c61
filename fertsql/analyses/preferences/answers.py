"""Per cent distributions of answers, among those who were asked."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.schema.requirements import DENOMINATOR_NEEDS, Need
from fertsql.tabulate import coverage, kit, status_rows
from fertsql.tabulate.population import Population

Denominator = Annotated[
    Literal["married", "all", "active_unmarried"] | None,
    "Which women: those in a union (the default), all, or the unmarried who had sex in the last "
    "30 days.",
]
NOT_ASKED = "not_asked"


def request_for(
    survey: kit.Dataset,
    options: Mapping[str, Any],
    what: str,
    needs: Iterable[Need],
    denominator: str | None,
) -> kit.Request:
    population = Population(denominator=kit.choice("need_denominator", denominator))
    needs = [*needs, *DENOMINATOR_NEEDS[population.denominator]]
    request = kit.Request.parse(survey, options, what, needs=needs)
    request.attrs["denominator"] = population.who
    if denominator is None:
        messages.note(
            f"The result covers {population.who}.", "Use --denominator to choose other women."
        )
    return replace(request, population=population)


def among_asked(cells: kit.Tabulation, cases: str, advice: str = "") -> kit.Tabulation:
    """`cases` names the sum of those who were asked, and NOT_ASKED that of the others."""
    asked, others = cells.headcount(cases), cells.headcount(NOT_ASKED)
    if not asked:
        who = cells.request.attrs.get("denominator", cases)
        raise UnsupportedError(f"The data hold no {who} with answers to these questions.")
    if others:
        messages.warn(
            f"The questions were not asked for {others:,} of the {asked + others:,} {cases}, so "
            "the result rests on the others.",
            advice,
        )
    return status_rows.occupied(cells, cases)


def percentages(
    cells: kit.Tabulation,
    shares: Mapping[str, tuple[str, str]],
    headline: str,
    means: Mapping[str, tuple[str, str]] | None = None,
) -> pd.DataFrame:
    """A row for each subgroup. Each share, and each mean, is one sum over another."""
    cases = shares[headline][1]

    def statistic(totals: kit.Totals) -> kit.Estimates:
        found = {name: 100 * totals.rate(*sums, shared=False) for name, sums in shares.items()}
        return found | {n: totals.rate(*sums, shared=False) for n, sums in (means or {}).items()}

    limits: kit.Limits = {name: kit.Proportion(of, 100) for name, (_, of) in shares.items()}
    limits |= dict.fromkeys(means or (), kit.POSITIVE)
    table = kit.estimate(cells, statistic, headline=headline, counts=cases, limits=limits)
    coverage.warn_of_cases(cells, cases)
    cells.request.attrs["shares"] = list(shares)
    return table
