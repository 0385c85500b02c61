import numpy as np
import pytest

import fertsql
from tests.helpers import refusal, table
from tests.histories.cases import child, row, said, survey, woman

PERIODS = ["1983-08:1986-07", "1986-08:1989-07"]
EFFECT = 0.3


@pytest.fixture(scope="module")
def rounds(tmp_path_factory):
    """Named so that the later survey sorts first."""
    folder = tmp_path_factory.mktemp("rounds")
    for name, seed, interview in (("start", 1, "1986-06"), ("end", 2, "1989-08")):
        options = {"programme_effect": EFFECT, "programme_start": "1986-08", "interview": interview}
        fertsql.simulate(12_000, seed, folder / name, **options)
    return folder / "start", folder / "end"


@pytest.fixture(scope="module")
def both(rounds):
    with fertsql.open(*rounds[::-1]) as pooled:
        yield pooled


def test_the_two_windows_meet_without_a_gap():
    months = [(1998, 6), (1998, 7), (1999, 6), (1999, 7), (2000, 7)]
    data = survey([woman(1, (1975, 1))], [child(1, when) for when in months])
    found = data.change(months=12, ages=[20, 30]).iloc[0]
    assert found[["before", "after", "change", "percent"]].tolist() == [2, 1, -1, -50]


def test_retrospective_errors_are_those_of_the_difference(example):
    result = example.change(period=PERIODS[::-1], ages="15:50:5")
    expected = example.tfr(period=PERIODS, difference="period").iloc[0]
    for name, se in (("tfr", "se"), ("gfr", "gfr_se")):
        found = row(result, name)
        assert (found.change, found.se) == pytest.approx((expected[name], expected[se]))
    found = row(result, "gfr")
    assert found.se != pytest.approx(np.hypot(found.before_se, found.after_se), rel=0.02)
    assert "women of the same ages" in said(result)
    uncut = example.change(period=PERIODS, ages="15:50:5", same_ages=False, se="none")
    assert "only the youngest women of ages 45-49" in said(uncut)


def test_by_default_only_age_groups_seen_whole_are_compared(example):
    result = example.change(period=["1977:1979", "1986:1988"], same_ages=False, se="none")
    assert (row(result, "tfr").age_start, row(result, "tfr").age_end) == (15, 40)
    assert "only ages 15-39 are compared" in said(result)
    late = example.tfr(period="1986:1988", ages="15:40:5", se="none")["tfr"][0]
    assert row(result, "tfr").after == pytest.approx(late)


def test_ages_that_one_period_lacks_leave_both_totals(example):
    options = {"period": ["1970:1972", "1986:1988"], "same_ages": False, "se": "none"}
    result, shared = (
        example.change(ages="15:50:5", **options),
        example.change(ages="15:35:5", **options),
    )
    assert result["after"][4:7].isna().all()
    assert "Left out: ages 35-49" in said(result)
    for name in ("gfr", "tfr"):
        assert row(result, name)[1:7] == pytest.approx(row(shared, name)[1:7])


def test_a_known_programme_effect_is_recovered_retrospectively(rounds):
    data = fertsql.open(rounds[1])
    found = row(data.change(period=PERIODS, control="programme=control"), "tfr")
    ratio = (found.after / found.before) / (found.control_after / found.control_before)
    assert 1 - ratio == pytest.approx(EFFECT, abs=0.06)
    counterfactual = found.before * found.control_after / found.control_before
    assert found.net_change_ci_low < -EFFECT * counterfactual < found.net_change_ci_high < 0
    other = row(data.change(period=PERIODS, by="programme", difference="programme"), "tfr")
    assert (abs(other.change), other.se) == pytest.approx((-found.net_change, found.net_change_se))


def test_two_surveys_are_independent_samples_in_order_of_time(rounds, both):
    result = both.change(by="residence")
    found = result[result["measure"] == "tfr"]
    before, after = (fertsql.open(folder).tfr(by="residence") for folder in rounds)
    np.testing.assert_allclose(found["change"], after["tfr"] - before["tfr"])
    np.testing.assert_allclose(found["se"], np.hypot(before["se"], after["se"]))


