"""Check that the sums of a statement add up over women, as they must for it to be run in slices.

Rows that each belong to one woman may be treated in any way. Once a GROUP BY has merged the rows of
several women, their sums may only be passed on, added, scaled and summed again.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from sqlglot import exp

from fertsql.compiler.assembly import bodies_of, items_of
from fertsql.compiler.trees import clauses

ID = "woman_id"
VALUES = frozenset({"amount", "unweighted", "carry", "unweighted_carry"})  # the others are keys
_PLAIN = {"with_", "expressions", "from_", "joins", "where", "group", "order"}


class NotAdditiveError(ValueError):
    """It says what the statement does that would make its result depend on the slices."""


@dataclass(frozen=True)
class _Rows:
    """A relation that differs from slice to slice."""

    names: list[str]
    merged: bool = False  # whether a row can rest on several women
    sums: frozenset[str] = frozenset()  # the columns that are computed over several women
    broken: frozenset[str] = frozenset()  # those that do not add up, such as a key or a maximum


def require_additive(statement: exp.Query, scans: Collection[str]) -> None:
    """`scans` names the CTEs that read a slice of a stored table."""
    walk = _Walk(bodies_of(statement), {})
    for cte in statement.ctes:
        rows = _Rows(cte.this.named_selects) if cte.alias in scans else walk.rows(cte.this)
        walk.known[cte.alias] = rows
    if (result := walk.rows(statement)) is None:
        raise NotAdditiveError("sums the whole survey, and not each subgroup")
    for name in sorted((result.broken & VALUES) | (result.sums - VALUES)):
        raise NotAdditiveError(f"gives {name}, which is neither a plain sum nor a key")


@dataclass
class _Walk:
    bodies: Mapping[str, exp.Expr]
    known: dict[str, _Rows | None]

    def rows(self, query: exp.Expr) -> _Rows | None:
        """None if they are the same in every slice."""
        if isinstance(query, exp.Table):
            return self.known.get(query.name)
        if isinstance(query, exp.Subquery):
            return self.rows(query.this)
        if isinstance(query, exp.SetOperation):
            return self._union(query)
        return self._select(query) if isinstance(query, exp.Select) else None

    def _union(self, union: exp.SetOperation) -> _Rows | None:
        first, second = self.rows(union.this), self.rows(union.expression)
        if first is None and second is None:
            return None
        if first is None or second is None:
            raise NotAdditiveError("adds rows that every slice would repeat")
        if union.args.get("distinct") and (first.merged or second.merged or ID not in first.names):
            raise NotAdditiveError("drops rows that different women have in common")
        own = dict(zip(second.names, first.names, strict=True))
        sums = first.sums | {own[name] for name in second.sums}
        broken = first.broken | {own[name] for name in second.broken}
        return _Rows(first.names, first.merged or second.merged, sums, broken)

    def _select(self, select: exp.Select) -> _Rows | None:
        if (source := self._source(select)) is None:
            return None
        items = items_of(select, self.bodies)
        names, group = [item.output_name for item in items], select.args.get("group")
        if any(not _has_id(keys) for keys in _partitions(select, items)):
            raise NotAdditiveError("has a window or DISTINCT across women")
        if not source.merged and (group is None or _has_id(group.expressions)):
            return _Rows(names)
        if clauses(select) - _PLAIN:
            raise NotAdditiveError("picks among sums, as HAVING and LIMIT do")
        tests = (group, select.args.get("where"), *select.args.get("joins", ()))
        if any(test and _holds_sum(test, source) for test in tests):
            raise NotAdditiveError("filters, joins or groups by a sum")
        sums = frozenset(item.output_name for item in items if _holds_sum(item, source))
        broken = frozenset(item.output_name for item in items if not _adds(item, source))
        return _Rows(names, True, sums, broken)

    def _source(self, select: exp.Select) -> _Rows | None:
        start = select.args.get("from_")
        found = self.rows(start.this) if start else None
        for join in select.args.get("joins") or ():
            rows = self.rows(join.this)
            if found and rows and (found.merged or rows.merged or not _on_id(join)):
                raise NotAdditiveError("joins the rows of different women")
            kept = {"LEFT": [found], "RIGHT": [rows], "FULL": [found, rows]}.get(join.side, [])
            if (found or rows) and None in kept:
                raise NotAdditiveError("adds rows that every slice would repeat")
            found = found or rows
        return found


def _partitions(select: exp.Select, items: list[exp.Expr]) -> list[list[exp.Expr]]:
    windows = (one for one in select.find_all(exp.Window) if one.parent_select is select)
    keys = [window.args.get("partition_by") or [] for window in windows]
    return [*keys, items] if select.args.get("distinct") else keys


def _has_id(keys: list[exp.Expr]) -> bool:
    return any(key.output_name == ID for key in keys)


def _on_id(join: exp.Join) -> bool:
    return any(test.left.name == test.right.name == ID for test in join.find_all(exp.EQ))


def _holds_sum(value: exp.Expr, source: _Rows) -> bool:
    own = (one.parent_select is value.parent_select for one in value.find_all(exp.AggFunc))
    return any(own) or any(column.name in source.sums for column in value.find_all(exp.Column))


def _adds(value: exp.Expr, source: _Rows) -> bool:
    """Whether its total is the same however the women are cut into slices."""
    match value:
        case exp.Sum() | exp.Count() if isinstance(value.this, exp.Distinct):
            return False
        case exp.Sum():
            return not source.merged or _adds(value.this, source)
        case exp.Count():
            return not source.merged
        case exp.Column():
            return source.merged and value.name in set(source.names) - source.broken
        case exp.Alias() | exp.Paren() | exp.Cast() | exp.Neg():
            return _adds(value.this, source)
        case exp.Add() | exp.Sub() | exp.Coalesce():
            return all(_adds(part, source) for part in value.iter_expressions())
        case exp.Mul() if not _holds_sum(value.left, source):
            return _adds(value.right, source)
        case exp.Mul() | exp.Div():
            return _adds(value.left, source) and not _holds_sum(value.right, source)
        case exp.If():
            return _adds(value.args["true"], source) and not _holds_sum(value.this, source)
        case exp.Case() if not (value.this and _holds_sum(value.this, source)):
            arms = (*value.args["ifs"], value.args.get("default") or exp.null())
            return all(_adds(arm, source) for arm in arms)
    return value in (exp.null(), exp.convert(0))
