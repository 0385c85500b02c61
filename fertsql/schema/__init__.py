"""The registry of a survey's tables, in format version 1.

A new table is one `Declaration` in a file of this package, listed in `REGISTRY`.
"""

from collections.abc import Iterable, Mapping

from fertsql.schema import calendar, pregnancies, requirements, siblings, women
from fertsql.schema.declaration import SQL_TYPES, Column, Declaration, Kind, Problem
from fertsql.schema.pregnancies import OUTCOMES, SEXES
from fertsql.schema.requirements import Need, alternatives
from fertsql.schema.women import METHODS, STERILIZATION_REASONS

__all__ = ["METHODS", "OUTCOMES", "SEXES", "SQL_TYPES", "STERILIZATION_REASONS", "Kind"]

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
# In an ever-married sample, the all-women factor for `--by v025` is all_women_factor_v025.
FACTOR_PREFIX = "all_women_factor_"

REGISTRY: dict[str, Declaration] = {
    table.name: table for table in (women.TABLE, pregnancies.TABLE, calendar.TABLE, siblings.TABLE)
}

WOMEN, PREGNANCIES = women.TABLE.kinds, pregnancies.TABLE.kinds
TABLES = {"women": WOMEN, "pregnancies": PREGNANCIES}  # those that every survey has


def optional_tables() -> list[str]:
    return [name for name, table in REGISTRY.items() if table.optional]


def column_of(table: str, name: str) -> Column | None:
    """The declaration of a standard column, or None for a covariate."""
    if table == "women" and name.startswith(FACTOR_PREFIX):
        name = "all_women_factor"
    return REGISTRY[table].columns.get(name)


def kind_of(table: str, name: str) -> Kind | None:
    return column.kind if (column := column_of(table, name)) else None


def place_of(need: str) -> tuple[str, str]:
    """The table and column that a need names. An optional table's own name asks for any row."""
    table, _, column = need.partition(".")
    if table in optional_tables():
        return table, column or "woman_id"
    return "women" if need in WOMEN else "pregnancies", need


def tables_needed(needs: Iterable[Need]) -> list[str]:
    """The optional tables that these needs name."""
    named = {place_of(name)[0] for need in needs for name in alternatives(need)}
    return [name for name in optional_tables() if name in named]


def implied(needs: Iterable[Need]) -> set[str]:
    """The names in these needs, with the parts of a survey that they take for granted."""
    names = {name for need in needs for name in alternatives(need)}
    if requirements.WHOLE_HISTORY in names:
        names.add(requirements.MOTHER_IDS)
    if requirements.NO_BIRTHS not in names or names & {requirements.MOTHER_IDS, *PREGNANCIES}:
        names = names - {requirements.NO_BIRTHS} | {requirements.BIRTHS}
    return names if requirements.MOTHERS_ONLY in names else names | {requirements.ALL_WOMEN}


def needs_met(tables: Mapping[str, Iterable[str]]) -> set[str]:
    """The needs that tables with these columns meet."""
    prefixes = {name: f"{name}." if REGISTRY[name].optional else "" for name in tables}
    return {*tables, *(prefixes[name] + column for name in tables for column in tables[name])}


def rows_of(table: str) -> str:
    """What follows a count of its rows."""
    return f"rows of {table}" if REGISTRY[table].optional else table


def problems(table: str | None = None) -> dict[str, Problem]:
    """The errors of an optional table, or with no name those of the women and pregnancies."""
    if table is None:
        partial = {name: one for name, one in women.TABLE.problems.items() if one.falsifies}
        general = {name: one for name, one in women.TABLE.problems.items() if not one.falsifies}
        return {**general, **pregnancies.TABLE.problems, **partial}
    stray = Problem(f"rows of {table} whose woman_id is not among the women")
    return {REGISTRY[table].stray_problem: stray, **REGISTRY[table].problems}
