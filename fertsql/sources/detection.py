"""Tell which files make up which survey."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.sources import lacks, recognition
from fertsql.sources.mapping import binding
from fertsql.sources.mapping.binding import History
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Section, SurveyMapping
from fertsql.sources.modules import Joined, Module
from fertsql.sources.readers.table import RawTable
from fertsql.sources.recognition import Mappings, lacking, titled

_BIRTHS = "pregnancies"


@dataclass(frozen=True)
class Found:
    """One survey's tables."""

    mapping: SurveyMapping
    women: RawTable
    histories: Mapping[str, History]  # our other tables, by name
    fallbacks: tuple[History, ...] = ()  # of pregnancies, for a survey that leaves the first empty
    no_births: FertsqlError | None = None  # why the history has no columns

    @property
    def mothers_only(self) -> bool:
        """Whether the women are known only from the file of their births."""
        return self.history.table is self.women and not self.history.wide

    @property
    def repeats_women(self) -> bool:
        """Whether the women's file has a row for each birth, or for each month of the calendar."""
        return any(one.table is self.women and not one.wide for one in self.histories.values())

    @property
    def history(self) -> History:
        return self.histories["pregnancies"]


def find_surveys(groups: Sequence[Sequence[RawTable]], mappings: Mappings) -> list[Found]:
    """`groups` holds the tables of each file or folder given. Each group must be of some use."""
    tables = [table for group in groups for table in group]
    own = {table: mappings.of(table) for table in tables}
    apart = [table for table in tables if recognition.optional_title(table, own[table])]
    rest = [table for table in tables if table not in apart]
    births = [t for t in rest if binding.long_history(_BIRTHS, t, own[t].layouts[_BIRTHS])]
    if all(lacking(table, own[table]) for table in rest if table not in births):
        # With no women's file, a calendar may repeat each woman's columns in all of her rows.
        apart = [t for t in apart if lacking(t, own[t]) or not recognition.has_runs(t, own[t])]
    tables = [table for table in tables if table not in apart]
    women = [t for t in tables if not (lacking(t, own[t]) or recognition.of_others(t, own[t]))]
    # A births' file may repeat the mother's dates, and a women's may share a name with a birth's.
    women = [
        table
        for table in women
        if table not in births
        or titled(table, own[table].women)
        or (mappings.given and own[table].preset == OWN and not set(births) <= set(women))
    ]
    women = [t for t in women if not _passed_over(t, tables, own[t].women)]
    if not women:
        if surveys := _mothers(groups, tables, own, births):
            return surveys
        lacks.refuse_no_women(tables, own, births, mappings)
    paired: dict[RawTable, list[History]] = {table: [] for table in women}
    for table in (table for table in tables if table not in women):
        histories = {
            mother: history
            for mother in women
            if (history := binding.long_history(_BIRTHS, table, own[mother].layouts[_BIRTHS]))
            and not _passed_over(table, tables, history.section)
        }
        if histories:
            mother = max(histories, key=lambda mother: _closeness(mother, table, tables))
            paired[mother].append(histories[mother])
    used = {*women, *(history.table for found in paired.values() for history in found)}
    spare = [table for table in tables if table not in used]
    surveys = []
    for table in women:
        mapping = own[table]
        mine = [t for t in (*apart, *spare) if _nearest(t, women, list(own)) is table]
        modules = [m for t in mine if t in spare and (m := _module(table, t, mapping))]
        used.update(module.table for module in modules)
        if modules:
            messages.aside(f"Joined to {table.name}: {listing(m.table.name for m in modules)}.")
        whole = Joined(table, modules) if modules else table
        found = _with_history(whole, mapping, paired[table], [t for t in spare if t not in used])
        mine = [t for t in mine if t not in used] + [whole] * _repeats(table, found)
        surveys.append(_with_optional(found, mine))
    used.update(history.table for found in surveys for history in found.histories.values())
    for group in groups:
        if not used.intersection(group):
            if error := next((one.no_births for one in surveys if one.no_births), None):
                raise error
            lacks.refuse_no_women(group, own, births, mappings)
    if len(surveys) > 1 and len(groups) == 1:
        messages.note(f"Found {len(surveys)} surveys: {listing(s.women.name for s in surveys)}.")
    return surveys


