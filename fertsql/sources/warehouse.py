"""A survey whose tables are in a warehouse, read in place."""

import os
from collections.abc import Sequence
from typing import Any

from sqlglot import exp

from fertsql.backends.engines import start
from fertsql.backends.survey_tables import SurveyTables
from fertsql.backends.warehouse import NoTableError, Warehouse
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.base.files import PathLike
from fertsql.base.names import fold
from fertsql.base.secrets import redact
from fertsql.sources import naming
from fertsql.sources.base import Source
from fertsql.sources.folder import doubt_names
from fertsql.sources.manifest import parse_manifest
from fertsql.sources.mapping import views
from fertsql.sources.mapping.rules import SurveyMapping


class WarehouseSource(Source):
    """It has no saved audit, as the tables can change at any time."""

    def __init__(self, warehouse: Warehouse, place: str | None, rules: SurveyMapping) -> None:
        super().__init__(redact(f"{place} on {warehouse.title}" if place else warehouse.title))
        self._warehouse, self._place, self._rules = warehouse, place, rules
        self.stored = warehouse.locate(place, views.table_names(rules))  # before any mapping
        made = self._views(self.stored)
        labels = self.heed(stored_manifest(warehouse, place), made["women"].columns)
        self.labels = labels | made["women"].labels
        usual = naming.usual_labels(rules.preset)
        self.variable_labels = {**usual, **self.variable_labels, **rules.variable_labels}
        self.relations = {name: view.relation for name, view in made.items()}

    def _views(self, stored: dict[str, exp.Table]) -> dict[str, views.View]:
        columns = {name: self._warehouse.columns_of(table) for name, table in stored.items()}
        made = views.build(self._rules, stored, columns, self._warehouse)
        for name, view in made.items():
            doubt_names(f"The table of {name}", name, view.columns)
            self.refusals |= view.refusals
        return made

    def _read_table(self, name: str) -> exp.Expr | None:
        """A table that only shares the name, such as a calendar of dates, has no woman's id."""
        names = views.table_names(self._rules, [name])
        try:
            stored = self._warehouse.locate(self._place, names)
        except NoTableError:
            if names[name] != name:
                raise
            return None
        ids = views.column_rules(self._rules, name)["woman_id"]
        theirs = set(map(fold, self._warehouse.columns_of(stored[name])))
        if names[name] == name and not any(fold(c) in theirs for rule in ids for c in rule.sources):
            return None
        relation = self._views(stored)[name].relation
        self.stored |= stored
        return relation


def connect(
    engine: Any,
    data: Sequence[Any],
    *,
    preset: str | None = None,
    mapping: PathLike | None = None,
    name: str | Sequence[str] | None = None,
    threads: int | None = None,
    memory: str | None = None,
) -> tuple[SurveyTables, WarehouseSource]:
    """The survey in the schema or folder `data`; with no `data`, in the engine's current schema."""
    if len(data) > 1 or not all(isinstance(item, str | os.PathLike) for item in data):
        raise FertsqlError(
            "With --engine, DATA is the one schema (on Spark, or folder) that holds the tables.",
            "To put files or DataFrames there first, use `fertsql load`.",
        )
    rules = views.read_rules(preset, mapping)
    warehouse = start(engine, threads=threads, memory=memory)
    try:
        source = WarehouseSource(warehouse, os.fspath(data[0]) if data else None, rules)
        source.names = naming.renamed(source.names, naming.given_names(name))
        return SurveyTables(warehouse, source.relations), source
    except BaseException:
        warehouse.close()
        raise


def stored_manifest(warehouse: Warehouse, place: str | None) -> dict[str, Any]:
    try:
        return parse_manifest(warehouse.manifest(place) or "{}", "The survey's manifest")
    except UnsupportedError:
        raise
    except FertsqlError:
        messages.warn(
            "The survey's manifest cannot be read, so value labels are in alphabetical order and "
            "any warnings of its import are not repeated."
        )
        return {}
