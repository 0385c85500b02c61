"""The paper's tables: only their arithmetic can be checked, as the microdata are not at hand."""

import numpy as np
import pandas as pd
import pytest

from fertsql.base.resources import DATA
from fertsql.numeric import change, life_tables, survivors
from tests.histories.cases import survey

CHANGES = pd.read_csv(DATA / "published" / "bogue_change.csv")
LEVELS = pd.read_csv(DATA / "published" / "bogue_table3.csv")
EDGES = np.arange(15, 55, 5)
PRINTED = 0.1 + 1e-9  # one unit in the last place of a percentage


@pytest.mark.parametrize("number", [1, 4, 5, 6])
def test_absolute_and_relative_change_of_every_row(number):
    table = CHANGES[CHANGES["table"] == number]
    found = change.compare(table["before_per_1000"].to_numpy(), table["after_per_1000"].to_numpy())
    printed = table["change_per_1000"].notna()
    np.testing.assert_allclose(found["change"][printed], table["change_per_1000"][printed])
    printed = table["percent"].notna()
    # Table 4 prints -13.8 for -975 / 7120 = -13.7, and Table 6 truncates.
    np.testing.assert_allclose(
        found["percent"][printed].round(1), table["percent"][printed], atol=PRINTED, rtol=0
    )
    assert np.isnan(found["percent"][table["before_per_1000"] == 0]).all()


def with_rates(table):
    """Two surveys in which a year's births and exposure give exactly the table's rates."""
    women, births = [], []
    for name, interview in (("before", 700), ("after", 800)):
        for age, rate in zip(table["age_start"], table[f"{name}_per_1000"], strict=True):
            for weight, mother in ((rate, True), (1000 - rate, False)):
                dates = {"birth_cmc": int(interview - 12 * (age + 5)), "interview_cmc": interview}
                women.append({"woman_id": len(women), "weight": weight, "round": name, **dates})
                if mother:
                    births.append({"woman_id": len(women) - 1, "end_cmc": interview - 6})
    return survey(women, births)


@pytest.mark.parametrize("number", [1, 4, 5])
def test_change_gives_the_table_from_a_survey_with_its_rates(number):
    table = CHANGES.query("table == @number and measure != 'gfr'").reset_index()
    found = with_rates(table[:7]).change(between="round", months=12, se="none")
    found = found[found["measure"] != "gfr"].reset_index()
    for name in ("before", "after"):
        np.testing.assert_allclose(1000 * found[name], table[f"{name}_per_1000"], atol=0.501)
    np.testing.assert_allclose(
        1000 * found["change"], table["change_per_1000"].fillna(0), atol=1e-6
    )
    printed = table["percent"].notna()
    np.testing.assert_allclose(
        found["percent"][printed].round(1), table["percent"][printed], atol=PRINTED, rtol=0
    )


def test_table_3_totals_are_five_times_the_sum_of_the_rates():
    for name, rounding in (("low", 0), ("medium", 0), ("high", 1)):
        rates = LEVELS[f"{name}_per_1000"].to_numpy(float)
        assert life_tables.total_rate(rates[:7], EDGES)[0] == pytest.approx(rates[8], abs=rounding)


def test_table_3_high_is_medium_divided_by_095():
    high = survivors.true_births(LEVELS["medium_per_1000"], 0.05)
    np.testing.assert_allclose(high[:8], LEVELS["high_per_1000"][:8], atol=1, rtol=0)
    assert high[8] == pytest.approx(6091, rel=0.001)  # the paper sums its rates instead


def test_table_3_medium_follows_from_infant_mortality_of_72_and_96():
    low, medium = LEVELS.iloc[7][["low_per_1000", "medium_per_1000"]]
    assert survivors.true_births(low * (1 - 0.072), 0.072 / 0.75) == pytest.approx(medium, abs=0.5)
