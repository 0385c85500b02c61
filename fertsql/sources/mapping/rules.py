"""A mapping as data: the rules that make each of our columns from theirs."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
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


def token(value: object) -> str:
    """One spelling for 6, 6.0 and '06', and one for a label in any case or spacing."""
    text = " ".join(unicodedata.normalize("NFKC", str(value)).casefold().split())
    whole = re.fullmatch(r"([+-]?\d{1,18})(?:[.,]0+)?", text)
    return str(int(whole[1])) if whole else text.replace("\u2019", "'")


@dataclass(frozen=True)
class Rule:
    """One way to make a column. Codes and labels are held as their `token`."""

    form: Form
    columns: tuple[str, ...] = ()  # as the mapping spells them, until `bound`
    value: Value | None = None
    scale: float = 1.0
    round: bool = False
    values: Mapping[str, Value] = field(default_factory=dict)
    otherwise: Value | None = None
    missing: tuple[str, ...] = ()
    missing_from: float | None = None
    when: Condition = field(default_factory=dict)
    format: str | None = None
    lenient: bool = False
    note: str | None = None
    optional: bool = False  # a preset's rule, whose columns an extract may lack

    @property
    def sources(self) -> tuple[str, ...]:
        return (*self.columns, *self.when)

    def bound(self, find: Callable[[str], str | None]) -> Self | None:
        """The rule on a file's own column keys, or None if the file lacks one."""
        keys = {name: key for name in self.sources if (key := find(fold_pattern(name)))}
        columns = tuple(keys[name] for name in self.columns if name in keys)
        partial = self.form == "earliest" and self.optional and bool(columns)
        if not (set(self.when) <= set(keys) and (partial or len(columns) == len(self.columns))):
            return None
        return replace(self, columns=columns, when={keys[n]: c for n, c in self.when.items()})

    def __str__(self) -> str:
        text = {
            "value": f"'{self.value}'",
            "year_month": " and ".join(self.columns),
            "combine": " x ".join(self.columns),
            "earliest": "earliest of " + ", ".join(self.columns),
        }.get(self.form, "".join(self.columns))
        scale = f" / {round(1 / self.scale, 3):.10g}" if self.scale < 1 else f" x {self.scale:g}"
        where = " and ".join(f"{name} = {codes[0]}" for name, codes in self.when.items())
        return text + (scale if self.scale != 1 else "") + (f" where {where}" if where else "")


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
    only: tuple[Condition, ...] = ()  # alternatives; rows that do not meet it are left out
    skip: tuple[Condition, ...] = ()
    operations: tuple[Operation, ...] = ()
    children: Rules = ()  # born alive from the pregnancy of a row
    unused: tuple[str, ...] = ("8888",)  # dates that mark a numbered column as not needed
    settings: Mapping[str, Any] = field(default_factory=dict)  # for a table's own reader

    def sources(self) -> set[str]:
        """The folded names of all the columns that it speaks of."""
        names = [name for rule in self.rules() for name in rule.sources]
        return set(map(fold_pattern, [*names, *(n for c in (*self.only, *self.skip) for n in c)]))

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
    keep: tuple[str, ...] | None = None
    detect: tuple[tuple[str, ...], ...] = ()
    cautions: Mapping[str, str] = field(default_factory=dict)
    advice: str = ""  # added when a required column is missing
    survey_column: str | None = None
    children_ever_born: str | None = None
    ever_married: bool | Condition | None = None
    calendar: str | Mapping[str, Condition] = "gregorian"
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def section(self, table: str) -> Section:
        return self.women if table == "women" else self.layouts[table][0]
