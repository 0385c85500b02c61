"""What --engine accepts, and what it says of the rest. None of this reaches a server."""

import sys

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql.base.secrets import redact
from fertsql.export.database import database
from tests import builders
from tests.helpers import refusal, table
from tests.warehouse.cases import assert_agree, result


def test_a_database_file_is_read_and_left_as_it_was(tmp_path):
    path = tmp_path / "survey.duckdb"
    database("example", out=path)
    before = path.read_bytes()
    assert_agree(table("averted main --threads 1 --engine", path), table("averted example"))
    assert path.read_bytes() == before


def test_a_loaded_survey_keeps_the_order_of_its_labels(duckdb_target):
    line = "tfr example --by education --difference education"
    found, _ = result(line, duckdb_target.holding("example"), "--engine", duckdb_target.url)
    assert_agree(found, result(line, "example")[0])


def test_an_open_connection_stays_open_and_may_hold_dataframes():
    connection = duckdb.connect()
    women, pregnancies = builders.frames([builders.woman([1390], place="a")])
    connection.register("Women", women.astype({"place": "category"}))
    connection.register("pregnancies", pregnancies)
    with fertsql.open(engine=connection) as survey:
        assert survey.tfr(by="place", se="none")["births"].tolist() == [1]
    assert len(connection.sql("SHOW TABLES")) == 2


@pytest.mark.parametrize(
    ("engine", "module", "extra"),
    [("postgresql://", "psycopg", "postgres"), ("local[2]", "pyspark.sql", "spark")],
)
def test_a_missing_driver_is_named_with_its_install_command(monkeypatch, engine, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"pip install '.[{extra}]'" in refusal("tfr survey --engine", engine)


@pytest.mark.parametrize(
    "engine", ["mysql://me:hunter2@127.0.0.1/db", "me:hunter2@127.0.0.1", "password=hunter2"]
)
def test_an_unknown_engine_is_not_repeated(engine):
    message = refusal("tfr survey --engine", engine)
    assert "Cannot tell which engine" in message
    assert "hunter2" not in message


def test_files_that_are_no_database_are_refused(tmp_path):
    assert "No such file" in refusal("tfr main --engine", tmp_path / "absent.duckdb")
    (tmp_path / "women.csv").write_text("woman_id\n1\n")
    assert "is not a DuckDB database" in refusal("tfr main --engine", tmp_path / "women.csv")
    assert "No such file" in refusal("load example --schema a --engine", tmp_path / "snowflake")
    assert [path.name for path in tmp_path.iterdir()] == ["women.csv"]


def test_options_that_do_not_apply_are_refused():
    assert "the one schema" in refusal("tfr a b --engine local[2]")
    assert "bound only a DuckDB" in refusal("tfr a --engine local[2] --threads 2")
    with pytest.raises(fertsql.FertsqlError, match="fertsql load"):
        fertsql.open(pd.DataFrame(), engine=duckdb.connect())
    with pytest.raises(fertsql.FertsqlError, match="A dict is not an engine"):
        fertsql.open(engine={})


@pytest.mark.parametrize(
    ("text", "hidden"),
    [
        ("at s3a://key:se/c@ret@bucket/x", "at s3a://key:***@bucket/x"),
        ("sc://host:15002/;token=abc;user_id=me", "sc://host:15002/;token=***;user_id=me"),
        ("password = 'a b' host=x", "password = *** host=x"),
        ("the word hunter2 alone", "the word *** alone"),
    ],
)
def test_secrets_are_hidden(text, hidden):
    assert redact(text, ["hunter2", None]) == hidden
