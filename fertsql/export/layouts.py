"""The tables that compiled SQL will read: those of a survey at hand, or assumed ones."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sqlglot import exp

from fertsql import schema
from fertsql.backends.engine import Stored
from fertsql.backends.warehouse import Schema, match, qualified
from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike
from fertsql.compiler import catalog, tidying
from fertsql.compiler.inputs import StoredTable
from fertsql.dataset import Dataset
from fertsql.sources.mapping import views
from fertsql.sources.mapping.parsing import OWN, preset_mapping
from fertsql.sources.mapping.rules import SLOT, SurveyMapping
from fertsql.sources.warehouse import WarehouseSource
from fertsql.survey import open_dataset
from fertsql.tabulate.subgroups import DERIVED

# Tables that cannot be looked at are taken to lack these, unless a mapping names them.
_SELDOM = ("absent_part", "recorded_order", "recorded_interval")


@dataclass
class Layout:
    tables: dict[str, StoredTable]
    stored: dict[str, exp.Table]  # where they are, before any mapping
    survey: Dataset | None = None
    dialect: str = "duckdb"
    silent: Sequence[str] = ()  # standard columns on which a mapping says nothing

    def padded(self) -> dict[str, StoredTable]:
        """As if the tables had every standard column."""
        return {
            name: StoredTable(self.stored[name], {**schema.REGISTRY[name].kinds, **table.columns})
            for name, table in self.tables.items()
        }

    def unmapped(self, statements: Iterable[exp.Query]) -> list[str]:
        """The `silent` columns that these statements over the `padded` tables read."""
        found = (tidying.columns_read(statement, self.padded()) for statement in statements)
        read = {name for tables in found for columns in tables.values() for name in columns}
        return [name for name in self.silent if name in read]


@contextmanager
def open_layout(
    data: Sequence[Any],
    place: str | None,
    preset: str | None,
    mapping: PathLike | None,
    engine: Any,
    by: str | Sequence[str] | None,
    asked: Iterable[str] = (),
    **limits: Any,
) -> Iterator[Layout]:
    """With no data, only the optional tables that the queries `asked` need are assumed."""
    within = () if place is None else tuple(str(place).split("."))
    if not data and engine is None:
        needs = [need for name in asked for need in catalog.macros()[name].needs]
        names = [*schema.TABLES, *schema.tables_needed(needs)]
        yield _assumed(views.read_rules(preset, mapping), names, mapping is not None, within, by)
        return
    if engine is not None and place is not None:
        raise FertsqlError("With --engine, DATA names the schema. Drop --schema.")
    with open_dataset(*data, preset=preset, mapping=mapping, engine=engine, **limits) as survey:
        layout = Layout({}, {}, survey, survey.tables.engine.dialect)
        yield layout
        for name, table in survey.tables.tables.items():  # the queries may have added to them
            layout.stored[name] = relation = qualified(within, name)
            if isinstance(survey.source, WarehouseSource):
                layout.stored[name] = _lasting(survey.source.stored[name])
                relation = table.relation.transform(_lasting)
            layout.tables[name] = StoredTable(relation, table.columns)


def dotted(name: str) -> exp.Table:
    *within, last = str(name).split(".")
    return qualified(tuple(within), last)


def _lasting(node: Any) -> Any:
    """A Parquet file's own path, for the temporary view that Spark reads it through."""
    return node.meta.get("lasting", node).copy() if isinstance(node, exp.Table) else node


def _assumed(
    rules: SurveyMapping,
    names: Sequence[str],
    mapped: bool,
    within: Schema,
    by: str | Sequence[str] | None,
) -> Layout:
    columns: dict[str, dict[str, Stored]] = {}
    silent: list[str] = []
    for name in names:
        required = schema.REGISTRY[name].required
        standard, theirs = views.column_rules(preset_mapping(OWN), name), []
        for ours, alternatives in views.column_rules(rules, name).items():
            if ours in _SELDOM and alternatives == standard.get(ours):
                continue
            if mapped and alternatives == standard.get(ours) and ours not in required:
                silent.append(ours)
            else:
                theirs += [source for rule in alternatives for source in rule.sources]
        columns[name] = dict.fromkeys((c.removesuffix(f"_{SLOT}") for c in theirs), "unknown")
    women = columns["women"]
    for alternatives in rules.covariates.values():
        women |= {source: "unknown" for rule in alternatives for source in rule.sources}
    for text in [by] if isinstance(by, str) else by or ():
        name = str(text).partition("=")[0].strip()
        named = [ours for ours in rules.women.columns if ours not in silent]
        if name and not match(name, [*women, *named, *rules.covariates, *DERIVED]):
            women[name] = "unknown"
    stored = {
        name: qualified(within, table) for name, table in views.table_names(rules, names).items()
    }
    made = views.build(rules, stored, columns)
    tables = {name: StoredTable(view.relation, view.columns) for name, view in made.items()}
    return Layout(tables, stored, silent=[name for name in silent if name not in women])
