"""A mapping's rule as an SQL expression, with the test for values that it cannot read."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce

from sqlglot import exp

from fertsql import schema
from fertsql.backends.warehouse import Stored
from fertsql.base.names import fold
from fertsql.sources.folder import kind_of
from fertsql.sources.mapping.rules import Rule, Value, token
from fertsql.sources.readers.columns import as_text

_TRUTHS: dict[str, Value] = {
    **dict.fromkeys(("1", "true", "t", "yes", "y"), True),
    **dict.fromkeys(("0", "false", "f", "no", "n"), False),
}
_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_NUMBERS = ("integer", "whole", "double")


@dataclass(frozen=True)
class Recode:
    value: exp.Expr
    unread: exp.Expr | None = None  # true of a row whose value it cannot make sense of
    expected: str = ""  # follows "is not"


@dataclass(frozen=True)
class Recoder:
    """Rules must be bound to the names in `columns`."""

    columns: Mapping[str, Stored]
    labels: Mapping[str, Mapping[str, str]]  # by folded column name, as in the mapping

    def standard(self, rule: Rule, table: str, name: str) -> Recode:
        kind = kind_of(table, name)
        if rule.form == "value":
            return Recode(self._where_given(rule, None, exp.convert(rule.value)))
        if kind == "key":
            return self.covariate(rule)
        if rule.form == "year_month":
            return self._from_parts(rule)
        if rule.form == "earliest":
            return self._earliest(rule)
        if kind == "boolean":
            return self._truth(rule)
        if kind == "text":
            return self._words(rule, name)
        return self._number(rule, rule.columns[0], kind == "integer", name.endswith("_cmc"))

    def covariate(self, rule: Rule) -> Recode:
        if rule.form == "value":
            return Recode(self._where_given(rule, None, exp.convert(rule.value)))
        if rule.form == "combine":
            parts = [self._where_given(rule, name, _text(name)) for name in rule.columns]
            return Recode(reduce(_joined, parts))
        (name,) = rule.columns
        if rule.scale != 1:
            return self._number(rule, name, False, False)
        if not rule.values:
            return Recode(self._where_given(rule, name, self.plain(name)))
        labels = {code: as_text(label) for code, label in rule.values.items()}
        otherwise = None if rule.otherwise is None else exp.convert(as_text(rule.otherwise))
        return self._strict(rule, name, self._looked_up(name, labels, otherwise), "among `values`")

    def plain(self, name: str) -> exp.Expr:
        """The column in a type that every step can group by, with the mapping's labels."""
        if labels := self.labels.get(fold(name)):
            return self._looked_up(name, labels, _text(name))
        if self.columns[name] == "whole":
            return exp.cast(column(name), "BIGINT")
        return _text(name) if self.columns[name] in ("date", "other") else column(name)

    def meets(self, rule: Rule) -> exp.Expr:
        return exp.and_(*(self._holds(name, codes) for name, codes in rule.when.items()))

    def _number(self, rule: Rule, name: str, whole: bool, dated: bool) -> Recode:
        stored = self.columns[name]
        if dated and stored == "date":
            year, month = (
                exp.cast(exp.Extract(this=exp.var(part), expression=column(name)), "INT")
                for part in ("YEAR", "MONTH")
            )
            return Recode(self._where_given(rule, name, _cmc(year, month)))
        value, divisor = self._numeric(name), round(1 / rule.scale)
        if rule.scale != 1:  # 106 / 100 is 1.06, and 106 * 0.01 need not be
            exact = abs(divisor * rule.scale - 1) < 1e-12
            value = exp.cast(value, "DOUBLE")
            value = value / divisor if exact else value * rule.scale
        if rule.values:
            value = self._looked_up(name, rule.values, value)
        if stored in ("integer", "whole", "unknown") and rule.scale == 1:
            return Recode(self._where_given(rule, name, value))
        if not whole and stored == "double":
            return Recode(self._where_given(rule, name, value))
        if whole:
            fits = value.eq(exp.Floor(this=value.copy())).and_(exp.Abs(this=value.copy()) < 10**9)
            value = exp.case().when(fits, exp.cast(value, "INT"))
        return self._strict(rule, name, value, "a whole number" if whole else "a number")

    def _from_parts(self, rule: Rule) -> Recode:
        year, month = (self._number(rule, name, True, False).value for name in rule.columns)
        sound = year.between(1800, 2100).and_(month.between(1, 12))
        value = exp.case().when(sound, _cmc(year, month))
        return self._strict(rule, rule.columns[0], value, "a year with a month from 1 to 12")

    def _earliest(self, rule: Rule) -> Recode:
        """LEAST of a null is null on some engines, so each date falls back on the others."""
        each = [self._number(rule, name, True, True) for name in rule.columns]
        if len(each) == 1:
            return each[0]
        dates = [recode.value for recode in each]
        filled = [exp.func("COALESCE", *dates[at:], *dates[:at]) for at in range(len(dates))]
        unread = [recode.unread for recode in each if recode.unread]
        value = exp.func("LEAST", *filled, dialect="duckdb")
        return Recode(value, exp.or_(*unread) if unread else None, "a whole number")

    def _truth(self, rule: Rule) -> Recode:
        (name,) = rule.columns
        if self.columns[name] in ("boolean", "unknown") and not rule.values:
            return Recode(self._where_given(rule, name, column(name)))
        otherwise = None if rule.otherwise is None else exp.convert(rule.otherwise)
        value = self._looked_up(name, rule.values or _TRUTHS, otherwise)
        return self._strict(rule, name, value, "true or false")

    def _words(self, rule: Rule, ours: str) -> Recode:
        """Other words for an outcome or a reason are left for the audit, which names a woman."""
        (name,) = rule.columns
        value = column(name) if self.columns[name] in ("text", "unknown") else _text(name)
        if rule.values or rule.otherwise is not None:
            otherwise = _text(name) if rule.otherwise is None else exp.convert(rule.otherwise)
            value = self._looked_up(name, rule.values, otherwise)
        value = self._where_given(rule, name, value)
        known = {"sex": schema.SEXES, "method": (*schema.METHODS, *rule.values.values())}.get(ours)
        if known is None:
            return Recode(value)
        return Recode(value, value.isin(*known).not_(), f"one of {', '.join(map(str, known[:12]))}")

    def _strict(self, rule: Rule, name: str, value: exp.Expr, expected: str) -> Recode:
        given = self._given(rule, name) or exp.true()
        unread = exp.and_(given, _filled(column(name)), value.is_(exp.null()))
        return Recode(self._where_given(rule, name, value), unread, expected)

    def _where_given(self, rule: Rule, name: str | None, value: exp.Expr) -> exp.Expr:
        given = self._given(rule, name)
        return value if given is None else exp.case().when(given, value)

    def _given(self, rule: Rule, name: str | None) -> exp.Expr | None:
        """The rule's condition holds, and the column has none of its codes for missing."""
        tests = [self.meets(rule)] if rule.when else []
        if name and rule.missing:
            tests.append(self._holds(name, rule.missing).not_())
        if name and rule.missing_from is not None:
            tests.append(self._numeric(name) < rule.missing_from)
        if name and rule.otherwise is not None:
            tests.append(_filled(column(name)))
        return exp.and_(*tests) if tests else None

    def _numeric(self, name: str) -> exp.Expr:
        if self.columns[name] in (*_NUMBERS, "unknown"):
            return column(name)
        trimmed = exp.Nullif(this=exp.Trim(this=_text(name)), expression=exp.convert(""))
        return exp.cast(trimmed, "DOUBLE")

    def _looked_up(
        self, name: str, values: Mapping[str, Value], otherwise: exp.Expr | None
    ) -> exp.Expr:
        case = exp.case()
        for ours in dict.fromkeys(values.values()):
            codes = [code for code, value in values.items() if value == ours]
            case = case.when(self._holds(name, codes), exp.convert(ours))
        if otherwise is None:
            return case
        return case.else_(otherwise) if values else otherwise

    def _holds(self, name: str, wanted: Iterable[str]) -> exp.Expr:
        """Codes are tokens: in lower case, and 6 for 06 or 6.0."""
        codes, stored = list(wanted), self.columns[name]
        codes += [
            c for c, label in self.labels.get(fold(name), {}).items() if token(label) in codes
        ]
        numbers = [code for code in codes if _NUMBER.fullmatch(code)]
        if stored in _NUMBERS or (stored == "unknown" and numbers == codes):
            return column(name).isin(*map(exp.Literal.number, numbers)) if numbers else exp.false()
        if stored == "boolean":
            truths = dict.fromkeys(_TRUTHS[code] for code in codes if code in _TRUTHS)
            return column(name).isin(*truths) if truths else exp.false()
        whole = [code for code in numbers if code.isdecimal()]
        spellings = [form for code in whole for form in (code.zfill(2), f"{code}.0")]
        folded = exp.Lower(this=exp.Trim(this=_text(name)))
        return folded.isin(*dict.fromkeys([*codes, *spellings]))


def column(name: str) -> exp.Column:
    return exp.column(name, quoted=True)


def _text(name: str) -> exp.Expr:
    return exp.cast(column(name), "TEXT")


def _filled(value: exp.Expr) -> exp.Expr:
    return value.is_(exp.null()).not_()


def _joined(left: exp.Expr, right: exp.Expr) -> exp.Expr:
    return exp.DPipe(this=exp.DPipe(this=left, expression=exp.convert("-")), expression=right)


def _cmc(year: exp.Expr, month: exp.Expr) -> exp.Expr:
    return (year - 1900) * 12 + month
