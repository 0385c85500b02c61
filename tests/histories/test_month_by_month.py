"""Compare with plain Python that visits every month of every woman and child."""

from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql.base.months import cmc

FIRST, LAST = cmc(1981, 3), cmc(1989, 9)
PERIOD = "1981-03:1989-09"


@pytest.fixture(scope="module")
def sample():
    simulated = fertsql.simulate(400, seed=7, units=16)
    histories = defaultdict(list)
    for pregnancy in simulated.pregnancies.sort_values("end_cmc").itertuples():
        histories[pregnancy.woman_id].append(pregnancy)
    women = [(woman, histories[woman.woman_id]) for woman in simulated.women.itertuples()]
    return fertsql.open(simulated.women, simulated.pregnancies), women


def observed(woman):
    return range(FIRST, min(LAST + 1, woman.interview_cmc))


def age_group(woman, month):
    return (month - woman.birth_cmc) // 60 * 5


def born(history):
    return [child for child in history if child.outcome == "live_birth"]


def survived(child):
    return child.alive or child.age_at_death_months >= 12


def spans(woman, history):
    """Conception, end and outcome of each pregnancy."""
    found = {p.end_cmc: (p.end_cmc - p.gestation_months, p.end_cmc, p.outcome) for p in history}
    current = [(woman.interview_cmc - woman.months_pregnant, None, None)] if woman.pregnant else []
    return [*found.values(), *current]


@pytest.mark.parametrize("start", [None, "union"])
def test_lexis(sample, start):
    data, women = sample
    months, births = Counter(), Counter()
    for woman, history in women:
        first = woman.first_union_cmc if start else woman.birth_cmc
        for month in range(0) if pd.isna(first) else range(first, woman.interview_cmc):
            age = (month - woman.birth_cmc) // 12
            if 15 <= age < 50:
                key = (woman.residence, 1900 + (month - 1) // 12, age)
                months[key] += woman.weight
                births[key] += woman.weight * sum(
                    c.end_cmc == month and survived(c) for c in born(history)
                )
    result = data.lexis(by="residence", start=start, numerator="survived")
    keys = list(zip(result["residence"], result["year"], result["age_start"], strict=True))
    assert set(keys) == set(months)
    np.testing.assert_allclose(12 * result["person_years"], [months[key] for key in keys])
    np.testing.assert_allclose(result["births"], [births[key] for key in keys])


def test_losses_and_conceptions(sample):
    data, women = sample
    sums = defaultdict(Counter)
    for woman, history in women:
        for month in observed(woman):
            cell = sums[age_group(woman, month)]
            cell["months"] += woman.weight
            for conception, end, outcome in spans(woman, history):
                cell["pregnant"] += woman.weight * (conception < month <= (end or month))
                cell["conceptions"] += woman.weight * (conception == month)
                cell["ended"] += woman.weight * (end == month)
                cell["lost"] += woman.weight * (end == month and outcome != "live_birth")
    expected = pd.DataFrame([sums[age] for age in range(15, 45, 5)])
    losses = data.losses(period=PERIOD, ages="15:45:5")
    np.testing.assert_allclose(losses["losses_per_1000"], 1000 * expected.lost / expected.ended)
    conceptions = data.conceptions(period=PERIOD, ages="15:45:5")
    np.testing.assert_allclose(12 * conceptions["pregnant_years"], expected.pregnant)
    np.testing.assert_allclose(
        conceptions["rate"], 12 * expected.conceptions / (expected.months - expected.pregnant)
    )


@pytest.mark.parametrize("cohort", [False, True])
def test_mortality(sample, cohort):
    data, women = sample
    lived, deaths = np.zeros(60), np.zeros(60)
    for woman, history in women:
        for child in born(history):
            for age in range(min(60, woman.interview_cmc - child.end_cmc)):
                counts = FIRST <= child.end_cmc + (0 if cohort else age) <= LAST
                counts &= 20 <= age_group(woman, child.end_cmc) < 30
                lived[age] += woman.weight * counts
                if not child.alive and child.age_at_death_months == age:
                    deaths[age] += woman.weight * counts
                    break
    edges = pairwise([0, 1, 3, 6, 12, 24, 36, 48, 60])
    alive = np.cumprod([(1 - deaths[a:b].sum() / lived[a:b].sum()) ** (b - a) for a, b in edges])
    found = data.mortality(period=PERIOD, cohort=cohort, ages=[15, 20, 30]).iloc[1]
    assert [found.infant, found.under_five] == pytest.approx(1000 * (1 - alive[[3, 7]]))


def test_mean_interval_between_pregnancies(sample):
    data, women = sample
    closed = [
        (later - earlier, woman.weight)
        for woman, history in women
        for earlier, later in pairwise(sorted({p.end_cmc for p in history}))
        if later in observed(woman)
    ]
    lengths, weights = zip(*closed, strict=True)
    found = data.intervals(period=PERIOD).set_index("interval")["mean_months"]["end_to_end"]
    assert found == pytest.approx(np.average(lengths, weights=weights))


def test_errors_of_a_corrected_difference_in_differences(sample):
    """Drop each unit in turn, and work the whole estimate out again."""
    data, women = sample
    deaths = np.zeros(12)
    for woman, history in women:
        for child in born(history):
            if not survived(child) and woman.interview_cmc - child.end_cmc >= 12:
                deaths[child.age_at_death_months] += woman.weight

    def rate(weights, arm, nearest):
        months, kept, dead, at_risk = 0, [], 0, 0
        for (woman, history), weight in zip(women, weights, strict=True):
            if woman.residence != arm:
                continue
            window = range(woman.interview_cmc - nearest - 59, woman.interview_cmc - nearest + 1)
            months += weight * sum(15 <= age_group(woman, month) < 35 for month in window)
            for child in (child for child in born(history) if child.end_cmc in window):
                share = deaths[: woman.interview_cmc - child.end_cmc].sum() / deaths.sum()
                at_risk, dead = at_risk + weight * share, dead + weight * (not survived(child))
                if survived(child) and 15 <= age_group(woman, child.end_cmc) < 35:
                    kept.append((weight, share))
        return 12 * sum(w / (1 - s * dead / at_risk / 0.75) for w, s in kept) / months

    def net(weights):
        urban, rural = (
            rate(weights, arm, 1) - rate(weights, arm, 61) for arm in ("urban", "rural")
        )
        return urban - rural

    weights, units = np.array([w.weight for w, _ in women]), [(w.stratum, w.psu) for w, _ in women]
    full, n = net(weights), len(set(units))
    replicates = [net(weights * [unit != out for unit in units]) for out in set(units)]
    found = data.change(
        months=60, ages=[15, 35], control="residence=rural", estimate="medium", se="jackknife-dhs"
    ).iloc[0]
    assert found.net_change == pytest.approx(full)
    assert found.net_change_se**2 == pytest.approx(
        (n - 1) / n * sum((r - full) ** 2 for r in replicates)
    )
