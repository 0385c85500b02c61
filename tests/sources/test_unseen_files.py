"""Appended surveys, modules, unknown dates, odd values, and files that cannot be all they seem."""

import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.base import messages
from tests.sources.surveys import Loaded, csv, dhs, folder, own, write


def heard(*data, **options):
    with messages.capture() as said, fertsql.open(*data, **options) as survey:
        result = survey.tfr(se="none")
    return " ".join([*messages.texts(said, "warning"), *result.attrs["warnings"]])


def crowd(**columns):
    """Two hundred women of 35, half of whom had births in 1390 and 1250."""
    births = {"b3_01": [1390, None] * 100, "b3_02": [1250, None] * 100}
    return dhs(v011=[980] * 200, **births | columns)


def test_each_survey_takes_the_history_that_it_fills():
    old = dhs(v000="ZZ7", v015=None, v022=None, v023=[1, 2])
    new = dhs(v000="ZZ8", v015=[1, 2], v022=5, b3_01=None, p3_01=1395, p32_01=3)
    loaded = Loaded(pd.concat([old, new]))
    assert loaded.women["survey"] == ["ZZ7", "ZZ7", "ZZ8"]
    assert loaded.women["stratum"] == [11, 12, 25]
    assert loaded.births["end_cmc"] == [1390, 1395]
    assert loaded.births["outcome"] == ["live_birth", "miscarriage"]
    assert Loaded(dhs(p3_01=None, p32_01=None)).births["end_cmc"] == [1390]


def test_surveys_with_one_code_are_told_apart_by_their_interviews():
    women = pd.concat([dhs(v000="ZZ7", caseid=["a", "b"], v008=at) for at in (1400, 1412, 1460)])
    assert Loaded(women).source.labels["survey"] == ["ZZ7 2016", "ZZ7 2017", "ZZ7 2021"]
    births = women[["caseid", "v008"]].assign(b3=range(1390, 1396)).iloc[[0, 3]]
    loaded = Loaded(women.drop(columns="b3_01"), births)
    assert loaded.births == {"woman_id": ["1:a", "2:b"], "end_cmc": [1390, 1393]}


def test_a_slip_in_a_date_or_an_id_makes_no_second_survey():
    women = crowd(caseid=[*range(199), 0], v008=[1400] * 100 + [1401] * 99 + [1460])
    assert "survey" not in Loaded(women).women
    assert "survey" in Loaded(crowd(v008=[1400] * 100 + [1460] * 100)).women


def test_modules_are_joined_and_unfinished_interviews_left_out():
    women = dhs(caseid=["a", "b", "c"], v015=[1, 1, 2], b3_01=...)
    unions = pd.DataFrame({"caseid": ["b", "a"], "v509": [None, 1300], "s108": [7, 8]})
    births = pd.DataFrame({"caseid": ["a", "c"], "b3": 1390})
    loaded = Loaded(unions, women, births)
    loaded.source.load_columns(["s108"])
    assert (loaded.women["first_union_cmc"], loaded.women["s108"]) == ([1300, None], [8, 7])
    assert loaded.births["woman_id"] == ["a"] and not loaded.warnings
    assert "left out 1 rows where v015 is not 1 (completed)" in loaded.notes
    assert "1 women have no row in DataFrame 1" in Loaded(unions[1:], women, births).warnings
    with pytest.raises(FertsqlError, match="several rows for one woman"):
        Loaded(pd.concat([unions, unions]), women, births)


def test_a_mens_recode_is_refused_by_name():
    with pytest.raises(FertsqlError, match="men's recode"):
        Loaded(pd.DataFrame({"mcaseid": [1], "mv008": 1400, "mv011": 1100}))


def test_a_declared_missing_date_is_an_event_with_no_date(tmp_path):
    path = csv(tmp_path / "a.csv", dhs(b3_01=[1390, ".a", None]))
    assert Loaded(path).births == {"woman_id": [1, 2], "end_cmc": [1390, None]}
    with pytest.raises(FertsqlError, match="--skip-undated"):
        heard(path)
    assert "no date are left out: 1 of 2" in heard(path, skip_undated=True)
    padded = Loaded(csv(tmp_path / "b.csv", dhs(b3_01=[1390, ".a"])))
    assert padded.births["end_cmc"] == [1390] and "as an unused column" in padded.warnings


@pytest.mark.parametrize("code", [".b", 9998])
def test_an_operation_with_an_unknown_date_still_happened(tmp_path, code):
    loaded = Loaded(folder(tmp_path / "a", *own(sterilization_cmc=[code, None])))
    assert loaded.women["sterilization_reason"] == ["contraceptive", None]
    assert loaded.women["sterilization_cmc"] == [None, None]
    everyone = Loaded(folder(tmp_path / "b", *own(sterilization_cmc=[code, 1391])))
    assert "sterilization_reason" not in everyone.women and "unknown" in everyone.warnings


def test_an_odd_value_stops_only_the_analyses_that_use_its_column(tmp_path):
    path = csv(tmp_path / "a.csv", dhs(v509=["soon", 1300]))
    fertsql.import_survey(path, out=tmp_path / "kept")
    for data in (path, tmp_path / "kept"):
        assert "first_union_cmc cannot be read" in heard(data)
        with pytest.raises(FertsqlError, match="column v509, row 2: 'soon' is not a date"):
            fertsql.open(data).marital()
        with pytest.raises(FertsqlError, match="'soon' is not a date"):
            fertsql.open(data).tfr(by="first_union_cmc")
    with pytest.raises(FertsqlError, match="'heavy' is not a number"):
        Loaded(dhs(v005=["heavy", 1]))


