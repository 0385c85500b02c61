"""Read a mapping from TOML and lay it over a preset. It holds names and codes, never code."""

import math
import re
import tomllib
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NoReturn

from fertsql import schema
from fertsql.base.errors import FertsqlError, choose
from fertsql.base.files import PathLike
from fertsql.base.names import fold
from fertsql.sources.mapping import standard_codes, words
from fertsql.sources.mapping.calendars import CALENDARS, DATE_FORMATS, DATE_ORDERS
from fertsql.sources.mapping.rules import (
    SLOT,
    Condition,
    Form,
    Operation,
    Rule,
    Rules,
    Section,
    SurveyMapping,
    Value,
    token,
)
from fertsql.sources.paths import existing
from fertsql.sources.readers.encoding import read_text

OWN = "none"  # the preset of files in fertsql's own columns
PRESETS = (OWN, "wfs", "dhs", "mics", "nsfg", "ipums-dhs")  # in the order of detection

Entries = dict[str, Any]  # a table of TOML

_TOP = ("preset", "survey", "covariates", "labels", "variable_labels", "cautions")
_PRESET_ONLY = ("codebook", "other_files")
_FORMS = ("column", "value", "year", "month", "combine", "earliest")
_OPTIONS = ("scale", "round", "values", "otherwise", "missing", "missing_from", "when", "format")
_EXTRAS = ("add", "modulo", "calendar", "then", "empty", "lenient", "note")
_ONLY_IF = ("labelled", "unlabelled")
_SECTION = ("table", "only", "skip")
_ONLY_IN = {"women": ("operations",), "pregnancies": ("children", "unused")}
_TEXTS = ("advice", "survey_column", "children_ever_born", "encoding")
_SURVEY = (*_TEXTS, "keep", "detect", "ever_married", "calendar", "date_order", "decimal")


def read_mapping(path: PathLike, preset: str | None = None) -> SurveyMapping:
    """The mapping in a file, over the preset that it names, else `preset`, else our own columns."""
    file = MappingFile.read(path)
    return file.over(preset_mapping(file.preset or preset or OWN))


def preset_mapping(name: str) -> SurveyMapping:
    declared = tuple((table, *one.columns) for table, one in schema.REGISTRY.items())
    return _preset(choose("preset", name, PRESETS), declared)


@cache
def _preset(name: str, declared: tuple[tuple[str, ...], ...]) -> SurveyMapping:
    path = Path(__file__).parents[1] / "presets" / f"{name}.toml"
    document = tomllib.loads(path.read_text(encoding="utf-8"))
    if name == OWN:
        for table, *columns in declared:  # each column is read under its own name
            numbered = {own: f"{own}_{SLOT}" for own in columns if own != "woman_id"}
            plain = {own: own for own in columns}
            document[table] = {"table": table} | (plain if table == "women" else numbered)
    empty = SurveyMapping(Section(), {t: (Section(),) for t, *_ in declared if t != "women"}, name)
    return MappingFile(document, path.name, optional=True).over(empty)


