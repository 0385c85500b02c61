"""--where: a SQL condition on the women, read into a tree that can reach nothing else.

The user's tree is never run. A new one is built from it, node by node, out of the few kinds that
are allowed, so that no function, table, comment or second statement comes through.
"""

from dataclasses import replace
from typing import NamedTuple

from sqlglot import Dialect, exp
from sqlglot.errors import SqlglotError

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.compiler.inputs import Condition, Key
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.tabulate.column_values import ColumnValues, as_number
from fertsql.tabulate.known_columns import KnownColumns
from fertsql.tabulate.options import Names
from fertsql.tabulate.subgroups import DERIVED, covariate
from fertsql.tabulate.traits import Traits

_FORM = "Write it as in SQL, with labels in single quotes: \"residence = 'rural' AND age < 30\"."
_ALLOWED = (
    "A condition can use the women's columns, numbers, labels in single quotes, comparisons, AND, "
    "OR, NOT, IN, BETWEEN, LIKE, IS NULL, + - * / %, abs, floor, coalesce, lower and upper."
)
_DEEPEST = 100  # levels of the tree
_EQUALITY = (exp.EQ, exp.NEQ, exp.NullSafeEQ, exp.NullSafeNEQ)
_ORDER = (exp.LT, exp.LTE, exp.GT, exp.GTE)
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_NOUNS = {"number": "a number", "text": "text", "boolean": "true or false"}
_OF_WOMEN = ("condition_counts", "woman", "women")
_OF_CHILDREN = ("child_condition_counts", "birth", "births")


class _Value(NamedTuple):
    tree: exp.Expr
    kind: str  # number, text or boolean; or unknown, for a column that cannot be looked at
    written: exp.Expr
    column: ColumnValues | None = None  # if it is a plain column of text

    @property
    def name(self) -> str:
        return self.written.sql("duckdb", comments=False)


def parse_condition(
    known: KnownColumns, where: Names, traits: Traits | None = None
) -> Condition | None:
    """The checked condition, or None if there is none. Several must all hold."""
    if where is None or (isinstance(where, list | tuple) and not where):
        return None
    texts = list(where) if isinstance(where, list | tuple) else [where]
    builder = _Builder(known, traits)
    try:
        tests = [builder.truth(_parsed(text)) for text in texts]
    except RecursionError:
        raise _too_deep() from None
    test = _joined(exp.And, tests)
    if max(node.depth for node in test.walk() if not isinstance(node, exp.Literal)) > _DEEPEST:
        raise _too_deep()
    if not builder.keys:
        raise FertsqlError("--where names no column.", _FORM)
    typed = [str(text).strip() for text in texts]
    text = typed[0] if len(typed) == 1 else " AND ".join(f"({one})" for one in typed)
    return Condition(text, test, tuple(builder.keys.values()))


def _too_deep() -> FertsqlError:
    return FertsqlError(
        "--where has too many levels of brackets or arithmetic.",
        "Simplify it, or store its result as a column of the women.",
    )


