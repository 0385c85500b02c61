"""Widen the one `subgroup` column of the SQL files into any number of key columns.

Engines do not agree on structs, so each key (a --by column, the stratum, the unit) travels as a
column of its own. A file may name `subgroup` in a select list, GROUP BY, PARTITION BY or ORDER BY,
and compare two with IS NOT DISTINCT FROM.
"""

from collections.abc import Sequence

from sqlglot import exp

from fertsql.compiler.trees import nodes

SUBGROUP = "subgroup"


def key_names(count: int) -> list[str]:
    return [f"{SUBGROUP}_{number}" for number in range(1, count + 1)]


def widen(tree: exp.Expr, names: Sequence[str]) -> None:
    keys = [column for column in nodes(tree, exp.Column) if _is_key(column)]
    listed = [key for key in keys if not isinstance(key.parent, exp.NullSafeEQ)]
    for match in [key.parent for key in keys if key.arg_key == "this"]:
        if isinstance(match, exp.NullSafeEQ):
            tests = [_renamed(match, name) for name in names]
            if tests:
                match.replace(exp.and_(*tests))
            elif isinstance(both := match.parent, exp.And):
                both.replace(both.left if both.right is match else both.right)
            else:
                match.replace(exp.true())
    for column in listed:
        item = column.parent if isinstance(column.parent, exp.Ordered) else column
        holder, key = item.parent, item.arg_key
        if holder is None or key is None or item.index is None:
            raise ValueError(f"subgroup cannot be used as in: {holder}")
        items = holder.args[key]
        copies = [_renamed(item, name) for name in names]
        holder.set(key, [*items[: item.index], *copies, *items[item.index + 1 :]])
        if isinstance(holder, exp.Group | exp.Order) and not holder.expressions:
            holder.pop()


def _is_key(node: exp.Expr) -> bool:
    """A survey's own columns are always quoted, and one of them may be called subgroup."""
    return isinstance(node, exp.Column) and node.name == SUBGROUP and not node.this.quoted


def _renamed(node: exp.Expr, name: str) -> exp.Expr:
    copy = node.copy()
    for column in nodes(copy, exp.Column):
        column.set("this", exp.to_identifier(name))
    return copy
