"""Tiny calendars. A woman is born in CMC 1100, married in 1300 and interviewed in 1400."""

import numpy as np
import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.numeric.decrements import continuing, decay_curve
from tests.contraception.month_by_month import write
from tests.helpers import refusal

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


def woman(*runs, since=1320, **columns):
    """Runs are (state, first, last) and perhaps a reason. Other months from `since` are non-use."""
    months = dict.fromkeys(range(since, 1401), "none")
    for state, first, last, *_ in runs:
        months |= dict.fromkeys(range(first, last + 1), state)
    own = {"months": months, "reasons": {run[2]: run[3] for run in runs if run[3:]}}
    return {"birth_cmc": 1100, "interview_cmc": 1400, "first_union_cmc": 1300, **own, **columns}


@pytest.fixture
def tiny(tmp_path):
    def build(*women, calendar=None):
        return write(tmp_path, [{"woman_id": n, **w} for n, w in enumerate(women, 1)], calendar)

    return build


def said(result):
    return " ".join(result.attrs["notes"] + result.attrs["warnings"])


def test_months_3_to_62_count_and_earlier_starts_enter_late(tiny):
    ends = (1337, 1338, 1397, 1398)  # 63, 62, 3 and 2 months before the interview
    survey = tiny(
        *(woman(("pill", end - 1, end, "failure")) for end in ends),
        woman(("pill", 1350, 1400)),
        woman(("pill", 1320, 1360, "other")),
    )
    found = survey.discontinuation(duration=2, curve=True, se="none").query("method == 'pill'")
    assert list(found["unweighted_at_risk"]) == [3, 3]
    assert list(found["failure"]) == pytest.approx([0, 200 / 3])
    assert found[["unweighted_episodes", "unknown_start"]].iloc[0].tolist() == [4, 1]
    assert "start is unknown are left out: 1." in said(found)


def test_a_rate_is_empty_once_nobody_is_followed_unless_all_have_stopped(tiny):
    survey = tiny(woman(("pill", 1393, 1400)), woman(("iud", 1350, 1352, "other")))
    found = survey.discontinuation(duration=6, curve=True, se="none").set_index("method")
    assert found.loc["pill", "any_reason"].isna().tolist() == [False] * 5 + [True]
    assert found.loc["pill", "failure"].isna().tolist() == [False] * 5 + [True]
    assert found.loc["iud", "any_reason"].tolist() == [0, 0, 100, 100, 100, 100]


def test_an_episode_in_pieces_is_one_episode(tiny):
    rows = [
        ("none", 1320, 1349, None, None, True),
        ("pill", 1350, 1351, "ongoing", 1350, False),
        ("pill", 1352, 1353, "no_sex", 1350, True),
        ("none", 1354, 1400, None, None, False),
    ]
    names = ("state", "start_cmc", "end_cmc", "end_reason", "began_cmc", "active")
    calendar = [{"woman_id": 1, **dict(zip(names, row, strict=True))} for row in rows]
    found = tiny(woman(), calendar=calendar).discontinuation(duration=4, curve=True, se="none")
    assert found["no_sex"].tolist()[:4] == [0, 0, 0, 100]
    assert set(found["unweighted_episodes"]) == {1}
    assert "not comparable with that of the DHS" in said(found)
    assert "Abortions are under-reported" in said(found)


def test_no_reasons_give_no_failure_rate(tiny):
    found = tiny(woman(("pill", 1350, 1352))).discontinuation(se="none")
    assert found["any_reason"][0] == 100
    assert "failure" not in found
    assert "holds no reasons" in said(found)


def test_use_counts_women_by_their_age_in_the_month(tiny):
    survey = tiny(
        woman(("pill", 1320, 1400), birth_cmc=1345 - 180),  # 15 in January 2012
        woman(("pregnant", 1340, 1348)),
        woman(("unknown", 1320, 1400), birth_cmc=1346 - 540),  # 45 in February
        woman(since=1401),
    )
    found = survey.method_use(at="2011-12:2012-02", se="none").query("method == 'pill'")
    assert found["percent"].tolist() == pytest.approx([0, 100 / 3, 50])
    assert "no calendar are left out: 1." in said(found)
    with pytest.raises(FertsqlError, match=r"No calendar covers 2009-11\. .* 2009-12 to 2016-08"):
        survey.method_use(at="2009-11:2010-01", se="none")


def test_a_failure_and_its_birth_are_credited_to_the_method(tiny):
    pregnancy = ("pregnant", 1380, 1388)
    survey = tiny(
        woman(("pill", 1368, 1379, "failure"), pregnancy, births=[1388]),
        woman(("pill", 1368, 1379, "to_conceive"), pregnancy, births=[1388, 1388]),
    )
    row = survey.averted_by_method(comparison="nonusers", se="none").iloc[1]
    # The pill has 12 + 9 + 12 months and one birth; non-use has the other 39 and the twins.
    assert [row["years_of_use"], row["births_during_use"]] == [33 / 12, 1]
    assert row["averted_in_period"] == pytest.approx(33 * 2 / 39 - 1)
    assert row["births_averted"] == pytest.approx(60 * (33 * 2 / 39 - 1) / 72)


def test_the_window_starts_ten_months_after_the_calendar(tiny):
    survey = tiny(woman(("pill", 1370, 1400), since=1355))
    assert survey.averted_by_method(se="none").attrs["windows"] == ["last 24 months"]
    assert survey.averted_by_method(months=35, se="none")["years_of_use"][0] == 2.5
    with pytest.raises(FertsqlError, match="allow --months 35 at most"):
        survey.averted_by_method(months=36, se="none")


