"""Match a mapping's rules to the columns that a file has."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from fertsql.base.errors import FertsqlError, listing, unknown_name
from fertsql.sources import limits
from fertsql.sources.mapping.rules import SLOT, Rule, Rules, Section, fold_pattern
from fertsql.sources.readers.table import Table

Find = Callable[[str], str | None]
Bound = Mapping[str, Rules]


@dataclass(frozen=True)
class History:
    """Where a table holds pregnancies: in one set of columns, or in many numbered ones."""

    table: Table
    section: Section
    finders: tuple[Find, ...]  # one for each set
    slots: tuple[int, ...] = ()  # the numbers of the sets

    @property
    def wide(self) -> bool:
        return bool(self.slots)


def regex(pattern: str) -> re.Pattern[str]:
    return re.compile(re.escape(pattern).replace(re.escape(SLOT), r"(\d+)"))


def numbered(table: Table, pattern: str) -> dict[int, str]:
    """The table's columns that fit b3_{n}, by their number."""
    found = map(regex(pattern).fullmatch, table.positions) if SLOT in pattern else ()
    return {int(match[1]): match[0] for match in found if match}


def plain(table: Table) -> Find:
    """Find unnumbered columns: in a file of births, b3_{n} is b3."""

    def find(pattern: str) -> str | None:
        key = pattern.removesuffix(f"_{SLOT}")
        return key if key in table.positions else None

    return find


def has(table: Table, name: str) -> bool:
    pattern = fold_pattern(name)
    return pattern in table.positions or bool(numbered(table, pattern))


def available(rules: Rules, find: Find) -> Rules:
    return tuple(bound for rule in rules if (bound := rule.bound(find)))


def bind(columns: Mapping[str, Rules], table: Table, find: Find | None = None) -> Bound:
    """The rules that the table can serve. A column that the user named must be there."""
    bound = {name: available(rules, find or plain(table)) for name, rules in columns.items()}
    for name, rules in columns.items():
        if not bound[name]:
            require_named(rules, table, name)
    return {name: rules for name, rules in bound.items() if rules}


def require_named(rules: Iterable[Rule], table: Table, target: str) -> None:
    for rule in rules:
        for name in () if rule.optional else rule.sources:
            require(name, [table], target)


def require(name: str, tables: Sequence[Table], target: str) -> None:
    if not any(has(table, name) or plain(table)(fold_pattern(name)) for table in tables):
        error = unknown_name("column", name, (n for table in tables for n in table.header if n))
        raise FertsqlError(f"{tables[0].name} lacks the mapping's column for {target}. {error}")


def long_history(table: Table, sections: Iterable[Section]) -> History | None:
    find = plain(table)
    fitting = (section for section in sections if _dated(section, find))
    section = next(fitting, None)
    return History(table, section, (find,)) if section else None


def wide_history(table: Table, sections: Iterable[Section]) -> History | None:
    for section in sections:
        patterns = {fold_pattern(name) for rule in section.rules() for name in rule.sources}
        conditions = {fold_pattern(name) for c in (*section.only, *section.skip) for name in c}
        columns = {pattern: numbered(table, pattern) for pattern in patterns | conditions}
        dated = [name for rule in section.columns.get("end_cmc", ()) for name in rule.columns]
        slots = sorted({slot for name in dated for slot in columns[fold_pattern(name)]})
        limits.require(len(slots), limits.PREGNANCIES_PER_WOMAN, "pregnancies a woman", table.name)
        finders = tuple(_in_slot(table, columns, slot) for slot in slots)
        usable = [_dated(section, find) for find in finders]
        if any(usable) and not all(usable):
            raise FertsqlError(
                f"{table.name} has only some of the columns that date pregnancy "
                f"{slots[usable.index(False)]} and give its outcome. Export them all."
            )
        if any(usable):
            return History(table, section, finders, tuple(slots))
    return None


def require_every_slot(history: History) -> None:
    """Numbered columns run from 1, or 0, without a hole: one that was dropped held births."""
    slots = history.slots
    if missing := sorted(set(range(1, min(slots[-1], limits.COLUMNS))) - set(slots)):
        date = available(history.section.columns["end_cmc"], history.finders[-1])[0].columns[0]
        raise FertsqlError(
            f"{history.table.name} has numbered births up to {date}, but lacks number "
            f"{listing(map(str, missing), 5)}, so those births would go uncounted. Export every "
            "numbered column, even an empty one."
        )


def _in_slot(table: Table, columns: Mapping[str, Mapping[int, str]], slot: int) -> Find:
    def find(pattern: str) -> str | None:
        if SLOT in pattern:
            return columns[pattern].get(slot)
        return pattern if pattern in table.positions else None

    return find


def _dated(section: Section, find: Find) -> bool:
    """Whether the dates are there, and the outcomes where losses stand among the births."""
    outcomes = section.columns.get("outcome", ())
    coded = any(rule.values and rule.optional for rule in outcomes)
    dated = bool(available(section.columns.get("end_cmc", ()), find))
    return dated and (not coded or bool(available(outcomes, find)))
