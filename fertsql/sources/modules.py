"""A women's file that comes in modules, each with the woman's id, as Peru's ENDES does."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.sources.mapping import binding, recoding
from fertsql.sources.mapping.parsing import OWN, preset_mapping
from fertsql.sources.mapping.rules import Rule, SurveyMapping
from fertsql.sources.readers.columns import EMPTY, Array, RawColumns
from fertsql.sources.readers.table import Chunk, RawTable


@dataclass(frozen=True)
class Module:
    table: RawTable
    link: Rule  # the woman's id, which both files have

    @classmethod
    def of(cls, women: RawTable, table: RawTable, mapping: SurveyMapping) -> "Module | None":
        """The table as a module, if it has the woman's id and something to add."""
        ids = binding.available(mapping.women.columns.get("woman_id", ()), binding.plain(women))
        links = binding.available(ids, binding.plain(table))
        # A preset's id in several columns, such as a household and a line, fits men and children.
        links = tuple(rule for rule in links if rule.form == "column" or not rule.optional)
        new = set(table.positions) - set(women.positions)
        wanted = mapping.women.sources() | mapping.covariate_sources()
        wanted |= preset_mapping(mapping.preset or OWN).women.sources()  # if `mapping` is narrowed
        useful = new if mapping.preset == "dhs" else new & wanted
        return cls(table, links[0]) if links and useful else None


class Joined(RawTable):
    """The women's file with its modules' columns. A module is read only for its own columns."""

    def __init__(self, women: RawTable, modules: Sequence[Module]) -> None:
        self._women, self._homes = women, dict[str, Module]()
        header = list(women.header)
        for module in modules:
            for key in module.table.positions:
                if key not in women.positions and self._homes.setdefault(key, module) is module:
                    header.append(module.table.spelling(key))
        super().__init__(women.name, header)
        self.format, self.style, self.title = women.format, women.style, women.title
        self.home, self.origin = women.home, women.origin
        tables = (*(module.table for module in modules), women)
        self.titles = {name: title for table in tables for name, title in table.titles.items()}
        self.absent: dict[str, Array] = {}  # for each module read: which women it lacks

    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        return self._women.chunks(positions)

    def read(self, keys: Iterable[str], **how: Any) -> RawColumns:
        own, needed = set(keys), dict[str, tuple[Module, set[str]]]()
        for key in sorted(own & self._homes.keys()):
            module = self._homes[key]
            needed.setdefault(module.table.name, (module, set()))[1].add(key)
            own = (own - {key}) | set(module.link.sources)
        raw = self._women.read(own, **how)
        columns = dict(raw.columns)
        for module, wanted in needed.values():
            theirs = module.table.read(wanted | set(module.link.sources), **how)
            rows = _rows(raw, theirs, module.link)
            self.absent[module.table.name] = rows < 0
            for key in wanted:
                codes = theirs.columns[key].codes
                codes = np.append(codes, EMPTY).astype(codes.dtype)[rows]
                columns[key] = replace(theirs.columns[key], codes=codes).take(slice(None))
        return replace(raw, columns=columns)


def _rows(women: RawColumns, module: RawColumns, link: Rule) -> Array:
    """Each woman's row in the module, or -1."""
    ours, theirs = (
        recoding.recode(raw, link, "women", "woman_id").astype("str") for raw in (women, module)
    )
    if len(repeated := theirs[theirs.duplicated()]):
        raise FertsqlError(
            f"{module.file} has several rows for one woman ({link} = {repeated.iloc[0]}), so it "
            f"cannot be joined to {women.file}.",
            "Give only modules with one row for each woman.",
        )
    rows: Array = pd.Index(theirs).get_indexer(pd.Index(ours))
    return rows