def test_a_few_short_calendars_are_cut_with_a_warning(tiny):
    survey = tiny(woman(), woman(), woman(("pill", 1380, 1400), since=1380))
    found = survey.averted_by_method(months=36, se="none")
    assert found["years_of_use"][0] == 10 / 12
    assert "For 1 women" in said(found)


def test_users_with_nobody_to_compare_with_get_a_rate_of_zero(tiny):
    survey = tiny(
        woman(("pill", 1320, 1400), first_union_cmc=1200),
        woman(("pregnant", 1380, 1388), births=[1388]),
    )
    found = survey.averted_by_method(comparison="nonusers", se="none")
    assert found["births_averted"].tolist() == [0, 0]
    assert "no non-users to compare some users with at years of union 10-19" in said(found)


def test_all_women_factors_add_inactive_nonusers(tiny):
    survey = tiny(
        woman(("pill", 1320, 1400), all_women_factor=2),
        woman(("pregnant", 1380, 1388), births=[1388], all_women_factor=2),
    )
    found = survey.averted_by_method(clock="age", se="none")
    assert found["averted_in_period"].tolist()[:2] == pytest.approx([1 / 3, 1])
    assert survey.method_use(at="2012-01", se="none")["percent"][0] == 25


def test_a_calendar_without_non_use_or_pregnancies_is_refused(tiny):
    survey = tiny(woman(("pill", 1320, 1400)))
    for analysis in (survey.method_use, survey.averted_by_method):
        with pytest.raises(FertsqlError, match="needs the months of non-use"):
            analysis(se="none")
    with pytest.raises(FertsqlError, match="needs the months of pregnancy"):
        tiny(woman(("pill", 1320, 1350), births=[1390])).averted_by_method(se="none")


def test_mistaken_groups_are_refused(tiny):
    survey = tiny(woman(("pill", 1350, 1360), ("iud", 1370, 1400)))
    for group, message in {
        "a=pil": "Did you mean 'pill'",
        "hormonal": "Cannot read the group",
        ("modern", "a=pill"): "pill is in two groups",
        "iud=pill": "already called iud",
        "all=pill": "already called all",
    }.items():
        with pytest.raises(FertsqlError, match=message):
            survey.discontinuation(group=group, se="none")


def test_nortmans_curve_passes_through_both_years():
    start, rate = decay_curve(np.array([0.6, 0.9, 0.5]), np.array([0.45, 0.6, 0]))
    assert start[:2] == pytest.approx([0.8, 1])
    assert rate[:2] == pytest.approx([np.log(0.6 / 0.45), -np.log(0.6) / 2])
    assert np.isnan([start[2], rate[2]]).all()


def test_rounding_leaves_nobody_using_once_all_have_stopped():
    """The weights of those who stop add up to those at risk only to within rounding."""
    one, two = continuing(np.array([[0.5, 0.3 / (0.1 + 0.2)]])).T
    assert (one, two) == (0.5, 0)
    assert np.isnan(decay_curve(one, two)).all()


@pytest.mark.parametrize("command", ["discontinuation", "averted-by-method", "excess --calendar"])
def test_data_with_no_calendar_are_told_what_is_needed(command):
    assert "vcal_1" in refusal(command, "example")


@pytest.mark.parametrize(
    ("clock", "measure"), [("union", "union_simple"), ("age", "age_simple"), ("parity", "parity")]
)
def test_sterilization_against_others_is_close_to_averted(clock, measure):
    bins = {"max_parity": 4} if clock == "parity" else {"width": 5}
    bins |= {"max_years": 25} if clock == "union" else {}
    # A medical operation ends observation in `averted`, and not in the calendar.
    no_medical = "sterilization_reason IS NULL OR sterilization_reason <> 'medical'"
    with fertsql.open("example-calendar", threads=1) as survey:
        for where, gap in ((None, 0.04), (no_medical, 0.01)):
            options = {"months": 36, "se": "none", "where": where, **bins}
            dated = survey.averted(measure=measure, **options).iloc[0]
            found = survey.averted_by_method(clock=clock, comparison="others", **options)
            row = found.set_index("method").loc["female_sterilization"]
            assert row["births_averted"] == pytest.approx(dated["births_averted"], rel=gap)
    assert row["actual"] == pytest.approx(dated["actual"])


@pytest.mark.parametrize("analysis", ["discontinuation", "acceptor_profile"])
def test_a_window_that_starts_long_before_the_calendar_is_warned_of(tiny, analysis):
    run = getattr(tiny(woman(("pill", 1350, 1352, "failure"))), analysis)
    assert "cover only 50% of the window" in " ".join(run(months=160, se="none").attrs["warnings"])
    assert "cover only" not in said(run(months=80, se="none"))


def test_a_pooled_survey_with_no_reasons_or_no_methods_is_named(tiny):
    pool = tiny(
        woman(("pill", 1370, 1372, "failure"), survey="A"),
        woman(("pill", 1370, 1372), survey="B"),
        woman(survey="C"),
    )
    for analysis in (pool.discontinuation, pool.acceptor_profile, pool.averted_by_method):
        assert "stopping a method. These do not: B, C." in said(analysis(se="none"))
    assert "a method in their calendars. These do not: C." in said(pool.method_use(se="none"))
    assert "some of the surveys" not in said(pool.discontinuation(where="survey = 'A'", se="none"))


def test_choosing_women_by_their_present_method_is_warned_of(tiny):
    survey = tiny(woman(("pill", 1350, 1400), method="pill"), woman(method="none"))
    for options in ({"by": "method"}, {"where": "method = 'pill'"}):
        assert "their use at the interview" in said(survey.discontinuation(se="none", **options))
