"""A warehouse's calendar whose rows are not yet whole runs, such as one with a row a month."""

from collections.abc import Mapping

from sqlglot import exp

from fertsql.compiler import assembly, constants
from fertsql.compiler.inputs import StoredTable, standardized
from fertsql.schema.calendar import ENDINGS
from fertsql.sources.mapping.distinct import Scanner


def needs(values: Mapping[str, exp.Expr], scanner: Scanner | None) -> set[str]:
    """Why the rows must be joined, if they must: for a "row_a_month", or for "endings" as states.

    `values` are the standard columns. Of a table that cannot be seen, only the mapping tells.
    """
    start, end, state = (values[name] for name in ("start_cmc", "end_cmc", "state"))
    if scanner is None:
        starts, ends = ({c.name for c in date.find_all(exp.Column)} for date in (start, end))
        told = {"row_a_month": starts == ends, "endings": not isinstance(state, exp.Column)}
        return {name for name, holds in told.items() if holds}
    noted = [values[n].is_(exp.null()).not_() for n in ("end_reason", "outcome") if n in values]
    tests = {
        "endings": state.isin(*ENDINGS),
        "row_a_month": start.eq(end),
        "longer": exp.or_(exp.false(), *noted).and_(end > start),
    }
    found = scanner.ever(tests)
    return found - {"longer", "row_a_month"} if "longer" in found else found


def joined(table: StoredTable, names: list[str], row_a_month: bool) -> exp.Subquery:
    """These columns of the runs, as one subquery with no WITH list."""
    inputs = {"calendar": standardized("calendar", table, {})}
    parameters = {"row_a_month": constants.literal(row_a_month)}
    query = assembly.assemble("joined_runs", inputs, parameters)
    for cte in reversed(query.args["with_"].pop().expressions):
        (read,) = query.find_all(exp.Table)
        read.replace(cte.this.subquery(f"{cte.alias}_rows"))
    for node in query.walk():
        node.comments = None
    return exp.select(*names).from_(query.subquery("runs")).subquery("mapped")
