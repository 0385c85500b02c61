"""Worked cases at every boundary. A woman born in 1100 turns 20 in 1340 and 25 in 1400."""

import numpy as np
import pytest
from pytest import approx

from tests.builders import survey, woman


def cell(table, **where):
    (row,) = table.query(" and ".join(f"{k} == {v!r}" for k, v in where.items())).to_dict("records")
    return row


def by_month(data, measure="union_simple", **options):
    """Births and months, of all and of the non-sterilized, over a whole clock."""
    row = data.averted(measure=measure, se="none", **options).iloc[0]
    months = 12 * row["person_years"], 12 * row["non_sterilized_person_years"]
    return approx((row["births"], months[0], row["non_sterilized_births"], months[1]))


def test_the_birthday_month_belongs_to_the_older_age():
    rates = survey(woman([1379, 1380], birth_cmc=1140)).asfr()
    assert cell(rates, age_start=15)["rate"] == approx(12 / 16)  # 1364-1379
    assert cell(rates, age_start=20)["rate"] == approx(12 / 20)  # 1380-1399


@pytest.mark.parametrize(("month", "counted"), [(1363, 0), (1364, 1), (1399, 1), (1400, 0)])
def test_the_window_is_the_36_months_before_the_interview(month, counted):
    row = cell(survey(woman([month])).asfr(), age_start=20)
    assert (row["births"], row["person_years"]) == (counted, 3)


@pytest.mark.parametrize(("month", "counted"), [(1368, 0), (1369, 1), (1392, 1), (1393, 0)])
def test_a_calendar_period_includes_both_ends(month, counted):
    row = cell(survey(woman([month])).asfr(period="2014:2015"), age_start=20)
    assert (row["births"], row["person_years"]) == (counted, 2)


def test_a_period_is_cut_at_each_womans_own_interview():
    data = survey(woman([1394], interview_cmc=1396), woman([1400]))
    row = cell(data.asfr(period="2016:2020"), age_start=20)
    assert (row["births"], 12 * row["person_years"]) == (1, approx(3 + 7))


def test_twins_are_two_births_and_losses_none():
    births = [{"end_cmc": 1390, "outcome": o} for o in ("live_birth", "live_birth", "stillbirth")]
    assert survey(woman(births)).tfr()["tfr"][0] == approx(5 * 2 / 3)


def test_weights_count_in_births_and_exposure_but_not_in_unweighted_columns():
    row = cell(survey(woman([1390], weight=3), woman(weight=1)).asfr(), age_start=20)
    assert row["rate"] == approx(3 / 12)
    assert (row["unweighted_births"], row["unweighted_person_years"]) == (1, 6)


def test_a_woman_of_weight_zero_adds_nothing_and_is_counted_in_a_note():
    rates = survey(woman([1390], weight=1), woman([1390], weight=0, birth_cmc=1000)).asfr()
    assert cell(rates, age_start=30)["flag"] == "empty"
    assert any("weight of zero" in note for note in rates.attrs["notes"])


def test_all_women_factors_multiply_exposure_only():
    row = cell(survey(woman([1390], all_women_factor=2)).asfr(), age_start=20)
    assert (row["births"], row["person_years"], row["unweighted_person_years"]) == (1, 6, 3)


def test_the_never_married_of_an_all_women_factor_are_not_sterilized():
    data = survey(woman([1380], all_women_factor=1.5, sterilization_cmc=1390))
    assert by_month(data, "age_simple") == (1, 90, 1, 51 + 30)
    alone = data.averted(measure="age_simple", months=8).iloc[0]  # she is sterilized throughout
    assert (alone["person_years"], alone["empty_bins"]) == (1, 35)


def test_the_factor_of_the_breakdown_is_used_and_its_absence_warned_of():
    data = survey(woman([1390], all_women_factor=2, all_women_factor_area=4, area="a", faith="b"))
    assert cell(data.asfr(by="area"), age_start=20)["person_years"] == 12
    unmatched = data.asfr(by="faith")
    assert cell(unmatched, age_start=20)["person_years"] == 6
    assert any("no all-women factor for faith" in text for text in unmatched.attrs["warnings"])


def test_a_breakdowns_factor_is_used_even_without_an_overall_one():
    data = survey(woman([1390], all_women_factor_area=4, area="a"))
    assert cell(data.asfr(by="area"), age_start=20)["person_years"] == 12
    assert any("no all-women factor for the total" in text for text in data.tfr().attrs["warnings"])


def test_the_gfr_has_all_births_over_the_exposure_at_15_to_44():
    data = survey(woman([1390]), woman([1390], birth_cmc=820), woman([1370], birth_cmc=1208))
    assert data.tfr()["gfr"][0] == approx(3 / (3 + 0 + 1))
    assert data.tfr(gfr_max_age=49)["gfr"][0] == approx(3 / (3 + 3 + 1))


