"""What the commands' examples do not reach gives the same on every engine."""

import shutil

import duckdb
import pytest

import fertsql
from fertsql.base.resources import DATA
from tests.warehouse.cases import assert_agree
from tests.warehouse.conftest import (  # noqa: F401 (fixtures)
    postgres_target,
    postgres_url,
    spark,
    spark_target,
)

pytestmark = [pytest.mark.warehouse, pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")]

CASES = [
    ("mortality", {"by": ["sex", "residence"], "years_before": "0,5,10"}),
    ("mortality", {"rule": "rates", "by": ["birth_order", "preceding_alive"]}),
    ("perinatal", {"ages": "10,25,50", "months": 90}),
    ("adult_mortality", {"by": "residence"}),
    ("birth_intervals", {"by": "preceding_sex", "where": "residence = 'rural'"}),
    ("first_birth", {"ages": "20:50:10"}),
    ("postpartum", {"by": "residence"}),
    ("postpartum", {"by": "sex", "where": "birth_order > 1 OR residence = 'rural'"}),
    ("planning_status", {"by": "sex"}),
    ("planning_status", {"where": "birth_order > 2"}),
]


@pytest.fixture(scope="module")
def like_dhs(tmp_path_factory):
    """Ages at death in whole years, and stillbirths only in the calendar."""
    path = tmp_path_factory.mktemp("like_dhs")
    for table in ("women", "calendar", "siblings"):
        shutil.copy(DATA / "example-calendar" / f"{table}.parquet", path)
    age = "age_at_death_months"
    births = duckdb.read_parquet(str(DATA / "example-calendar" / "pregnancies.parquet"))
    rounded = f"* REPLACE (if({age} < 24, {age}, {age} - {age} % 12) AS {age})"
    live = births.filter("outcome = 'live_birth'").project(rounded)
    live.write_parquet(str(path / "pregnancies.parquet"))
    return path


@pytest.mark.parametrize("dialect", ["postgres", "spark"])
@pytest.mark.parametrize(("name", "options"), CASES)
def test_it_agrees_with_duckdb(request, like_dhs, dialect, name, options):
    target = request.getfixturevalue(f"{dialect}_target")
    with (
        fertsql.open(like_dhs) as here,
        fertsql.open(target.holding(like_dhs), engine=target.engine) as there,
    ):
        assert_agree(getattr(there, name)(**options), getattr(here, name)(**options))


@pytest.mark.parametrize("dialect", ["postgres", "spark"])
def test_losses_by_a_column_of_the_pregnancy_agree(request, dialect):
    target, data = request.getfixturevalue(f"{dialect}_target"), DATA / "example-calendar"
    with (
        fertsql.open(data) as here,
        fertsql.open(target.holding(data), engine=target.engine) as there,
    ):
        assert_agree(there.losses(by="birth_order"), here.losses(by="birth_order"))


@pytest.mark.parametrize("dialect", ["postgres", "spark"])
def test_loaded_women_without_births_give_no_rate(request, tmp_path, dialect):
    target = request.getfixturevalue(f"{dialect}_target")
    shutil.copy(DATA / "example-calendar" / "women.parquet", tmp_path)
    fertsql.import_survey(tmp_path, out=tmp_path / "women_alone")
    with (
        fertsql.open("example-calendar") as here,
        fertsql.open(target.holding(tmp_path / "women_alone"), engine=target.engine) as there,
    ):
        assert_agree(there.prevalence(), here.prevalence())
        with pytest.raises(fertsql.FertsqlError, match="birth history"):
            there.tfr()