def test_a_known_programme_effect_is_recovered_prospectively(rounds):
    found = row(table("change --control programme=control", *rounds), "tfr")
    counterfactual = found.before * found.control_after / found.control_before
    assert found.net_change_ci_low < -EFFECT * counterfactual < found.net_change_ci_high < 0


def test_each_survey_can_have_its_own_period_and_q0(rounds, both):
    # Both end over a year before the interviews, so the pooled ages at death do not enter.
    periods, rates = ["1982:1984", "1985:1987"], [0.09, 0.05]
    found = row(both.change(period=periods, q0=rates, se="none", ages=[15, 45]), "tfr")
    for level, folder, period, q0 in zip(
        (found.before, found.after), rounds, periods, rates, strict=True
    ):
        alone = fertsql.open(folder).estimates(period=period, q0=q0, se="none", ages=[15, 45])
        assert level == pytest.approx(row(alone, "tfr").medium)


def test_pooled_surveys_can_still_be_looked_back_in(rounds, both):
    result = both.change(by="survey", se="none")
    alone = fertsql.open(rounds[0]).change(se="none")
    np.testing.assert_allclose(result[result["survey"] == "start"]["change"], alone["change"])


def test_women_in_neither_arm_are_reported_and_all_other_values_are_treated():
    women = [woman(n, (1975, 1), arm=arm) for n, arm in enumerate([0, 1, 2, None])]
    births = [child(0, (1999, 1)), child(1, (2000, 1)), child(3, (2000, 1))]
    result = survey(women, births).change(months=12, ages=[20, 30], control="arm=0", se="none")
    assert result.loc[0, ["change", "control_change", "net_change"]].tolist() == [0.5, -1, 1.5]
    assert "in neither group" in said(result)


def test_a_nuptial_population_has_no_tfr(example):
    result = example.change(start="union", se="none")
    assert result["measure"].tolist() == ["asfr"] * 6 + ["gfr"]
    assert "tfr" not in example.trend(start="union", se="none")


def test_trend_is_the_yearly_tfr_over_common_ages(example):
    result = example.trend()
    assert result["year"].tolist() == list(range(1979, 1989))
    assert set(result["age_end"]) == {40}
    yearly = example.tfr(period=list(range(1979, 1989)), ages="15:40:5")
    np.testing.assert_allclose(result[["tfr", "se"]], yearly[["tfr", "se"]])
    assert result["tfr_slope"][0] == pytest.approx(np.polyfit(result["year"], result["tfr"], 1)[0])


def test_the_slope_of_two_periods_is_their_change_per_year(example):
    slope = example.trend(years="1983,1986,1989").iloc[0]
    found = row(example.change(period=["1983:1985", "1986:1988"]), "tfr")
    assert (slope.tfr_slope, slope.tfr_slope_se) == pytest.approx((found.change / 3, found.se / 3))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("change example --period 1980:1984", "two periods, not 1"),
        ("change example --period 1980 --period 2005", "No exposure in the window (2005)"),
        ("change example --period 1900 --period 1901", "No exposure"),
        ("change example --control residence", "residence=VALUE"),
        ("change example --control residence=rurl", "Did you mean 'rural'"),
        ("change example --control residence=rural --by residence", "different columns"),
        ("change example --difference period", "already compares"),
        ("change example --between region", "two surveys"),
        ("change example --estimate low --q0 0.1", "does not use"),
        ("trend example --years 1980,1985", "two or more"),
        ("trend example --years 1985:1995:1", "No exposure in the window (1990)"),
    ],
)
def test_mistakes(command, message):
    assert message in refusal(command)


def test_a_replicate_with_no_births_before_gives_no_absurd_error():
    women = [woman(n, (1975, 1), weight=weight) for n, weight in enumerate([0.1, 0.7, 0.3])]
    data = survey(women, [child(0, (1999, 1)), child(1, (2000, 1))])
    result = data.change(months=12, ages=[20, 30])
    assert result["percent_se"].max() < 1000
    assert "left out. This applies to: percent." in said(result)


def test_a_cut_age_group_is_kept_with_a_warning_if_nothing_else_would_remain():
    result = survey([woman(1, (1975, 7))], [child(1, (1999, 1))]).change()
    assert (row(result, "tfr").age_start, row(result, "tfr").age_end) == (20, 25)
    assert "only the youngest women of ages 20-24" in said(result)
