"""`fertsql sql`, `Survey.sql` and `Survey.connect`."""

import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from typer.testing import CliRunner

import fertsql
from fertsql.base.resources import EXAMPLE
from fertsql.cli import load_app, prompt
from fertsql.querying.session import Session
from fertsql.survey import dataset_of
from tests import builders
from tests.builders import woman
from tests.helpers import refusal, run, table


@pytest.fixture
def tiny():
    with builders.survey(woman([1390]), woman()) as survey:
        yield survey


def test_a_query_a_file_and_standard_input_give_one_result(tmp_path):
    script = "CREATE TABLE t AS FROM respondents; SELECT count(*) AS n FROM t"
    (tmp_path / "a.sql").write_text(script)
    piped = CliRunner().invoke(load_app(), ["sql", "example", "--format", "csv"], input=script)
    assert piped.stdout == "n\n8000\n"
    assert table("sql example --query", script)["n"][0] == 8000
    assert table("sql example --threads 1 --file", tmp_path / "a.sql")["n"][0] == 8000


def test_lists_and_structs_are_written_in_each_format(tmp_path):
    query = "SELECT {'a': [1, 2]} AS nested, 0.5 AS half"
    assert '{"a": [1, 2]}' in run("sql example --query", query).stdout
    written = run("sql example --format json --query", query).stdout
    assert json.loads(written) == [{"nested": {"a": [1, 2]}, "half": 0.5}]
    for name in ("a.xlsx", "a.parquet"):
        assert run("sql example --query", query, "--out", tmp_path / name).exit_code == 0


def test_a_warning_goes_to_standard_error():
    done = run("sql example --query", "FROM tmfr(years_before := [0, 5, 10])")
    assert "warning: Older ages" in done.stderr
    assert "Older ages" not in done.stdout


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("", "no SQL to run"),
        ("FROM tfr(months := 0)", "error: months must be"),
        ("FROM tfr(where := age < 30)", "double quotes"),
        ("FROM discontinuation_cells()", "no table calendar"),
        ("FROM nothing", "does not exist"),
    ],
)
def test_a_mistake_is_refused(query, message):
    assert message in refusal("sql example --query", query)


def test_the_prompt_keeps_its_tables_and_outlives_a_mistake(tiny, monkeypatch, capsys):
    typed = iter(
        ["CREATE TABLE t AS SELECT ';", "' AS a, 41 AS b;", "oops;", "SELECT b + 1 FROM t;"]
    )
    monkeypatch.setattr("builtins.input", lambda _: next(typed, ".quit"))
    prompt.converse(Session(dataset_of(tiny)), "csv")
    printed = capsys.readouterr()
    assert printed.out.endswith("\n42\n")
    assert "error:" in printed.err


@pytest.mark.parametrize(
    "query",
    [
        "INSERT INTO women FROM women; FROM tfr()",
        "WITH women AS (FROM main.women, range(2)) FROM tfr()",
        "WITH twice AS (SELECT 1 AS woman_id, 1100 AS birth_cmc, 1400 AS interview_cmc "
        "FROM range(2)) FROM tfr(NULL, NULL, 'all', [15, 50], 44, 125, 250, NULL, 'twice')",
    ],
)
def test_only_the_surveys_own_tables_are_spared_a_second_audit(tiny, query):
    session = Session(dataset_of(tiny))
    assert next(session.run("FROM tfr()"))["births"][0] == 1
    with pytest.raises(fertsql.FertsqlError, match="duplicate_id"):
        list(session.run(query))


def test_nothing_reaches_the_survey(tiny):
    before = tiny.sql("FROM tfr()")["tfr"][0]
    connection = tiny.connect()
    connection.execute("DELETE FROM pregnancies; DROP TABLE women; SET threads = 2")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(tiny.sql, ["DELETE FROM pregnancies", "DROP TABLE women"]))
    with pytest.warns(fertsql.FertsqlWarning):
        assert tiny.tfr(se="none")["tfr"][0] == pytest.approx(before) == 5 / 6
    tiny.close()
    assert connection.sql("SELECT count(*) FROM pregnancies").fetchall() == [(0,)]


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM women",
        "COPY (SELECT 1) TO '{}/women.parquet'",
        "EXPLAIN ANALYZE COPY (SELECT 1) TO '{}/women.parquet'",
        "COPY women TO '{}' (PARTITION_BY region, OVERWRITE)",
        "EXPORT DATABASE '{}' (FORMAT parquet)",
    ],
)
def test_the_users_files_are_spared(tmp_path, statement):
    folder = shutil.copytree(EXAMPLE, tmp_path / "survey")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    refusal("sql", folder, "--query", statement.format(folder))
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_another_file_can_be_written(tiny, tmp_path):
    tiny.sql(f"COPY (FROM spells) TO '{tmp_path}/spells.csv'")
    assert len((tmp_path / "spells.csv").read_text().splitlines()) == 3


def test_a_table_can_have_the_name_of_a_step(tiny):
    found = tiny.sql(
        "CREATE VIEW live_births AS FROM pregnancies; FROM tfr(pregnancies := 'live_births')"
    )
    assert found["births"][0] == 1


@pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")
def test_a_raw_file_gives_the_columns_that_are_named(reference_data):
    with fertsql.open(reference_data / "dhs" / "model_ir.dta") as survey:
        session = Session(dataset_of(survey))
        list(session.run("UPDATE pregnancies SET sex = NULL"))
        (found,) = session.run("FROM tfr(subgroup := v025, se := 'linearized')")
        expected = survey.tfr(by="v025", se="linearized")[::-1]
    for name in ("tfr", "se"):
        assert found[name].tolist() == pytest.approx(expected[name].tolist(), rel=1e-6)


def test_a_births_file_alone_gives_no_fertility_rate(reference_data):
    assert "error:" in refusal("sql", reference_data / "dhs/model_br.dta", "--query", "FROM tfr()")
