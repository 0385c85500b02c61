"""Put Python values into a syntax tree, and drop the branches that they rule out."""

from collections.abc import Iterable, Sequence

from sqlglot import exp

_UNKNOWN = object()


def literal(value: object) -> exp.Expr:
    if isinstance(value, exp.Expr):
        return value
    if isinstance(value, list | tuple | range):
        return exp.Array(expressions=[literal(item) for item in value])
    return exp.convert(value)


def rows_of(rows: Iterable[Sequence[object]], alias: str, columns: Sequence[str]) -> exp.Values:
    return exp.values([tuple(row) for row in rows], alias=alias, columns=list(columns))


def lists_to_rows(tree: exp.Expr) -> None:
    """Turn `unnest([1, 2])` into VALUES, which every engine types alike."""
    for unnest in list(tree.find_all(exp.Unnest)):
        (items,) = unnest.expressions
        if isinstance(items, exp.Array) and items.expressions:
            rows = [exp.Tuple(expressions=[item]) for item in items.expressions]
            unnest.replace(exp.Values(expressions=rows, alias=unnest.args["alias"]))


def prune(tree: exp.Expr) -> exp.Expr:
    """Drop each UNION ALL branch whose WHERE has a false constant test, such as 'age' = 'union'."""
    root = exp.Paren(this=tree)
    for select in list(tree.find_all(exp.Select)):
        where = select.args.get("where")
        if where is None:
            continue
        tests = list(where.this.flatten(False)) if isinstance(where.this, exp.And) else [where.this]
        outcomes = [_value(test) if isinstance(test, exp.Predicate) else None for test in tests]
        union = select.parent
        if False in outcomes and isinstance(union, exp.Union):
            kept = union.expression if union.this is select else union.this
            if union.args.get("with_"):
                kept.set("with_", union.args["with_"])
            union.replace(kept)
        elif True in outcomes:
            left = [test for test, known in zip(tests, outcomes, strict=True) if known is not True]
            select.set("where", exp.Where(this=exp.and_(*left, copy=False)) if left else None)
    pruned: exp.Expr = root.this.pop()
    return pruned


def _value(node: exp.Expr) -> object:
    """The value of a comparison of constants, or `_UNKNOWN`."""
    if isinstance(node, exp.Literal | exp.Boolean):
        return node.to_py()
    if isinstance(node, exp.Case) and node.this and _value(node.this) is not _UNKNOWN:
        hits = (arm for arm in node.args["ifs"] if _value(arm.this) == _value(node.this))
        return next((_value(arm.args["true"]) for arm in hits), _UNKNOWN)
    if isinstance(node, exp.EQ | exp.NEQ | exp.In):
        others = node.expressions if isinstance(node, exp.In) else [node.expression]
        left, *right = (_value(side) for side in (node.this, *others))
        if right and _UNKNOWN not in (left, *right):
            return (left in right) != isinstance(node, exp.NEQ)
    return _UNKNOWN
