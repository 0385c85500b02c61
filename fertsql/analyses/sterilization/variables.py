"""The variables that a table runs down, such as age at the operation, and their categories."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.compiler.inputs import Key
from fertsql.numeric.arrays import Bools
from fertsql.schema.requirements import Need
from fertsql.tabulate import kit
from fertsql.tabulate.bins import parse_edges
from fertsql.tabulate.known_columns import lacking

ALL = "all"
_LARGEST_EDGE = 3000


@dataclass(frozen=True)
class Variable:
    edges: Sequence[int]  # none for the one category of `ALL`
    needs: Sequence[Need] = ()
    unplaced: str = ""  # what a woman who has no reading lacks


@dataclass(frozen=True)
class Category:
    variable: str
    label: str
    stages: Bools


def choose_variables(
    survey: kit.Dataset, known: Mapping[str, Variable], given: str | Sequence[str] | None
) -> dict[str, Variable]:
    """Those given as 'NAME' or 'NAME=EDGES', or else all that the data allow."""
    chosen = {}
    for text in kit.listed(given):
        name, split, edges = str(text).partition("=")
        name = choose("variable", name, known)
        if name in chosen:
            raise FertsqlError(f"--variable names {name} twice. Give each once.")
        chosen[name] = known[name]
        if split and name == ALL:
            raise FertsqlError(f"The variable {ALL} has no classes. Drop '='.")
        if split:
            own = parse_edges(edges, f"the classes of {name}", 0, _LARGEST_EDGE, fewest=1)
            chosen[name] = replace(known[name], edges=own)
        survey.require(f"The variable {name}", known[name].needs)
    if chosen:
        return chosen
    for name, variable in known.items():
        if missing := lacking(survey, variable.needs):
            messages.note(f"No rows for {name}: the data have no {listing(missing)}.")
        else:
            survey.require(f"The variable {name}", variable.needs)
            chosen[name] = variable
    return chosen


def categories(
    tabulation: kit.Tabulation, name: str, edges: Sequence[int], *sums: str
) -> Iterator[Category]:
    """From the first to the last category in which any of the `sums` has a woman."""
    found = np.any([tabulation.sums[s].counts.any(axis=(0, 1, 3)) for s in sums], axis=0)
    labels = Key(name, edges=tuple(edges)).classes or [ALL]
    number = np.searchsorted(edges, tabulation.stage_numbers, side="right")
    if found.any():
        for position in range(number[found].min(), number[found].max() + 1):
            yield Category(name, labels[position], number == position)


def warn_of_unplaced(placed: Mapping[str, int], women: int, known: Mapping[str, Variable]) -> None:
    for name, count in placed.items():
        fact = f"Women with no {known[name].unplaced} are left out of {name}: {women - count:,}."
        messages.warn_if_many(women - count, women, fact)


def row_labels(rows: Sequence[Category]) -> dict[str, list[str]]:
    return {"variable": [row.variable for row in rows], "category": [row.label for row in rows]}
