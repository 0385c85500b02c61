"""Cases that lie exactly on a boundary, where `>` in place of `>=` would give another answer.

Unless given, a woman is born in CMC 1100 and interviewed in 1400.
"""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import fertsql
from fertsql.base.months import iso_month
from fertsql.compiler.query import Query
from fertsql.numeric import intervals, survivors
from fertsql.survey import dataset_of
from tests.builders import survey, woman
from tests.contraception.month_by_month import write
from tests.contraception.test_calendar_boundaries import woman as with_calendar


def calendars(folder, *women):
    return write(folder, [{"woman_id": n, **one} for n, one in enumerate(women, 1)])


def test_a_birth_ten_months_after_the_calendar_starts_is_credited(tmp_path):
    def failed(birth):
        runs = ("pill", 1370, birth - 9, "failure"), ("pregnant", birth - 8, birth)
        return with_calendar(*runs, since=1370, births=[birth])

    data = calendars(tmp_path, failed(1379), failed(1380), *[with_calendar()] * 3)
    found = data.averted_by_method(comparison="nonusers", months=36, se="none")
    assert found["births_during_use"].tolist() == [1, 1]


@pytest.mark.parametrize(("union", "averted"), [(1388, 36 / 12), (1389, 0)])
def test_a_birth_in_the_month_of_first_union_is_an_active_one(tmp_path, union, averted):
    mother = with_calendar(("pregnant", 1380, 1388), births=[1388], first_union_cmc=union)
    data = calendars(tmp_path, mother, with_calendar(("pill", 1320, 1400)))
    found = data.averted_by_method(comparison="active_nonusers", clock="age", se="none")
    assert found["averted_in_period"][0] == approx(averted)


def test_an_acceptor_has_the_child_born_in_the_month_that_she_starts(tmp_path):
    women = (with_calendar(("pill", 1360, 1400), births=[birth]) for birth in (1360, 1361))
    assert calendars(tmp_path, *women).acceptor_profile(se="none")["living_children"][0] == 0.5


def test_between_holds_both_its_ends_and_no_more():
    data = survey(*(woman([1380], years=years) for years in range(1, 6)))
    assert list(data.pregnancy_dates(where="years BETWEEN 2 AND 4")["woman_id"]) == [2, 3, 4]


def test_korn_and_graubards_size_shrinks_with_the_square_of_the_ratio_of_quantiles():
    share, se, df, size = 0.2, 0.04, 5, 400
    n = share * (1 - share) / se**2 * (stats.t.ppf(0.975, size - 1) / stats.t.ppf(0.975, df)) ** 2
    low, high = intervals.korn_graubard(np.array([share]), np.array([se]), df, np.array([size]))
    assert low[0] == approx(stats.beta.ppf(0.025, n * share, n * (1 - share) + 1))
    assert high[0] == approx(stats.beta.ppf(0.975, n * share + 1, n * (1 - share)))


def test_a_birth_in_the_windows_first_month_closes_the_parity_before():
    data = survey(woman([1330, 1340], first_union_cmc=1320))
    found = data.ppr(months=60, max_parity=1, intervals=[0, 12], se="none").set_index("parity")
    assert found.loc[1, "ppr"] == 1


def test_a_birth_in_a_periods_first_month_has_its_interval_counted():
    data = survey(woman([1340, 1360]), woman([1329, 1359]))
    found = data.birth_intervals(period=f"{iso_month(1360)}:{iso_month(1380)}", se="none")
    assert found["median_months"][0] == 20.5


def test_postpartum_status_reaches_back_35_months():
    data = survey(*(woman([1400 - ago], amenorrheic=ago == 35) for ago in (34, 35, 36)))
    found = data.postpartum(by_month=True, se="none").set_index("months_start")
    assert found.loc[34, "percent"] == 50


@pytest.mark.parametrize(("low", "high", "flag"), [(3, 4, "thin"), (4, 4, "very thin"), (2, 3, "")])
def test_a_cell_with_just_enough_years_is_not_flagged(low, high, flag):
    call = f"FROM asfr(ages := [20, 30], thin_low := {low}, thin_high := {high})"
    assert survey(woman([1390])).sql(call)["flag"].fillna("").tolist() == [flag]


@pytest.mark.parametrize(("first_birth", "parities"), [(1300, [0, 1]), (1341, [0])])
def test_a_parity_with_just_75_woman_years_is_kept(first_birth, parities):
    childless = [woman(first_union_cmc=1330)] * 15
    mothers = [woman([birth], first_union_cmc=1290) for birth in [1300] * 14 + [first_birth]]
    data = survey(*childless, *mothers)
    assert data.sql("FROM ppr()")["parity"].tolist() == parities
    assert data.ppr(se="none")["parity"].tolist() == parities


def test_an_ideal_one_below_her_living_children_makes_only_the_last_birth_unwanted():
    births = [{"end_cmc": 1300, "alive": False}, 1320, 1340, 1360]
    wishes = {"wants_more": False, "last_birth_wanted": False, "ideal_children": 2}
    data = dataset_of(survey(woman(births, first_union_cmc=1290, **wishes)))
    assert data.fetch(Query("last_wanted_births"))["last_wanted_order"].tolist() == [3]


def test_a_child_born_12_months_ago_has_had_a_whole_year_to_die_in():
    born = [{"end_cmc": 1400 - ago, "alive": False, "age_at_death_months": ago} for ago in (11, 12)]
    born[1]["age_at_death_months"] = 4
    found = dataset_of(survey(*(woman([child]) for child in born))).fetch(
        Query("infant_death_ages")
    )
    assert found["death_age"].tolist() == [4]


def test_a_child_born_in_the_month_of_interview_is_not_observed():
    older = [{"end_cmc": 1390, "alive": False, "age_at_death_months": 0}, 1380, 1330]
    newborn = {"end_cmc": 1400, "alive": False, "age_at_death_months": 0}
    found = [
        survey(woman(b)).mortality(rule="rates", se="none") for b in (older, [*older, newborn])
    ]
    pd.testing.assert_frame_equal(*found)


def test_survival_follows_the_cube_root_through_the_last_month_of_infancy():
    alive = survivors.survival(np.array([0.0, 12]), np.array([1, 0.9]), np.array([11.5, 12]))
    assert alive == approx([0.9 ** np.cbrt(11.5 / 12), 0.9])


@pytest.mark.parametrize(("tfr", "implied"), [(7, 0), (0.75, 100), (7.01, None), (0.74, None)])
def test_an_implied_prevalence_lies_from_0_to_100(tfr, implied):
    found = fertsql.proximate(tfr=tfr, prevalence=50, coefficients=(7, 0.0625)).iloc[0]
    assert found.get("implied_prevalence") == implied
