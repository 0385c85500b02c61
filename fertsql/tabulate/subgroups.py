"""--by: the columns that break a result down, and the subgroups they make."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing, unknown_name
from fertsql.compiler.inputs import Condition, Key
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.numeric.arrays import Ints
from fertsql.schema.requirements import ANY_FILE, LAST_WANTED, NEED_STATUS, WHOLE_HISTORY, Need
from fertsql.schema.titles import DHS_TITLES
from fertsql.tabulate.bins import parse_edges
from fertsql.tabulate.known_columns import KnownColumns
from fertsql.tabulate.levels import Levels
from fertsql.tabulate.options import Names, listed
from fertsql.tabulate.traits import DERIVED_TRAITS, Traits

MOST_SUBGROUPS = 10_000
_LARGEST_EDGE = 10**9

# The derived covariates: default class edges (none for text), and what each one needs.
DERIVED: dict[str, tuple[Sequence[int], Sequence[Need]]] = {
    "age": (range(15, 55, 5), ["birth_cmc"]),
    "birth_year": (range(1900, 2105, 5), ["birth_cmc"]),
    "duration": (range(0, 35, 5), ["first_union_cmc"]),
    "age_at_union": ((15, 18, 20, 22, 25), ["first_union_cmc", "birth_cmc"]),
    "age_at_first_birth": ((15, 18, 20, 25, 30), [WHOLE_HISTORY, "birth_cmc"]),
    "parity": (range(7), [WHOLE_HISTORY]),
    "living_children": (range(7), [WHOLE_HISTORY]),
    "births_first_five_years": (range(5), ["first_union_cmc", WHOLE_HISTORY]),
    "age_at_last_wanted": ((18, 20, 25, 30, 35), LAST_WANTED),
    "union_to_last_wanted": ((5, 10, 15, 20), LAST_WANTED),
    "sex_composition": ((), ["sex", WHOLE_HISTORY]),
    "sex_of_last_child": ((), ["sex", WHOLE_HISTORY]),
    "children_with_pregnancy": (range(7), ["pregnant", WHOLE_HISTORY]),
    "need_status": ((), NEED_STATUS),
}


@dataclass(frozen=True)
class Subgroups:
    keys: tuple[Key, ...]
    levels: Levels

    @classmethod
    def find(
        cls,
        survey: Dataset,
        by: Names,
        where: Condition | None = None,
        traits: Traits | None = None,
    ) -> "Subgroups":
        keys = subgroup_keys(survey, by, traits)
        names = [key.column for key in keys]
        if not keys:
            return cls((), Levels(pd.DataFrame(index=[0]), []))
        of_children = any(key.origin == "child" for key in (*keys, *(where.keys if where else ())))
        step = "distinct_child_keys" if of_children else "distinct_keys"
        distinct = survey.fetch(
            Query(step, keys=keys, limit=MOST_SUBGROUPS + 1, where=where), remember=True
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


def subgroup_keys(known: KnownColumns, by: Names, traits: Traits | None = None) -> tuple[Key, ...]:
    keys = tuple(_subgroup_key(known, text, traits) for text in column_texts(known, by))
    if len({key.column for key in keys}) < len(keys):
        raise FertsqlError("--by names the same column twice.", "Give each once.")
    return keys


def column_texts(known: KnownColumns, given: Names) -> list[str]:
    """`listed`, but a column with a comma in its name stays whole."""
    texts = [given] if isinstance(given, str) else given or ()
    return [
        part
        for text in texts
        for part in ([text] if "," in str(text) and known.find(str(text)) else listed([text]))
    ]


def _subgroup_key(known: KnownColumns, text: str, traits: Traits | None) -> Key:
    name, split, classes = (part.strip() for part in str(text).partition("="))
    if traits and isinstance(known, Dataset) and (trait := traits.key(known, name)):
        if split and trait.kind not in ("integer", "double"):
            raise FertsqlError(f"{name} does not hold numbers, so it has no classes. Drop '='.")
        return replace(trait, edges=tuple(_class_edges(name, classes))) if split else trait
    if not isinstance(text, str) or known.find(text):
        return covariate(known, text)
    not_a_filter = "--by makes subgroups, and is not a filter."
    if re.search(r"[<>!']|==", text):
        raise FertsqlError(not_a_filter, f'To keep only some women, write --where "{text}".')
    value = classes if re.fullmatch(r"-?[\d.]+", classes) else f"'{classes}'"
    remedy = f'To keep only some women, write --where "{name} = {value}".'
    column = known.find(name) if split else None
    if column and known.women_columns[column] not in ("integer", "double"):
        raise FertsqlError(
            f"{not_a_filter} {column} does not hold numbers, so it has no classes.", remedy
        )
    key = covariate(known, text)
    if len(key.edges) == 1 and split:
        say = messages.warn if key.origin == "stored" else messages.note
        say(f"{text} makes two classes, {' and '.join(key.classes)}; it is not a filter.", remedy)
    return key


def _class_edges(name: str, classes: str) -> list[int]:
    return parse_edges(classes, f"the classes of {name}", -_LARGEST_EDGE, _LARGEST_EDGE, fewest=1)


def covariate(survey: KnownColumns, text: str) -> Key:
    """A stored or derived column, from 'COLUMN' or, for classes of numbers, 'COLUMN=EDGES'."""
    if not isinstance(text, str):
        raise FertsqlError(f"A column is named by text, not by {text!r}.")
    if column := survey.find(text):
        return Key(column)
    name, split, classes = (part.strip() for part in text.partition("="))
    edges = _class_edges(name, classes) if split else []
    if column := survey.find(name):
        if edges and survey.women_columns[column] not in ("integer", "double"):
            raise FertsqlError(f"{column} does not hold numbers, so it has no classes. Drop '='.")
        return Key(column, edges=tuple(edges))
    if (derived := name.lower()) not in DERIVED:
        raise unknown_column(survey, name, DERIVED)
    default_edges, needs = DERIVED[derived]
    if derived == "need_status" and not survey.has("recorded_need"):
        needs = [*needs, WHOLE_HISTORY]
    survey.require(f"The covariate {derived}", [*needs, *ANY_FILE])
    if edges and not default_edges:
        raise FertsqlError(f"{derived} does not hold numbers, so it has no classes. Drop '='.")
    if derived in ("living_children", "children_with_pregnancy", "sex_composition"):
        note_if_no_deaths(survey)
    return Key(derived, "derived", tuple(edges or default_edges))


def note_if_no_deaths(survey: KnownColumns) -> None:
    if not survey.has("alive"):
        messages.aside("The data do not say which children died, so every child counts as living.")


def named_column(survey: KnownColumns, name: str) -> str:
    if column := survey.find(name):
        return column
    raise unknown_column(survey, name)


def unknown_column(survey: KnownColumns, name: str, more: Iterable[str] = ()) -> Exception:
    stored = isinstance(survey, Dataset) and survey.find_of_child(name)
    if stored or name.lower() in (*schema.PREGNANCIES, *DERIVED_TRAITS):
        return FertsqlError(
            f"{name} is a column of the pregnancies, and only the women's columns can be used "
            "here, because the result is one of women.",
            "A child's columns serve in mortality, perinatal, birth-intervals, postpartum, "
            "planning-status and losses.",
        )
    unloaded = survey.source.unloaded if isinstance(survey, Dataset) else ()
    known = [*survey.women_columns, *unloaded, *more]
    for column in (column for column in known if DHS_TITLES.get(column.lower()) == name.lower()):
        return FertsqlError(f"Unknown column '{name}'.", f"In a DHS file it is called {column}.")
    known.sort(key=lambda column: column in schema.WOMEN)  # covariates first
    return FertsqlError(
        f"{unknown_name('column', name, known)} If the column is in the original file, import it "
        "again with `fertsql import --keep`."
    )
