"""Sterilizations that a calendar shows as ending or failing are named, and kept out of models."""

import pandas as pd
import pytest

import fertsql
from fertsql.analyses.contraception import permanence

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


def doubts(result):
    return [text for text in result.attrs["warnings"] if "not plausible" in text]


@pytest.fixture(scope="module")
def example():
    return fertsql.Simulation("example-calendar")


@pytest.fixture(scope="module")
def survey(example):
    """The condom's episodes, which end and fail often, are called vasectomies."""
    states = example.calendar["state"].astype(str).replace("condom", "male_sterilization")
    calendar = example.calendar.assign(state=states)
    with fertsql.open(example.women, example.pregnancies, calendar, threads=1) as opened:
        yield opened


def test_only_the_implausible_sterilization_is_named(survey):
    for result in (
        survey.discontinuation(se="none"),
        survey.discontinuation(se="none", duration=36, curve=True),
        survey.discontinuation(by="residence", difference="residence"),
        survey.discontinuation(se="none", years_before=[0, 2, 4], difference="period"),
        survey.acceptor_profile(se="none"),
        fertsql.proximate(survey, calendar=True, se="none"),
    ):
        (text,) = doubts(result)
        assert text.startswith("The figures for male_sterilization are")


def test_a_group_is_judged_only_if_it_holds_nothing_else(survey):
    assert doubts(survey.discontinuation(se="none", group="permanent=male_sterilization"))
    assert not doubts(survey.discontinuation(se="none", group="men=male_sterilization,withdrawal"))


def test_models_take_nortmans_figures_instead(survey):
    found = fertsql.acceptors(age=30, method="male_sterilization", continuation=survey)
    assert list(found["births_averted"]) == list(fertsql.acceptors(age=30)["births_averted"])
    assert found["failures"].isna().all()
    assert len(doubts(found)) == 1
    plan = pd.DataFrame({"year": [2030], "age": 30, "method": "sterilization", "acceptors": 1000})
    found = fertsql.programme(plan, continuation=survey)
    assert list(found["births_averted"]) == list(fertsql.programme(plan)["births_averted"])


def test_the_other_methods_keep_the_surveys_figures(survey):
    found = fertsql.acceptors(age=30, method="female_sterilization", continuation=survey)
    assert list(found.loc[0, ["start", "discontinuation", "failures"]]) == [1, 0, 0]
    assert not doubts(found)


def test_a_difference_between_plausible_figures_is_not_doubted(example):
    with fertsql.open(example.women, example.pregnancies, example.calendar) as plain:
        assert not doubts(plain.discontinuation(se="none", by="residence", difference="residence"))


@pytest.mark.parametrize(
    "change", [{"shift": "pill=male_sterilization:100"}, {"meet_need": 100}], ids=str
)
def test_new_users_take_the_published_failure(survey, change, monkeypatch):
    def impact():
        return survey.impact(se="none", amenorrhea=0, method="male_sterilization", **change)

    found = impact()
    (text,) = doubts(found)
    assert "published failure of 0.15% a year" in text
    monkeypatch.setitem(permanence.PUBLISHED_FAILURE, "male_sterilization", 0)
    failures = (impact()["change"][0] - found["change"][0]) / found["users_change"][0]
    if "shift" in change:
        assert failures == pytest.approx(0.0015)
    else:  # those who are pregnant use it for 7.5 months of the year
        assert 0.0015 * 7.5 / 12 < failures < 0.0015


def test_a_shift_to_a_plausible_method_is_not_doubted(survey):
    assert not doubts(survey.impact(se="none", shift="pill=female_sterilization:50"))


def test_nsfg(reference_data):
    with fertsql.open(reference_data / "nsfg2002" / "raw") as nsfg:
        (text,) = doubts(nsfg.discontinuation(se="none"))
        assert "female_sterilization, male_sterilization" in text
        assert fertsql.acceptors(age=30, continuation=nsfg)["failures"].isna().all()
