"""The macros' cells give the commands' figures."""

import duckdb
import pytest
from pytest import approx

import fertsql


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    path = tmp_path_factory.mktemp("macros") / "example.duckdb"
    fertsql.database("example", out=path)
    with duckdb.connect(path, read_only=True) as connection:
        yield lambda sql: connection.execute(sql).fetchone()


def test_prevalence_cells(ask, example):
    found = ask(
        "SELECT 100 * sum(sterilized_women) / sum(all_women) FROM prevalence_cells("
        "denominator := 'married', subgroup := residence) WHERE subgroup = 'rural'"
    )
    assert found[0] == approx(example.prevalence(by="residence").percent[0])


def test_timing_cells(ask, example):
    found = ask(
        "SELECT sum(women) FROM timing_cells(denominator := 'ever_married', operations := 'all') "
        "WHERE variable = 'age' AND reading < 25"
    )
    assert found[0] == approx(example.timing(variable="age", operations="all").women[0])


def test_children_cells(ask, example):
    found = ask(
        "SELECT children / women FROM children_cells(denominator := 'ever_married') "
        "WHERE variable = 'all' AND sterilized"
    )
    assert found[0] == approx(example.children().sterilized[0])


def test_unwanted_definition_cells(ask, example):
    found = ask(
        "SELECT 100 * sum(women) FILTER (above_ideal) / sum(women) "
        "FROM unwanted_definition_cells(denominator := 'fecund_no_more')"
    )
    assert found[0] == approx(example.unwanted_definitions().above_ideal[0])


@pytest.mark.parametrize("rule", ["wanted", "unwanted", "excluded"])
def test_wanted_tfr(ask, example, rule):
    found = ask(
        "SELECT wanted_tfr, tfr, gap "
        f"FROM wanted_tfr(non_numeric := '{rule}', convention := 'dhs_code', months := 60)"
    )
    row = example.wanted_tfr(non_numeric=rule, convention="dhs_code", months=60).iloc[0]
    assert found == approx((row.wanted_tfr, row.tfr, row.gap))
