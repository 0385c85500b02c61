"""--by: the columns that break a result down, and the subgroups they make."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing, unknown_name
from fertsql.compiler.inputs import Key
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.numeric.arrays import Ints
from fertsql.schema.requirements import WHOLE_HISTORY
from fertsql.tabulate.bins import parse_edges
from fertsql.tabulate.known_columns import KnownColumns
from fertsql.tabulate.levels import Levels
from fertsql.tabulate.options import Names, listed

MOST_SUBGROUPS = 10_000
_LARGEST_EDGE = 10**9

# The columns of derived_covariates.sql: default class edges, and what each one needs.
DERIVED: dict[str, tuple[Sequence[int], Sequence[str]]] = {
    "age": (range(15, 55, 5), ()),
    "birth_year": (range(1900, 2105, 5), ()),
    "duration": (range(0, 35, 5), ["first_union_cmc"]),
    "age_at_union": ((15, 18, 20, 22, 25), ["first_union_cmc"]),
    "age_at_first_birth": ((15, 18, 20, 25, 30), [WHOLE_HISTORY]),
    "parity": (range(7), [WHOLE_HISTORY]),
    "living_children": (range(7), [WHOLE_HISTORY]),
    "births_first_five_years": (range(5), ["first_union_cmc", WHOLE_HISTORY]),
}


@dataclass(frozen=True)
class Subgroups:
    keys: tuple[Key, ...]
    levels: Levels

    @classmethod
    def find(cls, survey: Dataset, by: str | Sequence[str] | None) -> "Subgroups":
        keys = subgroup_keys(survey, by)
        names = [key.column for key in keys]
        if not keys:
            return cls((), Levels(pd.DataFrame(index=[0]), []))
        distinct = survey.fetch(
            Query("distinct_keys", keys=keys, limit=MOST_SUBGROUPS + 1), remember=True
        )
        if len(distinct) > MOST_SUBGROUPS:
            raise FertsqlError(
                f"--by {listing(names)} makes over {MOST_SUBGROUPS:,} subgroups, the limit. "
                "Use fewer columns, or put numbers in classes, as in --by age=15,25,35."
            )
        return cls.of(survey, keys, distinct.set_axis(names, axis="columns"))

    @classmethod
    def of(cls, survey: Dataset, keys: tuple[Key, ...], rows: pd.DataFrame) -> "Subgroups":
        """Those that occur in `rows`, which has a column for each key."""
        orders = [key.classes or survey.source.labels.get(key.column, []) for key in keys]
        return cls(keys, Levels(rows, orders))

    def widened(self, survey: Dataset, keep: int) -> tuple["Subgroups", Ints]:
        """The subgroups of the first `keep` columns, and which of them each of these lies in."""
        frame = self.levels.frame.iloc[:, :keep]
        wider = self.of(survey, self.keys[:keep], frame)
        return wider, wider.levels.locate(frame)

    @property
    def names(self) -> list[str]:
        return [key.column for key in self.keys]

    def __len__(self) -> int:
        return len(self.levels)

    def describe(self, group: int) -> list[str]:
        """['v025=urban'], for messages."""
        values = ((name, self.levels.frame[name].iloc[group]) for name in self.names)
        return [f"{name}={'(missing)' if pd.isna(value) else value}" for name, value in values]


def subgroup_keys(known: KnownColumns, by: Names) -> tuple[Key, ...]:
    keys = tuple(covariate(known, text) for text in listed(by))
    if len({key.column for key in keys}) < len(keys):
        raise FertsqlError("--by names the same column twice.", "Give each once.")
    return keys


def covariate(survey: KnownColumns, text: str) -> Key:
    """A stored or derived column, from 'COLUMN' or, for classes of numbers, 'COLUMN=EDGES'."""
    if not isinstance(text, str):
        raise FertsqlError(f"A column is named by text, not by {text!r}.")
    if column := survey.find(text):
        return Key(column)
    name, split, classes = (part.strip() for part in text.partition("="))
    option = f"the classes of {name}"
    edges = parse_edges(classes, option, -_LARGEST_EDGE, _LARGEST_EDGE, fewest=1) if split else []
    if column := survey.find(name):
        if edges and survey.women_columns[column] not in ("integer", "double"):
            raise FertsqlError(f"{column} does not hold numbers, so it has no classes. Drop '='.")
        return Key(column, edges=tuple(edges))
    if (derived := name.lower()) not in DERIVED:
        raise unknown_column(survey, name, DERIVED)
    default_edges, needs = DERIVED[derived]
    survey.require(f"The covariate {derived}", needs)
    if derived == "living_children":
        note_if_no_deaths(survey)
    return Key(derived, "derived", tuple(edges or default_edges))


def note_if_no_deaths(survey: KnownColumns) -> None:
    if not survey.has("alive"):
        messages.note("The data do not say which children died, so every child counts as living.")


def unknown_column(survey: KnownColumns, name: str, more: Iterable[str] = ()) -> Exception:
    if name.lower() in schema.PREGNANCIES:
        return FertsqlError(
            f"{name} is a column of the pregnancies, and only the women's columns can be used here."
        )
    unloaded = survey.source.unloaded if isinstance(survey, Dataset) else ()
    known = [*survey.women_columns, *unloaded, *more]
    known.sort(key=lambda column: column in schema.WOMEN)  # covariates first
    return FertsqlError(
        f"{unknown_name('column', name, known)} "
        "A column that an import left behind comes along with `fertsql import --keep`."
    )
