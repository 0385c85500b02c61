"""Simulated calendars agree with the histories, and their truth is what it claims to be."""

import json

import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.base.resources import DATA
from fertsql.simulation import Simulation, contraception, storage

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


@pytest.fixture(scope="module")
def example():
    return Simulation("example-calendar")


def test_the_example_is_what_its_recorded_options_give(example):
    options = json.loads((DATA / "example-calendar" / "manifest.json").read_text())["options"]
    again = fertsql.simulate(**options)
    for name in ("women", "pregnancies", "calendar", "siblings", "true_births"):
        pd.testing.assert_frame_equal(getattr(example, name), getattr(again, name))
    pd.testing.assert_frame_equal(example.true_averted_by_method(), again.true_averted_by_method())


def test_the_true_impact_is_stored_and_marked(example):
    """Counted month by month: births averted per month of use, times today's users, by age."""
    women = example.women.set_index("woman_id")
    age = women["interview_cmc"] - women["birth_cmc"]
    runs = example.calendar.query("state == 'pill'").join(women, on="woman_id")
    added = storage.read_table(DATA / "example-calendar", "true_method_births")
    added = added.query("method == 'pill'").join(women["interview_cmc"], on="woman_id")
    added = added[(added["interview_cmc"] - added["end_cmc"]).between(1, 36)]

    def total(ids, months_ago, times=1):
        weights = women["weight"][ids] * np.asarray(times)
        return weights.groupby((age[ids].to_numpy() - months_ago) // 60).sum()

    def users(ago):
        month = runs["interview_cmc"] - ago
        return runs["woman_id"][month.between(runs["start_cmc"], runs["end_cmc"])]

    months = total(pd.concat(map(users, range(10, 46))), 27)
    yearly = 12 * total(added["woman_id"], 27, added["births"]) / months
    expected = 5000 * (total(users(0), 0) * yearly).sum() / women["weight"].sum()
    with fertsql.open("example-calendar") as survey:
        found = survey.impact(population=5000, se="none")
        assert found.attrs["truth"]["pill"] == pytest.approx(expected)
        assert "truth" not in survey.impact(where="residence = 'rural'", se="none").attrs
    figure = fertsql.plot(found)
    assert "simulated" in figure.get_suptitle()
    marks = [line for line in figure.axes[0].lines if line.get_gid() == "estimate"][-1]
    assert sorted(marks.get_xdata()) == pytest.approx(sorted(found.attrs["truth"].values()))


def test_the_calendar_agrees_with_the_histories():
    made = fertsql.simulate(3000, 1, calendar=True, programme_effect=0.3, omit_infant_deaths=True)
    with fertsql.open(made.women, made.pregnancies, made.calendar) as survey:
        checks = survey.check().set_index("check")
    assert set(checks.query("level == 'error'")["status"]) <= {"clear", "skipped"}
    assert set(checks.loc["no_calendar":"other_current_method", "status"]) == {"clear"}


def test_methods_fail_and_are_given_up_as_they_are_ranked(example):
    runs = example.calendar
    months = (runs["end_cmc"] - runs["start_cmc"] + 1).groupby(runs["state"]).sum()
    rates = pd.crosstab(runs["state"], runs["end_reason"]).div(months, axis=0)
    failure = rates["failure"]
    assert failure["implant"] < failure["pill"] < failure["withdrawal"]
    assert rates.loc["pill", "side_effects"] == pytest.approx(0.022 * 0.6, rel=0.2)


def test_a_method_averts_births_only_if_it_works(monkeypatch):
    protected = fertsql.simulate(10_000, 2, calendar=True)
    truth = protected.true_averted_by_method().set_index(["clock", "method"]).loc["age"]
    assert truth["actual"].to_numpy() == pytest.approx(protected.true_tfr())
    assert (truth["births_averted"] > 0).all()
    useless = np.where(contraception.FAILURE > 0, 1.0, 0.0)
    for module in ("histories", "counterfactuals"):
        monkeypatch.setattr(f"fertsql.simulation.{module}.FAILURE", useless)
    natural = fertsql.simulate(10_000, 2, calendar=True)
    # Histories drawn with no protection, and not cut by operations, owe nothing to the worlds.
    uncut = natural.true_averted(months=36).set_index("clock").loc["age", "without_sterilization"]
    assert truth.loc["all", "without_method"] == pytest.approx(uncut, rel=0.04)
    averted = (
        natural.true_averted_by_method()
        .query("clock == 'age'")
        .set_index("method")["births_averted"]
    )
    assert averted["all"] > 0.5
    assert averted[[*contraception.REVERSIBLE]].abs().max() == 0


def test_selection_makes_users_more_fecund():
    def gap(selection):
        made = fertsql.simulate(5000, 3, calendar=True, selection=selection)
        users = made.women["method"].isin(contraception.REVERSIBLE)
        return made.true_women.loc[users, "fecundity"].mean()

    assert gap(2) > gap(0) + 0.1


def test_siblings_change_no_other_row():
    plain, with_kin = fertsql.simulate(500, 4), fertsql.simulate(500, 4, siblings=True)
    pd.testing.assert_frame_equal(plain.women, with_kin.women)
    pd.testing.assert_frame_equal(
        plain.pregnancies, with_kin.pregnancies[plain.pregnancies.columns]
    )


def test_what_was_not_simulated_is_refused(example):
    for ask in (lambda made: made.calendar, lambda made: made.true_averted_by_method()):
        with pytest.raises(FertsqlError, match="has no calendar"):
            ask(Simulation("example"))
    with pytest.raises(FertsqlError, match="only in the calendar's 72 months"):
        example.true_averted_by_method(months=72)


def test_a_survey_is_written_under_a_tight_limit_of_memory(tmp_path):
    made = fertsql.simulate(60_000, 5, tmp_path / "out", memory="120MB", threads=1)
    assert len(made.women) == 60_000
    with pytest.raises(FertsqlError, match="--memory"):
        fertsql.simulate(2000, 5, tmp_path / "none", memory="1MB")
    assert not (tmp_path / "none").exists()
