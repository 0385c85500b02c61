"""A user's DuckDB settings change no result, and fertsql changes none of them."""

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql.base.resources import DATA

SETTINGS = {
    "default_order": "desc",
    "default_null_order": "nulls_first",
    "integer_division": True,
    "ieee_floating_point_ops": False,
    "default_collation": "nocase",
    "preserve_identifier_case": "uppercase",
    "preserve_insertion_order": False,
}
_NOW = "SELECT name, value FROM duckdb_settings()"
# The ids differ only in their case, and so do two places. The third place is null.
_TABLES = """
CREATE MACRO new_id(id) AS concat(id // 2, CASE WHEN id % 2 = 0 THEN 'a' ELSE 'A' END);
CREATE TABLE women AS
    SELECT * REPLACE ({ids} AS woman_id), ['town', 'Town'][woman_id % 3] AS place
    FROM '{folder}/women.parquet';
CREATE TABLE pregnancies AS
    SELECT * REPLACE ({ids} AS woman_id) FROM '{folder}/pregnancies.parquet'
"""


def connected(settings, ids="woman_id"):
    connection = duckdb.connect()
    connection.execute(_TABLES.format(folder=DATA / "example", ids=ids))
    return changed(connection, settings)


def changed(connection, settings):
    for name, value in settings.items():
        connection.execute(f"SET {name} = ?", [value])
    return connection


def assert_same(found, expected):
    """A user who asks for names in capitals gets them so from her own SQL."""
    pd.testing.assert_frame_equal(found.rename(columns=str.lower), expected, rtol=1e-9)


def test_analyses():
    def result(connection):
        with fertsql.open(engine=connection) as survey:
            return survey.tfr(by=["place", "age_at_union"])

    with connected(SETTINGS, "new_id(woman_id)") as odd, connected({}, "new_id(woman_id)") as usual:
        before = odd.execute(_NOW).fetchall()
        assert_same(result(odd), result(usual))
        assert odd.execute(_NOW).fetchall() == before


@pytest.mark.parametrize("query", ["tfr", pytest.param("ppr", marks=pytest.mark.slow)])
def test_compiled_sql(query):
    select = fertsql.compile(query, "example", by="age_at_union")
    with connected(SETTINGS) as odd, connected({}) as usual:
        assert_same(odd.sql(select).df(), usual.sql(select).df())


CALLS = ["tfr(subgroup := age_at_union_class)", "asfr(years_before := [0, 3, 6])", "ppr()"]


@pytest.mark.slow
def test_macros_defined_under_the_settings():
    with connected(SETTINGS) as odd, connected({}) as usual:
        for connection in (odd, usual):
            connection.execute(fertsql.macros())
        for call in CALLS:
            assert_same(odd.sql(f"FROM {call}").df(), usual.sql(f"FROM {call}").df())


@pytest.mark.slow
def test_a_database_file(tmp_path):
    fertsql.database("example", out=tmp_path / "survey.duckdb")
    with duckdb.connect(tmp_path / "survey.duckdb") as connection:
        expected = [connection.sql(f"FROM {call}").df() for call in CALLS]
        changed(connection, SETTINGS)
        for call, table in zip(CALLS, expected, strict=True):
            assert_same(connection.sql(f"FROM {call}").df(), table)
