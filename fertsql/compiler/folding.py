"""Carry constant columns down to where they are used. It changes no result, only the speed.

With one window, one stage and one series, the engine would otherwise join every spell to a table
of one row, and hash three constants for each. DuckDB does not take those out by itself.
Nor does it see that a column is a copy of another, or that a window's open end limits nothing.
"""

from sqlglot import exp

from fertsql.base.window import EVER
from fertsql.compiler.trees import clauses, is_stored

Constants = dict[str, exp.Expr]  # by column: a literal, or the column of which it is a copy


def fold_constants(query: exp.Query) -> None:
    known: dict[str, Constants] = {}
    single_rows: set[str] = set()
    for cte in query.ctes:
        body = cte.this
        if isinstance(body, exp.Select):
            known[cte.alias] = _fold(body, known, single_rows)
            if clauses(body) == {"expressions"}:
                single_rows.add(cte.alias)
        elif isinstance(body, exp.Union):
            for branch in _branches(body):
                _fold(branch, known, single_rows)


def _branches(query: exp.Expr) -> list[exp.Select]:
    if isinstance(query, exp.Union):
        return [*_branches(query.this), *_branches(query.expression)]
    return [query] if isinstance(query, exp.Select) else []


def _fold(select: exp.Select, known: dict[str, Constants], single_rows: set[str]) -> Constants:
    """Write in the constants of a plain SELECT's sources, and return those among its columns."""
    joins = select.args.get("joins") or []
    found = list(select.find_all(exp.Column, exp.Select, exp.Window, exp.Order, exp.Having))[1:]
    columns = [node for node in found if isinstance(node, exp.Column)]
    if len(columns) < len(found) or any(join.side for join in joins):
        return {}
    tables = [part.this for part in (select.args.get("from_"), *joins) if part]
    sources = {t.alias_or_name: known.get(t.name, {}) if _is_cte(t) else {} for t in tables}
    if len(tables) == 1:
        (sources[""],) = list(sources.values())
    group = select.args.get("group")
    keys = group.expressions if group else []
    if not all(isinstance(key, exp.Column) for key in keys):
        return {}
    if keys and all(_constant(key, sources) for key in keys):
        return {}  # with no key left, no rows would give one row
    for column in columns:
        if isinstance(original := sources.get(column.table, {}).get(column.name), exp.Column):
            name = column.this
            column.set("this", original.this.copy())
            if column.parent is select:
                column.replace(exp.alias_(column.copy(), name))
        elif value := _constant(column, sources):
            if column.parent is group or _is_open_end(column, value):
                column.pop()
            elif column.parent is select:
                column.replace(exp.alias_(value.copy(), column.this))
            else:
                column.replace(exp.paren(value) if isinstance(value, exp.Neg) else value.copy())
    stars = [
        item.table if isinstance(item, exp.Column) else ""
        for item in select.selects
        if item.is_star
    ]
    used = {column.table for column in columns if not _constant(column, sources)} | set(stars)
    for join in list(joins):
        idle = join.kind == "CROSS" and not used & {"", join.alias_or_name}
        if idle and _is_cte(join.this) and join.this.name in single_rows:
            join.pop()
    passed = {name: value for star in stars for name, value in sources.get(star, {}).items()}
    own = {item.alias: item.this for item in select.selects if isinstance(item, exp.Alias)}
    literals = {name: value for name, value in own.items() if _is_literal(value)}
    return passed | literals | _copies(select)


def _copies(select: exp.Select) -> Constants:
    """Its columns that repeat an earlier one."""
    firsts: dict[exp.Expr, str] = {}
    plain = [i for i in select.selects if isinstance(i.unalias(), exp.Column) and not i.is_star]
    originals = {i.output_name: firsts.setdefault(i.unalias(), i.output_name) for i in plain}
    return {name: exp.column(first) for name, first in originals.items() if first != name}


def _is_open_end(column: exp.Column, value: exp.Expr) -> bool:
    """Whether it stands between two other limits, and can never be the one that counts."""
    call = column.parent
    if not isinstance(call, exp.Greatest | exp.Least):
        return False
    never = exp.convert(-EVER if isinstance(call, exp.Greatest) else EVER)
    return value == never and any(column is bound for bound in call.expressions[:-1])


def _is_cte(source: exp.Expr) -> bool:
    return isinstance(source, exp.Table) and not is_stored(source)


def _constant(node: exp.Expr, sources: dict[str, Constants]) -> exp.Expr | None:
    value = sources.get(node.table, {}).get(node.name) if isinstance(node, exp.Column) else None
    return None if isinstance(value, exp.Column) else value


def _is_literal(node: exp.Expr) -> bool:
    return isinstance(node.this if isinstance(node, exp.Neg) else node, exp.Literal)
