"""Write an assembled statement in an engine's dialect."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import takewhile

from sqlglot import ErrorLevel, exp, parse_one

from fertsql.base.errors import FertsqlError
from fertsql.compiler.compacting import compacted
from fertsql.compiler.trees import WORK, nodes, take_ctes

# These engines keep the rows of any CTE that is read twice, unless told otherwise.
_MATERIALIZING = ("duckdb", "postgres")
_SHORT = 60  # characters

# What stands for generate_series(:first, :last) elsewhere: one column, called n.
_SPARK_SERIES = "SELECT EXPLODE(SEQUENCE(:first, :last)) AS n"
_SERIES = {
    "spark": _SPARK_SERIES,
    "databricks": _SPARK_SERIES,
    "bigquery": "SELECT n FROM UNNEST(GENERATE_ARRAY(:first, :last)) AS n",
    "snowflake": "SELECT CAST(value AS INT) AS n "
    "FROM TABLE(FLATTEN(INPUT => ARRAY_GENERATE_RANGE(:first, :last + 1)))",
    "trino": "SELECT n FROM UNNEST(SEQUENCE(:first, :last)) AS counted (n)",
}


def generate(statement: exp.Query | exp.Create, dialect: str, *, readable: bool = False) -> str:
    """SQL text for a query, or for the view or macro that holds one.

    This changes `statement`, so pass a copy to use it again.
    """
    if isinstance(statement, exp.Create):
        body = generate(statement.expression.pop(), dialect, readable=readable)
        statement.set("expression", exp.Var(this=body))
        return _text(statement, dialect, readable)
    for rewrite in _REWRITES.get(dialect, ()):
        rewrite(statement, dialect)
    if dialect in _MATERIALIZING:
        inline_scans(statement)
    return _annotated(statement, dialect) if readable else _text(statement, dialect, False)


def inline_scans(query: exp.Query) -> None:
    """Reading a table twice is cheaper than keeping a copy of it, and lets filters reach it."""
    parts = {cte.alias: nodes(cte.this, exp.Table, *WORK) for cte in query.ctes}
    uses = Counter(table.name for table in nodes(query, exp.Table))
    costly: set[str] = set()
    for name, found in parts.items():
        if any(not isinstance(node, exp.Table) or node.name in costly for node in found):
            costly.add(name)
    # A scan that is read once, by one that is inlined twice, is itself read twice.
    for cte in reversed(query.ctes):
        if cte.alias not in costly and uses[cte.alias] > 1:
            cte.set("materialized", False)
            uses.update(table.name for table in parts[cte.alias])


def remarks(lines: Iterable[str]) -> str:
    """Comment lines. No line break ends one early, and no backslash carries it on, as on Spark."""
    parts = (part for line in lines for part in line.splitlines() or [""])
    return "".join(f"--{part}".rstrip("\\ ") + "\n" for part in parts)


def _text(tree: exp.Expr, dialect: str, readable: bool) -> str:
    return tree.sql(
        dialect,
        pretty=readable,
        comments=readable,
        identify=dialect == "duckdb" and not readable,  # whatever preserve_identifier_case says
        copy=False,
        unsupported_level=ErrorLevel.RAISE,
        normalize_functions="upper",
        max_text_width=92,
        pad=4,
        indent=4,
    )


def _annotated(query: exp.Query, dialect: str) -> str:
    """The CTEs a blank line apart, and each step's header above the first of its CTEs."""
    _keep_on_one_line(query, dialect)
    ctes = take_ctes(query)
    headers = {cte.alias: cte.pop_comments() for cte in ctes}
    for at, cte in enumerate(ctes):
        start = at
        while start and not headers[ctes[start - 1].alias] and _same_step(ctes[start - 1], cte):
            start -= 1
        if start < at and headers[cte.alias]:
            headers[ctes[start].alias], headers[cte.alias] = headers[cte.alias], []
    opening = header(query.pop_comments())
    parts = [header(headers[cte.alias]) + _compact(cte.pop(), dialect) for cte in list(ctes)]
    listed = "WITH\n" + ",\n\n".join(parts) + "\n\n" if parts else ""
    return opening + listed + _compact(query, dialect)


def _compact(tree: exp.Expr, dialect: str) -> str:
    broken = any("\n" in node.name for node in nodes(tree, exp.Literal, exp.Identifier))
    text = _text(tree, dialect, True)
    return text if broken else compacted(text)


def _keep_on_one_line(query: exp.Query, dialect: str) -> None:
    """sqlglot would give three lines to the (a + 1) of 12 * (a + 1)."""
    for brackets in reversed(nodes(query, exp.Paren)):
        text = brackets.sql(dialect, unsupported_level=ErrorLevel.RAISE)
        if len(text) <= _SHORT and "\n" not in text and isinstance(brackets.parent, exp.Binary):
            brackets.replace(exp.Var(this=text))


