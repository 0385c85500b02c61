"""Worked examples of losses, deaths, conceptions, intervals and status."""

import numpy as np
import pandas as pd
import pytest

from fertsql import FertsqlError
from fertsql.base.months import cmc
from tests.helpers import table
from tests.histories.cases import child, ended, said, survey, woman

ALL = {"ages": [15, 50], "se": "none"}


@pytest.fixture(scope="module")
def history():
    """Five pregnancies that ended, one of them of twins, and one that is going on."""
    women = [
        woman(1, (1975, 1), first_union_cmc=cmc(1996, 3), pregnant=True, months_pregnant=3),
        woman(2, (1975, 1), first_union_cmc=cmc(1997, 1), pregnant=True, months_pregnant=2),
        woman(3, (1975, 1), pregnant=False),
    ]
    pregnancies = [
        ended(1, (1996, 11), outcome="live_birth", gestation_months=9, alive=True),
        ended(1, (1996, 11), outcome="live_birth", gestation_months=9, alive=False),
        ended(1, (1998, 1), outcome="miscarriage"),
        ended(1, (1998, 3), outcome="abortion", gestation_months=3),
        ended(2, (1997, 10), outcome="live_birth", gestation_months=9, alive=True),
        ended(2, (1997, 10), outcome="stillbirth", gestation_months=9),
        ended(2, (1999, 10), outcome="stillbirth", gestation_months=7),
    ]
    return survey(women, pregnancies)


def test_twins_are_one_pregnancy(history):
    result = history.losses(**ALL)
    found = result.iloc[0]
    assert (found.pregnancies, found.losses, found.person_years) == (5, 3, 15)
    assert found.losses_per_1000_years == pytest.approx(200)
    assert found.losses_per_1000 == pytest.approx(600)
    kinds = ["miscarriages_per_1000", "abortions_per_1000", "stillbirths_per_1000"]
    assert found[kinds].tolist() == pytest.approx([200, 200, 200])
    assert "part of that pregnancy: 1" in said(result)


def test_losses_by_year(history):
    result = history.losses(years="1996:2000:1", **ALL)
    assert result["year"].tolist() == [1996, 1997, 1998, 1999]
    assert result["losses_per_1000"].tolist() == [0, 0, 1000, 1000]


def test_a_birth_history_is_refused_rather_than_given_zeros():
    births = survey([woman(1, (1975, 1))], [ended(1, (1999, 1), outcome="live_birth")])
    with pytest.raises(FertsqlError, match="record no pregnancy losses"):
        births.losses()
    assert "had_loss" not in births.status()
    assert "record no pregnancy losses" in said(births.conceptions())


def test_undated_losses_stop_only_what_they_would_falsify():
    undated = {"woman_id": 1, "end_cmc": None, "outcome": "miscarriage"}
    data = survey([woman(1, (1975, 1))], [ended(1, (1999, 1), outcome="live_birth"), undated])
    assert data.lexis()["births"].sum() == 1
    for analysis in (data.losses, data.conceptions, data.intervals, data.pregnancy_dates):
        with pytest.raises(FertsqlError, match="losses with no date"):
            analysis()


def test_dates_of_conception(history):
    dates = history.pregnancy_dates()
    months = [(1996, 2), (1997, 10), (1998, 1), (2000, 4), (1997, 1), (1999, 3), (2000, 5)]
    assert dates["conception_cmc"].tolist() == [cmc(*month) for month in months]
    assert dates["gestation"][:3].tolist() == ["reported", "assumed", "shortened"]
    assert dates["premarital"].tolist() == [True] + [False] * 6
    assert dates["children"].tolist() == [2, 0, 0, 0, 1, 0, 0]
    assert dates["months_since_previous"].tolist()[:4] == [pd.NA, 14, 2, pd.NA]


def test_time_pregnant_and_not(history):
    found = history.conceptions(**ALL).iloc[0]
    pregnant = 9 + 3 + 2 + 2 + 9 + 7 + 1  # current ones stop before the month of interview
    assert 12 * found.pregnant_years == pytest.approx(pregnant)
    assert 12 * found.not_pregnant_years == pytest.approx(180 - pregnant)
    assert found.rate == pytest.approx(12 * 7 / (180 - pregnant))
    assert found.premarital == pytest.approx(1 / 7)
    married = history.conceptions(start="union", **ALL).iloc[0]
    assert (married.conceptions, 12 * married.pregnant_years) == pytest.approx((6, pregnant))


