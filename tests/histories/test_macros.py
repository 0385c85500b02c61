"""The DuckDB macros give the cells of the commands."""

import duckdb
import numpy as np
import pytest

from tests.helpers import run


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    path = tmp_path_factory.mktemp("macros") / "example.duckdb"
    assert run("database example --out", path).exit_code == 0
    with duckdb.connect(path, read_only=True) as connection:
        yield connection


def same(macro, result, columns):
    assert len(macro) == len(result)
    np.testing.assert_allclose(macro[columns], result[columns], atol=1e-8)


@pytest.mark.parametrize(("macro", "start"), [("lexis", None), ("marital_lexis", "union")])
def test_lexis(database, example, macro, start):
    columns = ["year", "age_start", "births", "person_years", "rate"]
    same(database.sql(f"FROM {macro}()").df(), example.lexis(start=start, se="none"), columns)


@pytest.mark.parametrize("numerator", ["survived", "living"])
def test_survivors(database, example, numerator):
    cells = database.sql("FROM survivor_lexis(lexis_ages := [15, 30, 50])").df()
    result = example.lexis(ages=[15, 30, 50], numerator=numerator, se="none")
    same(cells.assign(births=cells[numerator]), result, ["births", "person_years"])


def test_losses(database, example):
    cells = database.sql("FROM losses(subgroup := residence)").df()
    result = example.losses(by="residence", se="none").sort_values(["residence", "age_start"])
    same(cells, result, list(cells.columns.drop(["subgroup", "period", "warning"])))


def test_no_recorded_loss_gives_nulls(database):
    database.execute("CREATE TEMP VIEW born AS FROM pregnancies WHERE outcome = 'live_birth'")
    assert database.sql("FROM losses(pregnancies := 'born')").df()["losses_per_1000"].isna().all()


def test_mortality(database, example):
    [(dying,)] = database.sql("SELECT 1 - product(1 - q) FROM mortality_cells()").fetchall()
    assert 1000 * dying == pytest.approx(example.mortality(se="none")["under_five"][0])


def test_conceptions(database, example):
    columns = ["conceptions", "pregnant_years", "not_pregnant_years"]
    same(database.sql("FROM conception_cells()").df(), example.conceptions(se="none"), columns)


def test_status(database, example):
    shares = database.sql(
        """
        SELECT sum(parity * interviewed) / sum(interviewed + single) AS children_ever_born,
            sum(had_loss) / sum(interviewed + single) AS had_loss
        FROM status_cells() GROUP BY age_start ORDER BY age_start
        """
    ).df()
    same(shares, example.status(se="none"), list(shares))


def test_pregnancy_dates(database, example):
    dates = database.sql("FROM pregnancy_dates() ORDER BY woman_id, pregnancy_order").df()
    same(dates, example.pregnancy_dates(), ["woman_id", "conception_cmc"])
