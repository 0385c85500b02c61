"""Not asked is not an answer: a question that was put to a subsample is estimated within it."""

import numpy as np
import pandas as pd
import pytest

import fertsql
from tests.pools.cases import OPTIONS, analyses, call, plain, simulated, written

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")

# The columns, or the table, that half of the women lack.
MODULES = {
    "preferences": "ideal_children wants_more fecund last_birth_wanted child_desire",
    "contraception": "method sterilization_cmc sterilization_reason",
    "postpartum": "amenorrheic abstaining",
    "pregnancy": "pregnant months_pregnant pregnancy_planning",
    "unions": "in_union first_union_cmc",
    "calendar": "",
}


@pytest.fixture(scope="module")
def tables():
    found = simulated(0, "1989-08")
    found["pregnancies"] = found["pregnancies"].drop(columns="wanted")
    found["women"] = found["women"].convert_dtypes().assign(asked=lambda w: w.woman_id % 2 == 0)
    return found


def halved(tables, module):
    women = tables["women"].copy()
    women.loc[~women.asked, MODULES.get(module, "").split()] = None
    rows = {module: tables[module].query("woman_id % 2 == 0")} if module in tables else {}
    return tables | rows | {"women": women}


@pytest.fixture(scope="module")
def opened(tables, tmp_path_factory):
    home, surveys = tmp_path_factory.mktemp("subsamples"), {}

    def survey(module):
        if module not in surveys:
            surveys[module] = fertsql.open(written(home / module, halved(tables, module)))
        return surveys[module]

    return survey


def said(result):
    return " ".join(result.attrs["warnings"])


def dhs_file(path, ideals):
    """Married women of 30, each with a child of five and a baby. An ideal of 1 is exceeded."""
    rows = {"v008": 1400, "v011": 1040, "v005": 10**6, "v502": 1, "b3_01": 1390, "b3_02": 1340}
    pd.DataFrame(rows | {"v613": ideals}).to_csv(path, index_label="caseid", na_rep="NA")
    return fertsql.open(path)


def test_a_blank_is_not_asked_and_a_code_is_a_non_numeric_answer(tmp_path):
    survey = dhs_file(tmp_path / "half.csv", [1] * 30 + [96] * 10 + [None] * 40)
    found = survey.wanted_tfr(se="none")
    assert found.loc[0, "wanted_tfr"] == pytest.approx(found.loc[0, "tfr"] / 4)
    assert "those who were asked: 40 of 80 women" in said(found)


def test_women_to_whom_a_question_does_not_apply_are_no_subsample(tables):
    women = tables["women"].copy()
    women.loc[~women.in_union | women.pregnant, "method"] = None
    women.loc[women.sterilization_cmc.notna(), ["wants_more", "fecund"]] = None
    survey = fertsql.open(women, tables["pregnancies"])
    assert "subsample" not in said(survey.sterilized(clock="last_wanted", se="none"))


@pytest.mark.slow
def test_what_cannot_be_told_from_an_answer_gets_a_warning(tables, opened):
    women = halved(tables, "preferences")["women"].drop(columns="wants_more")
    found = fertsql.open(women, tables["pregnancies"]).wanted_tfr(se="none")
    assert "wrong if they were not asked" in said(found)
    assert "only a subsample was asked" in said(opened("preferences").sql("FROM wanted_tfr()"))
    assert "report a sibling" in said(opened("siblings").adult_mortality(se="none"))


@pytest.mark.slow
def test_each_survey_of_a_total_has_its_own_subsample(tables, tmp_path):
    half = written(tmp_path / "half", halved(tables, "preferences"))
    pool = fertsql.open(half, written(tmp_path / "whole", tables))
    found, expected = pool.wanted_tfr(), pool.wanted_tfr(where="asked OR survey = 'whole'")
    pd.testing.assert_frame_equal(found, expected)
    assert "half: The question on the ideal number was put to a subsample" in said(found)


@pytest.mark.slow
def test_the_dhs_model_file_with_half_not_asked(reference_data):
    found = fertsql.open(reference_data / "cases" / "half_sample.csv.gz").wanted_tfr(se="none")
    assert found.loc[0, "wanted_tfr"] == pytest.approx(4.174368, abs=1e-5)


# These join inputs that rest on all the women with one that rests on those who were asked.
MIXED = {(name, "postpartum") for name in ("excess", "proximate", "impact")}
MIXED.add(("impact", "calendar"))
CASES = {name: (name, OPTIONS.get(name, [{}])[0]) for name in analyses()}
CASES["derived covariate"] = "tfr", {"by": "age_at_last_wanted"}
CASES["denominator"] = "prevalence", {"denominator": "married_no_more"}


@pytest.mark.slow
@pytest.mark.parametrize("module", MODULES)
@pytest.mark.parametrize("case", CASES)
def test_each_figure_is_that_of_all_the_women_or_of_those_asked(case, module, opened):
    name, options = CASES[case]
    options = {**options, "se": "none"}
    found, whole = (call(name, opened(one), **options) for one in (module, "nothing"))
    if not (as_whole := same(found, whole)).all():
        assert set(found.attrs["warnings"]) - set(whole.attrs["warnings"])
        if (name, module) not in MIXED:
            asked = call(name, opened("nothing"), where="asked", **options)
            assert (as_whole | same(found, asked)).all()


def same(one, other):
    """For each of the figures."""
    ours = plain(one).select_dtypes("number")
    return np.isclose(ours, plain(other).reindex_like(ours).astype(float), equal_nan=True)