def test_intervals(history):
    result = history.intervals(se="none").set_index("interval")
    assert result["intervals"].tolist() == [2, 1, 5, 3, 2]
    means = [(254 + 264) / 2, 0, (11 + 0 + 25 + 17 + 7) / 5, (14 + 2 + 24) / 3, (28 + 9) / 2]
    assert result["mean_months"].tolist() == pytest.approx(means)
    # 1/5 close in month 2. The wait that is 9 months old then leaves, so month 14 takes the
    # proportion closed to 1 - 4/5 x 2/3, and month 24 to 1 - 4/5 x 2/3 x 1/2.
    assert result["median_months"]["end_to_end"] == pytest.approx(24 + (8 / 15 - 0.5) / (4 / 15))


def test_open_intervals_of_a_past_period_are_those_at_its_end(history):
    found = history.intervals(period="1997:1998-02", se="none").iloc[-1]
    assert (found.intervals, found.mean_months) == (2, (1 + 4) / 2)


def test_status(history):
    found = history.status(max_parity=2, **ALL).iloc[0]
    thirds = {
        "children_ever_born": 3,
        "pregnant": 2,
        "pregnant_3_months": 1,
        "had_loss": 2,
        "lost_child": 1,
        "premarital_pregnancy": 1,
        "parity_0": 1,
        "parity_1": 1,
        "parity_2_plus": 1,
    }
    assert (3 * found[list(thirds)]).tolist() == pytest.approx(list(thirds.values()))


def test_status_of_an_ever_married_sample_adds_the_single_women():
    data = survey([woman(1, (1975, 1), all_women_factor=4.0)], [child(1, (1999, 1))])
    found = data.status(**ALL).iloc[0]
    assert (found.women, found.children_ever_born, found.parity_0) == (4, 0.25, 0.75)


def test_mortality_counts_the_month_of_death_as_lived():
    births = [child(1, (1995, 7), died) for died in (0, 11, 12, None)]
    found = survey([woman(1, (1975, 1))], births).mortality().iloc[0]
    infant = 3 / 4 * (1 - 1 / 18) ** 6
    child_ = (1 - 1 / 13) ** 12
    expected = [1 / 4, 1 - infant, 1 - child_, 1 - infant * child_]
    assert (found[["neonatal", "infant", "child", "under_five"]] / 1000).tolist() == pytest.approx(
        expected
    )


def test_a_death_belongs_to_its_own_year_or_with_cohort_to_that_of_the_birth():
    data = survey([woman(1, (1975, 1))], [child(1, (1997, 12), died=1), child(1, (1997, 12))])
    assert data.mortality(years="1997,1998,1999")["deaths"].tolist() == [0, 1]
    cohorts = data.mortality(years="1997,1998,1999", cohort=True)
    assert cohorts["deaths"].tolist() == [1, 0]
    assert cohorts["infant"][0] == pytest.approx(1000 * (1 - (2 / 3) ** 2))
    assert cohorts["under_five"].isna().all()  # nobody has reached five


def test_doubtful_fates_are_counted_aloud():
    births = [
        ended(1, (1997, 1), alive=False),
        ended(1, (1998, 1)),
        child(1, (2000, 1), died=24),
    ]
    result = survey([woman(1, (1975, 1))], births).mortality()
    assert result["deaths"][0] == 2
    for message in ("unknown age", "count as living: 1", "had not reached"):
        assert message in said(result)


@pytest.mark.parametrize(
    "command",
    [
        "lexis --months 24",
        "estimates",
        "change",
        "trend",
        "losses",
        "mortality",
        "conceptions",
        "intervals",
        "status",
    ],
)
def test_differences_between_subgroups_have_errors(command):
    result = table(f"{command} example --by residence --difference residence --se linearized")
    assert result["residence"].nunique() == 1
    assert np.nanmedian(result["se"]) > 0
