"""Every analysis agrees on whether a survey has losses, and says which it counts."""

import pytest

import fertsql
from tests.calendar_table.tiny import dhs
from tests.histories.cases import said

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

ALL = {"ages": [15, 50], "se": "none"}
BIRTH, LOSS = "0PPPPPPPPB0000000000", "00000PPT000000000000"  # they end in 1390 and in 1388


def opened(*states):
    file = dhs(*((one, "") for one in states), b3_01=[1390, 1350], v509=1340, v213=0)
    return fertsql.open(file, threads=1)


@pytest.fixture(scope="module")
def survey():
    with opened(BIRTH, LOSS) as both:
        yield both


def test_conceptions_count_the_losses_of_a_calendar_that_covers_the_window(survey):
    found = survey.conceptions(months=19, **ALL)
    assert found.conceptions.item() == survey.losses(months=19, **ALL).pregnancies.item() == 2
    assert 12 * found.pregnant_years.item() == pytest.approx(9 + 3)
    assert 12 * found.person_years.item() == pytest.approx(2 * 19)
    assert "losses are those of the contraceptive calendar" in said(found)


def test_a_month_before_the_calendar_is_no_exposure(survey):
    found = survey.conceptions(months=20, **ALL)
    assert (found.conceptions.item(), 12 * found.person_years.item()) == pytest.approx((2, 38))
    assert "only the calendar's months count" in said(found)


def test_a_longer_window_counts_no_loss_and_says_why(survey):
    found = survey.conceptions(months=36, **ALL)
    assert (found.conceptions.item(), 12 * found.person_years.item()) == pytest.approx((1, 72))
    assert "does not cover the window" in said(found)


@pytest.mark.parametrize("name", ["intervals", "status", "pregnancy_dates"])
def test_a_lifetime_measure_does_not_deny_the_calendars_losses(survey, name):
    found = getattr(survey, name)()
    assert "Only the calendar records pregnancy losses" in said(found)
    assert "record no pregnancy losses" not in said(found)
    assert "had_loss" not in found


@pytest.mark.parametrize("macro", ["conception_cells", "status_cells"])
def test_a_macro_says_that_it_counts_no_loss(survey, example, macro):
    query = f"SELECT coalesce(any_value(warning), '') FROM {macro}()"
    assert "holds no losses" in survey.sql(query).iloc[0, 0]
    assert "holds no losses" not in example.sql(query).iloc[0, 0]


@pytest.mark.parametrize("macro", ["losses", "perinatal_cells"])
def test_a_macro_that_needs_losses_names_what_reads_the_calendars(survey, macro):
    with pytest.raises(fertsql.FertsqlError, match="use the command losses or perinatal"):
        survey.sql(f"FROM {macro}()")


def test_a_calendar_with_no_loss_gives_none_to_any_analysis():
    with opened(BIRTH, BIRTH.replace("P", "0").replace("B", "0")) as births:
        assert "record no pregnancy losses" in said(births.conceptions(months=19))
        with pytest.raises(fertsql.FertsqlError, match="record no pregnancy losses"):
            births.losses()
        with pytest.raises(fertsql.FertsqlError, match="record none"):
            births.perinatal()