class MappingFile:
    def __init__(self, document: Entries, name: str, optional: bool = False) -> None:
        self._name, self._optional = name, optional
        self._named: list[tuple[str, str]] = []
        keys = (*_TOP, *schema.REGISTRY, *(_PRESET_ONLY if optional else ()))
        self._document = self._table(document, "the top level", keys)
        self._books = standard_codes.parse(self._document.get("codebook", {})) if optional else None
        named = self._document.get("preset")
        self.preset = None if named is None else self._choice(named, "preset", PRESETS)

    @classmethod
    def read(cls, given: PathLike) -> "MappingFile":
        path = existing(given)
        try:
            text = re.sub(r"(?m)^```.*", "", read_text(path, path.name))  # as copied from a page
            try:
                document = tomllib.loads(text)
            except tomllib.TOMLDecodeError:  # a word processor curls quotes and hardens spaces
                document = tomllib.loads(re.sub("[\u201c\u201d]", '"', text).replace("\xa0", " "))
        except (OSError, ValueError, RecursionError) as error:
            raise FertsqlError(
                f"Cannot read the mapping {path.name}: {error}. It must be TOML, with lines such "
                'as birth_cmc = "their_column" under [women]; `fertsql draft-mapping` starts one.'
            ) from error
        if not document:
            raise FertsqlError(f"The mapping {path.name} is empty. Fill it in, or leave it out.")
        return cls(document, path.name)

    def over(self, base: SurveyMapping) -> SurveyMapping:
        """`base` with each key that this file gives replaced."""
        document = self._document
        covariates = self._table(document.get("covariates", {}), "[covariates]")
        for name in covariates:
            if schema.kind_of("women", fold(name)):
                self._fail(f"[covariates] {name}", "is a standard column. Move it under [women]")
        labels = {
            fold(name): {token(k): str(v) for k, v in self._table(codes, name).items()}
            for name, codes in self._table(document.get("labels", {}), "[labels]").items()
        }
        survey = self._survey(document.get("survey", {}))
        women = self._section(document.get("women", {}), "women", base.women)
        layouts = {table: self._layouts(table, bases) for table, bases in base.layouts.items()}
        self._named += [("[labels]", name) for name in labels]
        cautions = self._table(document.get("cautions", {}), "[cautions]")
        titles = self._table(document.get("variable_labels", {}), "[variable_labels]").items()
        return replace(
            base,
            women=women,
            layouts=layouts,
            named=() if self._optional else tuple(dict.fromkeys(self._named)),
            covariates={
                **base.covariates,
                **{k: self._rules(v, f"[covariates] {k}", "") for k, v in covariates.items()},
            },
            labels={**base.labels, **labels},
            variable_labels={fold(k): self._text(v, f"[variable_labels] {k}") for k, v in titles},
            cautions={**base.cautions, **{fold(k): str(v) for k, v in cautions.items()}},
            other_files={**base.other_files, **document.get("other_files", {})},
            codebooks=self._books or base.codebooks,
            **survey,
        )

    def _layouts(self, table: str, bases: tuple[Section, ...]) -> tuple[Section, ...]:
        """One section adjusts each of the preset's layouts; several all build on its last."""
        given = _listed(self._document.get(table, {})) or [{}]
        bases = bases if len(given) == 1 else bases[-1:]
        return tuple(self._section(one, table, base) for base in bases for one in given)

    def _survey(self, given: object) -> Entries:
        entries, settings = self._table(given, "[survey]", _SURVEY), Entries()
        for key, value in entries.items():
            where = f"[survey] {key}"
            if key in _TEXTS:
                settings[key] = self._text(value, where)
            elif key == "keep":
                settings[key] = self._names(value, where)
            elif key == "detect":
                settings[key] = tuple(self._names(names, where) for names in _listed(value))
            elif key == "ever_married":
                settings[key] = value if isinstance(value, bool) else self._condition(value, where)
            elif key == "calendar" and isinstance(value, dict):
                calendars = self._table(value, where, CALENDARS)
                settings[key] = {k: self._condition(v, where) for k, v in calendars.items()}
            else:
                known = {"calendar": CALENDARS, "date_order": DATE_ORDERS}.get(key, (".", ","))
                settings[key] = self._choice(value, where, known)
        for key in ("keep", "survey_column", "children_ever_born"):
            self._named += [(key, name) for name in self._names(entries.get(key, []), key)]
        try:
            "".encode(settings.get("encoding", "utf-8"))
        except (LookupError, ValueError):
            self._fail("[survey] encoding", 'is unknown. Name one such as "utf-8" or "cp1252"')
        return settings

    def _section(self, given: object, table: str, base: Section) -> Section:
        declared, names = schema.REGISTRY[table], map(fold, self._table(given, f"[{table}]"))
        factors = [name for name in names if schema.kind_of(table, name)]
        others = (*declared.settings, *_SECTION, *_ONLY_IN.get(table, ()))
        entries = self._table(given, f"[{table}]", (*declared.columns, *others, *factors))
        columns, changes = dict(base.columns), Entries()
        for key, value in entries.items():
            where = f"[{table}] {key}"
            if key in declared.settings:
                changes["settings"] = {**changes.get("settings", base.settings), key: value}
            elif key == "table":
                changes[key] = self._text(value, where)
            elif key in ("only", "skip"):
                changes[key] = tuple(self._flag(one, where) for one in _listed(value))
            elif key == "operations":
                changes[key] = tuple(self._operation(one, where) for one in _listed(value))
            elif key == "unused":
                changes[key] = self._codes(value, where)
            elif key == "children":
                changes[key] = self._rules(value, where, "")
            else:
                columns[key] = self._rules(value, where, key, table, columns.get(key, ()))
        return replace(base, columns=columns, **changes)

    def _operation(self, given: object, where: str) -> Operation:
        entries = self._table(given, where, ("reason", "when", "date"))
        reasons = schema.STERILIZATION_REASONS
        reason = self._choice(entries.get("reason", reasons[0]), where, reasons)
        flag = replace(self._flag(entries.get("when"), f"{where}.when"), value=reason)
        date = self._rules(entries.get("date", False), f"{where}.date", "sterilization_cmc")
        return Operation(flag, date)

    def _flag(self, given: object, where: str) -> Rule:
        when = self._condition(given, where)
        return Rule("value", when=when, optional=self._optional, codebooks=self._books)

    def _rules(
        self, given: object, where: str, column: str, table: str = "women", base: Rules = ()
    ) -> Rules:
        """`false` maps nothing. Options with no column of their own adjust the preset's rules.

        `column` is ours, or empty if the rules make no standard column.
        """
        rules: list[Rule] = []
        for one in _listed(given):
            entries = {"column": one} if isinstance(one, str) else one
            if not isinstance(entries, dict):
                self._fail(where, 'must be a column name in quotes, or { column = "name", ... }')
            entries = self._table(entries, where, (*_FORMS, *_OPTIONS, *_EXTRAS, *_ONLY_IF))
            options = self._options(entries, where, column, table)
            forms = self._forms(entries, where, column, table)
            if not forms and not base:
                self._fail(where, 'names no column. Add column = "name"')
            if forms or options.keys() & {"values", "when"}:
                options["codebooks"] = self._books
            rules += [replace(rule, **options) for rule in forms or base]
        return tuple(rules)

    def _forms(self, entries: Entries, where: str, column: str, table: str) -> list[Rule]:
        def rule(form: Form, names: object, value: Value | None = None) -> Rule:
            return Rule(form, self._names(names, where), value, optional=self._optional)

        dated, keyed = column.endswith("_cmc"), schema.kind_of(table, column) in ("key", None)
        match [form for form in _FORMS if form in entries]:
            case []:
                return []
            case ["column"]:
                return [rule("column", name) for name in _listed(entries["column"])]
            case ["value"]:
                return [rule("value", [], self._value(entries["value"], where, column, table))]
            case ["year", "month"] if dated:
                return [rule("year_month", [entries["year"], entries["month"]])]
            case ["earliest"] if dated and entries["earliest"]:
                return [rule("earliest", entries["earliest"])]
            case ["combine"] if keyed and entries["combine"]:
                return [rule("combine", entries["combine"])]
        others = ", earliest, or year with month" if dated else " or combine" if keyed else ""
        return self._fail(where, f"takes one of column, value{others}")

    def _options(self, entries: Entries, where: str, column: str, table: str) -> Entries:
        options = {key: value for key, value in entries.items() if key not in _FORMS}
        for key, value in options.items():
            place = f"{where}.{key}"
            if key in ("scale", "modulo", "missing_from"):
                if type(value) not in (int, float) or not 1e-15 < value < 1e15:
                    self._fail(place, "must be a positive number, without quotes")
            elif key == "add":
                if type(value) not in (int, float) or not abs(value) < 1e9:
                    self._fail(place, "must be a number, without quotes")
            elif key == "calendar":
                options[key] = CALENDARS[self._choice(value, place, CALENDARS)]
                if not column.endswith("_cmc"):
                    self._fail(place, "is only for dates")
            elif key == "then":
                options[key] = self._rules(value, place, column, table)
                if schema.kind_of(table, column) != "text":
                    self._fail(place, "is only for a standard column of text, such as method")
            elif key == "values":
                options[key] = {}
                for left, right in self._table(value, place).items():
                    ours, theirs = (left, right) if isinstance(right, list) else (right, left)
                    for code in self._codes(theirs, place):
                        options[key][code] = self._value(ours, place, column, table)
            elif key == "otherwise":
                options[key] = self._value(value, place, column, table)
            elif key == "missing":
                options[key] = self._codes(value, place)
            elif key == "when":
                options[key] = self._condition(value, place)
            elif key == "format":
                options[key] = self._choice(value, place, DATE_FORMATS)
                dated = column.endswith("_cmc") and column != "interview_cmc"
                if options[key] in ("year", "age") and not dated:
                    self._fail(place, "cannot be a year or an age in this column")
                if options[key] == "age" and column != "birth_cmc":
                    self._fail(place, 'can be "age" only for birth_cmc')
            elif key == "note":
                options[key] = self._text(value, place)
            elif not isinstance(value, bool):
                self._fail(place, "must be true or false")
        return {"add" if key == "calendar" else key: value for key, value in options.items()}

    def _value(self, given: object, where: str, column: str, table: str) -> Value:
        """A value of ours, of the kind that its column needs."""
        kind = schema.kind_of(table, column)
        if not isinstance(given, str | int | float):
            self._fail(where, "must be a text, a number, true or false")
        if (ours := schema.column_of(table, column)) and ours.choices and not ours.open_ended:
            return self._choice(given, where, ours.choices)
        if table == "calendar" and kind == "text":
            return words.state(str(given))
        if kind == "boolean":
            return self._choice(given, where, ("true", "false")) == "true"
        if kind in ("integer", "double"):
            if not re.fullmatch(r"-?\d+(\.\d+)?", str(given)) or math.isinf(float(str(given))):
                self._fail(where, f"needs a number, not '{given}'")
            return float(given)
        return given

    def _condition(self, given: object, where: str) -> Condition:
        if not isinstance(given, dict) or not given:
            self._fail(where, "must name a column and its codes, as in { v312 = [6] }")
        self._named += [(where.partition("] ")[2], name) for name in given]
        return {name: self._codes(codes, where) for name, codes in given.items()}

    def _codes(self, given: object, where: str) -> tuple[str, ...]:
        codes = given if isinstance(given, list) else [given]
        if not all(isinstance(code, str | int | float) for code in codes):
            self._fail(where, "must be a list of codes or labels")
        return tuple(one for code in codes for one in _spelt_out(token(code)))

    def _names(self, given: object, where: str) -> tuple[str, ...]:
        return tuple(self._text(name, where) for name in _listed(given))

    def _text(self, given: object, where: str) -> str:
        if not isinstance(given, str) or not given.strip():
            self._fail(where, "must be a text in quotes")
        return given.strip()

    def _table(self, given: object, where: str, keys: Iterable[str] | None = None) -> Entries:
        if not isinstance(given, dict):
            self._fail(where, "must be a table of keys and values")
        if keys is None:
            return dict(given)
        known = list(dict.fromkeys(keys))
        table = {self._choice(fold(key), where, known, "key"): v for key, v in given.items()}
        if len(table) < len(given):
            self._fail(where, "gives one key twice. Remove one")
        return table

    def _choice(self, given: object, where: str, known: Iterable[str], what: str = "value") -> str:
        try:
            return choose(what, str(given).strip().replace(" ", "_"), known)
        except FertsqlError as error:
            raise FertsqlError(f"{self._name}, {where}: {error}") from None

    def _fail(self, where: str, problem: str) -> NoReturn:
        raise FertsqlError(f"{self._name}: {where} {problem}.")


def _listed(given: object) -> list[Any]:
    return [] if given is False else given if isinstance(given, list) else [given]


def _spelt_out(code: str) -> Iterable[str]:
    """'0..30' stands for each whole number from 0 to 30."""
    span = re.fullmatch(r"(\d{1,3})\.\.(\d{1,3})", code)
    return map(str, range(int(span[1]), int(span[2]) + 1)) if span else [code]
