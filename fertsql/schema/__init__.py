"""The registry of a survey's tables, in format version 1.

A new table is one `Declaration` in a file of this package, listed in `REGISTRY`.
"""

from fertsql.schema import pregnancies, women
from fertsql.schema.declaration import SQL_TYPES, Column, Declaration, Kind, Problem
from fertsql.schema.pregnancies import OUTCOMES, SEXES
from fertsql.schema.women import METHODS, STERILIZATION_REASONS

__all__ = ["METHODS", "OUTCOMES", "SEXES", "SQL_TYPES", "STERILIZATION_REASONS", "Kind"]

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
# In an ever-married sample, the all-women factor for `--by v025` is all_women_factor_v025.
FACTOR_PREFIX = "all_women_factor_"

REGISTRY: dict[str, Declaration] = {table.name: table for table in (women.TABLE, pregnancies.TABLE)}

WOMEN, PREGNANCIES = women.TABLE.kinds, pregnancies.TABLE.kinds
TABLES = {"women": WOMEN, "pregnancies": PREGNANCIES}  # those that every survey has
REQUIRED = {name: REGISTRY[name].required for name in TABLES}


def optional_tables() -> list[str]:
    return [name for name, table in REGISTRY.items() if table.optional]


def column_of(table: str, name: str) -> Column | None:
    """The declaration of a standard column, or None for a covariate."""
    if table == "women" and name.startswith(FACTOR_PREFIX):
        name = "all_women_factor"
    return REGISTRY[table].columns.get(name)


def kind_of(table: str, name: str) -> Kind | None:
    return column.kind if (column := column_of(table, name)) else None


def problems(table: str | None = None) -> dict[str, Problem]:
    """The errors of an optional table, or with no name those of the tables that every survey has.

    Errors that falsify every analysis come first.
    """
    if table is None:
        found = {**women.TABLE.problems, **pregnancies.TABLE.problems}
        late = {name: found.pop(name) for name, p in women.TABLE.problems.items() if p.falsifies}
        return found | late
    stray = Problem(f"rows of {table} whose woman_id is not among the women")
    return {f"{table}_no_woman": stray, **REGISTRY[table].problems}
