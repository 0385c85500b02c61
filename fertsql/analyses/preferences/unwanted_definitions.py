"""Two definitions of an unwanted birth, compared (Westoff and others 1979, Table A-1)."""

from itertools import product
from typing import Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization import variables
from fertsql.base import messages
from fertsql.schema.requirements import WHOLE_HISTORY, Need
from fertsql.tabulate import kit, status_rows
from fertsql.tabulate.known_columns import lacking
from fertsql.tabulate.population import AT_RISK
from fertsql.tabulate.subgroups import note_if_no_deaths

_ASKED = ("last_birth_wanted", "wanted")
_NEEDS: dict[str, Need] = {"above_ideal": "ideal_children", "last_unwanted": _ASKED}
_IDEALS = ("above", "within", "unknown")
_ANSWERS = ("unwanted", "wanted", "unknown")
_EDGES = range(10)


@kit.analysis
def unwanted_definitions(
    survey: kit.Dataset, **options: Unpack[kit.PopulationOptions]
) -> pd.DataFrame:
    """Per cent of mothers with an unwanted birth, by two definitions.

    Returns one row for all mothers, and one per number of living children. `above_ideal` have more
    living children than their ideal; `last_unwanted` did not want their last birth; `ratio` is the
    first over the second. By default the mothers are fecund women in a union who want no more
    children.
    """
    needs: list[Need] = [("ideal_children", *_ASKED), WHOLE_HISTORY]
    request = kit.Request.parse(
        survey, options, "Unwanted fertility", needs=needs, denominators=AT_RISK
    )
    known = {name: _known(survey, name) for name in _NEEDS}
    note_if_no_deaths(survey)
    # Both definitions are of the same women: those who answered about their last birth.
    answers = _ANSWERS if lacking(survey, [_ASKED]) else _ANSWERS[:2]
    sums = {
        "women": _sum(_IDEALS, answers),
        "above_ideal": _sum(_IDEALS[:1], answers),
        "last_unwanted": _sum(_IDEALS, _ANSWERS[:1]),
        "non_numeric": _sum(_IDEALS[2:], answers),
        "mothers": _sum(_IDEALS, _ANSWERS),
    }
    cells = kit.tabulate(request, "unwanted_definition_counts", sums, staged=True)
    if not (women := cells.headcount("women")):
        raise request.population.nobody("is a mother who answered")
    silent = cells.headcount("mothers") - women
    fact = f"Mothers with no answer about the last birth are left out: {silent:,}."
    messages.warn_if_many(silent, silent + women, fact)
    if survey.has("ideal_children") and (vague := cells.headcount("non_numeric")):
        messages.aside(
            "Mothers with no numeric ideal count as not having more children than they want: "
            f"{vague:,}."
        )
    cells = status_rows.occupied(cells, "women")
    rows = [
        category
        for edges in ((), _EDGES)
        for category in variables.categories(cells, "living_children", edges, "women")
    ]
    columns = {name: [(name, row.stages) for row in rows] for name in ("women", *_NEEDS)}
    table = status_rows.as_rows(cells, columns)
    status_rows.warn_if_thin(table, "women")

    def statistic(totals: kit.Totals) -> kit.Estimates:
        percents = {name: 100 * known[name] * totals.rate(name, "women") for name in _NEEDS}
        return percents | {
            "ratio": known["above_ideal"] * totals.rate("above_ideal", "last_unwanted")
        }

    labels = {"living_children": [row.label for row in rows]}
    limits: kit.Limits = {
        "ratio": kit.Ratio(),
        **dict.fromkeys(_NEEDS, kit.Proportion("women", 100)),
    }
    shown = [*_NEEDS, "ratio", "se", "unweighted_women", "flag"]
    return kit.finished(table, statistic, shown, rows=labels, counts="women", limits=limits)


def _sum(ideals: tuple[str, ...], answers: tuple[str, ...]) -> kit.Sum:
    return kit.Sum(tuple(" ".join(words) for words in product(ideals, answers)))


def _known(survey: kit.Dataset, definition: str) -> float:
    """A factor for a definition's estimates: null if the survey does not ask its question."""
    if missing := lacking(survey, [_NEEDS[definition]]):
        messages.note(f"The data have no {missing[0]}, so {definition} and ratio are empty.")
        return np.nan
    return 1.0
