"""A survey whose tables are in a warehouse, read in place."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlglot import exp

from fertsql import schema
from fertsql.backends.engines import start
from fertsql.backends.survey_tables import SurveyTables
from fertsql.backends.warehouse import Warehouse
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike
from fertsql.base.secrets import redact
from fertsql.sources.folder import doubt_names, is_simulated
from fertsql.sources.mapping import views


@dataclass(frozen=True)
class WarehouseSource:
    description: str
    labels: dict[str, list[str]]
    stored: dict[str, exp.Table]  # where the two tables are, before any mapping
    audit: dict[str, Any] | None = None  # the tables can change at any time
    unloaded: Sequence[str] = ()
    simulated: bool = False

    def load_columns(self, names: Sequence[str]) -> None:
        """Every column is there from the start."""

    def close(self) -> None:
        """There are no temporary files."""


def connect(
    engine: Any,
    data: Sequence[Any],
    *,
    preset: str | None = None,
    mapping: PathLike | None = None,
    threads: int | None = None,
    memory: str | None = None,
) -> tuple[SurveyTables, WarehouseSource]:
    """The survey in the schema or folder `data`; with no `data`, in the engine's current schema."""
    if len(data) > 1 or not all(isinstance(item, str | os.PathLike) for item in data):
        raise FertsqlError(
            "With --engine, DATA is the one schema (on Spark, or folder) that holds the tables. "
            "To put files or DataFrames there first, use `fertsql load`."
        )
    place = os.fspath(data[0]) if data else None
    rules = views.read_rules(preset, mapping)
    warehouse = start(engine, threads=threads, memory=memory)
    try:
        stored = warehouse.locate(place, views.table_names(rules))
        columns = {name: warehouse.describe(_everything(stored[name])) for name in schema.TABLES}
        made = views.build(rules, stored, columns, warehouse)
        for name, view in made.items():
            doubt_names(f"The table of {name}", name, view.columns)
        labels, simulated = _saved(warehouse, place)
        labels |= made["women"].labels
        tables = SurveyTables(warehouse, {name: view.relation for name, view in made.items()})
    except BaseException:
        warehouse.close()
        raise
    description = redact(f"{place} on {warehouse.title}" if place else warehouse.title)
    return tables, WarehouseSource(description, labels, stored, simulated=simulated)


def _everything(table: exp.Table) -> exp.Select:
    return exp.select(exp.Star()).from_(table.copy())


def _saved(warehouse: Warehouse, place: str | None) -> tuple[dict[str, list[str]], bool]:
    """The survey's order of value labels, and whether it is simulated. Repeats its warnings."""
    try:
        manifest = json.loads(warehouse.manifest(place) or "{}")
        labels = {name: [*map(str, texts)] for name, texts in manifest.get("labels", {}).items()}
        for text in manifest.get("warnings", []):
            messages.warn(str(text))
    except (FertsqlError, ValueError, TypeError, AttributeError):
        messages.warn(
            "The survey's manifest cannot be read, so value labels are in alphabetical order and "
            "any warnings of its import are not repeated."
        )
        return {}, False
    if manifest.get("format_version", schema.FORMAT_VERSION) != schema.FORMAT_VERSION:
        raise FertsqlError(
            f"The survey is in format version {manifest['format_version']}, and this fertsql reads "
            f"version {schema.FORMAT_VERSION}. Upgrade fertsql, or load the survey again."
        )
    return labels, is_simulated(manifest)
