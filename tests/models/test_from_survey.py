"""The models' figures as measured in a survey."""

import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql import models
from tests.helpers import refusal, run, table

NOW = 1400
FIGURES = ["tfr", "tmfr", "prevalence", "midpoint_prevalence", "amenorrhea", "overlap"]
COLUMNS = ["age", "weight", "married", "in_union", "method", "sterilized", "amenorrheic"]
# Ages are in years; `married` and `sterilized` are months before the interview.
WOMEN = pd.DataFrame(
    [
        (30, 1, 100, True, "female_sterilization", 31, False),
        (30, 2, 100, True, "female_sterilization", 30, False),
        (30, 1, 24, True, "pill", None, True),
        (30, 3, 100, True, "none", None, True),
        (30, 1, 100, True, "herbs", None, False),
        (30, 1, 100, False, "pill", None, False),
        (45, 1, None, False, "none", None, False),
    ],
    columns=COLUMNS,
)
PREGNANCIES = pd.DataFrame(
    [
        (0, 40, "live_birth", True),
        (2, 30, "live_birth", True),  # before her union
        (2, 3, "live_birth", False),
        (3, 1, "live_birth", False),
        (3, 1, "live_birth", False),  # twins
        (3, 20, "live_birth", True),
        (4, 2, "live_birth", False),
        (5, 10, "live_birth", True),  # no longer in a union
        (5, 50, "abortion", True),
    ],
    columns=["woman_id", "ago", "outcome", "contraceptive_failure"],
)


def survey(women=WOMEN, pregnancies=PREGNANCIES):
    women = women.assign(
        woman_id=women.index,
        interview_cmc=NOW,
        birth_cmc=NOW - 12 * women["age"],
        first_union_cmc=NOW - women["married"],
        sterilization_cmc=NOW - women["sterilized"],
    )
    return fertsql.open(
        women.drop(columns=["age", "married", "sterilized"]),
        pregnancies.assign(end_cmc=NOW - pregnancies["ago"]).drop(columns="ago"),
    )


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example") as opened:
        yield opened


def test_a_worked_example():
    found = models.proximate(survey(), se="none").iloc[0]
    marital_years = 7 * 5 + 2
    expected = {
        "tfr": 5 * 14 / 45,
        "tmfr": 5 * 12 / marital_years,
        "marital_rate": 1000 * 12 / marital_years,
        "failures": 100 * 4 / 12,
        "prevalence": 100 * 5 / 8,
        "overlap": 100 * 1 / 5,
        "mix_effectiveness": (3 * 100 + 90 + 70) / 5,
        "sterilized": 100 * 3 / 8,
        "midpoint_sterilized": 100 * 1 / 7,
        "midpoint_prevalence": 100 * (1 / 7 + 2 / 8),
        "conception_prevalence": 100 * 2 / 8,
        "amenorrhea": 1.5 * 1 + 2 * 0.5,
        "abortion_rate": 5 * 1 / 45,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected)


def test_steady_sterilization_shows_no_lag_though_the_oldest_ages_are_not_seen():
    """One woman of each month of age, each married at 15 and sterilized at 35."""
    months = np.arange(180, 600)
    women = pd.DataFrame({"age": months / 12, "married": months - 180, "in_union": True})
    women["sterilized"] = np.where(months >= 420, months - 420, np.nan)
    women["method"] = np.where(months >= 420, "female_sterilization", "none")
    births = pd.DataFrame({"woman_id": [200], "ago": [5]})
    found = models.proximate(survey(women, births), se="none").iloc[0]
    assert found["midpoint_prevalence"] == pytest.approx(found["prevalence"])


@pytest.mark.slow
def test_errors_are_those_of_dropping_each_woman_in_turn():
    women = pd.concat(
        [WOMEN, WOMEN.assign(weight=WOMEN["weight"][::-1].to_numpy())], ignore_index=True
    )
    births = pd.concat([PREGNANCIES, PREGNANCIES.assign(woman_id=PREGNANCIES["woman_id"] + 7)])
    full = models.excess(survey(women, births))
    columns = {"excess": "se", "tmfr": "tmfr_se", "explained_order_free": "explained_order_free_se"}
    squares = 0
    for left_out in women.index:
        rest = survey(women.drop(left_out), births[births["woman_id"] != left_out])
        squares += (models.excess(rest, se="none")[list(columns)] - full[list(columns)]) ** 2
    expected = np.sqrt(squares * (len(women) - 1) / len(women))
    np.testing.assert_allclose(full[list(columns.values())], expected, rtol=1e-9)


