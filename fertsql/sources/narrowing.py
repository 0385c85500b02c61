"""Leave unread the columns of a survey file that rates by age have no use for."""

from collections.abc import Collection
from dataclasses import replace

from fertsql import schema
from fertsql.sources.detection import Mappings
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Section, SurveyMapping
from fertsql.sources.readers.table import RawTable

# Unions show an ever-married sample, and a child's sex or survival a birth that has no date.
_WOMEN = ("weight", "stratum", "psu", "all_women_factor", "first_union_cmc", "in_union")
_PREGNANCIES = ("outcome", "sex", "alive")


class ForRates(Mappings):
    """The presets without the rules for other standard columns. A user's mapping stays whole."""

    def of(self, table: RawTable) -> SurveyMapping:
        mapping = super().of(table)
        if self.given or mapping.preset == OWN:
            return mapping
        women = replace(_narrowed(mapping.women, "women", _WOMEN), operations=())
        births = [_narrowed(s, "pregnancies", _PREGNANCIES) for s in mapping.layouts["pregnancies"]]
        layouts = {**mapping.layouts, "pregnancies": tuple(births)}
        return replace(mapping, women=women, layouts=layouts)


def unread(words: Collection[str]) -> bool:
    """Whether any of these folded words names a column of the women that `ForRates` leaves out."""
    return any(_needless("women", word, _WOMEN) for word in words)


def _narrowed(section: Section, table: str, kept: Collection[str]) -> Section:
    columns = {n: rules for n, rules in section.columns.items() if not _needless(table, n, kept)}
    return replace(section, columns=columns)


def _needless(table: str, name: str, kept: Collection[str]) -> bool:
    declared = schema.REGISTRY[table].columns.get(name)
    return declared is not None and not declared.required and name not in kept