def test_the_mean_age_weighs_the_middle_of_each_bin_by_its_rate():
    data = survey(woman([1390]), woman([1370, 1390], birth_cmc=980))
    assert data.tfr()["mean_age"][0] == approx((22.5 + 2 * 32.5) / 3)


def test_an_empty_bin_is_null_adds_nothing_and_is_counted_and_named():
    data = survey(woman([1390]))
    total = data.tfr()
    assert np.isnan(cell(data.asfr(), age_start=15)["rate"])
    assert (total["tfr"][0], total["empty_bins"][0]) == (approx(5 / 3), 6)
    assert any("ages 15-19, 25-49" in text for text in total.attrs["warnings"])


@pytest.mark.parametrize(
    ("women", "flag"), [(124, "very thin"), (125, "thin"), (249, "thin"), (250, None)]
)
def test_thin_cells_are_flagged(women, flag):
    flags = survey(*[woman([1390])] * women).asfr(months=12, ages=[20, 25], se="none")["flag"]
    assert flags.isna().all() if flag is None else flags[0] == flag


def test_a_missing_value_is_a_subgroup_and_one_without_exposure_keeps_its_row():
    data = survey(woman([1390], area="b"), woman(area=None), woman(area="a", birth_cmc=1300))
    totals = data.tfr(by="area")
    assert totals["area"].fillna("?").tolist() == ["a", "b", "?"]
    assert totals["tfr"].tolist() == approx([np.nan, 5 / 3, 0], nan_ok=True)


def test_a_birth_in_the_month_of_union_is_marital_and_an_earlier_one_is_not():
    data = survey(woman([1387, 1388], first_union_cmc=1388), woman([1390]))
    for row in (
        cell(data.marital(), duration_start=0),
        cell(data.marital(clock="age"), age_start=20),
    ):
        assert (row["births"], row["person_years"]) == (1, 1)
    assert data.tmfr()["tmfr"][0] == approx(5)


def test_a_birth_in_the_month_of_the_operation_stays_with_the_non_sterilized():
    data = survey(woman([1390], first_union_cmc=1376, sterilization_cmc=1390))
    assert by_month(data) == (1, 24, 1, 15)
    row = data.averted(measure="union_simple", width=5).iloc[0]
    assert row["births_averted"] == approx(60 * (1 / 15 - 1 / 24))
    assert row["share_averted"] == approx(9 / 24)
    assert row["averted_in_period"] == approx(9 / 15)
    assert row["averted_in_period_per_woman"] == approx(9 / 15 / (24 / 60))


def test_a_later_birth_counts_in_the_actual_rate_only_and_is_reported():
    data = survey(woman([1391], first_union_cmc=1376, sterilization_cmc=1390))
    assert by_month(data) == (1, 24, 0, 15)
    assert data.averted(measure="union_simple")["births_after_sterilization"][0] == 1


def test_a_medical_operation_ends_observation_unless_it_is_counted():
    operation = {"sterilization_cmc": 1390, "sterilization_reason": "medical"}
    data = survey(woman([1390, 1395], first_union_cmc=1376, **operation))
    assert by_month(data) == (1, 15, 1, 15)
    assert by_month(data, operations="all") == (2, 24, 1, 15)
    assert 12 * data.ppr(max_parity=2)["person_years"].to_numpy() == approx([15, 1, 0])
    assert cell(data.asfr(), age_start=20)["births"] == 2


def test_a_woman_whose_operation_has_no_date_is_left_out_with_a_warning():
    data = survey(
        woman([1380], first_union_cmc=1376, sterilization_cmc=1390),
        woman([1380], first_union_cmc=1376, sterilization_reason="contraceptive"),
    )
    assert by_month(data) == (1, 24, 1, 15)
    assert (
        "Women whose operation has no date are left out: 1 of the 2 who had one (50.0%). So the "
        "proportions sterilized and the births averted are too low."
    ) in " ".join(data.ppr(max_parity=0).attrs["warnings"])


def test_very_few_operations_with_no_date_get_only_a_note():
    dated = (woman([1380], first_union_cmc=1376, sterilization_cmc=1390) for _ in range(100))
    undated = woman([1380], first_union_cmc=1376, sterilization_reason="contraceptive")
    said = survey(*dated, undated).ppr(max_parity=0, se="none").attrs
    assert "left out: 1 of the 101 who had one" in " ".join(said["notes"])
    assert "has no date" not in " ".join(said["warnings"])


