"""What a warehouse does besides running queries: find tables, describe them and store them."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

import pandas as pd
from sqlglot import exp

from fertsql.backends.engine import Engine, Stored
from fertsql.base.errors import FertsqlError, first_line, unknown_name
from fertsql.base.secrets import redact
from fertsql.compiler import dialects

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

MANIFEST = "fertsql_manifest"  # one row of JSON: the order of value labels, and any warnings

Schema = tuple[str, ...]  # the parts of its name; none for the current one


class NoTableError(FertsqlError):
    """The warehouse has no table of the name that was asked for."""


class Warehouse(Engine):
    """An `Engine` whose tables are the user's."""

    @abstractmethod
    def schemas(self, place: str) -> dict[str, Schema]:
        """The schemas that `place` could mean, by the names that users give them."""

    @abstractmethod
    def tables(self, schema: Schema) -> list[str]:
        """The names of its tables and views."""

    @abstractmethod
    def store(
        self, schema: Schema, tables: "Mapping[str, DuckDBPyRelation]", replaced: Iterable[str]
    ) -> None:
        """Create the schema if need be, drop the `replaced` and create the tables: all or none."""

    def columns_of(self, table: exp.Table) -> dict[str, Stored]:
        select = exp.select(exp.Star()).from_(table.copy())
        return self.stored_types(dialects.generate(select, self.dialect))

    def run(self, select: exp.Query, step: str) -> pd.DataFrame:
        return self.fetch(dialects.generate(select, self.dialect), step)

    def new_schema(self, place: str) -> Schema:
        """The schema of this name, whether or not it exists yet."""
        known = self.schemas(place)
        found = match(place, known)
        return known[found] if found else tuple(place.split("."))

    def schema(self, place: str | None) -> Schema:
        if place is None:
            return ()
        known = self.schemas(place)
        if found := match(place, known):
            return known[found]
        raise FertsqlError(
            f"{unknown_name('schema', redact(place), known)} With --engine, DATA names a schema of "
            f"{self.title}; `fertsql load` puts a survey there."
        )

    def locate(self, place: str | None, names: Mapping[str, str]) -> dict[str, exp.Table]:
        """For each of our tables, theirs of the given name."""
        schema = self.schema(place)
        known, tables = self.tables(schema), {}
        for ours, theirs in names.items():
            if not (found := match(theirs, known)):
                where = f"The schema '{place}'" if place else "The current schema"
                raise NoTableError(
                    f"{where} has no table of {ours}. {unknown_name('table', theirs, known)} "
                    f'Name it in a --mapping, as table = "..." under [{ours}], or run '
                    "`fertsql load`."
                )
            tables[ours] = qualified(schema, found)
        return tables

    def manifest(self, place: str | None) -> str | None:
        schema = self.schema(place)
        if MANIFEST not in self.tables(schema):
            return None
        rows = self.run(exp.select("manifest").from_(qualified(schema, MANIFEST)), "manifest")
        return str(rows.iloc[0, 0]) if len(rows) else None

    def _create_schema(self, schema: Schema) -> str:
        name = qualified(schema, "any")
        name.set("this", None)
        return exp.Create(this=name, kind="SCHEMA", exists=True).sql(self.dialect)

    def _drop_table(self, table: exp.Table, *, exists: bool = False) -> str:
        return exp.Drop(tables=[table], kind="TABLE", exists=exists).sql(self.dialect)


def match(name: str, known: Iterable[str]) -> str | None:
    """The name as it is spelt there: exactly, or else the only one in another letter case."""
    known = list(dict.fromkeys(known))
    alike = [other for other in known if other.casefold() == name.casefold()]
    return name if name in known else alike[0] if len(alike) == 1 else None


def qualified(schema: Schema, name: str) -> exp.Table:
    *above, last = (exp.to_identifier(part, quoted=True) for part in (*schema, name))
    if len(above) > 2 or not all((*schema, name)):
        raise FertsqlError(
            f"Cannot read the name '{redact('.'.join((*schema, name)))}'. "
            "Write a schema as SCHEMA or CATALOG.SCHEMA."
        )
    return exp.Table(this=last, **dict(zip(("db", "catalog"), reversed(above), strict=False)))


def driver(module: str, title: str, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        raise FertsqlError(
            f"{title} needs the package {module.partition('.')[0]}, which cannot be imported "
            f"({first_line(error)}). Install it with "
            f"`pip install '.[{extra}]'` in your clone of fertsql."
        ) from None
