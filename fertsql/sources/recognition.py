"""Tell what a single table holds, and by which mapping to read it."""

import re
from collections.abc import Sequence
from functools import cached_property

from fertsql import schema
from fertsql.base.errors import choose
from fertsql.base.files import PathLike
from fertsql.base.names import fold
from fertsql.sources.mapping import binding
from fertsql.sources.mapping.parsing import OWN, PRESETS, MappingFile, preset_mapping
from fertsql.sources.mapping.rules import SLOT, Section, SurveyMapping, fold_pattern, regex
from fertsql.sources.narrowing import Scope, narrowed
from fertsql.sources.readers.table import RawTable

_BIRTHS = "pregnancies"
_DATES = ("birth_cmc", "interview_cmc")
_RUN = ("state", "start_cmc", "end_cmc")


class Mappings:
    """The mapping for any table, given the user's --preset and --mapping."""

    def __init__(self, preset: str | None, mapping: PathLike | None, scope: Scope = "all") -> None:
        self._file = None if mapping is None else MappingFile.read(mapping)
        self.preset = choose("preset", preset, PRESETS) if preset else None
        self.preset = self.preset or (self._file.preset if self._file else None)
        self.given, self._scope = self._file is not None, scope
        self.encoding = self._over(self.preset or OWN).encoding

    def of(self, table: RawTable) -> SurveyMapping:
        mapping = self._over(self.preset or detect(table) or OWN)
        if mapping.preset == OWN:
            return binding.with_factors(mapping, table)
        return mapping if self.given else narrowed(mapping, self._scope)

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


def holds_optional(table: RawTable, mapping: SurveyMapping) -> bool:
    layouts = ((name, mapping.layouts[name]) for name in schema.optional_tables())
    return any(binding.long_history(name, table, sections) for name, sections in layouts)


def other_kind(table: RawTable) -> str | None:
    """What a file is, if it is of a known survey but not about women."""
    kinds = (item for preset in PRESETS for item in preset_mapping(preset).other_files.items())
    return next((kind for key, kind in kinds if key in table.positions), None)


def of_others(table: RawTable, mapping: SurveyMapping) -> bool:
    """NSFG's men have the women's names for their dates. A couples' file is a women's still."""
    return (
        any(key in table.positions for key in mapping.other_files)
        and fold(mapping.children_ever_born or "") not in table.positions
        and not binding.wide_history(_BIRTHS, table, mapping.layouts[_BIRTHS])
        and not binding.long_history(_BIRTHS, table, mapping.layouts[_BIRTHS])
    )


def titled(table: RawTable, section: Section) -> bool:
    return section.table is not None and fold(section.table) in map(fold, (table.title, table.name))


def optional_title(table: RawTable, mapping: SurveyMapping) -> str | None:
    """The optional table whose name this one bears, or the calendar if it has its columns."""
    names = schema.optional_tables()
    if name := next((name for name in names if titled(table, mapping.section(name))), None):
        return name
    return "calendar" if has_runs(table, mapping) else None


def has_runs(table: RawTable, mapping: SurveyMapping) -> bool:
    """A calendar's end_cmc would otherwise make it a file of births."""
    columns, find = mapping.section("calendar").columns, binding.plain(table)
    runs = all(binding.available(columns.get(name, ()), find) for name in _RUN)
    return runs and not any(titled(table, mapping.section(name)) for name in schema.TABLES)


def lacking(table: RawTable, mapping: SurveyMapping, names: Sequence[str] = _DATES) -> str | None:
    """The first of these columns of the women that the table cannot give."""
    find = binding.plain(table)
    absent = (n for n in names if not binding.available(mapping.women.columns.get(n, ()), find))
    return next(absent, None)
