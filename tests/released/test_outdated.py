"""A survey that an earlier version stored says when importing it again would help."""

import json
import shutil

import duckdb
import pytest

import fertsql
from fertsql import schema
from fertsql.sources import outdated
from tests.helpers import refusal, run
from tests.released.cases import data
from tests.released.running import SECOND, STORED, unpacked

_AGAIN = "original survey files again"


def said(line):
    done = run(line)
    assert done.exit_code == 0, done.stderr
    return done.stderr


def edited(folder, out, **changes):
    shutil.copytree(folder, out)
    manifest = json.loads((out / "manifest.json").read_text("utf-8"))
    (out / "manifest.json").write_text(json.dumps(manifest | changes), "utf-8")
    return out


def test_a_misread_folder_opens_and_says_so():
    warning = said(f"tfr {data('misread')} --se none")
    assert "fertsql 0.1 stored undated.sav" in warning
    assert "dates that the file declares missing" in warning
    assert "can also add calendar" in warning
    assert "method codes" not in warning  # it has no methods


@pytest.mark.slow
def test_every_copy_says_it_once(tmp_path):
    said(f"import {data('misread')} --out '{tmp_path}/copy'")
    said(f"load '{tmp_path}/copy' --engine '{tmp_path}/a.duckdb' --schema s")
    for copy in (f"'{tmp_path}/copy'", f"s --engine '{tmp_path}/a.duckdb'"):
        assert said(f"tfr {copy} --se none").count("fertsql 0.1 stored undated.sav") == 1
        assert "did not read calendar" in refusal(f"discontinuation {copy}")


@pytest.mark.parametrize(
    "form, folder",
    [("simulated", STORED), ("imported", STORED), ("loaded", STORED), ("imported", SECOND)],
)
def test_nothing_is_said_where_nothing_could_have_changed(form, folder):
    assert "stored" not in said(f"tfr {data(form, folder)} --se none")


def test_a_refusal_does_not_ask_for_the_file_that_was_given():
    message = refusal(f"discontinuation {data('misread')}").rpartition("error:")[2]
    assert "did not read calendar" in message
    assert "vcal_1" not in message
    assert _AGAIN not in refusal(f"discontinuation {data('simulated')}")
    assert _AGAIN not in refusal(f"prevalence {data('misread')}").rpartition("error:")[2]


def test_a_correction_of_the_calendar_is_said_to_its_analyses():
    assert "fertsql 0.2 stored" in said(f"discontinuation {data('imported', SECOND)} --se none")
    assert _AGAIN not in said(f"discontinuation {data('simulated', SECOND)} --se none")


@pytest.mark.parametrize(
    "source, warns", [("women.sav, births.sav", True), ("a_folder", True), ("women.csv", False)]
)
@pytest.mark.slow
def test_loaded_tables_are_judged_by_the_name_of_their_source(source, warns, tmp_path):
    path = shutil.copy(unpacked("loaded.duckdb"), tmp_path / "old.duckdb")
    with duckdb.connect(path) as connection:
        ((text,),) = connection.sql("FROM survey.fertsql_manifest").fetchall()
        manifest = json.loads(text) | {"source": source, "simulated": False}
        connection.execute(
            "UPDATE survey.fertsql_manifest SET manifest = ?", [json.dumps(manifest)]
        )
    assert (_AGAIN in said(f"tfr survey --engine '{path}' --se none")) == warns


@pytest.mark.parametrize(
    "changes", [{"fertsql_version": fertsql.__version__}, {"surveys": [1]}, {"readings": "x"}]
)
def test_a_current_or_an_edited_manifest_gives_no_warning(changes, tmp_path):
    folder = edited(STORED / "misread", tmp_path / "edited", **changes)
    assert _AGAIN not in said(f"tfr '{folder}' --se none")


def test_what_is_stored_names_its_version(tmp_path):
    fertsql.import_survey(STORED / "imported", out=tmp_path / "imported")
    said(f"simulate --women 20 --out '{tmp_path}/simulated'")
    texts = [(tmp_path / n / "manifest.json").read_text("utf-8") for n in ("imported", "simulated")]
    with duckdb.connect() as connection:
        fertsql.load(STORED / "simulated", engine=connection, schema="s")
        texts += connection.sql("FROM s.fertsql_manifest").fetchall()[0]
    assert {json.loads(text)["fertsql_version"] for text in texts} == {fertsql.__version__}
    assert f"fertsql {fertsql.__version__}" in fertsql.draft_mapping(STORED / "hijos.csv")


def test_every_column_since_the_last_release_is_listed_as_an_addition():
    """If this fails, add the column to `adds` in fertsql/sources/outdated.toml."""
    added = {name for change in outdated._table()["change"] for name in change.get("adds", ())}
    known = json.loads((SECOND / "simulated" / "manifest.json").read_text("utf-8"))["audit"]
    standard = {name for columns in schema.TABLES.values() for name in columns}
    required = {name for table in schema.TABLES for name in schema.REGISTRY[table].required}
    assert standard - required - set(known["counts"]) - added == set()
