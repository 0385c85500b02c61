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
