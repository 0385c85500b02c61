import numpy as np
import pytest
from pytest import approx

from tests.builders import survey, woman
from tests.sterilization.independent import jackknife


def dead(age):
    return {"end_cmc": 1330, "alive": False, "age_at_death_months": age}


@pytest.mark.parametrize(
    ("births", "by_definition", "by_dhs_code"),
    [
        ([1390], 1, 1),
        ([1330, 1390], 0, 0),
        ([dead(51), 1390], 0, 0),  # died in the month of conception
        ([dead(50), 1390], 1, 1),
        ([dead(48), 1390], 1, 0),  # aged four: DHS's programs make that 54 months
        ([dead(None), 1390], 1, 1),
        ([1390, 1390], 2, 1),
        ([1381, 1390], 1, 1),
        ([1382, 1390], 2, 1),
        ([{"end_cmc": 1330, "outcome": "stillbirth"}, 1390], 1, 1),
        ([1400], 0, 0),
    ],
)
def test_wanted_births_with_an_ideal_of_one(births, by_definition, by_dhs_code):
    data = survey(woman(births, ideal_children=1))
    for convention, wanted in (("definition", by_definition), ("dhs_code", by_dhs_code)):
        row = data.wanted_tfr(ages=[20, 25], convention=convention, se="none").iloc[0]
        assert (row.wanted_births, row.wanted_tfr) == approx((wanted, 5 * wanted / 3))


@pytest.mark.parametrize(
    ("rule", "years", "wanted", "births"),
    [("wanted", 6, 1, 2), ("unwanted", 6, 0, 2), ("excluded", 3, 0, 1)],
)
def test_non_numeric_ideals(rule, years, wanted, births):
    data = survey(woman([1390]), woman([1390], ideal_children=0))
    row = data.wanted_tfr(ages=[20, 25], non_numeric=rule).iloc[0]
    assert (row.wanted_tfr, row.tfr) == approx((5 * wanted / years, 5 * births / years))


def test_an_unknown_age_at_death_is_reported_where_it_decides():
    data = survey(*(woman([dead(None), 1390], ideal_children=n) for n in (1, 2)))
    assert any("for that reason: 1." in text for text in data.wanted_tfr().attrs["warnings"])


def test_factors_multiply_exposure():
    result = survey(woman([1390], ideal_children=1, all_women_factor=2)).wanted_tfr(ages=[20, 25])
    assert result.wanted_tfr.item() == approx(5 / 6)


def test_against_pandas(example, women, births):
    recent = births[(births.woman_id.map(women.interview_cmc) - births.end_cmc).between(1, 36)]
    pairs = recent.reset_index().merge(births, on="woman_id", suffixes=("", "_elder"))
    death = pairs.end_cmc_elder + pairs.age_at_death_months_elder.astype(float).fillna(9999)
    conception = pairs.end_cmc - 9
    living = ((pairs.end_cmc_elder <= conception) & (death >= conception)).groupby(pairs["index"])
    wanted = ~(living.sum().reindex(recent.index) >= recent.woman_id.map(women.ideal_children))
    group = (recent.end_cmc - recent.woman_id.map(women.birth_cmc)) // 60
    ages = ((women.interview_cmc - women.birth_cmc).to_numpy()[:, None] - np.arange(1, 37)) // 60
    months = {g: (ages == g).sum(axis=1) for g in range(3, 10)}

    def total(weights):
        born = recent.woman_id.map(weights) * wanted
        return sum(60 * born[group == g].sum() / (weights @ months[g]) for g in months)

    row, plain = example.wanted_tfr().iloc[0], example.tfr().iloc[0]
    assert (row.wanted_tfr, row.se) == approx(jackknife(women, total))
    assert (row.tfr, row.tfr_se, row.gap) == approx((plain.tfr, plain.se, row.tfr - row.wanted_tfr))


def test_periods_compared(example):
    periods = ["1979:1983", "1984:1988"]
    levels = example.wanted_tfr(period=periods, ages="15:40:5", same_ages=True)
    change = example.wanted_tfr(period=periods, ages="15:40:5", difference="period")
    assert change.gap.item() == approx(levels.gap[1] - levels.gap[0])
    assert change.gap_se.item() > 0