def test_births_alone_serve_mortality_only(tmp_path):
    births = dhs(
        b3_01=..., caseid=["a", "a", "b"], b3=[1300, 1390, 1350], b5=[0, 1, 1], m15=[1, 2, 1]
    )
    births = births.assign(b7=[0, None, None])
    assert Loaded(births).women["woman_id"] == ["a", "b"]
    fertsql.import_survey(births, out=tmp_path / "kept")
    for data in (births, tmp_path / "kept"):
        with fertsql.open(data) as survey:
            assert survey.mortality(months=120, se="none")["neonatal"][0] > 0
            for analysis in (survey.tfr, survey.lexis, survey.status):
                with pytest.raises(FertsqlError, match="childless women are missing"):
                    analysis()
    with pytest.raises(FertsqlError, match="differs between the children"):
        Loaded(births).source.load_columns(["m15"])


def test_with_no_v317_the_refusal_names_it():
    with pytest.raises(FertsqlError, match=r"no values of v317.*union_crude"):
        fertsql.open(dhs(v509=1300, v312=[6, 0])).averted(measure="union_simple")
    parts = dhs(v312=[6, 1], v315=4, v316=2016)
    assert Loaded(parts).women["sterilization_cmc"] == [1396, None]


def test_implausible_files_are_named_with_their_cause():
    assert "cover only the last five years" in heard(crowd(b3_02=None))
    assert "have married" in heard(crowd(v020=0, v509=1200))
    assert "not all in the Gregorian calendar" in heard(crowd(v008=1308))
    empty, short = crowd(v000="ZZ6", b3_01=None, b3_02=None), crowd(v000="ZZ5", b3_02=None)
    pooled = Loaded(pd.concat([crowd(v000="ZZ7"), empty, short])).warnings
    assert "ZZ6 has no births" in pooled and "ZZ5: Hardly any birth" in pooled
    assert "ZZ7 has" not in pooled and "ZZ7: " not in pooled


def test_years_in_place_of_dates_are_refused(tmp_path):
    years = dhs(b3_01=[2015, None])
    with pytest.raises(FertsqlError, match='format = "year"'):
        Loaded(years)
    mapping = write(tmp_path / "m.toml", '[pregnancies]\nend_cmc = { format = "year" }')
    assert Loaded(years, mapping=mapping).births["end_cmc"] == [1386]


def test_ipums_samples_in_their_own_calendars():
    gregorian = {"sample": 1, "intdatecmc": 1400, "dobcmc": 1100, "kiddobcmc_01": [1390, 9999]}
    nepali = {
        "sample": 2,
        "intdatecmc_np": 2081,
        "dobcmc_np": 1781,
        "kiddobcmc_np_01": [2071, 9999],
    }
    loaded = Loaded(pd.concat(map(pd.DataFrame, (gregorian, nepali))).assign(perweight=1))
    assert (set(loaded.women["interview_cmc"]), set(loaded.women["birth_cmc"])) == ({1400}, {1100})
    assert loaded.births["end_cmc"] == [1390, 1390]


@pytest.mark.parametrize("question", ["CP3", "CP4"])
def test_mics_methods(question):
    letters = {"A": ["A", "", "", "", ""], "F": ["F", "F", "", "", ""], "M": ["", "M", "", "", ""]}
    women = pd.DataFrame(
        {"HH1": 1, "HH2": 1, "LN": range(5), "WDOI": 1400, "WDOB": 1100, "wmweight": 1}
        | {"CP1": [2, 2, 2, 1, 2], "CP2": [1, 1, 2, np.nan, 1]}
        | {question + letter: marks for letter, marks in letters.items()}
    )
    loaded = Loaded(women, women.iloc[:1, :3].assign(ccdob=1390))
    expected = ["female_sterilization", "pill", "none", "none", "other or not stated"]
    assert loaded.women["method"] == expected
    assert loaded.women["sterilization_reason"] == ["contraceptive", *[None] * 4]


@pytest.mark.parametrize("living", [88, None])
def test_wfs_sex_and_survival(living):
    first = {"b012": [850, 860, 8888], "b013": [1, 2, 8], "b015": [5, living, living]}
    loaded = Loaded(pd.DataFrame({"v007": 920, "v008": 600, "v006": 1} | first))
    assert loaded.births["sex"] == ["male", "female"]
    assert loaded.births["alive"] == [False, True]
    assert loaded.births["age_at_death_months"] == [12, None]


def test_dhs_days_at_death_and_siblings():
    siblings = {"mm1_01": [2, None], "mm2_01": [0, 8], "mm4_01": [1000, 9998], "mm9_01": [3, None]}
    loaded = Loaded(dhs(b3_01=1390, b6_01=[106, 201], **siblings))
    assert loaded.births["age_at_death_days"] == [6, None]
    loaded.source.load_table("siblings")
    assert loaded.table("siblings") == {
        "woman_id": [1, 2],
        "sex": ["female", None],
        "alive": [False, None],
        "birth_cmc": [1000, None],
        "death_timing": ["delivery", None],
    }
