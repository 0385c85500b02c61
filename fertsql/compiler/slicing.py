"""Limit a statement to a range of women's ids, so that a large survey can be run in slices.

The sums of the slices must add up to those of the survey, which `additivity` checks. What a step
asks of the survey as a whole, such as which methods it records, is still found from all the rows.
"""

from sqlglot import exp

from fertsql.compiler.additivity import ID, require_additive
from fertsql.compiler.keys import SUBGROUP
from fertsql.compiler.trees import WORK, is_stored, nodes, point, take_ctes

FIRST, NEXT = "first_id", "next_id"  # the placeholders; null leaves that end open


def sliced(statement: exp.Query) -> bool:
    """Change it, before its subgroups are widened. False if it is better run whole.

    That is so if a fact about the whole survey takes more than a scan, as each slice would repeat.
    NotAdditiveError if the slices would give other totals than the whole.
    """
    bodies: dict[str, exp.Expr] = {}  # the CTEs that see only the slice, as they were
    ctes: dict[str, exp.CTE] = {}
    scans: list[str] = []

    def whole(name: str) -> str:
        copy = f"all_{name}"
        if copy not in ctes:
            body = bodies[name].copy()
            for table in _reading(body, bodies):
                point(table, whole(table.name))
            ctes[copy] = exp.CTE(this=body, alias=exp.TableAlias(this=exp.to_identifier(copy)))
        return copy

    final = exp.CTE(this=statement)
    own = take_ctes(statement)
    for cte in (*own, final):
        for select in filter(_mixes_women, nodes(cte.this, exp.Select)):
            for table in _reading(select, bodies):
                point(table, whole(table.name))
        if any(is_stored(table) for table in nodes(cte.this, exp.Table)):
            bodies[cte.alias] = cte.this.copy()
            _keep_range(cte.this)
            scans.append(cte.alias)
        elif _reading(cte.this, bodies):
            bodies[cte.alias] = cte.this
        ctes[cte.alias] = cte
    del ctes[final.alias]
    statement.pop().set("with_", exp.With(expressions=list(ctes.values())))
    require_additive(statement, scans)
    copies = ctes.keys() - {cte.alias for cte in own}
    return not any(ctes[name].this.find(*WORK) for name in copies)


def _mixes_women(select: exp.Select) -> bool:
    """Whether some row of it can rest on women of several subgroups."""
    own = [node for node in nodes(select, exp.AggFunc, exp.Window) if node.parent_select is select]
    keys = [node.args.get("partition_by") or [] for node in own if isinstance(node, exp.Window)]
    if group := select.args.get("group"):
        keys.append(group.expressions)
    elif any(isinstance(n, exp.AggFunc) and not n.find_ancestor(exp.Window) for n in own):
        keys.append([])
    if select.args.get("distinct"):
        keys.append(select.selects)
    apart = all({ID, SUBGROUP} & {key.output_name for key in listed} for listed in keys)
    return bool(select.args.get("limit")) or not apart or _is_value(select)


def _is_value(select: exp.Select) -> bool:
    """As in EXISTS (SELECT ...), which need not be about the woman of the row."""
    around = select.find_ancestor(exp.From, exp.Join, exp.Select, exp.Condition)
    return around is not None and not isinstance(around, exp.From | exp.Join)


def _reading(tree: exp.Expr, bodies: dict[str, exp.Expr]) -> list[exp.Table]:
    return [t for t in nodes(tree, exp.Table) if t.name in bodies and not is_stored(t)]


def _keep_range(select: exp.Select) -> None:
    (own,) = (item.unalias() for item in select.selects if item.output_name == ID)
    first, after = (exp.Placeholder(this=name) for name in (FIRST, NEXT))
    select.where(
        exp.or_(first.is_(exp.null()), own >= first),
        exp.or_(after.is_(exp.null()), own < after),
        copy=False,
    )
