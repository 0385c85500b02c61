"""Children ever born, sterilized against not (Westoff and others 1979, Tables 6 and 7)."""

from collections.abc import Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization import variables
from fertsql.analyses.sterilization.variables import ALL, Category, Variable
from fertsql.base.results import analysis
from fertsql.dataset import Dataset
from fertsql.numeric.replication import Estimates
from fertsql.schema.requirements import WHOLE_HISTORY
from fertsql.tabulate import status_rows
from fertsql.tabulate.estimation import POSITIVE, estimate, present
from fertsql.tabulate.population import EVER_MARRIED, Population, PopulationOptions, status_need
from fertsql.tabulate.tabulation import Sum, Tabulation
from fertsql.tabulate.totals import Totals

_UNION = "first_union_cmc"
_VARIABLES = {
    ALL: Variable(()),
    "age": Variable(range(15, 55, 5)),
    "duration": Variable(range(0, 35, 5), [_UNION], "first union"),
    "exposure": Variable(
        range(0, 25, 5), [_UNION, "sterilization_cmc"], "first union or no date of operation"
    ),
}
_WOMEN = ("sterilized_women", "other_women")
_SUMS = (*_WOMEN, "sterilized_children", "other_children")


@analysis
def children(
    survey: Dataset,
    *,
    variable: str | Sequence[str] | None = None,
    **options: Unpack[PopulationOptions],
) -> pd.DataFrame:
    """Mean children ever born to sterilized and other women, by default the ever-married.

    `variable` is all, age, duration, or exposure: years of union up to the operation, or up to
    the interview for other women. 'NAME=EDGES' sets its classes. `gap` is the first mean less
    the second.
    """
    needs = [status_need(survey), WHOLE_HISTORY]
    population = Population.parse(survey, options, "children", EVER_MARRIED, needs)
    population.warn_if_not_all()
    chosen = variables.choose_variables(survey, _VARIABLES, variable)
    series = [f"{name} {what}" for name in (ALL, *chosen) for what in _SUMS]
    cells = population.tabulate("children_counts", {name: Sum(name) for name in series})
    rows: list[Category] = []
    if everyone := _headcount(cells, ALL):
        cells = status_rows.occupied(cells, *_women(ALL))
        for name, found in chosen.items():
            rows += variables.categories(cells, name, found.edges, *_women(name))
    if not rows:
        raise population.nobody(f"has a value of {' or '.join(chosen)}" if everyone else None)
    left_out = {name: everyone - _headcount(cells, name) for name in chosen}
    variables.warn_of_unplaced(left_out, _VARIABLES)
    table = status_rows.as_rows(
        cells, {what: [(f"{r.variable} {what}", r.stages) for r in rows] for what in _SUMS}
    )
    status_rows.warn_if_thin(table, *_WOMEN)
    labels = variables.row_labels(rows)
    estimates = estimate(
        table,
        _means,
        rows=labels,
        headline="gap",
        counts=_counts,
        limits={"sterilized": POSITIVE, "not_sterilized": POSITIVE},
    )
    shown = ["sterilized", "not_sterilized", "gap", "se", "unweighted_sterilized_women", "flag"]
    return present(table.request, estimates, shown, labels=list(labels))


def _means(totals: Totals) -> Estimates:
    sterilized = totals.rate("sterilized_children", "sterilized_women")
    others = totals.rate("other_children", "other_women")
    return {"sterilized": sterilized, "not_sterilized": others, "gap": sterilized - others}


def _counts(totals: Totals) -> dict[str, Any]:
    fewer = np.min([totals.unweighted(name) for name in _WOMEN], axis=0)
    return status_rows.sizes(totals, *_WOMEN) | {"flag": status_rows.flags(fewer)}


def _women(name: str) -> list[str]:
    return [f"{name} {what}" for what in _WOMEN]


def _headcount(cells: Tabulation, name: str) -> int:
    return sum(status_rows.headcount(cells, series) for series in _women(name))
