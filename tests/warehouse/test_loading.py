"""`load` replaces nothing unasked, and leaves nothing behind when it fails."""

from contextlib import closing

import duckdb
import pytest

import fertsql
from fertsql.backends.engines import start
from fertsql.export import loading
from tests import builders
from tests.helpers import refusal, run

ONE = builders.frames([builders.woman([1390])])
TWO = builders.frames([builders.woman([1390]), builders.woman()])


def women_in(target, schema):
    return target.fetch(f"SELECT count(*) AS n FROM {schema}.women")["n"][0]


def tables_in(target, schema):
    with closing(start(target.engine)) as warehouse:
        return sorted(warehouse.tables(warehouse.schema(schema)))


def test_tables_are_replaced_only_on_request(target):
    schema = target.load(*ONE)
    line = f"load example --schema {schema} --engine"
    assert "already holds women, pregnancies" in refusal(line, target.url)
    assert women_in(target, schema) == 1
    assert "Loaded 8,000 women" in run(line, target.url, "--replace").stderr
    assert women_in(target, schema) == 8000


def test_a_load_that_fails_changes_nothing(target, monkeypatch):
    schema, portable = target.load(*ONE), loading._portable

    def failing(table, name):
        bad = "*, CAST(concat('x', end_cmc) AS INTEGER) AS bad"
        return portable(table, name) if name == "women" else table.project(bad)

    monkeypatch.setattr(loading, "_portable", failing)
    with pytest.raises(fertsql.FertsqlError):
        loading.load(*TWO, engine=target.engine, schema=schema, replace=True)
    assert women_in(target, schema) == 1
    assert tables_in(target, schema) == ["fertsql_manifest", "pregnancies", "women"]


def test_duckdb_undoes_a_replacement_that_fails_half_way():
    connection = duckdb.connect()
    connection.execute("CREATE TABLE women AS SELECT 'mine'; CREATE VIEW pregnancies AS SELECT 1")
    with pytest.raises(fertsql.FertsqlError, match="could not store the survey"):
        loading.load(*ONE, engine=connection, schema="main", replace=True)
    assert connection.sql("FROM women").fetchall() == [("mine",)]


def test_a_load_joins_a_transaction_that_the_user_has_open():
    connection = duckdb.connect()
    connection.begin()
    loading.load(*ONE, engine=connection, schema="main")
    assert len(connection.table("women")) == 1
    connection.rollback()
    assert connection.sql("SHOW TABLES").fetchall() == []


def test_a_schema_may_have_the_name_of_its_duckdb_file(tmp_path):
    loading.load(*ONE, engine=tmp_path / "survey.duckdb", schema="survey")
    with fertsql.open("survey", engine=f"duckdb:///{tmp_path}/survey.duckdb") as survey:
        assert survey.tfr(se="none")["births"][0] == 1


def test_the_warnings_of_an_import_are_repeated(tmp_path):
    connection = duckdb.connect()
    loading.load(ONE[0].assign(wieght=2), ONE[1], engine=connection, schema="main")
    with pytest.warns(fertsql.FertsqlWarning, match="wieght"):
        fertsql.open(engine=connection)
