"""A rule as an SQL expression, which looks up what `recoding` decides for each distinct value.

An expression tries the values seen in the table, then the codes and words that `recoding` knows,
then plain arithmetic or a cast. The last two serve tables not seen, and rows added later.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from itertools import compress
from typing import Any

import pandas as pd
from sqlglot import exp

from fertsql import schema
from fertsql.backends.engine import Stored
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.months import cmc
from fertsql.base.names import fold
from fertsql.sources.mapping import dates, matching, recoding
from fertsql.sources.mapping.distinct import Distinct, Scanner
from fertsql.sources.mapping.rules import Rule, SurveyMapping
from fertsql.sources.mapping.words import vocabulary
from fertsql.sources.readers.columns import RawColumns, as_text

Decide = Callable[[RawColumns, Rule], "pd.Series"]

_NUMBERS = ("integer", "whole", "double")
_DATES = ("date", "instant")
_AUDITED = ("outcome", "sterilization_reason")  # the audit lists the rows with other values
_DECLARED: dict[str | None, Stored] = {
    "date": "date",
    "iso": "text",
    "cmc": "integer",
    "timestamptz": "instant",
}
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_ISO = re.compile(r"(\d{4})-(\d\d).*")
# Text that can be only one number. The point in 1.234 may mark thousands.
_PLAIN = "^-?[0-9]+([.]([0-9]{1,2}|[0-9]{4,}))?$"


class Lookups:
    """For one table. Rules must be bound to the names in `columns`."""

    def __init__(
        self, mapping: SurveyMapping, columns: Mapping[str, Stored], scanner: Scanner | None
    ) -> None:
        self.columns, self._mapping, self._scanner = columns, mapping, scanner
        self._seen: dict[str, Distinct] = {}
        self._padded: set[str] = set()

    def look(self, table: str, rules: Mapping[str, Rule]) -> None:
        """Fetch in few scans what most rules need, and warn of conditions that no row meets."""
        if not self._scanner:
            self.columns = {**self.columns, **_assumed_dates(self.columns, rules)}
            return
        few = [r for ours, r in rules.items() if schema.kind_of(table, ours) in ("integer", "text")]
        names = [name for rule in few if not rule.when for name in rule.columns]
        names += [name for rule in rules.values() for name in rule.when]
        self._seen = self._scanner.each(
            {name: self._subject(name) for name in names if self.columns[name] not in _DATES}
        )
        order = self._mapping.date_order or dates.shown_order(
            (raw, [name]) for name, raw in self._seen.items()
        )
        self._mapping = replace(self._mapping, date_order=order)
        texts = [name for name, stored in self.columns.items() if stored == "text"]
        self._padded = self._scanner.ever({n: _text(n).neq(_trimmed(n)) for n in texts})
        gates = {ours: self._meets(rule) for ours, rule in rules.items() if rule.when}
        for ours in sorted(gates.keys() - self._scanner.ever(gates)):
            messages.warn(
                f"No row meets the mapping's condition for {ours} ({rules[ours]}), so it is empty."
            )

    def expression(self, rule: Rule, table: str, ours: str) -> exp.Expr:
        """A standard column, or a covariate."""
        kind = schema.kind_of(table, ours)
        decide: Decide = partial(recoding.recode, table=table, name=ours, keep_odd=ours in _AUDITED)
        if rule.form == "value":
            value = exp.convert(rule.value)
        elif rule.form == "combine" or kind == "key":
            parts = [self._kept(rule, name) for name in rule.columns]
            value = reduce(_joined, parts) if len(parts) > 1 else parts[0]
            value = exp.cast(value, "TEXT") if rule.form == "combine" else value
        elif rule.form == "year_month":
            value = self._from_parts(rule, decide)
        elif kind in ("boolean", "text"):
            value = self._coded(rule, decide, kind, vocabulary(table, ours))
        elif kind:
            whole, dated = kind == "integer", ours.endswith("_cmc")
            value = _least([self._number(rule, n, decide, whole, dated) for n in rule.columns])
        elif rule.scale != 1:
            value = self._number(rule, rule.columns[0], _derived, False, False)
        elif rule.values or fold(rule.columns[0]) in self._mapping.labels:
            value = self._coded(rule, _derived, "label", ())
        else:
            value = self._kept(rule, rule.columns[0])
        return exp.case().when(self._meets(rule), value) if rule.when else value

    def undated(self, rule: Rule) -> exp.Expr | None:
        """A test for the rows whose event has an unknown date, as in `recoding.undated`."""
        if not self._scanner or rule.form != "column" or self.columns[rule.columns[0]] in _DATES:
            return None
        name, codes = rule.columns[0], list(map(str, dates.UNKNOWN))
        raw = Distinct.of("", {name: pd.Series([*codes, None])}, [1] * (len(codes) + 1))
        if not (codes := list(compress(codes, recoding.undated(raw, replace(rule, when={}))))):
            return None
        unknown = self._spelt(name, codes)
        unused = self._spelt(name, [str(dates.NOT_APPLICABLE)])
        without: exp.Expr = column(name).is_(exp.null()).or_(unused)
        if rule.when:
            unknown, without = unknown.and_(self._meets(rule)), self._meets(rule)
        tests = {"unknown": unknown, "without": without}
        return unknown if self._scanner.ever(tests) == set(tests) else None

    def labels(self, rule: Rule) -> list[str]:
        """A covariate's labels in order, where the mapping gives it any."""
        if rule.form == "column" and (rule.values or fold(rule.columns[0]) in self._mapping.labels):
            with messages.capture():  # `expression` has said it all
                if raw := self._values(rule, rule.columns[0]):
                    return recoding.derive(raw, replace(rule, when={}))[1]
        return []

    def _kept(self, rule: Rule, name: str) -> exp.Expr:
        """The column as it stands but for its missing codes, in a type that can be grouped by."""
        stored = self.columns[name]
        value = _trimmed(name) if name in self._padded else column(name)
        value = _utc_day(name) if stored == "instant" else value
        if stored in ("whole", "other", *_DATES):
            value = exp.cast(value, "BIGINT" if stored == "whole" else "TEXT")
        if name in self._padded:
            value = exp.Nullif(this=value, expression=exp.convert(""))
        return self._known(replace(rule, values={}), name, _derived, (), value, labelled=False)

    def _coded(self, rule: Rule, decide: Decide, kind: str, words: Iterable[str]) -> exp.Expr:
        (name,) = rule.columns
        stored = self.columns[name]
        if self._bare(rule, name) and (stored == "unknown" or stored == kind == "boolean"):
            return column(name)
        seen = self._decided(rule, name, decide)
        if self._bare(rule, name) and stored == kind and all(a == b for a, b in seen.items()):
            return column(name)
        closed = kind == "boolean" or (kind == "label" and rule.values)
        rest = exp.null() if closed else _text(name)
        if rule.otherwise is not None:
            otherwise = rule.otherwise if kind == "boolean" else as_text(rule.otherwise)
            rest = exp.case().when(column(name).is_(exp.null()).not_(), exp.convert(otherwise))
        spelt = [word.replace("_", gap) for word in words for gap in "_ -"]
        known = self._known(rule, name, decide, spelt, rest)
        return _case(seen, partial(self._among, name), known)

    def _number(self, rule: Rule, name: str, decide: Decide, whole: bool, dated: bool) -> exp.Expr:
        stored = self.columns[name]
        if dated and stored in _DATES:
            day = _utc_day(name) if stored == "instant" else column(name)
            parts = (exp.Extract(this=exp.var(p), expression=day.copy()) for p in dates.PARTS)
            return _cmc(*(exp.cast(part, "INT") for part in parts))
        value = self._numeric(name)
        if rule.scale != 1:
            value = recoding.scaled(exp.cast(value, "DOUBLE"), rule.scale)
        if whole and (stored not in ("integer", "whole", "unknown") or rule.scale != 1):
            fits = value.eq(exp.Floor(this=value.copy())).and_(exp.Abs(this=value.copy()) < 10**9)
            value = exp.case().when(fits, exp.cast(value, "INT"))
        seen = {} if not whole and stored in _NUMBERS else self._decided(rule, name, decide, whole)
        odd = {v: ours for v, ours in seen.items() if ours != _by_arithmetic(v, rule.scale, dated)}
        if odd or not self._bare(rule, name):
            value = self._known(rule, name, decide, map(str, dates.SPECIAL * dated), value)
        if dated and stored == "text":
            year, month = (exp.func("SUBSTRING", _text(name), *at) for at in ((1, 4), (6, 2)))
            written = _cmc(exp.cast(year, "INT"), exp.cast(month, "INT"))
            value = exp.case().when(_text(name).like("____-__%"), written).else_(value)
        return _case(odd, partial(self._among, name), value)

    def _from_parts(self, rule: Rule, decide: Decide) -> exp.Expr:
        if self._scanner:  # only both parts together show a year that has no month
            pairs = self._scanner.together({name: self._where(rule, name) for name in rule.columns})
            decide(recoding.labelled(pairs, self._mapping), replace(rule, when={}))
        year, month = (
            self._number(rule, name, partial(recoding.date_part, part=part), True, False)
            for name, part in zip(rule.columns, dates.PARTS, strict=True)
        )
        sound = year.between(dates.YEARS[0], dates.YEARS[-1]).and_(month.between(1, 12))
        return exp.case().when(sound, _cmc(year, month))

    def _bare(self, rule: Rule, name: str) -> bool:
        """Whether the column is a standard one on which the mapping says nothing."""
        plain = Rule("column", (name,), optional=True)
        return rule == plain and fold(name) not in self._mapping.labels

    def _values(self, rule: Rule, name: str, few: bool = True) -> RawColumns | None:
        """The column's values where the rule applies. Unless `few`, without the plain numbers."""
        if not self._scanner:
            return None
        raw = None if rule.when else self._seen.get(name)
        if raw is None:
            value = self._where(rule, name)
            if not few:
                plain = exp.RegexpLike(this=_text(name), expression=exp.convert(_PLAIN))
                value = exp.case().when(plain.not_(), value)
            raw = self._scanner.each({name: value})[name]
        return recoding.labelled(raw, self._mapping)

    def _decided(self, rule: Rule, name: str, decide: Decide, few: bool = True) -> dict[Any, Any]:
        """What each value seen in the column means."""
        raw = self._values(rule, name, few)
        if not isinstance(raw, Distinct):
            return {}
        ours = decide(raw, replace(rule, columns=(name,), when={})).tolist()
        return {v: None if pd.isna(o) else o for v, o in zip(raw.stored[name], ours, strict=True)}

    def _known(
        self,
        rule: Rule,
        name: str,
        decide: Decide,
        words: Iterable[str],
        rest: exp.Expr,
        labelled: bool = True,
    ) -> exp.Expr:
        """What the codes in the mapping and these words mean, and `rest` for any other value."""
        labels = self._mapping.labels.get(fold(name), {})
        decided, alone = dict[str, Any](), replace(rule, columns=(name,), when={})
        for code in (*rule.missing, *rule.values, *words, *labels):
            raw = recoding.labelled(Distinct.of("", {name: pd.Series([code])}, [1]), self._mapping)
            with suppress(FertsqlError), messages.capture():  # no row need hold the code
                ours = decide(raw, alone).tolist()[0]
                if labelled or pd.isna(ours):
                    decided[code] = None if pd.isna(ours) else ours
        if rule.missing_from is not None:
            rest = exp.case().when(self._numeric(name) < rule.missing_from, rest)
        return _case(decided, partial(self._spelt, name), rest)

    def _meets(self, rule: Rule) -> exp.Expr:
        tests = []
        for name, codes in rule.when.items():
            labels = self._mapping.labels.get(fold(name), {})
            known = Distinct.of("", {name: pd.Series([*codes, *labels], dtype=object)}, [])
            test = self._spelt(name, self._holding(known, name, codes))
            if name in self._seen and (seen := self._holding(self._seen[name], name, codes)):
                test = self._among(name, seen).or_(test)
            tests.append(test)
        return exp.and_(*tests)

    def _holding(self, raw: Distinct, name: str, codes: tuple[str, ...]) -> list[Any]:
        theirs = recoding.labelled(raw, self._mapping).columns[name]
        return raw.stored[name][theirs.spread(matching.holds(theirs, codes), False)].tolist()

    def _where(self, rule: Rule, name: str) -> exp.Expr:
        value = self._subject(name)
        return exp.case().when(self._meets(rule), value) if rule.when else value

    def _subject(self, name: str) -> exp.Expr:
        return column(name) if self.columns[name] in (*_NUMBERS, "boolean") else _text(name)

    def _numeric(self, name: str) -> exp.Expr:
        if self.columns[name] in (*_NUMBERS, "unknown"):
            return column(name)
        return exp.cast(exp.Nullif(this=_trimmed(name), expression=exp.convert("")), "DOUBLE")

    def _among(self, name: str, seen: list[Any]) -> exp.Expr:
        return self._subject(name).isin(*(v.item() if hasattr(v, "item") else v for v in seen))

    def _spelt(self, name: str, codes: list[str]) -> exp.Expr:
        """Whether the column holds one of these tokens, in their commonest spellings."""
        stored, numbers = self.columns[name], [code for code in codes if _NUMBER.fullmatch(code)]
        if stored in _NUMBERS or (stored == "unknown" and numbers == codes):
            return column(name).isin(*map(exp.Literal.number, numbers)) if numbers else exp.false()
        others = [form for c in numbers if c.isdecimal() for form in (c.zfill(2), f"{c}.0")]
        return exp.Lower(this=_trimmed(name)).isin(*dict.fromkeys([*codes, *others]))


