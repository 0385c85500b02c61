"""Simulated histories are clean, complete and consistent with their truth."""

import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql import schema
from fertsql.simulation.settings import REGIMES

CASES = [
    *({"regime": regime} for regime in REGIMES),
    {"selection": 2, "programme_effect": 0.5, "omit_infant_deaths": True, "interview": "2015-12"},
]


@pytest.fixture(scope="module", params=CASES, ids=str)
def simulated(request):
    return fertsql.simulate(20_000, seed=1, **request.param)


@pytest.fixture(scope="module")
def joined(simulated):
    return simulated.pregnancies.merge(simulated.women, on="woman_id", validate="many_to_one")


def test_every_standard_column_is_filled(simulated):
    """But for those that come only with a calendar, siblings or another kind of survey."""
    absent = {"all_women_factor", "abstaining", "recorded_need", "need_asked_of"}
    absent |= {"absent_part", "ideal_non_numeric"}
    assert set(schema.WOMEN) - set(simulated.women) == absent
    absent = {"age_at_death_days", "recorded_order", "recorded_interval"}
    assert list(simulated.pregnancies) == [c for c in schema.PREGNANCIES if c not in absent]
    for table in (simulated.women, simulated.pregnancies):
        assert (table.nunique() > 1).all()
    assert set(simulated.pregnancies["outcome"]) == set(schema.OUTCOMES)
    assert set(simulated.women["method"]) <= set(schema.METHODS)


def test_women_are_15_to_49_with_dates_before_the_interview(simulated):
    women = simulated.women
    assert list(women["woman_id"]) == list(range(1, 20_001))
    assert (women["interview_cmc"] - women["birth_cmc"]).between(180, 599).all()
    for column in ("first_union_cmc", "sterilization_cmc"):
        assert women[column].between(women["birth_cmc"] + 144, women["interview_cmc"]).all()
    assert women.loc[women["in_union"], "first_union_cmc"].notna().all()
    assert women["sterilization_cmc"].isna().equals(women["sterilization_reason"].isna())


def test_no_pregnancy_ends_after_the_interview_or_an_operation(joined):
    assert (joined["end_cmc"] <= joined["interview_cmc"]).all()
    assert not (joined["end_cmc"] > joined["sterilization_cmc"]).any()
    assert (joined["end_cmc"] - joined["birth_cmc"] >= 13 * 12).all()


def test_pregnancies_do_not_overlap(simulated):
    deliveries = simulated.pregnancies.drop_duplicates(["woman_id", "end_cmc"])
    gaps = deliveries.groupby("woman_id")["end_cmc"].diff() - deliveries["gestation_months"]
    assert gaps.min() >= 2
    pregnant = simulated.women.query("pregnant").set_index("woman_id")
    conception = pregnant["interview_cmc"] - pregnant["months_pregnant"]
    assert (conception - deliveries.groupby("woman_id")["end_cmc"].max()).min() >= 2


def test_only_live_births_have_a_sex_and_can_die(joined):
    live = joined["outcome"] == "live_birth"
    assert joined["sex"].notna().equals(live)
    assert joined["alive"].notna().equals(live)
    assert list(joined["age_at_death_months"].notna()) == list(~joined["alive"].fillna(True))
    assert (joined["end_cmc"] + joined["age_at_death_months"] <= joined["interview_cmc"]).all()


def test_status_at_interview_is_consistent(simulated):
    women = simulated.women
    sterilized = women["sterilization_reason"] == "contraceptive"
    assert sterilized.equals(women["method"] == "female_sterilization")
    assert not women.loc[sterilized, "wants_more"].any()
    assert not women.loc[women["sterilization_reason"] == "medical", "fecund"].any()
    pregnant = women[women["pregnant"]]
    assert pregnant["months_pregnant"].between(1, 8).all()
    assert women["months_pregnant"].count() == len(pregnant)
    assert set(pregnant["method"]) == {"none"}
    assert pregnant["sterilization_cmc"].isna().all()
    assert not pregnant["amenorrheic"].any()


def test_the_last_birth_is_wanted_in_both_tables_or_neither(simulated):
    births = simulated.pregnancies.query("outcome == 'live_birth'")
    answers = simulated.women.set_index("woman_id")["last_birth_wanted"].dropna()
    assert answers.to_dict() == births.groupby("woman_id")["wanted"].last().to_dict()


def test_the_truth_is_the_reported_births_and_those_after_the_operation(simulated):
    births = simulated.true_births.merge(simulated.women, on="woman_id")
    reported = births.loc[births["fate"] == "reported", ["woman_id", "end_cmc"]]
    told = simulated.pregnancies.query("outcome == 'live_birth'")[["woman_id", "end_cmc"]]
    np.testing.assert_array_equal(reported, told)
    after = (births["end_cmc"] > births["sterilization_cmc"]).fillna(False)
    assert list(after) == list(births["fate"] == "averted")
    assert set(births.loc[after, "sterilization_reason"]) == {"contraceptive"}


def test_histories_hold_the_awkward_cases(joined):
    births = joined[joined["outcome"] == "live_birth"]
    assert 0.005 < births.duplicated(["woman_id", "end_cmc"]).mean() < 0.015
    assert (births["end_cmc"] < births["first_union_cmc"]).any()
    assert (births["end_cmc"] == births["first_union_cmc"]).any()
    assert (births["end_cmc"] == births["sterilization_cmc"]).any()
    assert (births["end_cmc"] == births["interview_cmc"]).any()
    assert births["first_union_cmc"].isna().any()
    assert (births["first_union_cmc"].notna() & ~births["in_union"]).any()


def test_realistic_operations_are_mostly_post_partum_and_never_in_pregnancy():
    simulated = fertsql.simulate(20_000, seed=2)
    women = simulated.women.set_index("woman_id")
    operation = women.loc[women["sterilization_reason"] == "contraceptive", "sterilization_cmc"]
    last = simulated.pregnancies.groupby("woman_id")["end_cmc"].max()
    assert 0.5 < (operation == last[operation.index]).mean() < 0.8
    averted = simulated.true_births.query("fate == 'averted'").groupby("woman_id")["end_cmc"].min()
    assert (averted - operation).min() > 7


def test_units_nest_in_strata_and_their_women_are_alike():
    women = fertsql.simulate(20_000, seed=3, units=700).women
    units = women.groupby(["stratum", "psu"])
    assert units.ngroups == 700
    assert women["psu"].max() < 30
    assert women.groupby("stratum")["psu"].nunique().min() > 1
    assert women["weight"].mean() == pytest.approx(1, abs=1e-4)
    # Without clustering, units would explain about 700 / 20,000 of the variance within strata.
    schooled = pd.Series(women["education"].cat.codes >= 2, dtype=float)
    within = schooled - schooled.groupby(women["stratum"]).transform("mean")
    between = within.groupby([women["stratum"], women["psu"]]).transform("mean")
    assert between.var() / within.var() > 0.1
