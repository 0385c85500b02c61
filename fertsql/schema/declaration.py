"""What the declaration of a survey's table says."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

# "key" is an identifier, kept as whole numbers or as text, whichever the source has.
Kind = Literal["key", "integer", "double", "boolean", "text"]
SQL_TYPES = {"integer": "INTEGER", "double": "DOUBLE", "boolean": "BOOLEAN", "text": "VARCHAR"}


class Column(NamedTuple):
    """A standard column. One whose name ends in _cmc is a date."""

    kind: Kind
    description: str
    required: bool = False
    choices: tuple[str, ...] = ()
    open_ended: bool = False  # text outside the choices stands under its own name
    defaulted: bool = False  # null means a default, so `load` writes the column even if absent


class Problem(NamedTuple):
    """An error that a table's audit step finds."""

    what: str  # follows a count
    falsifies: str | None = None  # only analyses with this need are refused; none means all
    column: str | None = None  # a need without which it cannot be looked for


@dataclass(frozen=True)
class Declaration:
    """A table of a survey. Every table has a `woman_id`.

    An analysis or a macro asks for an optional table by putting its name among its needs, and
    for one of its optional columns as `table.column`. Problems name needs in the same way.

    Attributes:
        name: Its name in SQL, in a folder, in a mapping and among an analysis's needs.
        row: What one row is, as a sentence.
        columns: Its standard columns.
        layout: How a women's file can hold it: as a "row" for each woman, in "numbered" columns
            (b3_01, b3_02 and so on) or in "month_strings". It can always be a file of its own.
        audit_step: The step that finds its errors. For an optional table it gives `problem` and
            `woman_id`, one row per case; rows that belong to no woman are found without it.
        problems: The errors that the step finds, by names that no other table uses.
        optional: Whether a survey can do without it. Such a table is read on first need.
        settings: Keys of its section in a mapping that are no columns. Its own reader takes them.
        advice: What to do when an analysis needs it and the data lack it.
    """

    name: str
    row: str
    columns: Mapping[str, Column]
    layout: Literal["row", "numbered", "month_strings"] = "numbered"
    audit_step: str | None = None
    problems: Mapping[str, Problem] = field(default_factory=dict)
    optional: bool = True
    settings: tuple[str, ...] = ()
    advice: str = ""

    @property
    def kinds(self) -> dict[str, Kind]:
        return {name: column.kind for name, column in self.columns.items()}

    @property
    def required(self) -> list[str]:
        """The columns that it cannot do without."""
        return [name for name, column in self.columns.items() if column.required]

    @property
    def stray_problem(self) -> str:
        """The error of an optional table's row that belongs to no woman."""
        return f"{self.name}_no_woman"
