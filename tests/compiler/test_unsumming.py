"""Rows that DuckDB leaves unsummed give the same results as its sums."""

import pytest
from sqlglot import exp, parse_one

from fertsql.compiler.query import Query
from fertsql.compiler.unsumming import leave_unsummed
from fertsql.survey import open_dataset
from fertsql.tabulate import tabulation
from tests.warehouse.cases import assert_agree, command_cases, result

QUICK = [
    "averted example --measure age_synthetic --by residence",
    "first-birth example",
    "postpartum example --se linearized",
]


@pytest.mark.parametrize(
    "line",
    [*QUICK, *(pytest.param(line, marks=pytest.mark.slow) for line in command_cases())],
)
def test_it_changes_no_result_and_no_message(line, monkeypatch):
    monkeypatch.setattr(tabulation, "_worth_summing", lambda *_: True)
    summed, said = result(line)
    monkeypatch.setattr(tabulation, "_worth_summing", lambda *_: False)
    found, said_again = result(line)
    assert_agree(found, summed)
    assert said_again == said


@pytest.mark.parametrize(
    ("cells", "final", "unsummed"),
    [
        ("SELECT k, CAST(sum(a) AS INT) AS a, count(*) AS n FROM t GROUP BY k", "*", True),
        ("SELECT k, sum(a) AS a FROM t GROUP BY k", "k, a * a AS a", False),
        ("SELECT k, sum(a) AS a FROM t GROUP BY k HAVING sum(a) > 0", "*", False),
        ("SELECT k, sum(a) AS a, max(a) AS b FROM t GROUP BY k", "*", False),
        ("SELECT k, sum(a) / sum(b) AS a FROM t GROUP BY k", "*", False),
        ("SELECT k, sum(DISTINCT a) AS a FROM t GROUP BY k", "*", False),
        ("SELECT k, count(a) AS a FROM t GROUP BY k", "*", False),
        ("SELECT k, sum(a) FILTER (a > 0) AS a FROM t GROUP BY k", "*", False),
        ("SELECT k, sum(sum(a)) OVER () AS a FROM t GROUP BY k", "*", False),
        ("SELECT k, 1 AS a FROM t GROUP BY k", "*", False),
        ("SELECT k, sum(a) AS a FROM t GROUP BY k UNION SELECT 1, 2", "*", False),
        ("SELECT k, sum(a) AS a FROM t GROUP BY k UNION ALL SELECT 1, 2", "*", True),
        ("SELECT k, sum(a) AS a FROM t GROUP BY k", "* FROM cells UNION ALL SELECT 1, a", False),
    ],
)
def test_only_plain_sums_that_reach_the_result_are_left(cells, final, unsummed):
    query = parse_one(f"WITH cells AS ({cells}) SELECT {final} FROM cells", "duckdb")
    leave_unsummed(query)
    assert (query.find(exp.Group) is None) == unsummed


def test_the_exposure_engine_is_left_unsummed():
    given = {"clock": "age", "edges": [180, 600], "merge_spells": False}
    with open_dataset("example") as survey:
        (window,) = tabulation.windows.of_options({}, 36)
        few, many = (
            survey.fetch(Query("fertility_changes", given, windows=(window,), summed=summed))
            for summed in (True, False)
        )
    assert len(few) == 2
    assert len(many) > survey.audit.women
    assert many["unweighted"].sum() == few["unweighted"].sum()
