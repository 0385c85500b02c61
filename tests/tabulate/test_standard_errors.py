"""Replicates by subtraction, against really deleting each unit and running again."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertsql
from fertsql.survey import dataset_of
from fertsql.tabulate import sampling
from tests.builders import survey, woman

PERIODS = ["1979-08:1984-07", "1984-08:1989-07"]
WIDE = {"width": 10, "max_years": 20, "ages": "15:45:10", "max_parity": 3, "intervals": "0:72:24"}
ANALYSES = {
    "asfr": lambda s, **o: s.asfr(by="residence", **o),
    "tfr": lambda s, **o: s.tfr(period=PERIODS, **o),
    "between subgroups": lambda s, **o: s.tfr(by="residence", difference="residence", **o),
    "between periods": lambda s, **o: s.tmfr(
        durations="0:20:10", period=PERIODS, difference="period", **o
    ),
    "ppr": lambda s, **o: s.ppr(max_parity=2, intervals="0:72:24", **o),
    "averted": lambda s, **o: s.averted(**WIDE, **o),
    "decompose": lambda s, **o: s.decompose(period=PERIODS, **WIDE, **o),
    "sterilized": lambda s, **o: s.sterilized(max_years=12, **o),
    "unwanted": lambda s, **o: s.unwanted(max_years=4, **o),
}


@pytest.fixture(scope="module")
def sample():
    """Two strata of two and three units, whose numbers repeat; one unit has no rural women."""
    simulated = fertsql.simulate(women=1500, seed=11)
    women = simulated.women.copy()
    unit = women["woman_id"] % 5
    women["stratum"], women["psu"] = np.where(unit < 2, "north", "south"), unit % 3
    women.loc[unit == 4, "residence"] = "urban"
    return women, simulated.pregnancies


@pytest.fixture(scope="module")
def deletions(sample):
    """For each design, the surveys without one unit, and each one's factor in the variance."""
    women, pregnancies = sample

    def without(unit, stratum):
        n = women[stratum].groupby(["stratum", "psu"]).ngroups
        kept = women.assign(weight=women["weight"] * np.where(stratum, n / (n - 1), 1))[~unit]
        return fertsql.open(kept, pregnancies[pregnancies["woman_id"].isin(kept["woman_id"])]), (
            n - 1
        ) / n

    units = [
        (women["stratum"].eq(h) & women["psu"].eq(i), women["stratum"].eq(h))
        for h, i in women.groupby(["stratum", "psu"]).groups
    ]
    return {
        "jackknife": [without(unit, stratum) for unit, stratum in units],
        "jackknife-dhs": [without(unit, stratum | True) for unit, stratum in units],
    }


@pytest.mark.parametrize(
    ("method", "name"),
    [
        pytest.param(method, name, marks=[] if name == "averted" else pytest.mark.slow)
        for method, name in [*(("jackknife", name) for name in ANALYSES), ("jackknife-dhs", "tfr")]
    ],
)
def test_jackknife_equals_deleting_each_unit(sample, deletions, method, name):
    run = ANALYSES[name]
    full = run(fertsql.open(*sample), se=method)
    replicates = [(run(data, se="none"), factor) for data, factor in deletions[method]]
    errors = {column.removesuffix("_se"): column for column in full if column.endswith("_se")}
    errors[full.columns[full.columns.get_loc("se") - 1]] = "se"
    for estimate, error in errors.items():
        variance = sum(
            factor * (table[estimate] - full[estimate]) ** 2 for table, factor in replicates
        )
        assert full[error].to_numpy() == approx(np.sqrt(variance), abs=1e-9, nan_ok=True), estimate
    assert (full["se"] > 0).any()


