"""Relative fertility, fertility before the operation, and the measure that needs no dates."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertsql
from tests.builders import survey, woman
from tests.sterilization import independent

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

UNION = {"first_union_cmc": 1388}  # twelve months are observed


@pytest.fixture(scope="module")
def three():
    """30 non-sterilized months with 3 births, and 6 sterilized ones with none."""
    with survey(
        woman([1390], **UNION),
        woman([1399], **UNION),
        woman([1393], **UNION, sterilization_cmc=1393),
    ) as opened:
        yield opened


def test_a_simple_measure_gives_the_sterilized_months_k_times_the_rate(three):
    found = three.averted(measure="union_simple", relative_fertility=[0, 1, 2], se="none")
    assert list(found.relative_fertility) == [0, 1, 2]
    assert list(found.actual) == approx([1, 1, 1])
    assert list(found.without_sterilization) == approx([1, 1.2, 1.4])  # 12 (3 + K 6 x 3/30) / 36
    assert list(found.averted_in_period) == approx([0, 0.6, 1.2])


def test_parity_cells_take_k_too(three):
    """Parity 0: 3 births in 21 months. Parity 1: none, so K has nothing to multiply."""
    options = {"measure": "parity", "max_parity": 1, "intervals": [0, 12], "se": "none"}
    found = three.averted(relative_fertility=2, **options)
    assert found.without_sterilization.item() == approx(1 - (18 / 21) ** 12)
    with survey(woman([1390], **UNION), woman(**UNION, sterilization_cmc=1393)) as two:
        found = two.averted(relative_fertility=2, **options)
    assert found.without_sterilization.item() == approx(1 - (1 - (1 + 2 * 6 / 9) / 15) ** 12)


def test_synthetic_measures_are_multiplied_and_keep_their_actual(example):
    measures = ["last_wanted_synthetic", "last_wanted_simple"]
    plain = example.averted(measure=measures)
    found = example.averted(measure=measures, relative_fertility=[1, 1.5])
    assert list(found.measure) == list(np.repeat(measures, 2))
    pd.testing.assert_frame_equal(found[plain.columns].iloc[::2].reset_index(drop=True), plain)
    assert found.actual[1] == approx(plain.actual[0])
    for name in ("births_averted", "se", "further_births_averted"):
        assert found[name][1] == approx(1.5 * plain[name][0])
    assert found.attrs["warnings"] == plain.attrs["warnings"]


def test_schedule_and_decompose_agree_with_averted(example):
    options = {"measure": ["union_simple", "parity"], "relative_fertility": [0, 1.5], "se": "none"}
    sums = example.schedule(**options).groupby(["measure", "relative_fertility"], sort=False)
    assert list(sums.births_averted.sum()) == approx(
        list(example.averted(**options).births_averted)
    )
    parts = example.decompose(period=["1980:1983", "1984:1987"], width=5, **options)
    totals = parts[parts.span == "total"]
    assert list(totals.change[::2]) == approx(list(totals.change[1::2]))
    # If they would have had no births anyway, sterilization explains nothing.
    assert list(totals.due_to_sterilization[::2]) == approx([0, 0], abs=1e-9)


@pytest.mark.parametrize("k", [-1, 11, float("nan"), "high", True, [1, None]])
def test_an_impossible_relative_fertility_is_refused(three, k):
    with pytest.raises(fertsql.FertsqlError, match="must be a number from 0 to 10"):
        three.averted(relative_fertility=k)


def test_the_birth_that_prompted_the_operation_is_left_out():
    """She is seen in 1319-1378, with two births; the other woman has one in the same months."""
    union = {"first_union_cmc": 1307}
    sterilized = woman([1310, 1340, 1365, 1390], **union, sterilization_cmc=1390)
    with survey(sterilized, woman([1341], **union)) as two:
        found = two.before_sterilization(se="none").iloc[0]
        with_it = two.before_sterilization(gap=0, se="none").iloc[0]
    assert (found.births, found.expected_births, found.ratio) == approx((2, 1, 2))
    assert found.person_years == approx(5)
    assert with_it.births == 3


def test_fertility_before_the_operation_month_by_month(women, births):
    few = women[women.first_union_cmc.notna()].iloc[:900]
    few = few[few.sterilization_cmc.notna() | few.sterilization_reason.isna()]
    born = Counter(zip(births.woman_id, births.end_cmc, strict=True))
    rows = []
    for one in few.itertuples():
        union, operation = int(one.first_union_cmc), one.sterilization_cmc
        for month in range(max(union, one.interview_cmc - 120), one.interview_cmc):
            if month > operation or (one.sterilized and not 12 <= operation - month < 72):
                continue
            classes = (one.birth_cmc - 1) // 60, min((union - one.birth_cmc) // 36, 10)
            if month - union < 360:
                cell = (*classes, (month - union) // 24)
                rows.append((one.Index, cell, one.sterilized, born[one.Index, month]))
    months = pd.DataFrame(rows, columns=["woman", "cell", "sterilized", "births"])
    cell, own = pd.factorize(months.cell)[0], months.sterilized.to_numpy(bool)

    def ratio(weights):
        w = weights[months.woman].to_numpy()
        b1, t1, b0, t0 = (
            np.bincount(cell, w * who * x) for who in (own, ~own) for x in (months.births, 1)
        )
        return b1[t0 > 0].sum() / (t1[t0 > 0] * b0[t0 > 0] / t0[t0 > 0]).sum()

    with fertsql.open(few.reset_index(), births[births.woman_id.isin(few.index)]) as opened:
        found = opened.before_sterilization().iloc[0]
    assert (found.ratio, found.se) == approx(independent.jackknife(few, ratio))
    assert found.ci_low * found.ci_high == approx(found.ratio**2)


def test_the_crude_measure_needs_no_dates():
    with survey(
        woman([1390], **UNION),
        woman([1389, 1399], **UNION),
        woman([1393], **UNION, sterilization_reason="contraceptive"),
        woman(**UNION, sterilization_reason="medical"),
    ) as undated:
        with pytest.raises(fertsql.FertsqlError, match="--measure union_crude"):
            undated.averted()
        found = undated.averted(measure="union_crude", se="none")
        every = undated.averted(measure="union_crude", operations="all", se="none")
    assert (found.actual.item(), found.without_sterilization.item()) == approx((4 / 3, 3 / 2))
    assert (every.actual.item(), every.without_sterilization.item()) == approx((1, 3 / 2))
    assert not any("no date" in text for text in found.attrs["warnings"])


def test_unwanted_says_what_share_of_unwanted_births_it_counts():
    unwanted = {"end_cmc": 1395, "wanted": False}
    with survey(
        woman([unwanted], **UNION, wants_more=False, weight=3),
        woman([unwanted], wants_more=False, weight=1),
        woman([unwanted], **UNION, wants_more=True, weight=1),
    ) as opened:
        said = opened.unwanted(se="none").attrs["warnings"]
    assert any("They are 60% of all the births" in text for text in said)
