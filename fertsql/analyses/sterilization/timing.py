"""When operations come in women's lives (Westoff and others 1979, Table 2)."""

from collections.abc import Sequence
from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization import variables
from fertsql.analyses.sterilization.variables import ALL, Category, Variable
from fertsql.base import messages
from fertsql.schema.requirements import LAST_WANTED, WHOLE_HISTORY
from fertsql.tabulate import kit, status_rows
from fertsql.tabulate.population import EVER_MARRIED, status_need

_DATE = "sterilization_cmc"
_MONTHS = (0, 1, 13, 25, 37, 49, 61)
_WANTED = ("wanted", "last_birth_wanted", "ideal_children")
_VARIABLES = {
    ALL: Variable(()),
    "year": Variable(range(1900, 2205, 5), [_DATE]),
    "age": Variable((25, 30, 35, 40), [_DATE]),
    "duration": Variable(range(0, 25, 5), [_DATE, "first_union_cmc"], "first union"),
    "parity": Variable(range(11), [_DATE, WHOLE_HISTORY]),
    "last_birth": Variable(_MONTHS, [_DATE, WHOLE_HISTORY], "birth before the operation"),
    "last_wanted": Variable(_MONTHS, [_DATE, WHOLE_HISTORY, _WANTED], "wanted birth or union"),
}


@kit.analysis
def timing(
    survey: kit.Dataset,
    *,
    variable: Annotated[
        kit.Names,
        "What the rows show: all; year, age, duration or parity at the operation; or last_birth "
        "or last_wanted, the months since that birth. 'NAME=EDGES' sets its classes. Default: all "
        "that the data allow.",
    ] = None,
    **options: Unpack[kit.PopulationOptions],
) -> pd.DataFrame:
    """When women were sterilized, as per cent distributions; by default of the ever-married.

    Returns one row per variable and category, with its `percent`. With `by`, `share` is the
    subgroup's per cent of the women in the category, among the subgroups that differ only in the
    last column.
    """
    what, needs = "The timing of sterilization", [status_need(survey)]
    request = kit.Request.parse(survey, options, what, needs=needs, denominators=EVER_MARRIED)
    chosen = variables.choose_variables(survey, _VARIABLES, variable)
    if "last_wanted" in chosen:
        request = request.of_those_asked(LAST_WANTED)
    sums = {name: kit.Sum(name) for name in (ALL, "year", *chosen)}
    cells = kit.tabulate(
        request, "timing_counts", sums, staged=True, with_last_wanted="last_wanted" in chosen
    )
    if not cells.headcount(ALL):
        raise request.population.nobody("is sterilized")
    cells = status_rows.occupied(cells, ALL)
    _account(cells, list(chosen))
    rows: list[Category] = []
    for name, found in chosen.items():
        rows += variables.categories(cells, name, found.edges, name)
    if not rows:
        raise request.population.nobody(f"has a value of {' or '.join(chosen)}")
    picks = {
        "women": [(row.variable, row.stages) for row in rows],
        "base": [(row.variable, np.ones_like(row.stages)) for row in rows],
    }
    table = status_rows.as_rows(cells, picks)
    table, statistic, limits = status_rows.percents(table, "women", "base", shared="women")

    def counts(totals: kit.Totals) -> dict[str, Any]:
        columns = totals.sizes("women")
        columns["flag"] = kit.FEW_WOMEN.flags(totals.unweighted("base"))
        if "share" in limits:
            columns["share_flag"] = kit.FEW_WOMEN.flags(totals.unweighted("whole"))
        return columns

    labels = variables.row_labels(rows)
    shown = ["percent", "se", "share", "share_se", "unweighted_women", "flag", "share_flag"]
    return kit.finished(table, statistic, shown, rows=labels, counts=counts, limits=limits)


def _account(cells: kit.Tabulation, names: Sequence[str]) -> None:
    """Say who is in none of a variable's categories, and what the last wanted birth rests on."""
    timed = [name for name in names if name != ALL]
    dated = cells.headcount("year")
    if timed and (undated := cells.headcount(ALL) - dated):
        fact = f"Women whose operation has no date are left out of its timing: {undated:,}."
        messages.warn_if_many(undated, dated + undated, fact, "They count in the row 'all' only.")
    variables.warn_of_unplaced({name: cells.headcount(name) for name in timed}, dated, _VARIABLES)
    survey = cells.request.survey
    if "last_wanted" in names and not survey.has("wanted"):
        answers = " and ".join(name for name in _WANTED if survey.has(name))
        messages.aside(f"The last wanted birth is inferred from {answers}.")
