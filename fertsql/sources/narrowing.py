"""Leave unread the columns of a survey file that one command has no use for."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

from fertsql import schema
from fertsql.base.files import PathLike
from fertsql.schema import need
from fertsql.sources.detection import Mappings
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Section, SurveyMapping
from fertsql.sources.readers.table import RawTable

# What rates by age need; all but the answers on need for family planning; or everything.
Scope = Literal["rates", "usual", "all"]

# Unions show an ever-married sample, and a child's sex or survival a birth that has no date.
_FOR_RATES = {"weight", "stratum", "psu", "all_women_factor", "first_union_cmc", "in_union"}
_FOR_RATES |= {"outcome", "sex", "alive"}


class Narrowed(Mappings):
    """The presets without the rules for the columns outside a scope.

    They stay whole under a user's mapping, or if one of the folded `words` names such a column.
    """

    def __init__(
        self, preset: str | None, mapping: PathLike | None, scope: Scope, words: Collection[str]
    ) -> None:
        super().__init__(preset, mapping)
        self._scope, self._unread = scope, _outside(scope)
        if self._unread.intersection(words):
            self._scope, self._unread = "all", set()

    def of(self, table: RawTable) -> SurveyMapping:
        mapping = super().of(table)
        if self.given or mapping.preset == OWN or not self._unread:
            return mapping
        women = self._without(mapping.women)
        if self._scope == "rates":
            women = replace(women, operations=())
        births = tuple(map(self._without, mapping.layouts["pregnancies"]))
        return replace(mapping, women=women, layouts={**mapping.layouts, "pregnancies": births})

    def _without(self, section: Section) -> Section:
        kept = {name: rules for name, rules in section.columns.items() if name not in self._unread}
        if self._scope == "rates" and "alive" in kept:
            kept["alive"] = kept["alive"][:1]  # the others take it from the ages at death
        return replace(section, columns=kept)


def _outside(scope: Scope) -> set[str]:
    if scope == "rates":
        tables = (schema.REGISTRY[name] for name in schema.TABLES)
        return {c for one in tables for c in one.columns if c not in one.required} - _FOR_RATES
    return {*need.COLUMNS, "birth_planning"} if scope == "usual" else set()