def test_linearized_is_the_textbook_variance_of_a_ratio():
    births, weights = np.array([0, 1, 2, 1, 0]), np.array([1, 2, 3, 4, 5])
    strata = [1, 1, 1, 2, 2]
    women = [
        woman([1380, 1390][:n], weight=w, stratum=h)
        for n, w, h in zip(births, weights, strata, strict=True)
    ]
    rate = (weights * births).sum() / (3 * weights.sum())
    residuals = pd.Series(weights * (births - 3 * rate) / (3 * weights.sum())).groupby(strata)
    expected = np.sqrt((residuals.var() * residuals.size()).sum())
    row = survey(*women).tfr(se="linearized").iloc[0]
    assert row["se"] == approx(5 * expected, rel=1e-7)
    assert row["ci_high"] - row["tfr"] == approx(3.182446 * row["se"])  # t on 5 - 2 degrees


def se_with(strata, units=range(6)):
    births = [[], [1390], [1370, 1390], [], [1380], [1365, 1380, 1395]]
    women = [woman(b, stratum=h, psu=i) for b, h, i in zip(births, strata, units, strict=True)]
    return survey(*women).tfr()


@pytest.mark.parametrize(
    ("strata", "same_as"),
    [
        ([1, 1, 2, 3, 3, 3], [1, 1, 3, 3, 3, 3]),
        ([1, 1, 2, 2, 2, 3], [1, 1, 2, 2, 2, 2]),
        ([1, 2, 2, 3, 3, 4], [1, 2, 2, 3, 3, 1]),
    ],
)
def test_strata_with_one_unit_are_pooled_with_a_note(strata, same_as):
    found = se_with(strata)
    assert found["se"][0] == approx(se_with(same_as)["se"][0])
    assert any("one sampling unit" in note for note in found.attrs["notes"])


def test_a_missing_stratum_is_a_stratum():
    assert se_with([1, 1, 1, None, None, None])["se"][0] == approx(
        se_with([1, 1, 1, 2, 2, 2])["se"][0]
    )


def test_unit_numbers_may_repeat_across_strata():
    strata = [1, 1, 1, 2, 2, 2]
    assert se_with(strata, [1, 2, 3] * 2)["se"][0] == approx(se_with(strata)["se"][0])


def test_a_replicate_that_empties_a_bin_gives_a_finite_error():
    data = survey(
        woman([1390], psu=1, weight=0.1, birth_cmc=820),
        woman(psu=2, weight=0.7),
        woman(psu=3, weight=1.3),
    )
    assert data.tfr()["se"][0] == approx(np.sqrt(2 / 3) * 5 / 3)
    assert np.isfinite(data.asfr()["se"].iloc[-1])


def test_one_unit_gives_no_error_and_says_so():
    found = survey(woman([1390], psu=1), woman(psu=1)).tfr()
    assert found["se"].isna().all()
    assert any("one sampling unit" in text for text in found.attrs["warnings"])


def test_a_median_that_a_replicate_loses_is_warned_of():
    data = survey(*(woman(births, first_union_cmc=1380) for births in ([1390], [1391], [], [])))
    found = data.ppr(max_parity=0, intervals="0:24:1")
    assert any("median_months" in text and "too small" in text for text in found.attrs["warnings"])


@pytest.mark.parametrize("ids", ["int64", "str"])
def test_many_women_without_units_are_hashed_into_1000_groups(monkeypatch, ids):
    simulated = fertsql.simulate(women=20_000, seed=3)
    women = simulated.women.drop(columns=["stratum", "psu"]).astype({"woman_id": ids})
    data = fertsql.open(women, simulated.pregnancies.astype({"woman_id": ids}))
    each_alone = data.tfr()
    monkeypatch.setattr(sampling, "MOST_WOMEN_AS_UNITS", 19_999)
    hashed = data.tfr()
    assert len(sampling.find_sampling(dataset_of(data), None, None, None).units) == 1000
    assert hashed["tfr"][0] == approx(each_alone["tfr"][0])
    assert hashed["se"][0] == approx(each_alone["se"][0], rel=0.1)  # 4.5 times its own error
    assert any("1,000" in note for note in hashed.attrs["notes"])
