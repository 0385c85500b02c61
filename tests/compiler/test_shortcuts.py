"""What is done only for speed or memory must change no result."""

import numpy as np
import pandas as pd
import pytest
from sqlglot import exp, parse_one

import fertsql
from fertsql.backends import duck, survey_tables
from fertsql.base.window import EVER, Window
from fertsql.compiler import series
from fertsql.compiler.folding import fold_constants
from fertsql.numeric import replication
from fertsql.numeric.arrays import running
from tests.warehouse.cases import assert_agree, command_cases, result


def results(threads):
    with fertsql.open("example", threads=threads) as survey:
        return [
            survey.averted(by="residence"),
            survey.timing(),
            survey.intervals(),
            # Here a key, a tested column and a standard column are copies of each other.
            survey.prevalence(by="method", where="method <> 'pill' AND stratum > 1"),
            survey.tfr(by=["stratum", "in_union"], where="in_union"),
        ]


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


@pytest.mark.parametrize(
    ("select", "folded"),
    [
        (
            "SELECT b, sum(c) FROM twins GROUP BY a, b",
            "SELECT a AS b, SUM(c) FROM twins GROUP BY a, a",
        ),
        (
            "SELECT t.b, w.b + 1 FROM t CROSS JOIN twins AS w",
            "SELECT t.b, w.a + 1 FROM t CROSS JOIN twins AS w",
        ),
        ("SELECT b FROM twins ORDER BY b", None),
        ("SELECT LEAST(a, ever, c) FROM twins", "SELECT LEAST(a, c) FROM twins"),
        ("SELECT GREATEST(a, ever, c) FROM twins", "SELECT GREATEST(a, 100000, c) FROM twins"),
        ("SELECT LEAST(a, 100000, c) FROM twins", None),  # as in a user's condition
    ],
)
def test_copies_and_open_ends_are_folded_only_where_that_is_safe(select, folded):
    query = parse_one(
        "WITH twins AS (SELECT x AS a, x AS b, y AS c, 100000 AS ever FROM t) SELECT 1"
    )
    query = query.with_("tried", parse_one(select))
    fold_constants(query)
    assert query.ctes[-1].this.sql() == (folded or select)


OVERLAPS = [
    "tfr example --by residence --period 1984:1985 --period 1987-03:1989-07",
    "asfr example --ages 20,25,27,40 --months 200",
    "trend example --start union",
    "lexis example --cohort --ages 30:45:5",
    "ppr example --cohort --intervals 0,60,120",
]


@pytest.mark.parametrize(
    "line",
    [*OVERLAPS, *(pytest.param(line, marks=pytest.mark.slow) for line in command_cases())],
)
def test_months_added_to_each_bin_equal_months_carried(line, monkeypatch):
    monkeypatch.setattr(Window, "most_months", EVER)
    carried, said = result(line)
    monkeypatch.setattr(Window, "most_months", 1)
    added, said_again = result(line)
    assert_agree(added, carried)
    assert said_again == said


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


@pytest.mark.parametrize("bins", [1, 2, 7, 16, 37])
@pytest.mark.parametrize("operation", [np.add, np.multiply])
def test_running_totals_are_the_same_when_bins_lie_far_apart(operation, bins):
    values = np.random.default_rng(1).random((bins, 2, 300)).T
    expected = operation.accumulate(values, axis=-1)
    assert running(operation, values) == pytest.approx(expected, rel=1e-12)
