"""The SQL means the same on the engines that no test can run it on. No server is needed."""

import re
from functools import cache

import pytest
import sqlglot
from sqlglot import exp
from sqlglot.dialects.dialect import Dialect

import fertsql
from fertsql import schema
from fertsql.backends.duck import DuckDBEngine
from fertsql.compiler import catalog, constants, dialects
from fertsql.compiler.tidying import SNOWFLAKE_RESERVED
from fertsql.export.compiling import DIALECTS, compile
from tests.warehouse.cases import (
    assert_agree,
    command_cases,
    compile_cases,
    data_for,
    in_order,
    locally,
    result,
)

DUCKDB_ONLY = ("duckdb", "repair")
STEPS = [step for step, path in catalog.step_files().items() if path.parent.name not in DUCKDB_ONLY]
OTHERS = DIALECTS[1:]

# Look a function up in each engine's reference before adding it, and mind its nulls and rounding:
#   BigQuery    cloud.google.com/bigquery/docs/reference/standard-sql/functions-all
#   Databricks  docs.databricks.com/sql/language-manual/sql-ref-functions-builtin-alpha.html
#   Snowflake   docs.snowflake.com/sql-reference/functions/
#   Trino       docs/src/main/sphinx/functions/list.md in the trinodb/trino repository
_EVERYWHERE = (
    "ABS CAST COALESCE CONCAT COUNT DENSE_RANK EXP FLOOR GREATEST LAG LEAD LEAST LN MAX MD5 MIN "
    "NULLIF POWER RANK ROW_NUMBER SUM"
)
FUNCTIONS = {
    "postgres": f"{_EVERYWHERE} ASCII SUBSTRING GENERATE_SERIES",
    "spark": f"{_EVERYWHERE} ASCII SUBSTRING EXPLODE SEQUENCE",
    "databricks": f"{_EVERYWHERE} ASCII SUBSTRING EXPLODE SEQUENCE",
    "bigquery": f"{_EVERYWHERE} ASCII SUBSTRING GENERATE_ARRAY MOD STRUCT TO_HEX UNNEST",
    "snowflake": f"{_EVERYWHERE} ASCII SUBSTRING ARRAY_GENERATE_RANGE FLATTEN TABLE",
    "trino": f"{_EVERYWHERE} CODEPOINT SUBSTR LOWER SEQUENCE TO_HEX TO_UTF8 UNNEST",
}
_SYNTAX = {"EXISTS", "VARCHAR"}
_TYPES = {"INT", "BIGINT", "DOUBLE", "BOOLEAN", "TEXT"}
_SAMPLES = {"integer": 1, "integer[]": [0, 1], "boolean": True, "double": 0.5}


@cache
def parsed(step):
    return sqlglot.parse_one(catalog.step_files()[step].read_text(encoding="utf-8"), "duckdb")


def standalone(step):
    """The file with values for its parameters, and plain names for the steps that it calls."""
    tree = parsed(step).copy()
    for table in list(tree.find_all(exp.Table)):
        if isinstance(table.this, exp.Anonymous):
            table.set("this", exp.to_identifier(table.this.name))
    for placeholder in list(tree.find_all(exp.Placeholder)):
        declared = catalog.parameters()[placeholder.name]
        sample = _SAMPLES.get(declared.type, "text")
        placeholder.replace(constants.literal(declared.default or sample))
    constants.lists_to_rows(tree)
    return tree


def functions_in(text):
    return set(re.findall(r"\b([A-Z][A-Z_0-9]*)\(", re.sub(r"--.*|'[^']*'", "", text))) - _SYNTAX


