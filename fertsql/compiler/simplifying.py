"""Work out the tests that parameters settle, such as 'age' = 'union'."""

from sqlglot import exp

from fertsql.compiler.trees import nodes


def simplified(tree: exp.Expr) -> exp.Expr:
    """Changes `tree`. A branch of a UNION ALL goes if its WHERE is false."""
    root = exp.Paren(this=tree)
    for node in reversed(nodes(root, exp.Predicate, exp.Connector, exp.Case)):
        settled = _settled(node)
        position = isinstance(settled, exp.Literal) and node.find_ancestor(exp.Group, exp.Order)
        if settled is not node and not position:
            loose = isinstance(settled, exp.Binary) and isinstance(node, exp.Case)
            enclosed = isinstance(node.parent, exp.Alias | exp.Func | exp.Where | exp.Paren)
            node.replace(exp.paren(settled) if loose and not enclosed else settled)
    for where in nodes(root, exp.Where):
        select = where.parent
        if where.this == exp.true():
            where.pop()
        elif where.this == exp.false() and select and isinstance(union := select.parent, exp.Union):
            kept = union.expression if union.this is select else union.this
            if union.args.get("with_"):
                kept.set("with_", union.args["with_"])
            union.replace(kept)
    result: exp.Expr = root.this.pop()
    return result


def _settled(node: exp.Expr) -> exp.Expr:
    if isinstance(node, exp.EQ | exp.NEQ | exp.In):
        others = node.expressions if isinstance(node, exp.In) else [node.expression]
        if others and all(map(_is_constant, (node.this, *others))):
            found = node.this.to_py() in [other.to_py() for other in others]
            return exp.convert(found != isinstance(node, exp.NEQ))
    if isinstance(node, exp.And | exp.Or):
        for known, other in ((node.left, node.right), (node.right, node.left)):
            if isinstance(known := known.unnest(), exp.Boolean):
                return other if known.this == isinstance(node, exp.And) else known
    return _settled_case(node) if isinstance(node, exp.Case) else node


def _settled_case(case: exp.Case) -> exp.Expr:
    """One with no ELSE that never holds is left alone, as a bare NULL would have no type."""
    arms, otherwise = case.args["ifs"], case.args.get("default")
    if case.this is not None:
        if not all(map(_is_constant, (case.this, *(arm.this for arm in arms)))):
            return case
        hits = (arm.args["true"] for arm in arms if arm.this.to_py() == case.this.to_py())
        return next(hits, otherwise or case)
    open_arms = [arm for arm in arms if arm.this != exp.false()]
    if not open_arms:
        return otherwise or case
    if open_arms[0].this == exp.true():
        chosen: exp.Expr = open_arms[0].args["true"]
        return chosen
    case.set("ifs", open_arms)
    return case


def _is_constant(node: exp.Expr) -> bool:
    return isinstance(node, exp.Literal | exp.Boolean)