def column(name: str) -> exp.Column:
    return exp.column(name, quoted=True)


def _assumed_dates(columns: Mapping[str, Stored], rules: Mapping[str, Rule]) -> dict[str, Stored]:
    """How dates are stored in a table not seen. Read as text, a date and a code both come right."""
    assumed: dict[str, Stored] = {}
    for ours, rule in rules.items():
        for name in rule.columns if ours.endswith("_cmc") and rule.form != "year_month" else ():
            counted = "cmc" in fold(name) or rule.values or rule.scale != 1
            if columns[name] == "unknown" and (rule.format or not counted):
                assumed[name] = _DECLARED.get(rule.format, "text")
    return assumed


def _utc_day(name: str) -> exp.Expr:
    """An instant's date in UTC, by arithmetic that no session's time zone can change."""
    days = exp.Floor(this=exp.TimeToUnix(this=column(name)) / 86_400)
    return exp.paren(exp.cast(exp.convert("1970-01-01"), "DATE") + exp.cast(days, "INT"))


def _case(
    decided: Mapping[Any, Any], test: Callable[[list[Any]], exp.Expr], rest: exp.Expr
) -> exp.Expr:
    groups: dict[Any, list[Any]] = {}
    for theirs, ours in decided.items():
        groups.setdefault(ours, []).append(theirs)
    tests = {ours: test(theirs) for ours, theirs in groups.items()}
    ifs = [exp.If(this=t, true=exp.convert(ours)) for ours, t in tests.items() if t != exp.false()]
    return exp.Case(ifs=ifs, default=rest) if ifs else rest


