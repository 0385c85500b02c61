"""Leave unread the columns of a survey file that one command has no use for."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

from fertsql import schema
from fertsql.schema import need
from fertsql.sources.mapping.rules import Section, SurveyMapping

# What rates by age need; all but the answers on need for family planning; or everything.
Scope = Literal["rates", "usual", "all"]

# Unions show an ever-married sample, and a child's sex or survival a birth that has no date.
_FOR_RATES = {"weight", "stratum", "psu", "all_women_factor", "first_union_cmc", "in_union"}
_FOR_RATES |= {"outcome", "sex", "alive"}


def widened(scope: Scope, words: Collection[str]) -> Scope:
    """Everything, if one of the folded `words` names a column outside the scope."""
    return "all" if _outside(scope).intersection(words) else scope


def narrowed(mapping: SurveyMapping, scope: Scope) -> SurveyMapping:
    """A preset without the rules for the columns outside the scope."""
    unread = _outside(scope)

    def without(section: Section) -> Section:
        kept = {name: rules for name, rules in section.columns.items() if name not in unread}
        if scope == "rates" and "alive" in kept:
            kept["alive"] = kept["alive"][:1]  # the others take it from the ages at death
        operations = () if scope == "rates" else section.operations
        return replace(section, columns=kept, operations=operations)

    births = {"pregnancies": tuple(map(without, mapping.layouts["pregnancies"]))}
    return replace(mapping, women=without(mapping.women), layouts={**mapping.layouts, **births})


def _outside(scope: Scope) -> set[str]:
    if scope == "rates":
        tables = (schema.REGISTRY[name] for name in schema.TABLES)
        return {c for one in tables for c in one.columns if c not in one.required} - _FOR_RATES
    return {*need.COLUMNS, "birth_planning"} if scope == "usual" else set()
