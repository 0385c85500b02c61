"""The columns that options are checked against: an open survey's, or those of assumed tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from fertsql import schema
from fertsql.base.errors import UnsupportedError, listing
from fertsql.compiler.inputs import StoredTable
from fertsql.schema.requirements import Need, alternatives, unmet


class KnownColumns(Protocol):
    """What can be asked without reading a row. Only a `Dataset` knows about values too."""

    @property
    def women_columns(self) -> Mapping[str, schema.Kind]: ...

    def has(self, column: str) -> bool:
        """Whether a standard column can be used."""

    def find(self, name: str) -> str | None:
        """The women's column of this name, in any letter case."""

    def require(self, what: str, needs: Iterable[Need] = ()) -> None:
        """Refuse the analysis `what` unless its needs are met."""


@dataclass(frozen=True)
class AssumedColumns:
    """The columns of tables that cannot be looked at. Each is taken to hold values."""

    tables: Mapping[str, StoredTable]

    @property
    def women_columns(self) -> Mapping[str, schema.Kind]:
        return self.tables["women"].columns

    def has(self, column: str) -> bool:
        return column in schema.needs_met({name: one.columns for name, one in self.tables.items()})

    def find(self, name: str) -> str | None:
        alike = (column for column in self.women_columns if column.lower() == name.lower())
        return name if name in self.women_columns else next(alike, None)

    def require(self, what: str, needs: Iterable[Need] = ()) -> None:
        if missing := lacking(self, list(needs)):
            raise UnsupportedError(f"{what} needs {listing(missing)}.", "Add it to the mapping.")


def lacking(known: KnownColumns, needs: Sequence[Need]) -> list[str]:
    """The needs that are not met, in words."""
    names = {name for need in needs for name in alternatives(need)}
    return unmet(needs, {name for name in names if known.has(name)})
