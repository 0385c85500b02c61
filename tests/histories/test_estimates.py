import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from tests.helpers import refusal, table
from tests.histories.cases import child, ended, row, said, survey, woman

ONE_BIN = {"ages": [20, 30], "months": 36}  # three years of exposure for each woman


@pytest.fixture(scope="module")
def family():
    """Of the infant deaths with a year to happen in, half are in month 0 and half in month 11."""
    return survey(
        [woman(1, (1975, 1))],
        [
            child(1, (1995, 1), died=0),
            child(1, (1997, 7), died=11),
            child(1, (1998, 7), died=12),
            child(1, (1999, 7)),  # 12 months old
            child(1, (2000, 4)),  # 3 months old: half of q0 has passed
        ],
    )


def births(result):
    return 3 * result.loc[0, ["low", "medium", "high"]].to_numpy(float)


def test_a_given_q0_corrects_the_youngest_for_their_share_only(family):
    medium = 2 / 0.8 + 1 / 0.9
    result = family.estimates(q0=0.2, omission=0.1, **ONE_BIN)
    np.testing.assert_allclose(births(result), [4, medium, medium / 0.9])
    assert row(result, "tfr").medium == pytest.approx(10 * medium / 3)


def test_the_surveys_own_q0_is_divided_by_three_quarters(family):
    q0 = 1 / 3.5 / 0.75
    medium = 2 / (1 - q0) + 1 / (1 - q0 / 2)
    result = family.estimates(**ONE_BIN)
    np.testing.assert_allclose(births(result), [4, medium, medium / 0.95])
    assert result["q0"][0] == pytest.approx(q0)


def test_complete_reports_of_children_a_year_old_need_no_correction(example):
    result = example.estimates(period="1980:1984", completeness=1, ages=[10, 50])
    np.testing.assert_allclose(result["medium"], result["low"])


def test_reverse_survival(family):
    life_table = pd.DataFrame({"Age": [5, 0, 1], "lx": [800, 1000, 900]})
    medium = 1 / 0.9 + 1 / 0.9 ** (3 / 12) ** (1 / 3)
    assert births(family.estimates(life_table=life_table, **ONE_BIN))[1] == pytest.approx(medium)
    older = survey([woman(1, (1975, 1))], [child(1, (1997, 7))])
    medium = 1 / (0.9 * (8 / 9) ** 0.5)
    assert births(older.estimates(life_table=life_table, **ONE_BIN))[1] == pytest.approx(medium)


def test_low_is_asfr_and_tfr_with_their_errors(example):
    result, rates, total = example.estimates(), example.asfr(), example.tfr().iloc[0]
    np.testing.assert_allclose(result[["low", "low_se"]][:7], rates[["rate", "se"]])
    for name, se in (("tfr", "se"), ("gfr", "gfr_se")):
        found = row(result, name)
        assert (found.low, found.low_se) == pytest.approx((total[name], total[se]))


def test_the_medium_estimate_recovers_the_true_tfr_when_dead_infants_are_left_out():
    simulated = fertsql.simulate(20_000, seed=4, omit_infant_deaths=True)
    data = fertsql.open(simulated.women, simulated.pregnancies)
    result = data.estimates(q0=simulated.true_q0(), se="none")
    found, true = row(result, "tfr"), simulated.true_tfr()
    assert found.low < 0.96 * true
    assert found.medium == pytest.approx(true, rel=0.005)
    assert "cube root" in said(result)
    assert "the births cannot be corrected" in said(data.estimates(se="none"))


def test_a_nuptial_population_has_no_tfr(example):
    result = example.estimates(start="union", se="none")
    assert set(result["measure"]) == {"asfr", "gfr"}
    np.testing.assert_allclose(result["low"][:7], example.marital(clock="age", se="none")["rate"])


def test_an_own_q0_of_one_gives_no_estimate():
    data = survey([woman(1, (1975, 1))], [child(1, (1998, 1), died=0)])
    result = data.estimates(**ONE_BIN)
    assert result["medium"].isna().all()
    assert "--q0" in said(result)


def test_histories_without_survival_are_refused():
    with pytest.raises(FertsqlError, match="needs alive"):
        survey([woman(1, (1975, 1))], [ended(1, (1998, 1))]).estimates(q0=0.1)
    with pytest.raises(FertsqlError, match="needs age_at_death_months"):
        survey([woman(1, (1975, 1))], [ended(1, (1998, 1), alive=False)]).estimates(q0=0.1)


def test_a_life_table_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("age;l(x)\n0;1\n1;0,94\n5;0,92\n")
    result = table("estimates example --se none --life-table", path)
    assert result["q0"].to_numpy() == pytest.approx(0.06)
    assert 0.99 < row(result, "tfr").medium / row(result, "tfr").low < 1.02


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,qx\n0,0.1\n1,0.02", "columns age"),
        ("age,lx\n0,1\n1,0.9\n5,0.95", "Row 4 of the life table has more survivors"),
        ("age,lx\n1,0.9\n5,0.8", "not 0"),
        ("age,lx\n0,1\n5,0.8", "age 1"),
        ("age,lx\n0,1\n1,0.9\n1,0.8", "repeats an age"),
        ("age,lx\n0,1\n1,\n5,0.8", "lacks a number"),
        ("age,lx\n0,100000\n1,0.9\n5,0.8", "radix"),
        ("age,lx\n0,1\n1,0.9\n2,0.8", "ends at age 2"),
    ],
)
def test_faulty_life_tables(tmp_path, text, message):
    path = tmp_path / "table.csv"
    path.write_text(text)
    assert message in refusal("estimates example --se none --life-table", path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--q0 96", "0.096"),
        ("--q0 nan", "below 1"),
        ("--q0 0.1 --q0 0.2", "given 2 times"),
        ("--q0 0.1 --completeness 0.8", "only one"),
        ("--completeness 75", "0.75"),
        ("--omission 5", "0.05"),
    ],
)
def test_mistakes(options, message):
    assert message in refusal(f"estimates example {options}")


@pytest.mark.parametrize(("last", "end"), [(None, 45), (49, 50)])
def test_the_gfr_has_the_ages_of_its_denominator(example, last, end):
    result = example.estimates(gfr_max_age=last, se="none").set_index("measure")
    assert result.loc["gfr", ["age_start", "age_end"]].tolist() == [15, end]
    assert result.loc["tfr", "age_end"] == 50
