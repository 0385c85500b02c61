"""Every query, on what can stand in for two engines that no test can reach."""

from functools import cache

import pandas as pd
import pytest

import fertsql
from fertsql import schema
from fertsql.export.compiling import compile
from tests.warehouse.cases import assert_agree, compile_cases, data_for, in_order, locally

pytestmark = [pytest.mark.warehouse, pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")]
CASES = [pytest.param(*case, id="-".join([case[0], *case[1]])) for case in compile_cases()]
WOMEN = 80  # the reference engine is slow
_MISSING = "needs {}: see .ci/warehouse"
_TYPES = {"INTEGER": "INT64", "BIGINT": "INT64", "DOUBLE": "DOUBLE", "BOOLEAN": "BOOL"}
_FIELDS = ("int64_value", "double_value", "string_value", "bool_value")
_SPOIL = """
UPDATE pregnancies SET end_cmc = 9999 WHERE end_cmc % 20 = 0;
UPDATE women SET first_union_cmc = 1 WHERE birth_cmc % 10 = 0;
INSERT INTO women FROM women ORDER BY woman_id LIMIT 1
"""


@pytest.mark.parametrize(("query", "options"), CASES)
def test_trinos_grammar_accepts_it(query, options):
    parser = pytest.importorskip("trino_query_parser", reason=_MISSING.format("trino-query-parser"))
    text = compile(query, data_for(query), dialect="trino", **options)
    assert parser.parse_statement(text.rstrip(";\n"))


def test_trinos_grammar_refuses_duckdbs_own_syntax():
    parser = pytest.importorskip("trino_query_parser", reason=_MISSING.format("trino-query-parser"))
    with pytest.raises(parser.TrinoSyntaxError):
        parser.parse_statement(compile("tfr", "example").rstrip(";\n"))


@cache
def small(data, spoiled):
    """Some women from all over the example, in a DuckDB connection."""
    with fertsql.open(data) as survey:
        connection = survey.connect()
    chosen = f"SELECT woman_id FROM women ORDER BY hash(woman_id) LIMIT {WOMEN}"
    ids = [row[0] for row in locally(data).execute(chosen).fetchall()]
    present = [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
    tables = [name for name in schema.REGISTRY if name in present]
    for name in tables:
        connection.execute(f"CREATE TABLE few AS FROM {name} WHERE woman_id IN ?", [ids])
        connection.execute(f"DROP VIEW {name}; ALTER TABLE few RENAME TO {name}")
    if spoiled:
        connection.execute(_SPOIL)
    return connection, tables


def on_zetasql(select, connection, tables):
    api = pytest.importorskip("zetasql.api", reason=_MISSING.format("zetasql"))
    from zetasql import types

    language = types.LanguageOptions.maximum_features()
    language.product_mode = types.ProductMode.PRODUCT_EXTERNAL  # BigQuery's types, and no others
    functions = types.ZetaSQLBuiltinFunctionOptions(language_options=language)
    catalog, content = api.CatalogBuilder("survey").with_builtin_functions(functions), {}
    for name in tables:
        rows, table = connection.table(name), api.TableBuilder(name)
        for column, kind in zip(rows.columns, rows.types, strict=True):
            table.add_column(column, types.TypeKind["TYPE_" + _TYPES.get(str(kind), "STRING")])
        catalog.add_table(table.build())
        content[name] = api.create_table_content([list(row) for row in rows.fetchall()])
    builder = api.PreparedQuery.builder().set_sql(select).set_catalog(catalog.build())
    builder.set_analyzer_options(types.AnalyzerOptions(language_options=language))
    with builder.set_table_content(content).prepare() as prepared:
        rows = prepared.execute().content.table_data.row
        values = [[_value(cell.to_proto()) for cell in row.cell] for row in rows]
        return pd.DataFrame(values, columns=[column.name for column in prepared.columns])


def _value(cell):
    return next((getattr(cell, field) for field in _FIELDS if cell.HasField(field)), None)


@pytest.mark.parametrize(("query", "options"), CASES)
def test_zetasql_gives_what_duckdb_gives(query, options):
    data = data_for(query)
    if query == "ppr" or options.get("measure") == "parity":  # too few women for the default
        options = {**options, "max_parity": 3}
    connection, tables = small(data, spoiled=query == "data_errors")
    expected = connection.execute(compile(query, data, **options)).df()
    assert len(expected)
    select = compile(query, data, dialect="bigquery", **options).rstrip(";\n")
    found = on_zetasql(select, connection, tables)
    assert_agree(in_order(found.astype(expected.dtypes.to_dict())), in_order(expected))
