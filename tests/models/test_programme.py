import pandas as pd
import pytest

from fertsql import FertsqlError, models
from tests.helpers import refusal, table

COLUMNS = ["year", "age", "method", "acceptors"]
ONE = pd.DataFrame([(2020, "30-34", "sterilization", 1000)], columns=COLUMNS)
MIXED = pd.DataFrame(
    [(2020, "20-24", "Pill", 4000), (2023, "25-29", "IUD", 2500), (2021, "35-39", "pill", 500)],
    columns=COLUMNS,
)


def lifetime(age, method):
    return models.acceptors(age=age, method=method)["births_averted"].sum()


def test_acceptors_on_new_years_day_give_nortmans_figures():
    result = models.programme(ONE, timing="january", until=2024)
    assert list(result["year"]) == [2020, 2021, 2022, 2023, 2024]
    expected = [0, 358.0, 694.5, 1010.3, 1306.0]
    assert list(result["cumulative_births_averted"]) == pytest.approx(expected, abs=0.05)


def test_acceptors_spread_over_a_year_put_half_of_each_year_in_the_next():
    result = models.programme(ONE, until=2022)
    assert list(result["births_averted"]) == pytest.approx([0, 358 / 2, 694.5 / 2], abs=0.05)


@pytest.mark.parametrize("timing", ["even", "january"])
def test_the_calendar_holds_every_birth_averted(timing):
    result = models.programme(MIXED, timing=timing)
    total = 4 * lifetime(20, "pill") + 2.5 * lifetime(25, "iud") + 0.5 * lifetime(35, "pill")
    assert result["cumulative_births_averted"].iloc[-1] == pytest.approx(total, rel=1e-12)
    assert list(result["acceptors"][:5]) == [4000, 500, 0, 2500, 0]


def test_a_breakdown_adds_up_and_ignores_letter_case():
    whole, parts = models.programme(MIXED), models.programme(MIXED, by="method")
    sums = parts.groupby("year")[["births_averted", "share_of_year"]].sum()
    assert set(parts["method"]) == {"Pill", "IUD"}
    assert list(sums["births_averted"]) == pytest.approx(list(whole["births_averted"]))
    assert list(sums["share_of_year"][1:]) == pytest.approx([1] * (len(sums) - 1))


def test_two_mixes_side_by_side(tmp_path):
    MIXED.to_csv(tmp_path / "a.csv", index=False)
    ONE.to_excel(tmp_path / "b.xlsx", index=False)
    result = table("programme", tmp_path / "a.csv", "--versus", tmp_path / "b.xlsx")
    first, second = models.programme(MIXED)["births_averted"].sum(), lifetime(30, "sterilization")
    assert result["versus_births_averted"].sum() == pytest.approx(second)
    assert result["cumulative_difference"].iloc[-1] == pytest.approx(second - first)


def test_net_births():
    result = models.programme(ONE, otherwise="iud", substitution=0.5)
    expected = lifetime(30, "sterilization") - lifetime(30, "iud") / 2
    assert result["net_births_averted"].sum() == pytest.approx(expected)


def test_rows_may_give_their_own_continuation():
    rows = pd.concat([ONE, ONE.assign(method="implant", start=0.9, discontinuation=0.1)])
    expected = lifetime(30, "sterilization") + lifetime(30, "0.9,0.1")
    assert models.programme(rows)["births_averted"].sum() == pytest.approx(expected)


def test_repeated_rows_are_added_with_a_note():
    result = models.programme(pd.concat([ONE, ONE]))
    assert result["acceptors"].sum() == 2000
    assert "added together" in result.attrs["notes"][0]


def test_percentages_are_weighted_by_married_women():
    result = models.programme(ONE.drop(columns="acceptors").assign(percent=10), married="India")
    assert result["acceptors"].sum() == pytest.approx(100 * 100 / 555)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2020,30,sterilization,-5", "'acceptors' in row 3"),
        ("2020,30,sterilization,", "is empty"),
        ("20,30,pill,5", "from 1900 to 2200"),
        ("2020.5,30,pill,5", "whole number"),
        ("Total,30,pill,5", "Total"),
        ("2020,70,pill,5", "from 15 to 49"),
        ("2020,30,implant,5", "'start' and 'discontinuation' in row 3"),
    ],
)
def test_a_bad_row_is_refused(tmp_path, row, message):
    path = tmp_path / "acceptors.csv"
    path.write_text(f"year,age,method,acceptors\n2020,25,pill,10\n{row}\n")
    assert message in refusal("programme", path)


def test_counts_are_not_weighted_twice():
    with pytest.raises(FertsqlError, match="needs a column 'percent'"):
        models.programme(ONE, married="India")


def test_labels_that_differ_in_punctuation_stay_apart():
    labels = ["implant", "implant+", "implant*", "Own IUD", "own-iud"]
    plan = pd.DataFrame({"year": 2030, "age": 30, "method": labels, "acceptors": 1})
    found = models.programme(plan.assign(start=1, discontinuation=0.1), by="method", until=2030)
    assert dict(zip(found["method"], found["acceptors"], strict=True)) == {
        **dict.fromkeys(labels[:3], 1),
        "Own IUD": 2,
    }
    with pytest.raises(FertsqlError, match=r"Unknown method 'pill\+'"):
        models.programme(plan.assign(method="pill+"))