def _derived(raw: RawColumns, rule: Rule) -> "pd.Series":
    values = recoding.derive(raw, rule)[0]
    return values if rule.scale != 1 else values.astype(object).map(as_text, na_action="ignore")


def _by_arithmetic(value: object, scale: float, dated: bool) -> float:
    """What `_number` makes of a value that it does not look up; NaN if it cannot tell."""
    if dated and (written := _ISO.fullmatch(str(value))):
        return cmc(int(written[1]), int(written[2]))
    plain = _NUMBER.fullmatch(str(value).strip(" "))
    return recoding.scaled(float(plain[0]), scale) if plain else math.nan


def _least(each: list[exp.Expr]) -> exp.Expr:
    """LEAST of a null is null on some engines, so each date falls back on the others."""
    if len(each) == 1:
        return each[0]
    filled = [exp.func("COALESCE", *each[at:], *each[:at]) for at in range(len(each))]
    return exp.func("LEAST", *filled, dialect="duckdb")


def _text(name: str) -> exp.Expr:
    return exp.cast(column(name), "TEXT")


def _trimmed(name: str) -> exp.Expr:
    return exp.Trim(this=_text(name))


def _joined(left: exp.Expr, right: exp.Expr) -> exp.Expr:
    dashed = exp.DPipe(this=exp.cast(left, "TEXT"), expression=exp.convert("-"))
    return exp.DPipe(this=dashed, expression=exp.cast(right, "TEXT"))


def _cmc(year: exp.Expr, month: exp.Expr) -> exp.Expr:
    return (year - 1900) * 12 + month
