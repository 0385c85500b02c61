"""The indices of heaping, displacement and repeated births."""

import pytest

from tests.quality.tiny import birth, checked, woman


def index(name, women, births=()):
    return checked(women, births).set_index("check").loc[name]


def aged(round_ages, other_ages, oldest=49):
    ages = [a for a in range(15, oldest + 1) for _ in range(other_ages if a % 5 else round_ages)]
    return [woman(n, birth_cmc=1480 - 12 * age - 11) for n, age in enumerate(ages)]


def born(counts, interview=1480):
    """Each birth to a mother of her own."""
    ends = [end for end, count in counts.items() for _ in range(count)]
    women = [woman(n, interview_cmc=interview) for n in range(len(ends))]
    return women, [birth(end, n) for n, end in enumerate(ends)]


@pytest.mark.parametrize(
    ("women", "value", "status"),
    [
        (aged(8, 8), 100, "clear"),
        (aged(8, 8, oldest=44), 100, "clear"),
        (aged(8, 8, oldest=45), 100, "clear"),
        (aged(132, 117), 110, "found"),
        (aged(131, 117), 500 * 131 / 599, "clear"),
        (aged(6, 4), 500 * 6 / 22, "clear"),  # within chance among 110 women
        (aged(16, 1), 400, "found"),
    ],
)
def test_whipples_index(women, value, status):
    row = index("age_heaping", women)
    assert (row["value"], row["status"]) == (pytest.approx(value), status)


def test_too_few_give_no_index():
    result = checked(aged(3, 4), []).set_index("check")
    assert set(result["status"][result["threshold"].notna()]) == {"skipped"}


@pytest.mark.parametrize(("far", "status"), [(1650, "found"), (1649, "clear")])
def test_displacement_by_the_age_of_the_child(far, status):
    ago = {47: 9, 48: 500, 59: 1000, 60: far - 100, 71: 100, 72: 9}
    row = index("displaced_births", *born({1480 - months: n for months, n in ago.items()}))
    assert (row["value"], row["status"]) == (pytest.approx(far / 15), status)


def test_displacement_by_calendar_year_counts_from_the_start_of_fieldwork():
    # Month 1480 is April 2023, so the boundary is January 2018, month 1417.
    women, births = born({1404: 9, 1405: 50, 1416: 100, 1417: 60, 1428: 40, 1429: 9})
    women[100]["interview_cmc"] = 1490
    row = index("displaced_birth_years", women, births)
    assert (row["value"], row["status"]) == (150, "found")
    assert row["note"] == "150 and 100 births (2017 and 2018)"
    women[100]["interview_cmc"] = 1504
    assert index("displaced_birth_years", women, births)["status"] == "skipped"


@pytest.mark.parametrize(("twins", "status"), [(25, "found"), (24, "clear")])
def test_repeated_births(twins, status):
    women, births = born({1400: 500})
    row = index("repeated_births", women, births + births[:twins])
    assert (row["value"], row["status"]) == (pytest.approx(100 + twins / 5), status)