def unsafe(tree):
    """What the text alone shows to be unsafe; `strictly` finds what depends on values and types."""
    for node in tree.walk():
        if isinstance(node, exp.IntDiv):
            yield "//"
        if isinstance(node, exp.DataType) and node.this.name not in _TYPES:
            yield f"the type {node.this.name}"
        if isinstance(node, exp.Interval | exp.DateDiff | exp.DateAdd | exp.DateSub | exp.Extract):
            yield "date arithmetic"
        if isinstance(node, exp.Div | exp.Mod) and not _guarded(node.expression.unnest()):
            yield "an unguarded denominator"
        if isinstance(node, exp.GenerateSeries) and node.find(exp.Column):
            yield "a series that depends on a row"
        if isinstance(node, exp.Greatest | exp.Least) and node.find(exp.Null):
            yield "GREATEST or LEAST of a null"
        if isinstance(node, exp.Cast) and node.to.is_type(*exp.DataType.INTEGER_TYPES):
            inside = node.this.walk(prune=lambda part: isinstance(part, exp.Floor))
            if any(isinstance(part, exp.Div) for part in inside):
                yield "a cast used to truncate"


def _guarded(denominator):
    if isinstance(denominator, exp.Placeholder):
        return min(catalog.parameters()[denominator.name].range or [0]) > 0
    if isinstance(denominator, exp.Literal):
        return denominator.to_py() != 0
    return isinstance(denominator, exp.Nullif) and denominator.expression == exp.convert(0)


_STRICT = """
CREATE TEMP MACRO strict_whole(x) AS
    CASE WHEN CAST(x AS DOUBLE) % 1 <> 0 THEN error('a cast used to truncate') ELSE x END;
CREATE TEMP MACRO strict_quotient(a, b) AS
    CASE WHEN 'DOUBLE' IN (typeof(a), typeof(b)) OR typeof(a * b) LIKE 'DECIMAL%' THEN a / b
    ELSE error('a division of integers outside floor()') END;
"""


def strictly(select):
    """DuckDB's SQL, made to fail where another engine would give another answer.

    As on BigQuery, Snowflake and Trino, GREATEST and LEAST of a null are null; as on BigQuery,
    nulls come first in a window.
    """
    tree = sqlglot.parse_one(select, "duckdb")
    dialects._running_sums(tree, "bigquery")
    for node in reversed(
        list(tree.find_all(exp.Div, exp.Cast, exp.Greatest, exp.Least, bfs=False))
    ):
        if isinstance(node, exp.Div) and not isinstance(node.parent, exp.Floor):
            node.replace(exp.Anonymous(this="strict_quotient", expressions=[node.left, node.right]))
        elif isinstance(node, exp.Cast) and node.to.is_type(*exp.DataType.INTEGER_TYPES):
            node.set("this", exp.Anonymous(this="strict_whole", expressions=[node.this]))
        elif isinstance(node, exp.Greatest | exp.Least):
            nulls = (part.is_(exp.null()) for part in (node.this, *node.expressions))
            node.replace(exp.case().when(exp.or_(*nulls), exp.null()).else_(node.copy()))
    return tree.sql("duckdb", copy=False)


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example", threads=1) as survey:
        survey._dataset.tables.engine.connection.execute(_STRICT)
        yield survey._dataset.tables.engine


@pytest.mark.parametrize("dialect", OTHERS)
@pytest.mark.slow
def test_every_file_transpiles_to_functions_that_the_engine_has(dialect):
    unknown = {}
    for step in STEPS:
        text = dialects.generate(standalone(step), dialect)
        if found := functions_in(text) - set(FUNCTIONS[dialect].split()):
            unknown[step] = found
    assert unknown == {}


def test_no_file_has_an_unsafe_construct():
    assert {step: found for step in STEPS if (found := list(unsafe(parsed(step))))} == {}


@pytest.mark.parametrize(
    ("expression", "fault"),
    [
        ("a // 12", "//"),
        ("CAST(a AS DECIMAL)", "the type DECIMAL"),
        ("date_diff('month', a, b)", "date arithmetic"),
        ("a / b", "an unguarded denominator"),
        ("CAST(a / 12 AS INTEGER)", "a cast used to truncate"),
        ("greatest(a, NULL)", "GREATEST or LEAST of a null"),
    ],
)
def test_an_unsafe_construct_is_found(expression, fault):
    assert list(unsafe(sqlglot.parse_one(f"SELECT {expression}", "duckdb"))) == [fault]


