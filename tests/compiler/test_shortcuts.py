"""What is done only for speed or memory must change no result."""

import pandas as pd
import pytest
from sqlglot import exp, parse_one

import fertsql
from fertsql.backends import duck, survey_tables
from fertsql.compiler import series
from fertsql.compiler.folding import fold_constants
from fertsql.numeric import replication


def results(threads):
    with fertsql.open("example", threads=threads) as survey:
        return [survey.averted(by="residence"), survey.timing(), survey.intervals()]


def test_batches_blocks_threads_and_folding_change_nothing(monkeypatch):
    usual = results(threads=1)
    monkeypatch.setattr(duck, "_VECTORS_A_BATCH", 1)
    monkeypatch.setattr(replication, "_BLOCK_CELLS", 20_000)
    monkeypatch.setattr(survey_tables, "_compiled", {})
    monkeypatch.setattr(survey_tables, "fold_constants", lambda statement: None)
    monkeypatch.setattr(series, "_only_names", lambda statement: [])
    for found, expected in zip(results(threads=3), usual, strict=True):
        pd.testing.assert_frame_equal(found, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("select", "folded"),
    [
        ("SELECT t.a + one.k AS b FROM t CROSS JOIN one", "SELECT t.a + (-1) AS b FROM t"),
        ("SELECT k, a FROM many GROUP BY k, a", "SELECT 2 AS k, a FROM many GROUP BY a"),
        ("SELECT k FROM many GROUP BY k", None),
        ("SELECT one.k FROM t LEFT JOIN one ON t.a = one.k", None),
        ("SELECT * FROM t CROSS JOIN one", None),
        ("SELECT many.k FROM t CROSS JOIN many", "SELECT 2 AS k FROM t CROSS JOIN many"),
    ],
)
def test_constants_are_folded_only_where_that_is_safe(select, folded):
    query = parse_one("WITH one AS (SELECT -1 AS k), many AS (SELECT 2 AS k, a FROM t) SELECT 1")
    query = query.with_("tried", parse_one(select))
    fold_constants(query)
    assert query.ctes[-1].this.sql() == (folded or select)


def test_a_series_that_is_tested_by_name_keeps_its_name():
    query = parse_one(
        "WITH named AS (SELECT 'a' AS series) SELECT series FROM named WHERE series = 'a'"
    )
    assert series.numbered(query, ["a"]).ctes[0].find(exp.Literal).name == "a"


def test_duckdb_keeps_half_of_the_memory_allowed():
    with fertsql.open("example", memory="1GiB") as survey:
        assert survey.tfr()["tfr"][0] == pytest.approx(fertsql.open("example").tfr()["tfr"][0])
        limit = survey._dataset.tables.engine.connection.sql(
            "SELECT current_setting('memory_limit')"
        )
        assert limit.fetchall() == [("512.0 MiB",)]
