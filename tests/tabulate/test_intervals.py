"""Each kind of estimate gets its own interval; design effects and covariances come on request."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fertsql
from fertsql.numeric import intervals
from tests.builders import survey, woman


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example") as opened:
        yield opened


def test_students_quantiles_are_scipys():
    df = np.array([*range(1, 260), 1000, 30_000])
    assert intervals.student(df) == pytest.approx(stats.t.ppf(0.975, df), rel=1e-10)


@pytest.mark.parametrize("events", [0, 2, 10, 400])
def test_a_rates_limits_are_close_to_the_exact_poisson_ones(events):
    count = np.array([float(events)])
    low, high = intervals.poisson(count, count**0.5, 10**6, np.ones(1))
    assert low[0] == pytest.approx(stats.gamma.ppf(0.025, events) if events else 0, abs=0.02)
    assert high[0] == pytest.approx(stats.gamma.ppf(0.975, events + 1), abs=0.03)


def test_four_units_give_three_degrees_of_freedom_and_a_warning():
    result = survey(*(woman([1370 + n] * (n % 2 + 1), psu=n) for n in range(4))).tfr()
    row = result.iloc[0]
    assert row["df"] == 3
    assert row["ci_high"] - row["tfr"] == pytest.approx(3.182446305 * row["se"])
    assert any("fewer than 8 degrees of freedom" in text for text in result.attrs["warnings"])


def test_a_subgroup_counts_only_the_units_and_strata_that_it_is_in():
    women = [woman([1390], stratum=n // 3, psu=n, kind="ab"[n < 5]) for n in range(12)]
    assert survey(*women).tfr(by="kind")["df"].tolist() == [7 - 3, 5 - 2]


def test_no_events_do_not_give_certainty():
    data = survey(*(woman(method="none" if n else "pill", in_union=True) for n in range(100)))
    rate = data.asfr(ages=[20, 25]).iloc[0]
    assert (rate["rate"], rate["ci_low"]) == (0, 0)
    assert rate["ci_high"] == pytest.approx(3.7 / 300, rel=0.03)
    share = data.prevalence(method="iud").iloc[0]
    assert share["ci_high"] == pytest.approx(100 * (1 - 0.025 ** (1 / 100)))
    assert pd.isna(data.tfr()["ci_high"][0])


def test_a_medians_interval_is_where_the_curve_crosses_its_band(example):
    edges = list(range(0, 121))
    result = example.ppr(max_parity=9, intervals=edges).set_index("parity")
    curve = example.progression(max_parity=1, intervals=edges).query("parity == 1")
    row = result.loc[1]
    half = stats.t.ppf(0.975, row["df"]) * np.interp(row["median_months"], edges[1:], curve["se"])
    ends = np.interp([0.5 - half, 0.5 + half], curve["progressed"], edges[1:])
    assert [row["median_months_ci_low"], row["median_months_ci_high"]] == pytest.approx(ends, 1e-3)
    assert result["median_months_ci_high"].max() <= 120
    assert pd.isna(result.loc[9, "median_months_ci_high"])


def test_the_design_effect_of_a_share_is_against_a_simple_random_sample():
    women = [
        woman(method="pill" if n % 7 < 2 else "none", in_union=True, psu=n % 21, weight=1 + n % 3)
        for n in range(420)
    ]
    row = survey(*women).prevalence(method="pill", design_effects=True).iloc[0]
    simple = (row["percent"] * (100 - row["percent"]) / 419) ** 0.5
    assert row["deft"] == pytest.approx(row["se"] / simple, rel=0.005)
    assert row["relative_se"] == row["se"] / row["percent"]


def test_covariances_give_the_errors_of_sums_and_differences(example):
    matrix = example.asfr(se="linearized", covariance=True).filter(like="cov_").to_numpy()
    assert np.diag(matrix) ** 0.5 == pytest.approx(example.asfr(se="linearized")["se"])
    assert 5 * matrix.sum() ** 0.5 == pytest.approx(example.tfr(se="linearized")["se"][0])
    matrix = example.tfr(by="education", covariance=True).filter(like="cov_").to_numpy()
    difference = example.tfr(by="education", difference="education")["se"][0]
    assert (matrix[0, 0] + matrix[1, 1] - 2 * matrix[0, 1]) ** 0.5 == pytest.approx(difference)


def test_covariances_need_standard_errors(example):
    with pytest.raises(fertsql.FertsqlError, match="need standard errors"):
        example.tfr(se="none", covariance=True)


def test_a_medians_lower_limit_is_never_before_the_first_case():
    """Three mothers, at ages 17, 19 and 21: the band around one half reaches below zero."""
    mothers = (woman([1000 + 12 * age], birth_cmc=1000) for age in (17, 19, 21))
    row = survey(*mothers).first_birth().iloc[0]
    assert row["median_age"] == pytest.approx(19.5)
    assert row["ci_low"] == pytest.approx(17)
