"""Levels numbered from 1 in calendars and without labels, and files of other respondents."""

import pandas as pd
import pyreadstat
import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.base import messages
from tests.sources.surveys import Loaded, csv, dhs

NSFG = {"caseid": [1, 2], "cmintvw": 1190, "cmbirth": 900, "finalwgt": 1.0}
PREGNANCIES = pd.DataFrame({"caseid": [1], "datend": [1150], "outcome": [1]})


def stata(path, frame, labels):
    pyreadstat.write_dta(frame, path, variable_value_labels=labels)
    return path


def states(*data):
    with messages.capture(), fertsql.open(*data) as survey:
        return survey.sql("select state from calendar order by woman_id, start_cmc").state.tolist()


def test_the_length_of_a_dhs_calendar_is_read_by_its_label(tmp_path):
    women = dhs(v017=1398, v019=2, vcal_1=["110", "000"])
    path = stata(tmp_path / "ir.dta", women, {"v019": {1: "no calendar", 2: "3"}})
    assert states(path) == ["none", "pill", "none"]


def test_nsfg_methods_are_read_by_their_labels(tmp_path):
    months = {"methhist011": [2, 3], "methhist021": [2, 3], "monsx1189": 2, "monsx1190": 2}
    women = pd.DataFrame(NSFG | months | {"cmstrtmc": 1189})
    methods = {1: "No method used", 2: "Birth control pills", 3: "Condom"}
    labels = dict.fromkeys(["methhist011", "methhist021"], methods)
    births = csv(tmp_path / "preg.csv", PREGNANCIES)
    assert states(stata(tmp_path / "resp.dta", women, labels), births) == ["pill", "condom"]
    methods[3] = "Something new"
    with pytest.raises(FertsqlError, match="numbers levels from 1"):
        states(stata(tmp_path / "resp.dta", women, labels), births)


def test_levels_from_one_with_no_labels_are_not_taken_for_codes():
    women = dhs(b3_01=[1390, None] * 100, v011=[1100] * 200, v312=[1, 1, 1, 6] * 50, v317=1395)
    assert "all 200 women with an answer count as users" in Loaded(women).warnings
    loaded = Loaded(women.assign(v502=[1, 2, 2, 3] * 50))
    assert not {"in_union", "method", "sterilization_cmc"} & set(loaded.women)
    slipped = Loaded(women.assign(v213=[1] * 199 + [2]))
    assert slipped.women["pregnant"][-2:] == [True, None]


def test_nsfg_men_are_refused_by_name_and_passed_over_in_a_folder(tmp_path):
    men = csv(tmp_path / "Male.csv", pd.DataFrame(NSFG | {"fathposs": 1}))
    births = csv(tmp_path / "FemPreg.csv", PREGNANCIES)
    for files in ([men], [men, births]):
        with pytest.raises(FertsqlError, match="an NSFG men's file"):
            fertsql.open(*files)
    csv(tmp_path / "FemResp.csv", pd.DataFrame(NSFG | {"cmbirth": 901}))
    assert Loaded(tmp_path).women["birth_cmc"] == [901, 901]


def test_surveys_in_the_field_at_once_are_not_cut_into_slices():
    def survey(first):
        months = [first + at % 5 for at in range(50)]
        return dhs(v000="ZZ7", caseid=range(50), v008=months, b3_01=1390)

    assert "survey" not in Loaded(pd.concat([survey(1400), survey(1402)])).women


def test_a_date_whose_label_says_no_answer_is_unknown():
    operations = {"tubs": ["Yes", "Yes"], "cmtublig": ["1160", "Don't know"]}
    loaded = Loaded(pd.DataFrame(NSFG | operations), PREGNANCIES)
    assert loaded.women["sterilization_cmc"] == [1160, None]
    assert loaded.women["sterilization_reason"] == ["contraceptive"] * 2


def test_a_pool_names_the_survey_that_has_codes_for_labels(tmp_path):
    named = stata(tmp_path / "a.dta", dhs(v025=[1, 2]), {"v025": {1: "urban", 2: "rural"}})
    coded = csv(tmp_path / "b.csv", dhs(v025=[1, 2]))
    expected = "b has codes where another survey has labels (v025)"
    assert expected in Loaded(named, coded, likely=["v025"]).warnings
    unused = Loaded(named, coded)
    assert "has codes" not in unused.warnings
    with messages.capture() as said:
        unused.source.load_columns(["v025"])
    assert expected in said[0].fact


def test_a_factor_of_dates_keeps_its_level_for_no_event(tmp_path):
    dates = {"intdatecmc": 1400, "dobcmc": 1100, "kiddobcmc_01": [1390, 9999], "mar1stcmc": [1, 2]}
    labels = {"mar1stcmc": {1: "1350", 2: "NIU (not in universe)"}}
    loaded = Loaded(stata(tmp_path / "ipums.dta", pd.DataFrame(dates), labels))
    assert loaded.women["first_union_cmc"] == [1350, None]
