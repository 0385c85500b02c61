"""Leave a step's last sum to whoever reads its rows. The totals stay the same.

Where most cells hold a row or two, finding each cell costs far more than handing over the rows.
"""

from collections import Counter

from sqlglot import exp

from fertsql.compiler.trees import clauses, is_stored, nodes


def leave_unsummed(statement: exp.Query) -> None:
    """Take out each GROUP BY whose plain sums reach the result as they are."""
    uses = Counter(table.name for table in nodes(statement, exp.Table))
    bodies = {cte.alias: cte.this for cte in statement.ctes if uses[cte.alias] == 1}

    def visit(query: exp.Expr) -> None:
        parts = clauses(query) - {"with_"}
        if isinstance(query, exp.Union) and parts == {"this", "expression"}:
            visit(query.this)
            visit(query.expression)
        elif isinstance(query, exp.Select) and "group" in parts:
            if parts <= {"expressions", "from_", "joins", "where", "group"}:
                _ungroup(query)
        elif parts == {"expressions", "from_"} and query.expressions == [exp.Star()]:
            source = query.args["from_"].this
            if source.name in bodies and not is_stored(source):
                visit(bodies[source.name])

    visit(statement)


def _ungroup(select: exp.Select) -> None:
    sums = [node for item in select.selects for node in nodes(item, exp.AggFunc, exp.Window)]
    if sums and all(map(_is_plain, sums)):
        select.args["group"].pop()
        for node in sums:
            node.replace(_term(node))


def _term(total: exp.Expr) -> exp.Expr:
    """What one row adds to it."""
    if isinstance(total, exp.Count):
        return exp.convert(1)
    return exp.Coalesce(this=total.this, expressions=[exp.convert(0)])


def _is_plain(node: exp.Expr) -> bool:
    """A column that is one SUM or COUNT(*), cast or not."""
    item = node.parent.parent if isinstance(node.parent, exp.Cast) else node.parent
    adds = isinstance(node, exp.Sum) and not isinstance(node.this, exp.Distinct)
    counts = isinstance(node, exp.Count) and node.this.is_star
    return isinstance(item, exp.Alias) and (adds or counts)
