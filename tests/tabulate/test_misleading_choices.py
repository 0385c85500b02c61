"""Choices of women or of a window that would mislead without a warning."""

import pytest

import fertsql
from tests.builders import survey, woman

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


def warned(result):
    return " ".join(result.attrs["warnings"])


def test_a_column_of_one_child_and_an_outcome():
    born = [{"end_cmc": 1360, "alive": False, "age_at_death_months": 3}]
    with survey(woman(born, b4_01=1, b5_01=0)) as tiny:
        for options in ({"where": "b4_01 = 1"}, {"by": "b5_01"}):
            assert "describes one child" in warned(tiny.mortality(se="none", **options))
        assert "chosen by parity" in warned(tiny.first_birth(by="parity", se="none"))


def test_losses_name_the_ages_that_an_early_period_cuts():
    with fertsql.open("example") as example:
        assert "no woman is over 40" in warned(example.losses(period="1975:1979", se="none"))


def test_a_pooled_survey_with_no_losses_is_named():
    lost = [{"end_cmc": 1360, "outcome": "miscarriage"}]
    with survey(woman(lost, survey="A"), woman([1360], survey="B")) as pool:
        assert "leaves out B. These data record no pregnancy losses" in warned(
            pool.losses(se="none")
        )
        assert "leaves out" not in warned(pool.losses(where="survey = 'A'", se="none"))


def test_a_word_for_a_dhs_column_leads_to_its_name():
    with pytest.raises(fertsql.FertsqlError, match="In a DHS file it is called v024"):
        survey(woman([1390], v024="north"), woman(v024="south")).tfr(by="region")
