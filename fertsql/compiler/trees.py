"""What the compiler's passes ask of a syntax tree."""

from typing import TypeVar

from sqlglot import exp

_STORED = "stored"
WORK = (exp.Join, exp.Group, exp.Window, exp.AggFunc, exp.Distinct)  # more than a scan

E = TypeVar("E", bound=exp.Expr)


def nodes(tree: exp.Expr, *kinds: type[E]) -> list[E]:
    """What `tree.find_all` gives, in a third of the time, and safe to change the tree over."""
    found = [tree]
    for node in found:
        for part in node.args.values():
            if isinstance(part, exp.Expr):
                found.append(part)
            elif isinstance(part, list):
                found += [item for item in part if isinstance(item, exp.Expr)]
    return [node for node in found if isinstance(node, kinds)]


def stored(relation: exp.Expr) -> exp.Expr:
    """A copy whose tables are taken as tables of the database, and never as steps."""
    relation = relation.copy()
    for table in relation.find_all(exp.Table):
        table.meta[_STORED] = True
    return relation


def is_stored(table: exp.Expr) -> bool:
    return bool(table.meta.get(_STORED))


def point(table: exp.Table, name: str) -> None:
    """Make it read `name`, and keep the name that its columns know it by."""
    if not table.alias and name != table.this.name:
        table.set("alias", exp.TableAlias(this=exp.to_identifier(table.this.name)))
    table.set("this", exp.to_identifier(name))


def take_ctes(query: exp.Expr) -> list[exp.CTE]:
    """Its WITH list, which it loses."""
    return query.args["with_"].pop().expressions if query.args.get("with_") else []


def clauses(query: exp.Expr) -> set[str]:
    """The parts that it has, under sqlglot's names for them."""
    return {key for key, value in query.args.items() if value}
