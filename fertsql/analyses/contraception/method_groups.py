"""The rows of a table by method: single methods, or the groups that the user asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
import pandas as pd

from fertsql.analyses.contraception import calendar_facts
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, choose, listing
from fertsql.numeric.arrays import Floats
from fertsql.numeric.unit_sums import LEFT_OUT
from fertsql.schema.calendar import NOT_USE, STATES
from fertsql.tabulate import kit

Groups = Annotated[
    str | Sequence[str] | Mapping[str, str | Sequence[str]] | None,
    "Methods to join in one row, as in 'larc=iud,implant' (in Python, also a dict). These groups "
    "are ready to use: modern, traditional, reversible, long_acting and sterilization.",
]

ALL, ANY = "all", "any_method"
TRADITIONAL = ("periodic_abstinence", "withdrawal", "abstinence", "other_traditional")
_STANDARD = tuple(state for state in dict.fromkeys(STATES) if state not in NOT_USE)
STERILIZATION = ("female_sterilization", "male_sterilization")
MODERN = tuple(m for m in _STANDARD if m not in (*TRADITIONAL, "other", "unknown_method"))


@dataclass(frozen=True)
class MethodRows:
    names: list[str]
    row: Mapping[str, int]  # of each method in the calendar

    @classmethod
    def find(cls, survey: kit.Dataset, group: Groups = None) -> "MethodRows":
        found = set(calendar_facts.states(survey).values()) - set(NOT_USE)
        if not found:
            raise UnsupportedError(
                "The calendar records no use of any method.",
                "Some DHS calendars hold only births and pregnancies. Use a survey whose calendar "
                "has methods.",
            )
        return cls.of(found, group)

    @classmethod
    def of(cls, found: set[str], group: Groups = None) -> "MethodRows":
        known = [*_STANDARD, *sorted(found - set(_STANDARD))]
        name_of = {method: method for method in known if method in found}
        grouped: dict[str, str] = {}
        for name, members in _parsed(group, known).items():
            for method in (method for method in members if method in found):
                if grouped.setdefault(method, name) != name:
                    raise FertsqlError(
                        f"{method} is in two groups, {grouped[method]} and {name}.",
                        "Run the command once for each group.",
                    )
            if not found.intersection(members):
                messages.warn(f"Nobody used any method of the group {name}, so it has no row.")
        for name in {*grouped.values()} & {ALL, ANY, *(found - grouped.keys())}:
            raise FertsqlError(f"Another row is already called {name}.", "Rename the group.")
        name_of |= grouped
        names = list(dict.fromkeys(name_of.values()))
        return cls(names, {method: names.index(name) for method, name in name_of.items()})

    @classmethod
    def each(cls, methods: list[str]) -> "MethodRows":
        """A row for each of these methods, in their order."""
        return cls(methods, {method: at for at, method in enumerate(methods)})

    @property
    def permanent(self) -> set[str]:
        """The rows that hold nothing but sterilization."""
        return {*self.names} - {self.names[self.row[m]] for m in self.row.keys() - STERILIZATION}

    @property
    def single(self) -> "MethodRows":
        """The same methods, each in a row of its own."""
        return self.each(list(self.row))

    def joined(self, cells: Floats) -> Floats:
        """From single methods on the third axis to their sum, and then these rows."""
        if len(self.names) == len(self.row):
            return with_all(cells)
        row = np.array(list(self.row.values()))
        each = [cells[:, :, row == at].sum(axis=2) for at in range(len(self.names))]
        return with_all(np.stack(each, axis=2))

    def arranged(self, cells: kit.Tabulation, *others: str) -> kit.Tabulation:
        """From stages that are methods to one stage for each row. `others` lose that axis."""
        place = np.array([self.row.get(stage, LEFT_OUT) for stage in cells.stages], dtype=np.int64)
        sums = {
            name: sums.unstaged() if name in others else sums.restaged(place, (len(self.names),))
            for name, sums in cells.sums.items()
        }
        return replace(cells, sums=sums, stages=pd.Index(self.names))


def with_all(cells: Floats) -> Floats:
    """Put the sum over the methods in front of them. They lie on the third axis."""
    return np.concatenate([cells.sum(axis=2, keepdims=True), cells], axis=2)


def _parsed(group: Groups, known: Sequence[str]) -> dict[str, list[str]]:
    ready = {
        "modern": MODERN,
        "traditional": TRADITIONAL,
        "reversible": [method for method in known if method not in STERILIZATION],
        "long_acting": ("iud", "implant"),
        "sterilization": STERILIZATION,
    }
    pairs: list[tuple[str, str | Sequence[str]]] = []
    if isinstance(group, Mapping):
        pairs += group.items()
    else:
        for text in [group] if isinstance(group, str) else group or ():
            name, equals, members = str(text).partition("=")
            if equals:
                pairs.append((name, members))
                continue
            for part in name.split(","):
                if (word := part.strip().lower().replace("-", "_")) not in ready:
                    raise FertsqlError(
                        f"Cannot read the group '{text}'.",
                        f"Write it as larc=iud,implant, or name one of: {listing(ready)}.",
                    )
                pairs.append((word, ready[word]))
    groups: dict[str, list[str]] = {}
    for label, listed in pairs:
        if not (name := str(label).strip()) or name in groups:
            raise FertsqlError("Each group needs a name of its own.", "Write larc=iud,implant.")
        methods = listed.split(",") if isinstance(listed, str) else listed
        groups[name] = [choose("method in --group", method, known) for method in methods]
    return groups
