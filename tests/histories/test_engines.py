"""Every engine gives the same tables."""

import pandas as pd
import pytest

import fertsql
from fertsql.analyses.histories import loss_records
from tests.warehouse.conftest import (  # noqa: F401
    duckdb_target,
    postgres_target,
    postgres_url,
    spark,
    spark_target,
    target,
)

ANALYSES = [
    ("lexis", {"se": "none", "numerator": "survived"}),
    ("lexis", {"cohort": True, "start": "union", "ages": "15:50:5"}),
    ("change", {"control": "residence=rural", "estimate": "high"}),
    ("losses", {"years": "1980:1990:5"}),
    ("mortality", {"by": "residence"}),
    ("mortality", {"cohort": True, "years": "1980:1990:5", "ages": [15, 30, 50]}),
    ("conceptions", {}),
    ("intervals", {}),
    ("status", {}),
    ("pregnancy_dates", {}),
]


@pytest.mark.parametrize(("name", "options"), ANALYSES)
def test_an_engine_agrees_with_the_files(target, example, name, options):  # noqa: F811
    with fertsql.open(target.holding("example"), engine=target.engine) as served:
        found = getattr(served, name)(**options)
    expected = getattr(example, name)(**options)
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-8, atol=1e-8)


def test_an_engine_adds_the_same_losses_from_a_calendar(target, monkeypatch):  # noqa: F811
    monkeypatch.setattr(
        loss_records, "source", lambda survey: survey.has("calendar") and "calendar"
    )
    with (
        fertsql.open(target.holding("example-calendar"), engine=target.engine) as served,
        fertsql.open("example-calendar") as local,
    ):
        found, expected = (one.conceptions(months=36, se="none") for one in (served, local))
    assert "those of the contraceptive calendar" in " ".join(found.attrs["notes"])
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-8, atol=1e-8)
