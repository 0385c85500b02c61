"""Make a statement fit to be read: no unused columns or needless quotes."""

import re
import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping

from sqlglot import exp

from fertsql import schema
from fertsql.compiler.inputs import StoredTable
from fertsql.compiler.trees import is_stored, nodes

_INPUTS = {
    "input_women": "The women who count, in the standard columns and types.",
    "input_plain_women": "The women in the standard columns and types.",
    "input_own_women": "The women in the standard columns and types.",
    "input_untested_women": "The women in the standard columns and types, and their subgroups.",
    "input_every_woman": "Whether each woman meets the condition.",
    "input_pregnancies": "The pregnancies in the standard columns and types.",
    "input_windows": "The windows: months from first_cmc to last_cmc that lie from `nearest` to "
    "`farthest` months before a woman's interview. A century month code (CMC) is "
    "12 (year - 1900) + month.",
}
_SNOWFLAKE_WORDS = """
account all alter and any as asc asof between by case cast check column connect connection
constraint create cross current current_date current_time current_timestamp current_user database
delete desc distinct drop else exists false following for from full grant group gscluster having
ilike in increment inner insert intersect into is issue join lateral left like localtime
localtimestamp match_condition minus natural not null of on or order organization qualify regexp
revoke right rlike row rows sample schema select set some start table tablesample then to trigger
true try_cast union unique update using values view when whenever where window with
"""
SNOWFLAKE_RESERVED = frozenset(_SNOWFLAKE_WORDS.split())


def tidied(query: exp.Query, kept: Collection[str]) -> exp.Query:
    """Changes `query`. The columns `kept` stay, though they are only passed along."""
    _drop_unused(query, {*kept, *query.named_selects})
    for named in nodes(query, exp.Alias):
        if isinstance(named.this, exp.Column) and named.this.name == named.alias:
            named.replace(named.this)
    for cte in query.ctes:
        if cte.alias in _INPUTS:
            cte.comments = [f" {line}" for line in wrapped([_INPUTS[cte.alias]])]
    return query


def columns_read(query: exp.Query, tables: Mapping[str, StoredTable]) -> dict[str, list[str]]:
    """For each table, the stored columns that a tidied statement names."""
    read: dict[str, list[str]] = {name: [] for name in tables}
    for name, table in tables.items():
        stored = table.relation.find(exp.Table)
        for found in nodes(query, exp.Table):
            if is_stored(found) and stored and found.parts == stored.parts:
                items = found.parent_select.selects if found.parent_select else []
                read[name] += [column for item in items for column in _sources(item)]
    return {name: list(dict.fromkeys(columns)) for name, columns in read.items()}


def unquote(tree: exp.Expr, dialect: str) -> None:
    """Standard names need no quotes. Snowflake stores a plain name in capitals, so there it has
    to go without them; a reserved word needs them, and so is put in capitals."""
    standard = {*_standard_columns(), *schema.REGISTRY}
    for name in nodes(tree, exp.Identifier):
        plain = dialect == "snowflake" and re.fullmatch(r"[a-z_][a-z0-9_]*", name.name)
        if plain and name.name in SNOWFLAKE_RESERVED:
            name.set("this", name.name.upper())
            name.set("quoted", True)
        elif plain or name.name in standard:
            name.set("quoted", False)


def wrapped(paragraphs: Iterable[str]) -> Iterator[str]:
    for text in paragraphs:
        yield from textwrap.wrap(text, 96, break_long_words=False, break_on_hyphens=False)


def _standard_columns() -> set[str]:
    return {column for table in schema.REGISTRY.values() for column in table.columns}


def _sources(item: exp.Expr) -> list[str]:
    return [column.name for column in item.find_all(exp.Column, bfs=False)]


def _drop_unused(query: exp.Query, kept: Collection[str]) -> None:
    """A standard column goes if it is only ever passed along under its own name. It then goes
    from every select list at once, so that the branches of a union stay in step."""
    mapped = [
        table.parent_select
        for table in nodes(query, exp.Table)
        if is_stored(table) and isinstance(table.parent_select, exp.Select)
        if isinstance(table.parent_select.parent, exp.Subquery)
    ]
    while True:
        theirs = {id(node) for select in mapped for node in select.walk()}
        columns = [column for column in nodes(query, exp.Column) if id(column) not in theirs]
        unused = _standard_columns() - {c.name for c in columns if not _only_passed(c)} - set(kept)
        items = [
            item
            for select in nodes(query, exp.Select)
            for item in select.selects
            if id(select) not in theirs and item.output_name in unused and len(select.selects) > 1
        ]
        if not items:
            break
        for item in items:
            if item.parent and len(item.parent.expressions) > 1:
                item.pop()
    for select in mapped:
        reader = select.parent_select
        wanted = {name for item in reader.selects for name in _sources(item)} if reader else set()
        select.set("expressions", [item for item in select.selects if item.alias_or_name in wanted])


def _only_passed(column: exp.Column) -> bool:
    item: exp.Expr = column
    while item.parent and not isinstance(item.parent, exp.Select):
        item = item.parent
    select = item.parent
    if select is None or item.arg_key != "expressions" or item.output_name != column.name:
        return False
    lone = len(select.expressions) == 1
    return not (lone or select.args.get("distinct") or item.find(exp.AggFunc))
