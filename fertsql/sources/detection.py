"""Tell which files make up which survey, and by which mapping to read each."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from functools import cached_property
from typing import NoReturn

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.base.files import PathLike
from fertsql.base.names import fold
from fertsql.sources.lacks import childless_missing, missing_column, unnamed_column
from fertsql.sources.mapping import binding
from fertsql.sources.mapping.binding import History
from fertsql.sources.mapping.parsing import OWN, PRESETS, MappingFile, preset_mapping
from fertsql.sources.mapping.rules import SLOT, Section, SurveyMapping, fold_pattern, regex
from fertsql.sources.modules import Joined, Module
from fertsql.sources.readers.table import RawTable

_BIRTHS = "pregnancies"
_DATES = ("birth_cmc", "interview_cmc")
_RUN = ("state", "start_cmc", "end_cmc")
_DRAFT = "Run `fertsql draft-mapping` on it, fill in the draft and pass that with --mapping."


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

    @property
    def optional(self) -> list[str]:
        """The optional tables that the files hold."""
        return [name for name in self.histories if name not in schema.TABLES]


class Mappings:
    """The mapping for any table, given the user's --preset and --mapping."""

    def __init__(self, preset: str | None, mapping: PathLike | None) -> None:
        self._file = None if mapping is None else MappingFile.read(mapping)
        self.preset = choose("preset", preset, PRESETS) if preset else None
        self.preset = self.preset or (self._file.preset if self._file else None)
        self.given = self._file is not None
        self.encoding = self._over(self.preset or OWN).encoding

    def of(self, table: RawTable) -> SurveyMapping:
        mapping = self._over(self.preset or detect(table) or OWN)
        return binding.with_factors(mapping, table) if mapping.preset == OWN else mapping

    def expects(self, key: str) -> bool:
        """Whether some mapping knows a column of this name."""
        return bool(self._known.fullmatch(key))

    @cached_property
    def _known(self) -> re.Pattern[str]:
        sections = [s for m in map(self._over, PRESETS) for s in (m.women, *m.layouts[_BIRTHS])]
        names = {fold_pattern(n) for s in sections for rule in s.rules() for n in rule.sources}
        names |= {name.removesuffix(f"_{SLOT}") for name in names}
        return re.compile("|".join(regex(name).pattern for name in sorted(names)))

    def _over(self, preset: str) -> SurveyMapping:
        base = preset_mapping(preset)
        return self._file.over(base) if self._file else base


def detect(table: RawTable) -> str | None:
    """The first preset of which the table has one whole set of telltale columns."""
    for preset in PRESETS:
        sets = preset_mapping(preset).detect
        if any(all(binding.has(table, name) for name in names) for names in sets):
            return preset
    return None


def find_surveys(groups: Sequence[Sequence[RawTable]], mappings: Mappings) -> list[Found]:
    """`groups` holds the tables of each file or folder given. Each group must be of some use."""
    tables = [table for group in groups for table in group]
    own = {table: mappings.of(table) for table in tables}
    apart = [table for table in tables if _optional_title(table, own[table])]
    rest = [table for table in tables if table not in apart]
    births = [t for t in rest if binding.long_history(_BIRTHS, t, own[t].layouts[_BIRTHS])]
    if all(_lacking(table, own[table]) for table in rest if table not in births):
        # With no women's file, a calendar may repeat each woman's columns in all of her rows.
        apart = [t for t in apart if _lacking(t, own[t]) or not _has_runs(t, own[t])]
    tables = [table for table in tables if table not in apart]
    women = [t for t in tables if _lacking(t, own[t]) is None and not _of_others(t, own[t])]
    # A births' file may repeat the mother's dates, and a women's may share a name with a birth's.
    women = [
        table
        for table in women
        if table not in births
        or _titled(table, own[table].women)
        or (mappings.given and own[table].preset == OWN and not set(births) <= set(women))
    ]
    women = [t for t in women if not _passed_over(t, tables, own[t].women)]
    if not women:
        if surveys := _mothers(groups, tables, own, births):
            return surveys
        _explain_no_women(tables, own, births, mappings)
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
            _explain_no_women(group, own, births, mappings)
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
    if any(t not in births and (detect(t) or _titled(t, own[t].women)) for t in tables):
        return []
    surveys = []
    for group in groups:
        mine = [t for t in group if t in births and not _lacking(t, own[t], ["interview_cmc"])]
        if len(mine) != 1:
            return []
        mapping = own[mine[0]]
        best, *others = _long_histories(mine[0], mapping)
        surveys.append(Found(mapping, mine[0], {_BIRTHS: best}, tuple(others)))
    return surveys


