"""The cells of fertility before the operation, and of cohort life tables, give the figures."""

import duckdb
import pytest
from pytest import approx

import fertsql

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    path = tmp_path_factory.mktemp("macros") / "example.duckdb"
    fertsql.database("example", out=path)
    with duckdb.connect(path, read_only=True) as connection:
        yield lambda sql: [row[0] for row in connection.execute(sql).fetchall()]


def test_before_sterilization_cells(ask, example):
    found = ask(
        "SELECT sum(births) / sum(person_years * other_births / other_person_years) "
        "FROM before_sterilization_cells(gap := 24) WHERE other_person_years > 1e-9"
    )
    assert found == approx(list(example.before_sterilization(gap=24, se="none").ratio))


def test_cohort_parity_cells(ask, example):
    periods = ["1976:1980", "1979:1982"]
    found = ask(
        f"SELECT 1 - product((1 - rate / 12) ^ 30) FROM cohort_parity_cells(period := {periods}, "
        "intervals := [0, 30, 60]) WHERE parity = 2 GROUP BY period ORDER BY period"
    )
    ratios = example.ppr(cohort=True, period=periods, intervals=[0, 30, 60], se="none")
    assert found == approx(list(ratios.quintum[ratios.parity == 2]))
