"""A mapping as data: the rules that make each of our columns from theirs."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any, Literal, Self

from fertsql.base.names import fold

SLOT = "{n}"  # stands for the number in the columns of a wide file, as in b3_{n}

Value = str | float | bool
# Every column named must hold one of its codes or labels.
Condition = Mapping[str, tuple[str, ...]]
Form = Literal["column", "value", "year_month", "combine", "earliest"]


def fold_pattern(name: str) -> str:
    """As `fold`, but keeping the place of the number."""
    return fold(re.sub(r"\{[nN]\}", "0slot0", name)).replace("0slot0", SLOT)


def regex(pattern: str) -> re.Pattern[str]:
    return re.compile(re.escape(pattern).replace(re.escape(SLOT), r"(\d+)"))


def token(value: object) -> str:
    """One spelling for 6, 6.0 and '06', and one for a label in any case or spacing."""
    return _token(str(value))


@lru_cache(maxsize=4096)  # numbered columns hold the same few values again and again
def _token(value: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", value).casefold().split())
    whole = re.fullmatch(r"([+-]?\d{1,18})(?:[.,]0+)?", text)
    return str(int(whole[1])) if whole else text.replace("\u2019", "'")


def matches(word: str, codes: Collection[str]) -> bool:
    """Whether a token is among the codes, in which * stands for any letters."""
    return word in codes or any(fnmatchcase(word, code) for code in codes if "*" in code)


@dataclass(frozen=True)
class Codebook:
    """The labels by which a variable's standard codes are known."""

    columns: re.Pattern[str] = field(default_factory=lambda: re.compile(""))
    codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    local_from: float = float("inf")  # from this code up, each survey has its own
    local: tuple[str, ...] = ()  # labels that are known, but have no standard code

    def is_local(self, code: str) -> bool:
        return code.isdecimal() and int(code) >= self.local_from


Codebooks = tuple[Codebook, ...]


@dataclass(frozen=True)
class Rule:
    """One way to make a column. Codes and labels are held as their `token`."""

    form: Form
    columns: tuple[str, ...] = ()  # as the mapping spells them, until `bound`
    value: Value | None = None
    scale: float = 1.0
    add: float = 0.0
    round: bool = False
    modulo: float | None = None
    values: Mapping[str, Value] = field(default_factory=dict)
    otherwise: Value | None = None
    empty: bool | None = None  # what an empty cell means, in a column of truth values
    missing: tuple[str, ...] = ()
    missing_from: float | None = None
    when: Condition = field(default_factory=dict)
    format: str | None = None
    unlabelled: bool = False  # only for a column of bare codes
    labelled: bool = False  # only for a column with labels
    lenient: bool = False
    note: str | None = None
    optional: bool = False  # a preset's rule, whose columns an extract may lack
    then: tuple["Rule", ...] = ()  # tried in turn on the rows for which `values` has no answer
    # A preset speaks in a survey's standard codes. The user, with none, speaks in the file's own.
    codebooks: Codebooks | None = field(default=None, compare=False, repr=False)

    @property
    def sources(self) -> tuple[str, ...]:
        return (*self.columns, *self.when, *(name for rule in self.then for name in rule.sources))

    def bound(self, find: Callable[[str], str | None]) -> Self | None:
        """The rule on a file's own column keys, or None if the file lacks one."""
        keys = {name: key for name in self.sources if (key := find(fold_pattern(name)))}
        columns = tuple(keys[name] for name in self.columns if name in keys)
        partial = self.form == "earliest" and self.optional and bool(columns)
        if not (set(self.when) <= set(keys) and (partial or len(columns) == len(self.columns))):
            return None
        when = {keys[name]: codes for name, codes in self.when.items()}
        then = tuple(bound for rule in self.then if (bound := rule.bound(find)))
        return replace(self, columns=columns, when=when, then=then)

    def __str__(self) -> str:
        text = {
            "value": f"'{self.value}'",
            "year_month": " and ".join(self.columns),
            "combine": " x ".join(self.columns),
            "earliest": "earliest of " + ", ".join(self.columns),
        }.get(self.form, "".join(self.columns))
        scale = f" / {round(1 / self.scale, 3):.10g}" if self.scale < 1 else f" x {self.scale:g}"
        where = " and ".join(f"{name} = {codes[0]}" for name, codes in self.when.items())
        text += (scale if self.scale != 1 else "") + (f" {self.add:+g}" if self.add else "")
        return text + (f" where {where}" if where else "")


Rules = tuple[Rule, ...]  # alternatives: the first that the file has and fills is used


@dataclass(frozen=True)
class Operation:
    """A sterilizing operation. A woman's earliest one gives her date and reason."""

    flag: Rule  # the reason as its value, where its condition holds
    date: Rules

    @property
    def when(self) -> Condition:
        return self.flag.when


@dataclass(frozen=True)
class Section:
    """The rules for one table."""

    columns: Mapping[str, Rules] = field(default_factory=dict)
    table: str | None = None
    only: Rules = ()  # rows that do not meet its condition are left out
    skip: Rules = ()
    operations: tuple[Operation, ...] = ()
    children: Rules = ()  # born alive from the pregnancy of a row
    unused: tuple[str, ...] = ("8888",)  # dates that mark a numbered column as not needed
    settings: Mapping[str, Any] = field(default_factory=dict)  # for a table's own reader

    def sources(self) -> set[str]:
        """The folded names of all the columns that it speaks of."""
        rules = (*self.rules(), *self.only, *self.skip)
        return {fold_pattern(name) for rule in rules for name in rule.sources}

    def rules(self) -> Iterator[Rule]:
        for rules in (*self.columns.values(), self.children, *(o.date for o in self.operations)):
            yield from rules


@dataclass(frozen=True)
class SurveyMapping:
    women: Section
    layouts: Mapping[str, tuple[Section, ...]]  # of each other table, the fullest first
    preset: str | None = None
    named: tuple[tuple[str, str], ...] = ()  # the user's other keys, and the columns they name
    covariates: Mapping[str, Rules] = field(default_factory=dict)
    labels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    variable_labels: Mapping[str, str] = field(default_factory=dict)
    keep: tuple[str, ...] | None = None
    detect: tuple[tuple[str, ...], ...] = ()
    cautions: Mapping[str, str] = field(default_factory=dict)
    other_files: Mapping[str, str] = field(default_factory=dict)  # what a column shows a file to be
    codebooks: Codebooks = ()
    advice: str = ""  # added when a required column is missing
    survey_column: str | None = None
    children_ever_born: str | None = None
    ever_married: bool | Condition | None = None
    calendar: str | Mapping[str, Condition] = "gregorian"
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def covariate_sources(self) -> set[str]:
        rules = (rule for alternatives in self.covariates.values() for rule in alternatives)
        return {fold(name) for rule in rules for name in rule.sources}

    def section(self, table: str) -> Section:
        return self.women if table == "women" else self.layouts[table][0]