def _same_step(first: exp.CTE, second: exp.CTE) -> bool:
    return bool(first.meta.get("step") == second.meta.get("step"))


def header(lines: list[str]) -> str:
    """Without the list of parameters, whose values the statement now holds."""
    return remarks(takewhile(lambda line: not line.startswith(" Parameters:"), lines))


def _series(query: exp.Query, dialect: str) -> None:
    for table in nodes(query, exp.Table):
        if isinstance(table.this, exp.GenerateSeries):
            (column,) = table.args["alias"].columns
            select = parse_one(_SERIES[dialect], dialect)
            for name in nodes(select, exp.Identifier):
                if name.name == "n":
                    name.replace(column.copy())
            for end in nodes(select, exp.Placeholder):
                end.replace(table.this.args["start" if end.name == "first" else "end"].copy())
            alias = exp.TableAlias(this=exp.to_identifier(table.alias))
            table.replace(exp.Subquery(this=select, alias=alias))


def _double_literals(query: exp.Query, dialect: str) -> None:
    """These engines read 0.75 as a decimal, and keep as few as six places of a quotient of one."""
    for literal in nodes(query, exp.Literal):
        if literal.is_number and not literal.is_int and not isinstance(literal.parent, exp.Cast):
            huge = dialect == "snowflake" and "e" in literal.name.lower()  # beyond its NUMBER
            value = exp.Literal.string(literal.name) if huge else literal.copy()
            literal.replace(exp.cast(value, "DOUBLE"))


def _plain_extremes(query: exp.Query, dialect: str) -> None:
    """No step gives GREATEST or LEAST a null, so DuckDB's way with nulls need not be imitated."""
    for call in nodes(query, exp.Greatest, exp.Least):
        call.set("ignore_nulls", False)


def _running_sums(query: exp.Query, dialect: str) -> None:
    """BigQuery has no NULLS LAST in a running sum; no step orders one by a key with nulls."""
    for window in nodes(query, exp.Window):
        if window.args.get("order") and not isinstance(window.this, exp.RowNumber):
            for key in window.args["order"].expressions:
                key.set("nulls_first", not key.args.get("desc"))


def _code_points(query: exp.Query, dialect: str) -> None:
    """Trino has no ASCII, and its CODEPOINT takes only text of length one."""
    for call in nodes(query, exp.Ascii):
        letter = exp.cast(call.this, "VARCHAR(1)")
        call.replace(exp.Anonymous(this="CODEPOINT", expressions=[letter]))


def _no_substitution(query: exp.Query, dialect: str) -> None:
    """Spark replaces ${name} anywhere in a statement, even inside quotes, with a setting."""
    for node in nodes(query, exp.Literal, exp.Identifier):
        if "${" not in node.name:
            continue
        if isinstance(node, exp.Identifier):
            raise FertsqlError(
                f"Spark would read part of the name '{node.name}' as a variable. Rename it."
            )
        first, *rest = node.name.split("${")
        pieces = [first, *(piece for text in rest for piece in ("$", "{" + text))]
        literals = [exp.Literal.string(piece) for piece in pieces]
        node.replace(exp.Anonymous(this="CONCAT", expressions=literals))


def ignore_settings(query: exp.Query, dialect: str) -> None:
    """Spell out what DuckDB would take from the user's default_order, default_null_order and
    integer_division. The steps divide whole numbers only inside floor()."""
    for node in reversed(nodes(query, exp.Div, exp.ArraySort, exp.Ordered)):
        if isinstance(node, exp.Ordered):
            direction = "DESC" if node.args.get("desc") else "ASC"
            nulls = "FIRST" if node.args.get("nulls_first") else "LAST"
            key = node.this.sql(dialect, copy=False)
            node.replace(exp.Var(this=f"{key} {direction} NULLS {nulls}"))
        elif isinstance(node, exp.ArraySort):
            order = ("DESC" if node.args.get("asc") == exp.false() else "ASC", "NULLS LAST")
            given = [node.this, *map(exp.convert, order)]
            node.replace(exp.Anonymous(this="LIST_SORT", expressions=given))
        elif isinstance(node.parent, exp.Floor):
            by = node.expression
            by.replace(exp.convert(float(by.name)) if by.is_int else exp.cast(by, "DOUBLE"))


_SPARK = (_series, _double_literals, _no_substitution)
_REWRITES: dict[str, tuple[Callable[[exp.Query, str], None], ...]] = {
    "duckdb": (ignore_settings,),
    "spark": _SPARK,
    "databricks": _SPARK,
    "bigquery": (_series, _running_sums),
    "snowflake": (_series, _double_literals, _plain_extremes),
    "trino": (_series, _double_literals, _plain_extremes, _code_points),
}
