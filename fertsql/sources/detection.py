"""Tell which files make up which survey, and by which mapping to read each."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher, get_close_matches
from functools import cached_property
from typing import NoReturn

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.base.files import PathLike
from fertsql.base.names import fold
from fertsql.sources.mapping import binding
from fertsql.sources.mapping.binding import History
from fertsql.sources.mapping.parsing import OWN, PRESETS, MappingFile, preset_mapping
from fertsql.sources.mapping.rules import SLOT, Rules, Section, SurveyMapping, fold_pattern
from fertsql.sources.readers.table import RawTable

_BIRTHS = "pregnancies"
_DATES = ("birth_cmc", "interview_cmc")
_MEANINGS = {
    "birth_cmc": "the woman's date of birth",
    "interview_cmc": "the date of interview",
    "end_cmc": "the dates of births",
}
_DRAFT = "Run `fertsql draft-mapping` on it, fill in the draft and pass that with --mapping."


@dataclass(frozen=True)
class Found:
    """One survey's tables."""

    mapping: SurveyMapping
    women: RawTable
    histories: Mapping[str, History]  # our other tables, by name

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
        return re.compile("|".join(binding.regex(name).pattern for name in sorted(names)))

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
    tables = [table for table in tables if table not in apart]
    births = [t for t in tables if binding.long_history(_BIRTHS, t, own[t].layouts[_BIRTHS])]
    women = [t for t in tables if _lacking(t, own[t]) is None]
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
    surveys = [_with_history(table, own[table], paired[table], spare) for table in women]
    surveys = [_with_optional(found, [*apart, *spare], women, list(own)) for found in surveys]
    used.update(history.table for found in surveys for history in found.histories.values())
    for group in groups:
        if not used.intersection(group):
            _explain_no_women(group, own, births, mappings)
    if len(surveys) > 1 and len(groups) == 1:
        messages.note(f"Found {len(surveys)} surveys: {listing(s.women.name for s in surveys)}.")
    return surveys


def _titled(table: RawTable, section: Section) -> bool:
    return section.table is not None and fold(section.table) in map(fold, (table.title, table.name))


def _optional_title(table: RawTable, mapping: SurveyMapping) -> str | None:
    """The optional table whose name this one bears."""
    names = schema.optional_tables()
    return next((name for name in names if _titled(table, mapping.section(name))), None)


def _passed_over(table: RawTable, tables: Sequence[RawTable], section: Section) -> bool:
    """Whether a table that came out of the same folder or archive bears the section's name."""
    beside = [other for other in tables if table.origin and other.origin == table.origin]
    return not _titled(table, section) and any(_titled(other, section) for other in beside)


def _closeness(women: RawTable, births: RawTable, tables: Sequence[RawTable]) -> tuple[float, ...]:
    gap = tables.index(births) - tables.index(women)
    alike = SequenceMatcher(None, women.name.lower(), births.name.lower()).ratio()
    together = women.origin is not None and women.origin == births.origin
    return together, women.home == births.home, alike if women.home else 0, gap > 0, -abs(gap)


def _lacking(table: RawTable, mapping: SurveyMapping) -> str | None:
    find = binding.plain(table)
    lacking = (n for n in _DATES if not binding.available(mapping.women.columns.get(n, ()), find))
    return next(lacking, None)


def _with_history(
    women: RawTable, mapping: SurveyMapping, separate: Sequence[History], spare: Sequence[RawTable]
) -> Found:
    """Take the fullest layout, and of equals the women's file's own."""
    wide = binding.wide_history(_BIRTHS, women, mapping.layouts[_BIRTHS])
    histories = [*([wide] if wide else []), *separate]
    if not histories:
        _explain_no_history(women, mapping, spare)
    histories.sort(key=lambda history: mapping.layouts[_BIRTHS].index(history.section))
    best, *others = histories
    for other in others:
        if other.section == best.section and not best.wide:
            raise FertsqlError(
                f"Both {best.table.name} and {other.table.name} hold births for {women.name}. "
                "Give one births' file with each women's file."
            )
        if not other.wide:
            messages.note(f"{other.table.name} is not needed: {best.table.name} has the births.")
    return Found(mapping, women, {_BIRTHS: best})


def _with_optional(
    found: Found, spare: Sequence[RawTable], women: Sequence[RawTable], tables: Sequence[RawTable]
) -> Found:
    """Find each optional table: in a file of its name, in numbered columns, or in a spare file."""
    mapping, histories = found.mapping, dict(found.histories)
    mine = [t for t in spare if max(women, key=lambda w: _closeness(w, t, tables)) is found.women]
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
    known = [t for t in others if mappings.preset or mappings.given or detect(t)]
    known = [t for t in others if _titled(t, own[t].women)] or known
    if known and (name := _lacking(known[0], own[known[0]])):
        mapping = own[known[0]]
        raise _missing(known[0], mapping, name, mapping.women.columns.get(name, ()))
    if alone := [table for table in tables if table in births]:
        raise FertsqlError(
            f"{alone[0].name} has one row a birth, so childless women are missing from it and any "
            "rate would be too high. Give the women's file"
            + {"dhs": " (the individual recode, IR)", "mics": " (wm.sav)"}.get(
                own[alone[0]].preset or "", ""
            )
            + " as well."
        )
    if not tables:
        raise FertsqlError("No data was given. Name a survey folder or a survey file.")
    raise FertsqlError(
        f"{listing((table.name for table in tables), 4)}: the columns "
        f"({listing(filter(None, tables[0].header), 8)}) are not those of a women's file of DHS, "
        "MICS, WFS, NSFG or IPUMS-DHS, nor birth_cmc and interview_cmc as in a survey folder. "
        + _DRAFT
    )


def _explain_no_history(
    women: RawTable, mapping: SurveyMapping, spare: Sequence[RawTable]
) -> NoReturn:
    section = mapping.layouts[_BIRTHS][-1]
    dates = section.columns.get("end_cmc", ())
    likely = [table for table in spare if _titled(table, section)] or spare
    if len(likely) == 1 and not binding.available(dates, binding.plain(likely[0])):
        raise _missing(likely[0], mapping, "end_cmc", dates)
    if len(likely) == 1:
        raise _missing(likely[0], mapping, "outcome", section.columns.get("outcome", ()))
    names = dict.fromkeys(name for rule in dates for name in rule.columns)
    wide = [name.replace(SLOT, "01") for name in names if SLOT in name]
    raise FertsqlError(
        f"{women.name} has no birth history. Give the births' file as well"
        + (f", or a women's file with {wide[0]} and so on" if wide else "")
        + f". {mapping.advice}".rstrip()
    )


def _missing(table: RawTable, mapping: SurveyMapping, target: str, rules: Rules) -> FertsqlError:
    binding.require_named(rules, table, target)
    names = [" and ".join(rule.columns).removesuffix(f"_{SLOT}") for rule in rules] or [target]
    nearest = get_close_matches(fold(names[0]), list(table.positions), n=1, cutoff=0.8)
    hint = f" Is it '{table.spelling(nearest[0])}'?" if nearest and mapping.preset == OWN else ""
    read_as = "" if mapping.preset == OWN else f", read as {str(mapping.preset).upper()},"
    return FertsqlError(
        f"{table.name}{read_as} has no column {' or '.join(names)} "
        f"({_MEANINGS.get(target, target)}).{hint} Add it, or name the column for {target} in a "
        f"--mapping. {mapping.advice}".rstrip()
    )