def _module(women: RawTable, table: RawTable, mapping: SurveyMapping) -> Module | None:
    """A file that holds one of the optional tables is no module."""
    other = _optional(table, mapping) or _other_kind(table)
    return None if other else Module.of(women, table, mapping)


def _optional(table: RawTable, mapping: SurveyMapping) -> bool:
    layouts = ((name, mapping.layouts[name]) for name in schema.optional_tables())
    return any(binding.long_history(name, table, sections) for name, sections in layouts)


def _repeats(women: RawTable, found: Found) -> bool:
    """Whether the women's file has a row for each month of the calendar, or for each sibling."""
    mapping = found.mapping
    plain = mapping.preset != OWN and bool(found.no_births) and _optional(women, mapping)
    return plain or _has_runs(women, mapping)


def _other_kind(table: RawTable) -> str | None:
    """What a file is, if it is of a known survey but not about women."""
    kinds = (item for preset in PRESETS for item in preset_mapping(preset).other_files.items())
    return next((kind for key, kind in kinds if key in table.positions), None)


def _of_others(table: RawTable, mapping: SurveyMapping) -> bool:
    """NSFG's men have the women's names for their dates. A couples' file is a women's still."""
    return (
        any(key in table.positions for key in mapping.other_files)
        and fold(mapping.children_ever_born or "") not in table.positions
        and not binding.wide_history(_BIRTHS, table, mapping.layouts[_BIRTHS])
        and not binding.long_history(_BIRTHS, table, mapping.layouts[_BIRTHS])
    )


def _long_histories(table: RawTable, mapping: SurveyMapping) -> list[History]:
    each = (binding.long_history(_BIRTHS, table, [one]) for one in mapping.layouts[_BIRTHS])
    return [history for history in each if history]


def _nearest(table: RawTable, women: Sequence[RawTable], tables: Sequence[RawTable]) -> RawTable:
    return max(women, key=lambda mother: _closeness(mother, table, tables))


def _titled(table: RawTable, section: Section) -> bool:
    return section.table is not None and fold(section.table) in map(fold, (table.title, table.name))


def _optional_title(table: RawTable, mapping: SurveyMapping) -> str | None:
    """The optional table whose name this one bears, or the calendar if it has its columns."""
    names = schema.optional_tables()
    if name := next((name for name in names if _titled(table, mapping.section(name))), None):
        return name
    return "calendar" if _has_runs(table, mapping) else None


def _has_runs(table: RawTable, mapping: SurveyMapping) -> bool:
    """A calendar's end_cmc would otherwise make it a file of births."""
    columns, find = mapping.section("calendar").columns, binding.plain(table)
    runs = all(binding.available(columns.get(name, ()), find) for name in _RUN)
    return runs and not any(_titled(table, mapping.section(name)) for name in schema.TABLES)


def _passed_over(table: RawTable, tables: Sequence[RawTable], section: Section) -> bool:
    """Whether a table that came out of the same folder or archive bears the section's name."""
    beside = [other for other in tables if table.origin and other.origin == table.origin]
    return not _titled(table, section) and any(_titled(other, section) for other in beside)


def _closeness(women: RawTable, births: RawTable, tables: Sequence[RawTable]) -> tuple[float, ...]:
    gap = tables.index(births) - tables.index(women)
    alike = SequenceMatcher(None, women.name.lower(), births.name.lower()).ratio()
    together = women.origin is not None and women.origin == births.origin
    return together, women.home == births.home, alike if women.home else 0, gap > 0, -abs(gap)