def _joined(kind: type[exp.Connector], tests: list[exp.Expr]) -> exp.Expr:
    """A balanced tree, because a long chain would be too deep for sqlglot and for the engines."""
    if not (half := len(tests) // 2):
        return tests[0]
    left, right = _joined(kind, tests[:half]), _joined(kind, tests[half:])
    return kind(this=_bracketed(left), expression=_bracketed(right))


def _bracketed(test: exp.Expr) -> exp.Expr:
    return exp.paren(test, copy=False) if isinstance(test, exp.Connector) else test


def column_names(where: Names) -> list[str]:
    """The names in a condition, as typed."""
    texts = where if isinstance(where, list | tuple) else [] if where is None else [where]
    return [column.name for text in texts for column in _parsed(text).find_all(exp.Column)]


def chosen_women(survey: Dataset, where: Names, traits: Traits | None = None) -> Condition | None:
    """`parse_condition`, and say how many women, or children, meet it."""
    if (condition := parse_condition(survey, where, traits)) is None:
        return None
    step, one, many = _OF_CHILDREN if condition.of_children else _OF_WOMEN
    found = survey.fetch(Query(step, where=condition), remember=True).iloc[0]
    if not found["chosen"]:
        raise FertsqlError(
            f"No {one} meets the condition {condition.text}.",
            "--by COLUMN shows the values that a column has.",
        )
    messages.note(
        f"Only the {many} with {condition.text} are included: {found['chosen']:,} of "
        f"{found['everyone']:,}.",
        topic="condition",
    )
    if found["undecided"]:
        names = [key.column for key in condition.keys]
        messages.warn(
            f"{many.capitalize()} with no value of {listing(names, separator=' or ')} neither meet "
            f"the condition nor fail it, and are left out: {found['undecided']:,}.",
            f"To include them, add OR {names[0] if len(names) == 1 else 'COLUMN'} IS NULL.",
        )
    return condition


def _parsed(text: object) -> exp.Expr:
    if not isinstance(text, str) or not text.strip():
        raise FertsqlError(f"--where takes a condition, not {text!r}.", _FORM)
    try:
        (tree,) = Dialect.get_or_raise("duckdb").parse_into(exp.Condition, text)
    except (SqlglotError, ValueError, RecursionError):
        tree = None
    if not isinstance(tree, exp.Expr):
        raise FertsqlError(f"Cannot read the condition: {text}.", _FORM)
    return tree


class _Builder:
    def __init__(self, known: KnownColumns, traits: Traits | None) -> None:
        self._known, self._traits = known, traits
        self.keys: dict[str, Key] = {}

    def truth(self, node: exp.Expr) -> exp.Expr:
        value = self._value(node)
        if value.kind not in ("boolean", "unknown"):
            raise FertsqlError(f"{value.name} is {_NOUNS[value.kind]}, not a condition.", _FORM)
        return value.tree

    def _value(self, node: exp.Expr) -> _Value:
        node = node.unnest() if isinstance(node, exp.Paren) else node
        match node:
            case exp.Column(table=""):
                return self._column(node)
            case exp.Literal(is_string=True):
                return _Value(exp.Literal.string(node.name), "text", node)
            case exp.Literal() | exp.Neg() if (
                number := as_number(node.sql(comments=False))
            ) is not None:
                return _Value(exp.convert(number), "number", node)
            case exp.Boolean():
                return _Value(exp.convert(bool(node.this)), "boolean", node)
            case exp.Null():
                raise FertsqlError("Nothing is equal to NULL.", "Write IS NULL or IS NOT NULL.")
            case exp.Lower() | exp.Upper():  # labels match in any case
                return self._value(node.this)
            case exp.Neg() | exp.Abs() | exp.Floor() if len(list(node.iter_expressions())) == 1:
                inner = exp.paren(self._number(self._value(node.this)))
                return _Value(type(node)(this=inner), "number", node)
            case exp.Add() | exp.Sub() | exp.Mul() | exp.Div() | exp.Mod():
                return _Value(exp.paren(self._arithmetic(node)), "number", node)
            case exp.Coalesce():
                return self._coalesce(node)
        return _Value(exp.paren(self._test(node)), "boolean", node)

    def _test(self, node: exp.Expr) -> exp.Expr:
        test: exp.Expr
        match node:
            case exp.And() | exp.Or():
                return _joined(type(node), [self.truth(part) for part in node.flatten()])
            case exp.Not():
                return exp.Not(this=self.truth(node.this))
            case exp.Is(expression=exp.Null()):
                test = exp.Is(this=self._value(node.this).tree, expression=exp.null())
            case exp.Is(expression=exp.Boolean()):
                wanted = exp.convert(bool(node.expression.this))
                test = exp.NullSafeEQ(this=self.truth(node.this), expression=wanted)
            case exp.In() if node.expressions:
                left = self._value(node.this)
                tests = [self._compared(exp.EQ, left, self._value(v)) for v in node.expressions]
                test = _any_of(tests)
            case exp.Between() if not node.args.get("symmetric"):
                left, low, high = (self._value(node.args[part]) for part in ("this", "low", "high"))
                test = exp.and_(
                    self._compared(exp.GTE, left, low), self._compared(exp.LTE, left, high)
                )
            case exp.Like() | exp.ILike() if node.expression.is_string:
                test = self._like(self._value(node.this), node.expression.name)
            case _ if isinstance(node, _EQUALITY + _ORDER):
                left, right = self._value(node.this), self._value(node.expression)
                return self._compared(type(node), left, right)
            case _:
                written = node.sql("duckdb", comments=False)
                raise FertsqlError(f"--where cannot use {written}.", _ALLOWED)
        return exp.Not(this=exp.paren(test)) if node.args.get("negate") else test

    def _column(self, node: exp.Column) -> _Value:
        key = None
        if self._traits and isinstance(self._known, Dataset):
            key = self._traits.key(self._known, node.name)
        try:
            key = key or covariate(self._known, node.name)
        except FertsqlError as error:
            if node.arg_key == "this" or not isinstance(node.parent, exp.Predicate):
                raise
            raise FertsqlError(
                f"--where reads {node.name} as a column, and the women have none of that name.",
                f"If it is a label, put it in single quotes: '{node.name}'. Put double quotes "
                "around the whole condition.",
            ) from error
        key = self.keys.setdefault(key.column, replace(key, edges=()))
        tree = exp.column(key.column, quoted=True)
        kind = column_kind(self._known, key)
        values = ColumnValues(self._known, key) if kind == "text" else None
        return _Value(tree, kind, node, values)

    def _number(self, value: _Value) -> exp.Expr:
        if value.kind in ("number", "unknown"):
            return value.tree.copy()
        if value.column:
            return value.column.as_codes(value.tree)
        if value.tree.is_string and (number := as_number(value.tree.name)) is not None:
            return exp.convert(number)
        raise FertsqlError(
            f"{value.name} is {_NOUNS[value.kind]}, where the condition needs a number.",
            "For a range of numbers, write: age BETWEEN 15 AND 24.",
        )

    def _arithmetic(self, node: exp.Binary) -> exp.Expr:
        """In the same types on every engine, and null for a division by zero."""
        kind = "BIGINT" if isinstance(node, exp.Mod) else "DOUBLE"
        left, right = (self._number(self._value(side)) for side in (node.left, node.right))
        if isinstance(node, exp.Mod):
            left, right = exp.Floor(this=left), exp.Floor(this=right)
        left, right = exp.cast(left, kind), exp.cast(right, kind)
        if isinstance(node, exp.Div | exp.Mod):
            right = exp.Nullif(this=right, expression=exp.convert(0))
        return type(node)(this=left, expression=right)

    def _coalesce(self, node: exp.Coalesce) -> _Value:
        values = [self._value(part) for part in (node.this, *node.expressions)]
        kinds = {value.kind for value in values} - {"unknown"}
        if len(kinds) > 1:
            first, *rest = (self._number(value) for value in values)
            return _Value(exp.Coalesce(this=first, expressions=rest), "number", node)
        first, *rest = (value.tree for value in values)
        return _Value(
            exp.Coalesce(this=first, expressions=rest), next(iter(kinds), "unknown"), node
        )

    def _compared(self, how: type[exp.Expr], left: _Value, right: _Value) -> exp.Expr:
        sides = self._alike(left, right, ordered=issubclass(how, _ORDER))
        return how(this=sides[0].copy(), expression=sides[1].copy())

    def _alike(self, left: _Value, right: _Value, *, ordered: bool) -> tuple[exp.Expr, exp.Expr]:
        """Both sides in one type, with a label or a code as the data hold it."""
        if _is_constant(left) and not _is_constant(right):
            second, first = self._alike(right, left, ordered=ordered)
            return first, second
        kinds = {left.kind, right.kind}
        if left.column and _is_constant(right):
            given = right.tree.name if right.kind == "text" else right.tree.sql()
            if not ordered:
                return left.column.matching(left.tree, given, quoted=right.kind == "text")
            if right.kind == "text":
                return left.column.ranked(left.tree, given)
        if left.kind == "boolean" and _is_constant(right):
            if (truth := _TRUTHS.get(right.name.strip("'").lower())) is None:
                raise FertsqlError(f"{left.name} is true or false, and never {right.name}.")
            return left.tree, exp.convert(truth)
        if "text" in kinds and kinds <= {"text", "unknown"} and not ordered:
            return _lowered(left.tree), _lowered(right.tree)
        if kinds <= {"boolean", "unknown"}:
            return left.tree, right.tree
        return self._number(left), self._number(right)

    def _like(self, value: _Value, pattern: str) -> exp.Expr:
        if value.column and isinstance(self._known, Dataset):
            return value.tree.isin(*map(exp.Literal.string, value.column.like(pattern)))
        if value.kind not in ("text", "unknown"):
            raise FertsqlError(f"LIKE compares text, and {value.name} is {_NOUNS[value.kind]}.")
        return exp.Like(this=_lowered(value.tree), expression=exp.Literal.string(pattern.lower()))


def column_kind(known: KnownColumns, key: Key) -> str:
    """number, text, boolean or, for a covariate of tables that cannot be looked at, unknown."""
    if key.origin == "derived":
        return "number" if DERIVED[key.column][0] else "text"
    kind = key.kind or known.women_columns[key.column]
    if not isinstance(known, Dataset) and schema.WOMEN.get(key.column, "key") == "key":
        return "unknown"
    return {"integer": "number", "double": "number", "boolean": "boolean"}.get(kind, "text")


def _is_constant(value: _Value) -> bool:
    return isinstance(value.written, exp.Literal | exp.Boolean) or value.written.is_number


def _lowered(tree: exp.Expr) -> exp.Expr:
    if tree.is_string:
        return exp.Literal.string(tree.name.lower())
    return exp.Lower(this=exp.cast(tree, "TEXT"))


def _any_of(tests: list[exp.Expr]) -> exp.Expr:
    """Equalities, as one IN for each left side."""
    lists: dict[exp.Expr, list[exp.Expr]] = {}
    for test in tests:
        lists.setdefault(test.this, []).append(test.expression)
    return _joined(exp.Or, [left.isin(*values) for left, values in lists.items()])
