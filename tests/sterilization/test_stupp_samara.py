"""The arithmetic of Stupp and Samara (1992), from their published rates."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fertsql
from fertsql.base.resources import DATA
from fertsql.numeric import decomposition, life_tables

PRINTED = 0.01 + 1e-12  # one printed unit: the inputs are themselves rounded


def published(name, *columns):
    """Each column as an array of period by row."""
    table = pd.read_csv(DATA / "published" / f"stupp_samara_{name}.csv")
    return [table[column].to_numpy(dtype=float, copy=True).reshape(2, -1) for column in columns]


def test_table_2_totals_and_method_a_of_table_9():
    rates = published("duration_rates", "rate_per_1000", "non_sterilized_rate_per_1000")
    edges = np.arange(0, 301, 60)
    actual, without = (life_tables.total_rate(r / 12_000, edges)[:, 0] for r in rates)
    assert actual == approx([5.26, 4.37], abs=PRINTED)
    assert without == approx([5.93, 5.01], abs=PRINTED)
    assert without - actual == approx([0.67, 0.64], abs=PRINTED)


@pytest.fixture
def ratios():
    return published("progression_ratios", "ppr", "ppr_without_sterilization")


@pytest.mark.parametrize(("kind", "misprint"), [("", (0, 5)), ("cumulative_", (1, 4))])
def test_table_8_from_the_ratios_of_table_7(ratios, kind, misprint):
    """One cell of each half contradicts the two beside it, of which it is the difference."""
    names = ("actual", "without_sterilization", "births_averted")
    actual, without, averted = published("births_by_order", *(kind + name for name in names))
    contradicted = np.argwhere(abs(without - actual - averted) > PRINTED)
    assert contradicted.tolist() == [list(misprint)]
    averted[misprint] = (without - actual)[misprint]

    found = [life_tables.births_by_order(r) for r in ratios]
    found = [births.cumsum(axis=1) for births in found] if kind else found
    assert found[0] == approx(actual, abs=PRINTED)
    assert found[1] == approx(without, abs=PRINTED)
    assert found[1] - found[0] == approx(averted, abs=PRINTED)


def test_method_b_of_table_9(ratios):
    actual, without = (life_tables.births_by_order(r).sum(axis=1) for r in ratios)
    assert [*actual, *without] == approx([5.341, 4.299, 6.535, 5.256], abs=0.0005)
    assert without - actual == approx([1.20, 0.96], abs=PRINTED)
    declines = [-np.diff(total)[0] for total in (without, actual, without - actual)]
    assert declines == approx([1.28, 1.04, 0.24], abs=PRINTED)


def test_the_parts_of_the_change_sum_to_it_and_flip_with_the_periods(ratios):
    parts = np.array(decomposition.by_parity(*ratios))
    assert parts.sum() == approx(
        np.diff(life_tables.births_by_order(ratios[0]).sum(axis=1))[0], abs=1e-13
    )
    assert np.array(decomposition.by_parity(*(r[::-1] for r in ratios))) == approx(
        -parts, abs=1e-13
    )


def test_the_parts_are_the_mean_over_every_order_of_substitution(ratios):
    actual, without = (r[:, 2:5] for r in ratios)
    factors = np.concatenate([actual / without, without], axis=1)
    effects, orders = np.zeros(6), list(permutations(range(6)))
    for order in orders:
        now = factors[0].copy()
        for factor in order:
            effects[factor] -= (now[:3] * now[3:]).cumprod().sum()
            now[factor] = factors[1, factor]
            effects[factor] += (now[:3] * now[3:]).cumprod().sum()
    assert np.ravel(decomposition.by_parity(actual, without)) == approx(effects / len(orders))


def test_by_duration_nothing_is_due_to_what_did_not_change():
    without, shares = np.array([[2.0, 1.0], [2.0, 0.5]]), np.array([[0.1, 0.2], [0.3, 0.2]])
    sterilization, other = decomposition.by_duration(without * (1 - shares), without, shares)
    assert [*sterilization[0], *other[0]] == approx([-0.4, 0, 0, -0.4])


def test_schedules_and_decompositions_add_up_to_the_totals():
    options = {"period": ["1979-08:1984-07", "1984-08:1989-07"], "se": "none"}
    with fertsql.open("example") as data:
        totals = data.averted(**options)
        options["measure"] = totals["measure"].unique().tolist()
        ends = data.schedule(**options).groupby(["period", "measure"], sort=False).last()
        change = data.averted(difference="period", **options)
        parts = data.decompose(**options).query("span == 'total'")
    for name in ("actual", "without_sterilization", "births_averted"):
        assert ends[f"cumulative_{name}"].to_numpy() == approx(totals[name].to_numpy())
    explained = parts["due_to_sterilization"] + parts["due_to_other_fertility"]
    assert explained.to_numpy() == approx(change["actual"].to_numpy(), abs=1e-12)
