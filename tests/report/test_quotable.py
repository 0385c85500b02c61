"""No sentence of the brief misleads when it is quoted alone."""

import pandas as pd
import pyreadstat
import pytest

import fertsql
from tests.helpers import run
from tests.report.pages import Page

pytestmark = pytest.mark.slow
DHS, NSFG = "dhs/model_ir_need.dta", "nsfg2002/raw"


def brief(folder, *data, **options):
    with fertsql.open(*data) as survey:
        path = survey.report(out=folder / "brief.html", brief=True, **options)
    return Page(path.read_text(encoding="utf-8")).sections["key"]


def test_a_history_of_five_years_gives_no_trend(reference_data, tmp_path):
    assert "rose by" not in brief(tmp_path, reference_data / "cases/mis_truncated_no_v201.csv")


def test_young_women_give_no_trend_and_their_rate_is_not_that_of_all(tmp_path):
    text = brief(tmp_path, "example-calendar", where="age < 25")
    assert "straight line" not in text
    assert "its thousands of such women" in text


def test_each_survey_of_a_pool_has_its_own_cautions_and_is_known_by_name(reference_data, tmp_path):
    data = reference_data / DHS, reference_data / NSFG
    women = {"DHS model data 2015": 2.5e6, "NSFG 2002": 61_560_715}
    text = brief(tmp_path, *data, population=women)
    assert "DHS model data 2015: Too many births are dated just over five years" in text
    assert "NSFG 2002: Too many" not in text
    assert "169,000" in text and "15.9 million" in text
    assert "Too many" not in brief(tmp_path, *data, where="survey = 'raw'")


def test_an_assumed_amenorrhea_is_stated(reference_data, tmp_path):
    assert "taken as 3 months" in brief(tmp_path, reference_data / "cases/dhs8_reason_m.csv.gz")


@pytest.mark.parametrize("women", [4e6, {"urban": 1e6, "rural": 3e6}])
def test_subgroups_that_do_not_add_up_say_so(tmp_path, women):
    text = brief(tmp_path, "example-calendar", by="residence", population=women)
    assert ("do not add up to the total" in text) == isinstance(women, dict)


def test_a_sample_of_ever_married_women_is_called_so(reference_data, tmp_path):
    with fertsql.open(reference_data / "dhs/ever_married_ir.csv") as survey:
        page = survey.report(out=tmp_path / "brief.html", brief=True).read_text(encoding="utf-8")
    assert "3,014 ever-married women" in page


def test_a_difference_and_a_condition_are_labelled(reference_data, tmp_path):
    out, plot = tmp_path / "t.sav", tmp_path / "t.svg"
    words = ["--by", "v106", "--difference", "v106", "--where", "v025 = 'rural'"]
    assert run("tfr", reference_data / DHS, *words, "--out", out, "--plot", plot).exit_code == 0
    table, about = pyreadstat.read_sav(out)
    assert about.column_names_to_labels["tfr"].startswith("Difference: Total fertility")
    assert not about.column_names_to_labels["se"].startswith("Difference")
    assert pd.notna(table["tfr"]).all()
    assert "v025" not in plot.read_text("utf-8")
