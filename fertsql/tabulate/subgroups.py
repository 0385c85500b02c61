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
from fertsql.schema.requirements import WHOLE_HISTORY
from fertsql.tabulate.bins import parse_edges
from fertsql.tabulate.levels import Levels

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
        asked = [by] if isinstance(by, str) else by or ()
        keys = tuple(covariate(survey, text) for text in asked)
        names = [key.column for key in keys]
        if len(set(names)) < len(names):
            raise FertsqlError("--by names the same column twice. Give each once.")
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
        orders = [key.classes or survey.source.labels.get(key.column, []) for key in keys]
        return cls(keys, Levels(distinct.set_axis(names, axis="columns"), orders))

    @property
    def names(self) -> list[str]:
        return [key.column for key in self.keys]

    def __len__(self) -> int:
        return len(self.levels)

    def describe(self, group: int) -> list[str]:
        """['v025=urban'], for messages."""
        values = ((name, self.levels.frame[name].iloc[group]) for name in self.names)
        return [f"{name}={'(missing)' if pd.isna(value) else value}" for name, value in values]


def covariate(survey: Dataset, text: str) -> Key:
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


def note_if_no_deaths(survey: Dataset) -> None:
    if not survey.has("alive"):
        messages.note("The births have no column `alive`, so every child counts as living.")


def unknown_column(survey: Dataset, name: str, more: Iterable[str] = ()) -> Exception:
    if name.lower() in schema.PREGNANCIES:
        return FertsqlError(
            f"{name} is a column of the pregnancies, and only the women's columns can be used here."
        )
    known = [*survey.women_columns, *survey.source.unloaded, *more]
    known.sort(key=lambda column: column in schema.WOMEN)  # covariates first
    return FertsqlError(
        f"{unknown_name('column', name, known)} "
        "A column that an import left behind comes along with `fertsql import --keep`."
    )


def factor_column(survey: Dataset, subgroups: Subgroups) -> dict[str, str]:
    """The all-women factor that belongs to this breakdown, as a stand-in for the overall one."""
    prefix, overall = schema.FACTOR_PREFIX, survey.audit.counts["inflated"]
    have = survey.factor_breakdowns
    # The overall factors are by age, and each survey in a pool has its own.
    keys = [key for key in subgroups.keys if key.column not in ("survey", "age", "birth_year")]
    if not survey.ever_married_sample or (not keys and survey.has("all_women_factor")):
        return {}
    if len(keys) == 1 and not keys[0].edges:
        matching = survey.find(prefix + keys[0].column)
        if matching:
            stand_ins = {"all_women_factor": matching}
            faults = survey.fetch(Query("factor_errors", stand_ins=stand_ins), remember=True)
            if cases := int(faults["cases"].iloc[0]):
                raise FertsqlError(
                    f"{matching} is missing or below 1 for {cases:,} women. Mend or remove it."
                )
            return stand_ins
    effect = (
        "The overall factor is used, which biases the rates of subgroups that marry earlier or "
        "later than average."
        if overall
        else "The rates are those of ever-married women, and too high for all women."
    )
    messages.warn(
        "This is an ever-married sample with no all-women factor for "
        f"{' x '.join(key.column for key in keys) or 'the total'}. {effect}"
        + (f" Factors exist for: {listing(have)}." if have else "")
    )
    return {}
