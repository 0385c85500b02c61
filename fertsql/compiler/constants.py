"""Put Python values into a syntax tree."""

from collections.abc import Iterable, Sequence

from sqlglot import exp

from fertsql.compiler.trees import nodes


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
    for unnest in nodes(tree, exp.Unnest):
        (items,) = unnest.expressions
        if isinstance(items, exp.Array) and items.expressions:
            rows = [exp.Tuple(expressions=[item]) for item in items.expressions]
            unnest.replace(exp.Values(expressions=rows, alias=unnest.args["alias"]))
