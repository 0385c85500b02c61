"""The rate at 10-14, when nobody under 15 is interviewed."""

import pytest

from tests.builders import survey, woman

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


@pytest.fixture(scope="module")
def girls():
    """A girl for each month of age from 15 to 24. Each has a birth at 14.5: a rate of 0.2."""
    born = [1400 - age for age in range(180, 300)]
    with survey(*(woman([cmc + 174], birth_cmc=cmc) for cmc in born)) as found:
        yield found


def test_the_adjusted_rate_is_that_of_a_window_which_shows_all_the_ages(girls):
    recent = girls.asfr(ages="10,15,20").iloc[0]
    whole = girls.asfr(ages="10,15", years_before="5,10", se="none")
    assert "adjusted_rate" not in whole
    assert whole["rate"].item() == pytest.approx(0.2, rel=0.1)
    assert recent["rate"] > 2.5 * 0.2
    assert recent["adjusted_rate"] == pytest.approx(0.2, rel=0.03)
    assert recent["adjusted_rate_ci_low"] < 0.2 < recent["adjusted_rate_ci_high"]


def test_the_adjusted_tfr_is_the_sum_over_single_years(girls):
    found = girls.tfr(ages="10,15,20").iloc[0]
    single = girls.tfr(ages="10,11,12,13,14,15,20").iloc[0]
    assert found[["adjusted_tfr", "adjusted_tfr_se"]].tolist() == pytest.approx(
        single[["tfr", "se"]].tolist()
    )
    assert "adjusted_tfr" not in single