def _lacking(table: RawTable, mapping: SurveyMapping, names: Sequence[str] = _DATES) -> str | None:
    find = binding.plain(table)
    lacking = (n for n in names if not binding.available(mapping.women.columns.get(n, ()), find))
    return next(lacking, None)


def _with_history(
    women: RawTable, mapping: SurveyMapping, separate: Sequence[History], spare: Sequence[RawTable]
) -> Found:
    """Take the fullest layout, and of equals the women's file's own."""
    wide = (binding.wide_history(_BIRTHS, women, [one]) for one in mapping.layouts[_BIRTHS])
    histories = [*filter(None, wide), *separate]
    if not histories:
        none = History(_BIRTHS, women, mapping.layouts[_BIRTHS][-1], ())
        error = _no_history(women, mapping, spare)
        if any(_titled(table, none.section) for table in spare):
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
            if _optional_title(table, mapping) == name
        ]
        if len(options) > 1:
            raise FertsqlError(
                f"Both {options[0].table.name} and {options[1].table.name} hold {name} for "
                f"{found.women.name}. Give one of them."
            )
        numbered = schema.REGISTRY[name].layout == "numbered"
        wide = binding.wide_history(name, found.women, sections) if numbered else None
        untitled = (table for table in mine if not _optional_title(table, mapping))
        separate = (binding.long_history(name, table, sections) for table in untitled)
        if history := next(filter(None, (*options, wide, *separate)), None):
            histories[name] = history
    return replace(found, histories=histories)


def _explain_no_women(
    tables: Sequence[RawTable],
    own: dict[RawTable, SurveyMapping],
    births: Sequence[RawTable],
    mappings: Mappings,
) -> NoReturn:
    others = [table for table in tables if table not in births]
    alike = len(others) == len(tables) or not any(_lacking(t, own[t]) for t in others)
    if others and all(map(_other_kind, others)) and alike:
        raise FertsqlError(f"{others[0].name} is {_other_kind(others[0])}")
    known = [t for t in others if mappings.preset or mappings.given or detect(t)]
    known = [t for t in others if _titled(t, own[t].women)] or known
    if known and (name := _lacking(known[0], own[known[0]])):
        mapping = own[known[0]]
        raise unnamed_column(known[0], mapping, name, mapping.women.columns.get(name, ()))
    if alone := [table for table in tables if table in births]:
        error = childless_missing(alone[0], own[alone[0]])
        if name := _lacking(alone[0], own[alone[0]], ["interview_cmc"]):
            lacks = missing_column(alone[0], own[alone[0]], name)
            raise FertsqlError(f"{error.cause} {lacks.cause}", error.remedy)
        raise error
    if not tables:
        raise FertsqlError("No data was given. Name a survey folder or a survey file.")
    raise FertsqlError(
        f"{listing((table.name for table in tables), 4)}: the columns "
        f"({listing(filter(None, tables[0].header), 8)}) are not those of a women's file of DHS, "
        "MICS, WFS, NSFG or IPUMS-DHS, nor birth_cmc and interview_cmc as in a survey folder. "
        + _DRAFT
    )


def _no_history(women: RawTable, mapping: SurveyMapping, spare: Sequence[RawTable]) -> FertsqlError:
    section = mapping.layouts[_BIRTHS][-1]
    dates = section.columns.get("end_cmc", ())
    likely = [table for table in spare if _titled(table, section)] or [
        t for t in spare if not _optional(t, mapping)
    ]
    if len(likely) == 1 and not binding.available(dates, binding.plain(likely[0])):
        return unnamed_column(likely[0], mapping, "end_cmc", dates)
    if len(likely) == 1:
        return unnamed_column(likely[0], mapping, "outcome", section.columns.get("outcome", ()))
    names = dict.fromkeys(name for rule in dates for name in rule.columns)
    wide = [name.replace(SLOT, "01") for name in names if SLOT in name]
    return FertsqlError(
        f"{women.name} has no birth history. Give the births' file as well"
        + (f", or a women's file with {wide[0]} and so on" if wide else "")
        + f". {mapping.advice}".rstrip()
    )
