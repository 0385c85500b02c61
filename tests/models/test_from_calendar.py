"""The acceptor model with a survey's own continuation and failure."""

import numpy as np
import pandas as pd
import pytest

import fertsql


@pytest.fixture(scope="module")
def survey():
    with fertsql.open("example-calendar", threads=1) as opened:
        yield opened


@pytest.fixture(scope="module")
def injectable(survey):
    return survey.acceptor_profile(se="none").set_index("method").loc["injectable"]


def test_acceptors_take_the_surveys_curve_and_failure(survey, injectable):
    a, r = injectable[["start", "discontinuation"]]
    assert 100 * a * np.exp(-2 * r) == pytest.approx(injectable["continuing_24"])
    found = fertsql.acceptors(age=25, method=["Injectable", "sterilization"], continuation=survey)
    typed = fertsql.acceptors(age=25, method=[f"{a},{r}", "1,0"])
    assert list(found["births_averted"]) == pytest.approx(list(typed["births_averted"]))
    first_year = a * (1 - np.exp(-r)) / r
    assert found["failures"][0] == pytest.approx(
        1000 * first_year * injectable["failure_rate"] / 100
    )
    assert found["acceptors_median_age"][0] == injectable["median_age"]
    assert "failures" not in typed


def test_a_programme_does_too(survey, injectable):
    plan = pd.DataFrame({"year": [2030], "age": 25, "method": "injectable", "acceptors": 1000})
    found = fertsql.programme(plan, continuation=survey, timing="january", until=2034)
    cohort = fertsql.acceptors(age=25, method="injectable", continuation=survey, years=5)
    for name in ("births_averted", "failures"):
        assert list(found[name]) == pytest.approx(list(cohort[name]))
    with pytest.raises(fertsql.FertsqlError, match="Unknown method in the survey 'patch'"):
        fertsql.programme(plan.assign(method="patch"), continuation=survey)


@pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")
def test_a_condition_chooses_the_women_of_the_survey(survey):
    rural = "residence = 'rural'"
    own = survey.acceptor_profile(where=rural, se="none").set_index("method").loc["injectable"]
    found = fertsql.acceptors(age=25, method="injectable", continuation=survey, where=rural)
    typed = fertsql.acceptors(age=25, method=f"{own['start']},{own['discontinuation']}")
    assert list(found["births_averted"]) == pytest.approx(list(typed["births_averted"]))
    assert not fertsql.potential(survey=survey, where=rural).equals(
        fertsql.potential(survey=survey)
    )
    with pytest.raises(fertsql.FertsqlError, match="none is given"):
        fertsql.acceptors(age=25, where=rural)