def test_a_woman_sterilized_before_her_union_is_sterilized_throughout():
    data = survey(
        woman(first_union_cmc=1376, sterilization_cmc=1370), woman([1380], first_union_cmc=1388)
    )
    assert by_month(data) == (0, 36, 0, 12)


def test_a_parity_spell_includes_the_month_of_both_births():
    ratios = survey(woman([1380, 1395], first_union_cmc=1370)).ppr(
        max_parity=2, intervals="0:120:1"
    )
    assert 12 * ratios["person_years"].to_numpy() == approx([11, 16, 5])
    assert ratios["ppr"].tolist() == [1, 1, 0]
    assert ratios["median_months"].tolist() == approx([10.5, 15.5, np.nan], nan_ok=True)


def test_a_second_twin_is_a_progression_at_duration_zero():
    curves = survey(woman([1380, 1380], first_union_cmc=1370)).progression(
        max_parity=1, intervals=[0, 1, 12]
    )
    row = cell(curves, parity=1, months=1)
    assert (row["progressed"], 12 * row["person_years"]) == (1, approx(1))


def test_after_births_before_her_union_a_woman_enters_with_her_clock_running():
    data = survey(woman([1350, 1370, 1395], first_union_cmc=1388))
    curves = data.progression(max_parity=2, intervals=[0, 18, 24, 36])
    assert 12 * curves["person_years"].to_numpy() == approx([0] * 6 + [0, 6, 2])
    assert cell(curves, parity=2, months=36)["progressed"] == approx(1 - 0.5**12)


def test_the_synthetic_proportion_is_a_product_limit_by_months():
    months = [1378, 1390, None, None]
    data = survey(*(woman([1377], first_union_cmc=1376, sterilization_cmc=m) for m in months))
    shares = data.sterilized(max_years=3)
    assert shares["synthetic"].tolist() == approx([1 / 4, 1 / 2, np.nan], nan_ok=True)
    assert shares["simple"][0] == approx((9 / 48 + 21 / 48) / 2)


def test_the_first_year_after_the_last_wanted_birth_has_85_per_cent_of_its_end_value():
    wanted, unwanted = {"end_cmc": 1376, "wanted": True}, {"end_cmc": 1387, "wanted": False}
    data = survey(
        woman([wanted], first_union_cmc=1360, wants_more=False, sterilization_cmc=1376),
        woman([wanted, unwanted], first_union_cmc=1360, wants_more=False),
    )
    row = data.averted(measure="last_wanted_synthetic").iloc[0]
    assert row["births_averted"] == approx(0.85 * 0.5 * 12 / 13)
    assert row["further_births_averted"] == approx(0.15 * 0.5 * 12 / 13)


def test_compared_subgroups_share_the_highest_parity():
    small = [woman([1370], first_union_cmc=1340, sterilization_cmc=1399, area="a")] * 31
    large = [woman([1370, 1371], first_union_cmc=1340, area="b")] * 31
    assert survey(*small).ppr(se="none")["parity"].tolist() == [0, 1]
    both = survey(*small, *large).ppr(by="area", se="none")
    assert both["parity"].tolist() == [0, 1, 0, 1]  # the group that cannot bear it cuts no other
    assert any("area=b" in text for text in both.attrs["warnings"])


def test_periods_are_compared_over_the_bins_that_they_share():
    data = survey(woman([1330, 1345, 1390]))  # ages 19, 20 and 24
    periods = ["2010:2012", "2015:2015"]
    apart, change = data.tfr(period=periods), data.tfr(period=periods, difference="period")
    assert apart["tfr"].tolist() == approx([60 / 19 + 60 / 17, 5])
    assert any("different ages or durations" in text for text in apart.attrs["warnings"])
    assert change["tfr"][0] == approx(5 - 60 / 17)
    assert any("Left out: ages 15-19" in text for text in change.attrs["warnings"])


def test_a_period_that_the_oldest_ages_do_not_reach_is_warned_of():
    data = survey(woman([1300], birth_cmc=810), woman())
    earlier = " ".join(data.tfr(period="2008:2010").attrs["warnings"])
    assert "no woman is over 43, so the rate at ages 40-44" in earlier
    assert "GFR lacks the older women" in earlier
    assert "no woman is over" not in " ".join(data.tfr(period="2013:2015").attrs["warnings"])


def test_derived_covariates_and_classes():
    data = survey(
        woman([1330, {"end_cmc": 1359, "alive": False}, 1360], first_union_cmc=1300, income=7.5)
    )
    by = ["age", "duration", "age_at_union", "parity", "living_children", "births_first_five_years"]
    row = data.tfr(by=[*by, "income=5,10"]).iloc[0]
    assert row[[*by, "income"]].tolist() == ["25-29", "5-9", "15-17", "3", "2", "2", "5-9"]