def _mothers(
    groups: Sequence[Sequence[RawTable]],
    tables: Sequence[RawTable],
    own: Mapping[RawTable, SurveyMapping],
    births: Sequence[RawTable],
) -> list[Found]:
    """With no women's file: the births' files, if they have the date of interview."""
    if any(t not in births and (recognition.detect(t) or titled(t, own[t].women)) for t in tables):
        return []
    surveys = []
    for group in groups:
        mine = [t for t in group if t in births and not lacking(t, own[t], ["interview_cmc"])]
        if len(mine) != 1:
            return []
        mapping = own[mine[0]]
        best, *others = _long_histories(mine[0], mapping)
        surveys.append(Found(mapping, mine[0], {_BIRTHS: best}, tuple(others)))
    return surveys


def _module(women: RawTable, table: RawTable, mapping: SurveyMapping) -> Module | None:
    """A file that holds one of the optional tables is no module."""
    other = recognition.holds_optional(table, mapping) or recognition.other_kind(table)
    return None if other else Module.of(women, table, mapping)


def _repeats(women: RawTable, found: Found) -> bool:
    """Whether the women's file has a row for each month of the calendar, or for each sibling."""
    mapping = found.mapping
    plain = mapping.preset != OWN and bool(found.no_births)
    plain = plain and recognition.holds_optional(women, mapping)
    return plain or recognition.has_runs(women, mapping)


def _long_histories(table: RawTable, mapping: SurveyMapping) -> list[History]:
    each = (binding.long_history(_BIRTHS, table, [one]) for one in mapping.layouts[_BIRTHS])
    return [history for history in each if history]


def _nearest(table: RawTable, women: Sequence[RawTable], tables: Sequence[RawTable]) -> RawTable:
    return max(women, key=lambda mother: _closeness(mother, table, tables))


def _passed_over(table: RawTable, tables: Sequence[RawTable], section: Section) -> bool:
    """Whether a table that came out of the same folder or archive bears the section's name."""
    beside = [other for other in tables if table.origin and other.origin == table.origin]
    return not titled(table, section) and any(titled(other, section) for other in beside)


def _closeness(women: RawTable, births: RawTable, tables: Sequence[RawTable]) -> tuple[float, ...]:
    gap = tables.index(births) - tables.index(women)
    alike = SequenceMatcher(None, women.name.lower(), births.name.lower()).ratio()
    together = women.origin is not None and women.origin == births.origin
    return together, women.home == births.home, alike if women.home else 0, gap > 0, -abs(gap)


def _with_history(
    women: RawTable, mapping: SurveyMapping, separate: Sequence[History], spare: Sequence[RawTable]
) -> Found:
    """Take the fullest layout, and of equals the women's file's own."""
    wide = (binding.wide_history(_BIRTHS, women, [one]) for one in mapping.layouts[_BIRTHS])
    histories = [*filter(None, wide), *separate]
    if not histories:
        none = History(_BIRTHS, women, mapping.layouts[_BIRTHS][-1], ())
        error = lacks.no_history(women, mapping, spare)
        if any(titled(table, none.section) for table in spare):
            raise error
        return Found(mapping, women, {_BIRTHS: none}, no_births=error)
    histories.sort(key=lambda history: mapping.layouts[_BIRTHS].index(history.section))
    best, *others = histories
    for other in others:
        if other.section == best.section and not best.wide:
            raise FertsqlError(
                f"Both {best.table.name} and {other.table.name} hold births for {women.name}. "
                "Give one births' file with each women's file."
            )
        if not other.wide and other.section == best.section:
            messages.aside(
                f"{other.table.name} is not needed, except for a child's own columns: "
                f"{best.table.name} has the births."
            )
    others += [one for long in separate for one in _long_histories(long.table, mapping)[1:]]
    return Found(mapping, women, {_BIRTHS: best}, tuple(others))


def _with_optional(found: Found, mine: Sequence[RawTable]) -> Found:
    """Find each optional table: in a file of its name, in numbered columns, or in a spare file."""
    mapping, histories = found.mapping, dict(found.histories)
    for name in schema.optional_tables():
        sections = mapping.layouts[name]
        options = [
            binding.long_history(name, table, sections)
            or History(name, table, sections[-1], (binding.plain(table),))  # refused when read
            for table in mine
            if recognition.optional_title(table, mapping) == name
        ]
        if len(options) > 1:
            raise FertsqlError(
                f"Both {options[0].table.name} and {options[1].table.name} hold {name} for "
                f"{found.women.name}. Give one of them."
            )
        numbered = schema.REGISTRY[name].layout == "numbered"
        wide = binding.wide_history(name, found.women, sections) if numbered else None
        untitled = (table for table in mine if not recognition.optional_title(table, mapping))
        separate = (binding.long_history(name, table, sections) for table in untitled)
        if history := next(filter(None, (*options, wide, *separate)), None):
            histories[name] = history
    return replace(found, histories=histories)