def test_the_surveys_figures_give_the_same_steps_when_typed(example):
    figures = models.proximate(example, by="residence")
    typed = models.excess(regions=figures[["residence", *FIGURES]])
    measured = models.excess(example, by="residence")
    for column in ("observed_tfr", "predicted_tfr", "explained", "explained_order_free"):
        np.testing.assert_allclose(measured[column], typed[column])
    tfr = example.tfr(by="residence", months=60)
    np.testing.assert_allclose(figures[["tfr", "tfr_se"]], tfr[["tfr", "se"]])
    assert (measured[["se", "tmfr_se", "amenorrhea_se", "failures_se"]] > 0).all(axis=None)


def test_an_earlier_survey_moves_only_the_other_methods(example):
    level = models.proximate(example, se="none").iloc[0]
    earlier = {"earlier_prevalence": 30, "earlier_sterilized": 10, "earlier_months": 62}
    found = models.proximate(example, se="none", **earlier)
    others = level["prevalence"] - level["sterilized"]
    expected = level["midpoint_sterilized"] + (others + 20) / 2
    assert found["midpoint_prevalence"][0] == pytest.approx(expected)
    assert not found.attrs["warnings"]


def test_an_option_replaces_the_surveys_figure():
    result = table("excess example --prevalence 60 --midpoint-prevalence 50")
    assert list(result["predicted_tfr"][:2]) == pytest.approx([7.3 - 3.84, 7.3 - 3.2])
    assert "percentage that includes" in refusal("excess example --prevalence 0.53")


def test_what_the_survey_lacks_is_asked_for_by_name():
    bare = survey(WOMEN.drop(columns=["method", "amenorrheic"]))
    with pytest.raises(fertsql.FertsqlError, match=r"method, amenorrheic.*at least --prevalence"):
        models.excess(bare)
    result = models.excess(bare, prevalence=50)
    assert list(result["step"]) == ["unadjusted", "lag", "marriage"]
    assert "--amenorrhea, --overlap" in result.attrs["warnings"][0]


def test_unknown_answers_are_counted_in_warnings():
    women = WOMEN.assign(method=WOMEN["method"].mask(WOMEN["method"] == "herbs"))
    result = models.proximate(survey(women), se="none")
    assert result["prevalence"][0] == pytest.approx(100 * 4 / 7)
    assert any("left out of prevalence: 1." in text for text in result.attrs["warnings"])


def test_a_subgroup_with_no_married_women_is_left_empty():
    result = models.excess(survey(), by="in_union")
    assert result.loc[~result["in_union"].astype(bool), "excess"].isna().all()
    assert result.loc[result["in_union"].astype(bool), "excess"].notna().all()
    assert any("no contraceptive prevalence for False" in w for w in result.attrs["warnings"])


def test_potential_fertility_from_non_sterilized_marital_rates():
    months = 30 + 2 * 31 + 24 + 3 * 60 + 60 + 60
    result = models.potential(survey=survey())
    assert list(result["age"]) == ["25-29"]
    assert result["rate_per_1000"][0] == pytest.approx(12_000 * 13 / months)
    assert result["year_1"][0] == round(12_000 * 13 / months / 0.97)


def test_a_surveys_rates_drive_the_acceptor_model():
    rates = table("potential --survey example").set_index("age").loc["30-34"]
    result = table("acceptors --age 30 --discontinuation 0 --survey example")
    assert result["births_averted"][1] == pytest.approx(rates["year_2"])


def test_real_surveys_that_lack_columns(reference_data):
    nsfg, dhs = reference_data / "nsfg2002", reference_data / "dhs" / "model_ir.dta"
    assert "at least --prevalence" in refusal("excess", nsfg)
    assert list(table("excess --prevalence 70", nsfg)["step"]) == ["unadjusted", "lag", "marriage"]
    assert "--tmfr" in run("excess --prevalence 20", dhs).stderr
    assert "sterilization_cmc" in refusal("potential --survey", dhs)
