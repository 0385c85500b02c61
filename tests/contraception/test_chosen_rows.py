"""`discontinuation --method` gives some rows of the whole table."""

import pandas as pd
import pytest

import fertsql


@pytest.fixture(scope="module")
def survey():
    with fertsql.open("example-calendar") as opened:
        yield opened


def test_the_rows_are_those_of_the_whole_table(survey):
    whole, pill = (survey.discontinuation(by="residence", method=m) for m in (None, "pill"))
    pd.testing.assert_frame_equal(pill, whole[whole["method"] == "pill"].reset_index(drop=True))
    variances = survey.discontinuation(by="residence", method="pill", covariance=True)
    assert variances.iloc[:, -2:].to_numpy().diagonal() == pytest.approx(pill["se"] ** 2)


def test_an_unknown_method_is_refused(survey):
    with pytest.raises(fertsql.FertsqlError, match="pill"):
        survey.discontinuation(method="pil")
    with pytest.raises(fertsql.FertsqlError, match="no row for iud"):
        survey.discontinuation(method="iud", group="long_acting")
    assert "no row for iud" in str(
        survey.discontinuation(method="iud,pill", group="long_acting").attrs["warnings"]
    )
