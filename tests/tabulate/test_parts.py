"""A sum whose replicates are made from those of its parts."""

from dataclasses import replace

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql.analyses.sterilization import clocks
from fertsql.base.resources import DATA


@pytest.mark.parametrize("se", ["jackknife", "linearized"])
def test_its_errors_are_those_of_its_own_entries(se, monkeypatch):
    """Where all are sterilized, the women that the factors stand for are in the sum but no part."""
    women, pregnancies = (
        duckdb.read_parquet(str(DATA / "example" / f"{name}.parquet")).df()
        for name in ("women", "pregnancies")
    )
    women = women.assign(all_women_factor=1.5, operated=women["sterilization_cmc"].notna())
    given = {"measure": "age_simple", "by": "operated", "months": 2, "se": se}
    with fertsql.open(women, pregnancies) as survey:
        found = survey.schedule(**given)
        sums = clocks.state_sums
        monkeypatch.setattr(
            clocks, "state_sums", lambda b: {n: replace(s, parts=()) for n, s in sums(b).items()}
        )
        pd.testing.assert_frame_equal(found, survey.schedule(**given), rtol=1e-6, atol=1e-9)
    assert (found["se"] > 0).any()
