import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fertsql import FertsqlError, models
from fertsql.numeric.acceptors import use_by_year
from tests.helpers import refusal, run, table


@given(st.floats(0, 1), st.floats(0, 3))
def test_use_is_the_integral_of_continuation_nine_months_earlier(start, rate):
    expected = [0.0]
    for year in range(2, 7):
        time = np.linspace(year - 1.75, year - 0.75, 2001)
        expected.append(np.trapezoid(start * np.exp(-rate * time), time))
    assert use_by_year(start, rate, 6) == pytest.approx(expected, abs=1e-6)


def test_no_discontinuation_averts_all_potential_births_after_the_first_year():
    result = table("acceptors --age 30 --discontinuation 0 --years 3")
    assert list(result["births_averted"]) == pytest.approx([0, 370.81, 355.62], abs=0.005)
    assert result["mean_duration"].isna().all()


def test_the_default_horizon_is_the_end_of_childbearing():
    result = models.acceptors(age=30)
    longer = models.acceptors(age=30, years=40)
    assert len(result) == 15
    assert result["births_averted"].iloc[-1] > 0
    assert longer["births_averted"].sum() == pytest.approx(result["births_averted"].sum())
    assert result["potential_fertility"][10] == pytest.approx(386 * 152 / 371)


@pytest.mark.parametrize("age", [32, 34.9, "30-34", "30\N{EN DASH}34", "30 to 34"])
def test_an_age_names_its_group(age):
    pd.testing.assert_frame_equal(models.acceptors(age=age), models.acceptors(age=30))


def test_ages_outside_henrys_schedule_are_warned_of():
    young, old = models.acceptors(age=17), models.acceptors(age=47, years=3)
    assert list(young["potential_fertility"][:6]) == [444] * 6
    assert "given its first rate" in young.attrs["warnings"][0]
    assert old["cumulative_births_averted"].max() == 0
    assert "avert none" in old.attrs["warnings"][0]


def test_net_impact_subtracts_the_method_otherwise_used():
    gross, pill = (models.acceptors(age=30, method=m) for m in ("sterilization", "pill"))
    net = models.acceptors(age=30, otherwise="pill", substitution=0.4)
    expected = gross["cumulative_births_averted"] - 0.4 * pill["cumulative_births_averted"]
    assert list(net["cumulative_net_births_averted"]) == pytest.approx(list(expected))
    assert not models.acceptors(age=30, otherwise="vasectomy")["net_births_averted"].any()


def test_weighting_by_table_5():
    last = models.acceptors(age=20, method="pill", base_age=30, years=5, married="korea").iloc[-1]
    assert last["share_of_women"] == pytest.approx(51 / 398)
    assert last["weighted_index"] == pytest.approx(0.51 * last["index"])
    assert last["weighted_births_averted"] == pytest.approx(
        last["cumulative_births_averted"] * 51 / 398
    )


def test_share_of_births_by_mothers_age():
    women = pd.DataFrame({"age": ["30-39", "20-29"], "women": [200, 400]})
    result = models.potential(married=women).set_index("age")
    births = np.array([435 * 2, 407 * 2, 371, 298, 0])
    assert list(result["share_of_births"]) == pytest.approx(births / births.sum())
    assert result.loc["30-34", "share_of_births_from_age"] == pytest.approx(669 / births.sum())


def test_an_own_schedule_in_any_order(tmp_path):
    path = tmp_path / "own.csv"
    path.write_text("Age,Rate,Percent sterile\n30-39,0.2,20\n20-29,0.4,0\n")
    result = table("potential --schedule", path).set_index("age")
    assert list(result.loc["20-29", ["year_1", "year_6"]]) == pytest.approx([400, 300])
    assert list(result.loc["30-39", ["year_1", "year_6"]]) == pytest.approx([250, 125])


def test_what_a_schedule_leaves_out_is_nortmans():
    rates = models.potential(schedule=pd.DataFrame({"age_start": [30, 35], "rate": [0.48, 0.089]}))
    assert list(rates["year_1"]) == [500, 100]
    assert "World Fertility Survey" in rates.attrs["notes"][0]
    sterile = pd.DataFrame({"age": range(20, 45, 5), "percent_sterile": 0})
    assert list(models.potential(schedule=sterile)["year_1"]) == [435, 407, 371, 298, 152]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"age": ["20-24", "30-34"], "rate": 0.3}, "no gap or overlap"),
        ({"age": [20, 20], "rate": 0.3}, "each age group once"),
        ({"age": [20, 25], "rate": 300}, "from 0 to 1 .*rate_per_1000"),
        ({"age": [20, 25], "rate_per_1000": 0.3}, "per woman-year"),
        ({"age": [20, 25], "rate": [0.3, None]}, "is empty"),
        ({"age": [20, 25], "rate": 0.3, "percent_sterile": 100}, "from 0 to 99"),
        ({"age": [20, 25], "asfr": 0.3}, "no column 'rate_per_1000'"),
    ],
)
def test_a_bad_schedule_is_refused(columns, message):
    with pytest.raises(FertsqlError, match=message):
        models.potential(schedule=pd.DataFrame(columns))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--age 60", "from 15 to 49"),
        ("--age old", "from 15 to 49"),
        ("--age 20-29", "spans several"),
        ("--age 30 --start 98 --discontinuation 0.02", "from 0 to 1"),
        ("--age 30 --discontinuation -0.1", "from 0 to 5"),
        ("--age 30 --discontinuation nan", "from 0 to 5"),
        ("--age 30 --start 0.9", "needs --discontinuation"),
        ("--age 30 --years 0", "from 1 to 45"),
        ("--age 30 --method pil", "Did you mean 'pill'"),
        ("--age 30 --substitution 0.5", "needs --otherwise"),
        ("--age 30 --married Indai", "Did you mean 'India'"),
    ],
)
def test_bad_options_are_refused(options, message):
    assert message in refusal(f"acceptors {options}")


def test_a_discontinuation_that_looks_like_a_percentage_is_warned_of():
    assert "give 0.02" in run("acceptors --age 30 --discontinuation 2").stderr


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--method iud --discontinuation 0", [["iud a=0.9 r=0", 0.9, 0]]),
        (
            "--method iud --method pill --start 1",
            [["iud a=1 r=0.25", 1, 0.25], ["pill a=1 r=0.4", 1, 0.4]],
        ),
        ("--method 0.8,0.1 --start 0.5", [["a=0.5 r=0.1", 0.5, 0.1]]),
    ],
)
def test_start_and_discontinuation_replace_a_methods_own(options, expected):
    result = table(f"acceptors --age 30 --years 1 {options}")
    assert result[["method", "start", "discontinuation"]].to_numpy().tolist() == expected
