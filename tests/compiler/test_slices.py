"""A survey that is too large for the memory is run in slices of women, with the same results."""

import duckdb
import pandas as pd
import pytest
from sqlglot import parse_one

import fertsql
from fertsql.backends import duck, survey_tables
from fertsql.base.resources import DATA
from fertsql.compiler import slicing
from fertsql.compiler.trees import stored
from tests.warehouse.cases import assert_agree, command_cases, result

TABLES = ("women", "pregnancies", "calendar")
QUICK = [
    "averted example --measure last_wanted_synthetic --by parity --se none",
    "regression example --on age",
    "mortality example --by sex",
]


def cut_into(women, monkeypatch):
    """Gives a list that gets the number of slices of each step that is run."""
    slices, run = [], duck.DuckDBEngine.batches_for

    def counted(engine, select, step, each):
        slices.append(len(each))
        return run(engine, select, step, each)

    monkeypatch.setattr(survey_tables, "SMALLEST_SLICE", 1)
    monkeypatch.setattr(duck.DuckDBEngine, "most_women", women)
    monkeypatch.setattr(duck.DuckDBEngine, "batches_for", counted)
    return slices


@pytest.mark.parametrize(
    "line",
    [*QUICK, *(pytest.param(line, marks=pytest.mark.slow) for line in command_cases())],
)
def test_slices_change_no_result_and_no_message(line, monkeypatch):
    whole, said = result(line)
    cut_into(3_000, monkeypatch)
    found, said_again = result(line)
    assert_agree(found, whole)
    assert said_again == said


def test_slices_that_differ_in_their_methods_agree_on_what_the_survey_records(monkeypatch):
    """The ids are text, and sort the women by their method, so most slices lack most methods."""
    folder = DATA / "example-calendar"
    frames = [duckdb.read_parquet(str(folder / f"{name}.parquet")).df() for name in TABLES]
    women = frames[0].set_index("woman_id")
    ids = women["method"].fillna("none") + " " + women.index.astype(str)
    frames = [frame.assign(woman_id=frame["woman_id"].map(ids)) for frame in frames]
    with duckdb.connect() as connection:
        for name, frame in zip(TABLES, frames, strict=True):
            connection.from_df(frame).create(name)
        with fertsql.open(engine=connection) as survey:
            analyses = (survey.averted_by_method, survey.discontinuation, survey.tfr)
            whole = [analysis(where="age < 45") for analysis in analyses]
            slices = cut_into(len(women) // 6, monkeypatch)
            for analysis, expected in zip(analyses, whole, strict=True):
                pd.testing.assert_frame_equal(analysis(where="age < 45"), expected, rtol=1e-8)
    assert set(slices) <= {6, 7}


@pytest.mark.parametrize(
    ("select", "whole"),
    [
        ("SELECT max(a) AS a FROM own", True),
        ("SELECT DISTINCT a FROM own", True),
        ("SELECT a, count(*) AS n FROM own GROUP BY a", True),
        ("SELECT rank() OVER (ORDER BY a) AS n FROM own", True),
        ("SELECT 1 AS n WHERE EXISTS (SELECT 1 FROM own)", True),
        ("SELECT a FROM own LIMIT 1", True),
        ("SELECT woman_id, max(a) AS a FROM own GROUP BY woman_id", False),
        ("SELECT subgroup, sum(a) AS a FROM own GROUP BY subgroup", False),
        ("SELECT max(a) OVER (PARTITION BY woman_id) AS a FROM own", False),
        ("SELECT a FROM (SELECT a FROM own) AS inner_rows", False),
    ],
)
def test_a_fact_about_the_whole_survey_reads_all_its_rows(select, whole):
    own = stored(parse_one("SELECT id AS woman_id, a, subgroup FROM women"))
    query = parse_one("SELECT * FROM own").with_("own", own).with_("tried", parse_one(select))
    assert slicing.sliced(query)
    bodies = {cte.alias: cte.this.sql() for cte in query.ctes}
    assert slicing.FIRST in bodies["own"]
    assert ("all_own" in bodies["tried"]) == whole
    assert slicing.FIRST not in bodies.get("all_own", "")


def test_the_size_of_a_slice_follows_the_memory():
    with duckdb.connect(config={"memory_limit": "800MiB"}) as connection:
        assert duck.DuckDBEngine(connection).most_women == 2**20
        connection.execute("SET memory_limit = '-1'")
        assert duck.DuckDBEngine(connection).most_women is None
