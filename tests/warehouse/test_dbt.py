"""The generated dbt project, built by dbt itself on DuckDB."""

import os
import shutil
import subprocess

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql.compiler import catalog
from fertsql.export.compiling import compile
from fertsql.export.loading import load
from tests.helpers import refusal, run
from tests.warehouse.cases import assert_agree, data_for, in_order

TEMPLATED = "{{ 7 * 7 }} {% raw %} {# é's"


def build(project, database):
    program = shutil.which(os.environ.get("FERTSQL_DBT", "dbt"))
    if not program:
        pytest.skip("needs dbt-duckdb on the PATH or in FERTSQL_DBT: see .ci/warehouse")
    offline = {"DBT_SEND_ANONYMOUS_USAGE_STATS": "false", "DO_NOT_TRACK": "1"}
    environment = os.environ | offline | {"FERTSQL_DUCKDB": str(database)}
    command = [os.path.abspath(program), "build", "--no-use-colors"]  # noqa: PTH100
    return subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)


@pytest.mark.warehouse
def test_dbt_builds_every_model_and_passes_its_tests(tmp_path):
    database, project = tmp_path / "lake.duckdb", tmp_path / "project"
    load("example", engine=database, schema="survey")
    done = run("compile all survey --by residence --engine", database, "--dbt", project)
    assert done.exit_code == 0, done.stderr
    built = build(project, database)
    assert built.returncode == 0, built.stdout
    assert "WARN=0 ERROR=0 SKIP=0" in built.stdout
    assert "deprecat" not in built.stdout.lower()
    with duckdb.connect(database) as connection:
        assert {name for (name,) in connection.sql("SHOW TABLES").fetchall()} > {
            name for name in catalog.macros() if data_for(name) == "example"
        }
        found = connection.sql("SELECT residence, tfr, gfr FROM tfr").df()
    expected = fertsql.open("example").tfr(by="residence")[found.columns]
    assert_agree(in_order(found), in_order(expected))


@pytest.mark.warehouse
def test_a_mapped_project_keeps_names_as_text_and_stops_at_bad_data(tmp_path):
    database, project, mapping = tmp_path / "lake.duckdb", tmp_path / "p", tmp_path / "m.toml"
    mothers = pd.DataFrame({"id": [1, 2], "dob": 1100, "seen": 1400, TEMPLATED: [1, 2]})
    with duckdb.connect(database) as connection:
        connection.from_df(mothers).create("Mothers")
        connection.from_df(pd.DataFrame({"id": [1], "born": [1390]})).create("kids")
    mapping.write_text(
        '[women]\ntable = "Mothers"\nwoman_id = "id"\nbirth_cmc = "dob"\ninterview_cmc = "seen"\n'
        '[pregnancies]\ntable = "kids"\nend_cmc = "born"\n'
        f'[covariates]\n"{TEMPLATED} 2" = {{ column = "{TEMPLATED}", '
        f'values = {{ "{TEMPLATED}" = [1], other = [2] }} }}\n',
        encoding="utf-8",
    )
    compile("tfr", by=f"{TEMPLATED} 2", mapping=mapping, dbt=project)
    built = build(project, database)
    assert built.returncode == 0, built.stdout
    with duckdb.connect(database) as connection:
        found = connection.table("tfr").df()
        connection.execute("DROP TABLE tfr; UPDATE kids SET born = 9999")
    assert dict(zip(found[f"{TEMPLATED} 2"], found["births"], strict=True)) == {
        TEMPLATED: 1,
        "other": 0,
    }
    built = build(project, database)
    assert built.returncode == 1
    assert "FAIL 1 data_have_no_errors" in built.stdout
    assert "SKIP relation main.tfr" in built.stdout


def test_a_project_has_sources_models_docs_and_tests(tmp_path):
    compile("asfr", dialect="bigquery", schema="lake.dhs", by="region", dbt=tmp_path / "p")
    files = {p.name: p.read_text() for p in (tmp_path / "p").rglob("*") if p.is_file()}
    assert 'database: "lake"\n    schema: "dhs"' in files["sources.yml"]
    assert "{{ source('survey', 'women') }}" in files["stg_women.sql"]
    assert "{{ ref('stg_women') }}" in files["asfr.sql"]
    assert 'name: "rate"\n        description: "Births per woman-year' in files["asfr.yml"]
    assert {"asfr_rows_are_unique.sql", "data_have_no_errors.sql"} <= files.keys()
    assert "profiles.yml" not in files


def test_a_folder_in_use_is_left_alone(tmp_path):
    (tmp_path / "mine.sql").write_text("mine")
    assert "Name a new folder" in refusal("compile tfr --dbt", tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["mine.sql"]
