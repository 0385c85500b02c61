"""In a pool, one survey can lack what the others record, and so dilute the result."""

from fertsql.base.errors import listing
from fertsql.compiler.inputs import Key
from fertsql.compiler.query import Query
from fertsql.tabulate import kit


def surveys_without(request: kit.Request, step: str) -> str:
    """The names of the request's surveys for which `step` gives no row; empty if there are none."""
    if not (column := request.survey.find("survey")):
        return ""
    queries = (
        Query(name, keys=(Key(column),), where=request.where) for name in ("distinct_keys", step)
    )
    every, having = (
        set(request.survey.fetch(query, remember=True).iloc[:, 0].dropna()) for query in queries
    )
    return listing(sorted(map(str, every - having)), 5)
