"""End a statement at one of its steps, to see that step's rows."""

from collections.abc import Sequence

from sqlglot import exp

from fertsql.base.errors import choose
from fertsql.compiler.assembly import bodies_of, names_of
from fertsql.compiler.keys import key_names


def stopped_at(query: exp.Query, step: str, by: Sequence[str]) -> exp.Query:
    """A step is known by its CTE's name, or by any name that the files of `sql/` give it."""
    ctes = {cte.alias: cte for cte in query.ctes}
    known = query.meta.get("names", {}) | {name: name for name in ctes}
    known = {name: cte for name, cte in known.items() if cte in ctes}
    last = known[
        choose("step", step, sorted(known, key=lambda name: list(ctes).index(known[name])))
    ]
    columns = names_of(exp.table_(last), bodies_of(query))
    own = {
        key: name for key, name in zip(key_names(len(by)), by, strict=True) if name not in columns
    }
    items = [
        exp.column(name).as_(own[name], quoted=True) if name in own else exp.column(name)
        for name in columns
    ]
    read = {last}
    for name in reversed(ctes):
        if name in read:
            read |= {table.name for table in ctes[name].find_all(exp.Table)}
    stopped = exp.select(*items).from_(exp.table_(last))
    stopped.set("with_", exp.With(expressions=[ctes[name] for name in ctes if name in read]))
    return stopped
