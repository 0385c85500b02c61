"""Children ever born, sterilized against not (Westoff and others 1979, Tables 6 and 7)."""

from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization import variables
from fertsql.analyses.sterilization.variables import ALL, Category, Variable
from fertsql.schema.requirements import WHOLE_HISTORY
from fertsql.tabulate import kit, status_rows
from fertsql.tabulate.population import EVER_MARRIED, status_need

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


@kit.analysis
def children(
    survey: kit.Dataset,
    *,
    variable: Annotated[
        kit.Names,
        "What the rows show: all, age, duration (years of union) or exposure (years of union up "
        "to the operation, or up to the interview for other women). 'NAME=EDGES' sets its "
        "classes. Default: all that the data allow.",
    ] = None,
    **options: Unpack[kit.PopulationOptions],
) -> pd.DataFrame:
    """Mean children ever born to sterilized and other women, by default the ever-married.

    Returns one row per variable and category, with the means `sterilized` and `not_sterilized`.
    `gap` is the first less the second.
    """
    what, needs = "The mean number of children", [status_need(survey), WHOLE_HISTORY]
    request = kit.Request.parse(survey, options, what, needs=needs, denominators=EVER_MARRIED)
    request.population.warn_if_not_all(survey)
    chosen = variables.choose_variables(survey, _VARIABLES, variable)
    sums = {f"{name} {s}": kit.Sum(f"{name} {s}") for name in (ALL, *chosen) for s in _SUMS}
    cells = kit.tabulate(request, "children_counts", sums, staged=True)
    rows: list[Category] = []
    if everyone := cells.headcount(*_women(ALL)):
        cells = status_rows.occupied(cells, *_women(ALL))
        for name, found in chosen.items():
            rows += variables.categories(cells, name, found.edges, *_women(name))
    if not rows:
        raise request.population.nobody(
            f"has a value of {' or '.join(chosen)}" if everyone else None
        )
    placed = {name: cells.headcount(*_women(name)) for name in chosen}
    variables.warn_of_unplaced(placed, everyone, _VARIABLES)
    table = status_rows.as_rows(
        cells, {what: [(f"{r.variable} {what}", r.stages) for r in rows] for what in _SUMS}
    )
    status_rows.warn_if_thin(table, *_WOMEN)
    labels = variables.row_labels(rows)
    limits = {"sterilized": kit.POSITIVE, "not_sterilized": kit.POSITIVE}
    shown = ["sterilized", "not_sterilized", "gap", "se", "unweighted_sterilized_women", "flag"]
    return kit.finished(table, _means, shown, rows=labels, counts=_counts, limits=limits)


def _means(totals: kit.Totals) -> kit.Estimates:
    sterilized = totals.rate("sterilized_children", "sterilized_women")
    others = totals.rate("other_children", "other_women")
    return {"sterilized": sterilized, "not_sterilized": others, "gap": sterilized - others}


def _counts(totals: kit.Totals) -> dict[str, Any]:
    fewer = np.min([totals.unweighted(name) for name in _WOMEN], axis=0)
    return totals.sizes(*_WOMEN) | {"flag": kit.FEW_WOMEN.flags(fewer)}


def _women(name: str) -> list[str]:
    return [f"{name} {what}" for what in _WOMEN]