@pytest.mark.parametrize(
    ("expression", "fault"),
    [("birth_cmc / 12", "division of integers"), ("CAST(weight AS INT)", "truncate")],
)
def test_a_strict_run_finds_what_the_text_does_not_show(example, expression, fault):
    with pytest.raises(fertsql.FertsqlError, match=fault):
        example.fetch(strictly(f"SELECT {expression} FROM women"), "test")


@pytest.mark.slow
@pytest.mark.parametrize(("query", "options"), compile_cases())
def test_a_compiled_query_gives_the_same_under_the_strictest_rules(query, options):
    select, connection = compile(query, data_for(query), **options), locally(data_for(query))
    connection.execute(_STRICT.replace("CREATE", "CREATE OR REPLACE"))
    found, expected = (in_order(connection.sql(text).df()) for text in (strictly(select), select))
    assert_agree(found, expected)


def inlined(query, bodies, kind):
    """How many there are once each CTE is written out where it is read, as Trino does."""
    tables = [t for t in query.find_all(exp.Table) if not t.find_ancestor(exp.With) or query.parent]
    parts = [bodies[table.name] for table in tables if table.name in bodies]
    own = [n for n in query.find_all(kind) if not n.find_ancestor(exp.With) or query.parent]
    stored = [node for node in own if kind is exp.Join or node.name in schema.REGISTRY]
    return len(stored) + sum(inlined(part, bodies, kind) for part in parts)


@pytest.mark.parametrize(
    ("query", "by", "most"),
    [("parity_cells", ["residence", "age_at_union"], 24), ("all", ["residence", "region"], 40)],
)
@pytest.mark.slow
def test_a_query_stays_well_under_trinos_150_stages(query, by, most):
    for tree in sqlglot.parse(compile(query, by=by, dialect="trino"), "trino"):
        bodies = {cte.alias: cte.this for cte in getattr(tree, "ctes", ())}
        counts = [inlined(tree, bodies, kind) for kind in (exp.Table, exp.Join)]
        assert max(counts) <= most, (tree.comments, counts)


@pytest.mark.slow
@pytest.mark.parametrize("line", command_cases())
def test_a_command_gives_the_same_under_the_strictest_rules(line, monkeypatch):
    expected = result(line)[0]

    def made_strict(method):
        def run(self, select, step):
            self.connection.execute(_STRICT.replace("CREATE", "CREATE OR REPLACE"))
            return method(self, strictly(select), step)

        return run

    for name in ("fetch", "batches"):
        monkeypatch.setattr(DuckDBEngine, name, made_strict(getattr(DuckDBEngine, name)))
    assert_agree(result(line)[0], expected)


@pytest.mark.parametrize("dialect", ["bigquery", "snowflake", "trino", "databricks"])
@pytest.mark.slow
def test_transpiled_sql_parses_in_its_own_dialect(dialect):
    script = compile("tfr,averted,parity_cells,lexis", by="residence", dialect=dialect)
    assert functions_in(script) <= set(FUNCTIONS[dialect].split())
    assert len([query for query in sqlglot.parse(script, dialect) if query.selects]) == 4


def test_no_name_is_reserved_on_another_engine():
    reserved = set(SNOWFLAKE_RESERVED)
    for dialect in ("bigquery", "trino"):
        reserved |= Dialect.get_or_raise(dialect).generator_class.RESERVED_KEYWORDS
    names = {name.name for step in STEPS for name in parsed(step).find_all(exp.Identifier)}
    assert names & reserved == set()


def test_no_bare_column_has_the_name_of_a_table_beside_it():
    """BigQuery would read it as the table's whole row."""
    clashes = set()
    for step in STEPS:
        tree = standalone(step)
        for column in (column for column in tree.find_all(exp.Column) if not column.table):
            select = column.parent_select
            tables = (t for t in select.find_all(exp.Table) if t.parent_select is select)
            if column.name in {table.alias_or_name for table in tables}:
                clashes.add((step, column.name))
    assert clashes == set()
