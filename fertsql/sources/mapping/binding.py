"""Match a mapping's rules to the columns that a file or a warehouse's table has."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from fertsql import schema
from fertsql.base.errors import FertsqlError, listing, unknown_name
from fertsql.sources import limits
from fertsql.sources.mapping.rules import (
    SLOT,
    Rule,
    Rules,
    Section,
    SurveyMapping,
    fold_pattern,
    regex,
)
from fertsql.sources.readers.table import Header, RawTable

Find = Callable[[str], str | None]
Bound = Mapping[str, Rules]


@dataclass(frozen=True)
class History:
    """Where a table holds one of ours: in one set of columns, or in many numbered ones."""

    name: str  # of ours, such as pregnancies
    table: RawTable
    section: Section
    finders: tuple[Find, ...]  # one for each set; none if the files lack the table
    slots: tuple[int, ...] = ()  # the numbers of the sets

    @property
    def wide(self) -> bool:
        """Whether its rows need no link to the women."""
        return bool(self.slots) or not self.finders


def numbered(table: Header, pattern: str) -> dict[int, str]:
    """The table's columns that fit b3_{n}, by their number."""
    found = map(regex(pattern).fullmatch, table.positions) if SLOT in pattern else ()
    return {int(match[1]): match[0] for match in found if match}


def plain(table: Header) -> Find:
    """Find unnumbered columns: in a file of births, b3_{n} is b3."""

    def find(pattern: str) -> str | None:
        key = pattern.removesuffix(f"_{SLOT}")
        return key if key in table.positions else None

    return find


def has(table: Header, name: str) -> bool:
    pattern = fold_pattern(name)
    return pattern in table.positions or bool(numbered(table, pattern))


def available(rules: Rules, find: Find) -> Rules:
    return tuple(bound for rule in rules if (bound := rule.bound(find)))


def bind(columns: Mapping[str, Rules], table: Header, find: Find | None = None) -> Bound:
    """The rules that the table can serve. A column that the user named must be there."""
    bound = {name: available(rules, find or plain(table)) for name, rules in columns.items()}
    for name, rules in columns.items():
        if not bound[name]:
            require_named(rules, table, name)
    return {name: rules for name, rules in bound.items() if rules}


def with_factors(mapping: SurveyMapping, table: Header) -> SurveyMapping:
    """The mapping with a rule for each of the table's columns like all_women_factor_v025."""
    keys = [key for key in table.positions if key.startswith(schema.FACTOR_PREFIX)]
    factors = {key: (Rule("column", (key,), optional=True),) for key in keys}
    columns = {**mapping.women.columns, **factors, **mapping.women.columns}
    return replace(mapping, women=replace(mapping.women, columns=columns))


def require_named(rules: Iterable[Rule], table: Header, target: str) -> None:
    for rule in rules:
        for name in () if rule.optional else rule.sources:
            require(name, [table], target)


def require(name: str, tables: Sequence[Header], target: str) -> None:
    if not any(has(table, name) or plain(table)(fold_pattern(name)) for table in tables):
        error = unknown_name("column", name, (n for table in tables for n in table.header if n))
        raise FertsqlError(f"{tables[0].name} lacks the mapping's column for {target}. {error}")


def lead(name: str) -> str:
    """The column that shows a row of our table: its first required one, else its first."""
    table = schema.REGISTRY[name]
    return next(column for column in (*table.required, *table.columns) if column != "woman_id")


def long_history(name: str, table: RawTable, sections: Iterable[Section]) -> History | None:
    find = plain(table)
    section = next((section for section in sections if _usable(name, section, find)), None)
    return History(name, table, section, (find,)) if section else None


def wide_history(name: str, table: RawTable, sections: Iterable[Section]) -> History | None:
    for section in sections:
        columns = {pattern: numbered(table, pattern) for pattern in section.sources()}
        for ours, rules in section.columns.items() if schema.REGISTRY[name].optional else ():
            own = f"{ours}_{SLOT}"  # sex_01 is a child's, so a sibling's is siblings_sex_01
            if any(rule.optional and rule.columns == (own,) for rule in rules):
                columns[own] = numbered(table, f"{name}_{own}")
        leading = [key for rule in section.columns.get(lead(name), ()) for key in rule.columns]
        slots = sorted({slot for key in leading for slot in columns[fold_pattern(key)]})
        limits.require(len(slots), limits.PREGNANCIES_PER_WOMAN, f"{name} a woman", table.name)
        finders = tuple(_in_slot(table, columns, slot) for slot in slots)
        if any(_usable(name, section, find) for find in finders):
            return History(name, table, section, finders, tuple(slots))
    return None


def require_every_slot(history: History) -> None:
    """Numbered columns run from 1, or 0, without a hole: one that was dropped held rows."""
    name, slots, births = history.name, history.slots, history.name == "pregnancies"
    for slot, find in zip(slots, history.finders, strict=True):
        if not _usable(name, history.section, find):
            what = (
                f"date pregnancy {slot} and give its outcome" if births else f"hold {name} {slot}"
            )
            raise FertsqlError(
                f"{history.table.name} has only some of the columns that {what}. Export them all."
            )
    if missing := sorted(set(range(1, min(slots[-1], limits.COLUMNS))) - set(slots)):
        last = available(history.section.columns[lead(name)], history.finders[-1])[0].columns[0]
        rows = "births" if births else name
        raise FertsqlError(
            f"{history.table.name} has numbered {rows} up to {last}, but lacks number "
            f"{listing(map(str, missing), 5)}, so those {rows} would go uncounted. Export every "
            "numbered column, even an empty one."
        )


def _in_slot(table: RawTable, columns: Mapping[str, Mapping[int, str]], slot: int) -> Find:
    def find(pattern: str) -> str | None:
        if SLOT in pattern:
            return columns[pattern].get(slot)
        return pattern if pattern in table.positions else None

    return find


def _usable(name: str, section: Section, find: Find) -> bool:
    """Whether the leading column is there, and the outcomes where losses stand among the births."""
    outcomes = section.columns.get("outcome", ())
    coded = any(rule.values and rule.optional for rule in outcomes)
    dated = bool(available(section.columns.get(lead(name), ()), find))
    return dated and (not coded or bool(available(outcomes, find)))
