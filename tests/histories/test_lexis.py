import numpy as np
import pandas as pd
import pytest

from fertsql import FertsqlError
from fertsql.analyses.histories import lexis as module
from fertsql.base.months import cmc
from tests.helpers import refusal, table
from tests.histories.cases import child, said, survey, woman


@pytest.fixture(scope="module")
def one():
    """She turns 20 in April 1998, and has twins in that month."""
    return survey(
        [woman(1, (1978, 4), first_union_cmc=cmc(1998, 4), met=cmc(1998, 2), town="a")],
        [
            child(1, (1998, 3), died=11),
            child(1, (1998, 4), died=12),
            child(1, (1998, 4)),
            child(1, (2000, 6)),
            child(1, (2000, 7)),
        ],
    )


def cells(result, column):
    return dict(
        zip(zip(result["year"], result["age_start"], strict=True), result[column], strict=True)
    )


def test_a_birthday_splits_the_year_and_the_month_of_interview_is_not_observed(one):
    result = one.lexis()
    months, births = cells(result, "person_years"), cells(result, "births")
    assert [12 * months[key] for key in [(1998, 19), (1998, 20), (2000, 21), (2000, 22)]] == [
        3,
        9,
        3,
        3,
    ]
    assert {key: n for key, n in births.items() if n} == {
        (1998, 19): 1,
        (1998, 20): 2,
        (2000, 22): 1,
    }
    assert min(months) == (1993, 15)


@pytest.mark.parametrize(("numerator", "births"), [("all", 4), ("survived", 3), ("living", 2)])
def test_numerators(one, numerator, births):
    assert one.lexis(numerator=numerator)["births"].sum() == births


@pytest.mark.parametrize(("start", "months", "births"), [("union", 27, 3), ("MET", 29, 4)])
def test_exposure_and_births_count_from_the_month_of_the_start(one, start, months, births):
    result = one.lexis(start=start)
    assert 12 * result["person_years"].sum() == pytest.approx(months)
    assert result["births"].sum() == births


@pytest.mark.parametrize("window", [{"months": 36}, {"period": ["1979-08:1984-07", "1985:1988"]}])
def test_cells_add_up_to_asfr(example, window):
    cells = example.lexis(by="residence", se="none", **window)
    rates = example.asfr(by="residence", se="none", **window).dropna(subset="rate")
    keys = [*rates.attrs["keys"], "age_start"]
    summed = (
        cells.assign(age_start=cells["age_start"] // 5 * 5).groupby(keys).sum(numeric_only=True)
    )
    rates = rates.set_index(keys).loc[summed.index]
    np.testing.assert_allclose(summed["births"] / summed["person_years"], rates["rate"], atol=1e-12)
    np.testing.assert_allclose(summed["person_years"], rates["person_years"])
    assert len(summed) >= 2 * 7


def test_grouped_cells_have_the_errors_of_asfr(example):
    cells = example.lexis(years="1984,1989", ages="15:50:5")
    rates = example.asfr(period="1984:1988")
    np.testing.assert_allclose(cells[["rate", "se"]], rates[["rate", "se"]])


def test_cohorts_are_subgroups_by_year_of_birth(example):
    cohorts = example.lexis(cohort=True, years="1945,1950,1955", ages="15:35:5")
    rates = example.asfr(by="birth_year=1945,1950,1955", months=600, ages="15:35:5")
    rates = rates[rates["birth_year"].isin(["1945-1949", "1950-1954"])]
    np.testing.assert_allclose(cohorts[["rate", "se"]], rates[["rate", "se"]])
    assert cohorts["cohort"].tolist() == [1945] * 4 + [1950] * 4


def test_matrix_holds_the_same_cells(example):
    options = {"years": "1970:1990:5", "ages": "15:50:5", "by": "residence"}
    long = example.lexis(**options).set_index(["residence", "year", "age_start"])
    wide = example.lexis(matrix=True, cell="births", **options).set_index(["residence", "year"])
    assert wide.loc[("rural", 1980), "20-24"] == pytest.approx(long["births"]["rural", 1980, 20])
    assert np.isnan(wide.loc[("urban", 1970), "45-49"])


def test_the_command_has_the_fixed_columns_and_needs_no_options():
    result = table("lexis example")
    assert {"year", "age_start", "births", "person_years", "rate", "se"} <= set(result)
    assert (result["person_years"] > 0).all()
    assert not result.duplicated(["year", "age_start"]).any()


def test_a_huge_survey_gets_errors_only_on_request(example, monkeypatch):
    monkeypatch.setattr(module, "MOST_WOMEN_WITH_ERRORS", 100)
    result = example.lexis(months=12)
    assert result["se"].isna().all()
    assert "Ask for them with --se" in said(result)
    assert example.lexis(months=12, se="jackknife")["se"].notna().all()


def test_all_women_factors_inflate_exposure_but_not_from_a_start():
    married = survey(
        [woman(1, (1978, 7), all_women_factor=2.0, first_union_cmc=cmc(1990, 1))],
        [child(1, (1999, 1))],
    )
    assert married.lexis(months=12)["person_years"].sum() == 2
    assert married.lexis(months=12, start="union")["person_years"].sum() == 1


def test_a_start_that_is_no_date_is_refused():
    women = [woman(1, (1978, 4), met=1996, town="a", unset=pd.NA)]
    data = survey(women, [child(1, (1999, 1))])
    with pytest.raises(FertsqlError, match="after her interview for 1 women"):
        data.lexis(start="met")
    with pytest.raises(FertsqlError, match="does not hold numbers"):
        data.lexis(start="town")
    with pytest.raises(FertsqlError, match="Did you mean 'union'"):
        data.lexis(start="unoin")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--years 5", "calendar years"),
        ("--years 2000:2010:1", "No woman is observed"),
        ("--ages 60:70:1", "No exposure"),
        ("--cohort --years 1980:1990:5", "years of birth"),
        ("--cohort --period 1900:1901", "No exposure"),
        ("--cell births", "Add --matrix"),
        ("--numerator alive", "Choose from"),
        ("--months 12 --period 1980", "only one"),
    ],
)
def test_mistakes(options, message):
    assert message in refusal(f"lexis example {options}")
