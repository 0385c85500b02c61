"""Each preset on made-up rows in its survey's layout, and on the real files at hand."""

import zipfile

import pandas as pd
import pyreadstat
import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.sources.importing import import_survey
from tests.sources.surveys import Loaded, dhs, write

WFS_DICTIONARY = """\
* a comment
V003        1  1   1   2           Stratum
V006        2  4   19999           Sample weight
V007        6  4 900 999           Date of interview
V008       10  4 300 800           Date of birth
V011       14  1   1   7           Age group
V702       15  1   1   2           Type of place
                                      1  Urban
                                      2  Rural
V703       16  1   1   2           Childhood place                V702
M012       17  4 400 999 8888 9999 Date of first union
B012       21  4 400 999 8888 9999 Date of first birth
B022       25  4 400 999           Date of second birth
"""


def test_dhs_unions_sterilization_methods_and_preferences():
    columns = {
        "b3_01": [1390, None, None, None],
        "v502": [1, 2, 0, 9],
        "v509": [1300, 1310, None, None],
        "v312": [6, 1, 7, 19],
        "v317": [1391, 1380, 1370, None],
        "v602": [4, 1, 2, 5],
        "v367": [3, 2, 1, None],
        "v613": [2, 96, 0, 99],
        "v213": [0, 1, 0, 0],
        "v214": [None, 4, None, None],
        "v405": [1, 0, 0, 0],
    }
    loaded = Loaded(dhs(**columns))
    expected = {
        "in_union": [True, False, False, None],
        "first_union_cmc": [1300, 1310, None, None],
        "method": ["female_sterilization", "pill", "male_sterilization", "method 19"],
        "sterilization_cmc": [1391, None, None, None],
        "sterilization_reason": ["contraceptive", None, None, None],
        "wants_more": [False, True, None, None],
        "fecund": [True, True, True, False],
        "last_birth_wanted": [False, True, True, None],
        "ideal_children": [2, None, 0, None],
        "pregnant": [False, True, False, False],
        "months_pregnant": [None, 4, None, None],
        "amenorrheic": [True, False, False, False],
    }
    assert {name: loaded.women[name] for name in expected} == expected
    assert not loaded.warnings


def test_dhs_labels_in_place_of_codes():
    common = {"v317": [1391, 1380], "v509": 1300}
    coded = dhs(
        v312=[6, 0],
        v502=[1, 2],
        v605=[6, 2],
        v613=[3, 96],
        b4_01=[2, None],
        b5_01=[0, None],
        **common,
    )
    worded = dhs(
        v312=["Female Sterilization", "not using"],
        v502=["currently in union/living with a man", "2. Formerly in union"],
        v605=["sterilized (respondent or partner)", "wants after 2+ years"],
        v613=["3", "non-numeric response"],
        b4_01=["female", None],
        b5_01=["no", None],
        **common,
    )
    expected, loaded = Loaded(coded), Loaded(worded)
    assert (loaded.women, loaded.births, loaded.warnings) == (expected.women, expected.births, "")


def test_dhs_codes_that_the_preset_does_not_know_are_reported():
    loaded = Loaded(dhs(v502=[1, 7]))
    assert loaded.women["in_union"] == [True, None]
    assert "column v502, row 2: '7'" in loaded.warnings
    french = dhs(b3_01=[1390, None, None], v312=["pilule", "DIU", "stérilisation"], v317=1391)
    assert "column v312 holds labels, and none is" in Loaded(french).warnings


def test_dhs_variables_that_were_not_asked_stay_absent():
    loaded = Loaded(dhs(v509=None, v312=None, v317=None, awfactt=100, v020=0))
    assert list(loaded.women) == ["woman_id", "birth_cmc", "interview_cmc", "weight"]
    assert not loaded.warnings


def test_dhs_design_falls_back_in_order():
    assert Loaded(dhs(v022=[3, 4], v023=[1, 2])).women["stratum"] == [3, 4]
    assert Loaded(dhs(v022=None, v023=[1, 2])).women["stratum"] == [1, 2]
    loaded = Loaded(dhs(v022=0, v023=0, v024=[1, 11], v025=[11, 1]))
    assert loaded.women["stratum"] == ["1-11", "11-1"]
    assert "v024 x v025" in loaded.notes
    assert "no sampling weights (v005)" in Loaded(dhs(v005=...)).warnings


def test_dhs_all_women_factors():
    loaded = Loaded(dhs(v020=1, awfactt=[106, 100], awfactu=[250, 100]))
    assert loaded.women["all_women_factor"] == [1.06, 1]
    assert loaded.women["all_women_factor_v025"] == [2.5, 1]
    assert "all_women_factor_v106" not in loaded.women and not loaded.warnings
    assert "is a sample of ever-married women" in Loaded(dhs(v020=1)).warnings
    assert (
        "seems to be a sample of ever-married"
        in Loaded(dhs(b3_01=[1390] * 200, v509=1300)).warnings
    )


def test_dhs8_pregnancy_histories_wide_and_long():
    women = dhs(
        caseid=["a", "b"], p3_01=[1395, 1380], p32_01=[3, 4], p3_02=[1390, None], p32_02=[1, None]
    )
    expected = {
        "woman_id": ["a", "a", "b"],
        "end_cmc": [1390, 1395, 1380],
        "outcome": ["live_birth", "miscarriage", "abortion"],
    }
    assert Loaded(women).births == expected
    recode = pd.DataFrame({"caseid": ["a", "a", "b"], "p3": [1390, 1395, 1380], "p32": [1, 3, 4]})
    assert Loaded(dhs(caseid=["a", "b"]), recode).births == expected
    assert Loaded(women.drop(columns=["p32_01", "p32_02"])).births["end_cmc"] == [1390]
    with pytest.raises(FertsqlError, match="only some of the columns"):
        Loaded(women.drop(columns="p32_02"))
    with pytest.raises(FertsqlError, match="column p32_01, row 2: '5' is not a value"):
        Loaded(women.assign(p32_01=[1, 5]))


def test_dhs_partial_files_are_loud():
    assert "more children ever born (v201)" in Loaded(dhs(v201=[2, 0])).warnings
    assert "couples' recode" in Loaded(dhs(mv008=1400)).warnings
    with pytest.raises(FertsqlError, match=r"read as DHS, has no column v011 \(the woman's date"):
        Loaded(dhs(v011=...))
    with pytest.raises(FertsqlError, match=r"no birth history.*b3_01"):
        fertsql.open(dhs(caseid=[1, 2], b3_01=...)).tfr()
    births = pd.DataFrame({"caseid": [1], "v000": "KE6", "b3": 1390})
    with pytest.raises(FertsqlError, match=r"births of a survey \(v000 = KE6\)"):
        Loaded(dhs(caseid=[1, 2], v000="KE7", b3_01=...), births)


def test_mics_in_its_zip(tmp_path):
    keys = {"HH1": [1, 1, 2], "HH2": [11, 1, 1], "LN": [1, 11, 1]}
    dates = {"WDOI": [1400, 1400, None], "WDOB": [1100, 1100, None], "wmweight": [1.5, 0.5, 0]}
    wm = pd.DataFrame(
        keys
        | dates
        | {
            "WM17": [1, 1, 2],
            "WDOM": [1300, None, None],
            "MSTATUS": [1, 3, None],
            "HH6": 1,
            "HH7": 2,
        }
    )
    bh = wm.iloc[[0, 0]].assign(BH4C=[1380, 1390], BH3=[1, 2], BH5=[2, 1], BH9C=[3, None])
    with zipfile.ZipFile(tmp_path / "mics.zip", "w") as archive:
        for name, frame in {"bh": bh, "hh": wm[["HH1", "HH2"]], "mm": wm, "wm": wm}.items():
            pyreadstat.write_sav(frame, tmp_path / f"{name}.sav")
            archive.write(tmp_path / f"{name}.sav", f"MICS6 Datasets/{name}.sav")
    loaded = Loaded(tmp_path / "mics.zip")
    assert loaded.women == {
        "woman_id": ["1-11-1", "1-1-11"],
        "birth_cmc": [1100, 1100],
        "interview_cmc": [1400, 1400],
        "weight": [1.5, 0.5],
        "stratum": ["2-1", "2-1"],
        "psu": [1, 1],
        "first_union_cmc": [1300, None],
        "in_union": [True, False],
    }
    assert loaded.births == {
        "woman_id": ["1-11-1"] * 2,
        "end_cmc": [1380, 1390],
        "sex": ["male", "female"],
        "alive": [False, True],
        "age_at_death_months": [3, None],
    }
    assert "left out 1 rows where wm17 is not 1 (completed)" in loaded.notes
    with pytest.raises(FertsqlError, match=r"childless women.*wm\.sav"):
        fertsql.open(tmp_path / "bh.sav").tfr()
    with pytest.raises(FertsqlError, match=r"no birth history.*bh\.sav"):
        fertsql.open(tmp_path / "wm.sav").tfr()


def test_wfs_with_its_dictionary(tmp_path):
    write(tmp_path / "cosr02.dct", WFS_DICTIONARY)
    records = "11000 920 600321 850 870 900\n2 500 921 700112888888888888\n"
    loaded = Loaded(write(tmp_path / "cosr02.dat", records))
    loaded.source.load_columns(["v702", "v703"])
    assert loaded.women == {
        "woman_id": [1, 2],
        "birth_cmc": [600, 700],
        "interview_cmc": [920, 921],
        "weight": [1000, 500],
        "stratum": [1, 2],
        "first_union_cmc": [850, None],
        "v702": ["Rural", "Urban"],
        "v703": ["Urban", "Rural"],
    }
    assert loaded.births == {"woman_id": [1, 1], "end_cmc": [870, 900]}


def test_ipums_extract_of_two_samples():
    extract = pd.DataFrame(
        {
            "SAMPLE": [23104, 23104, 40406],
            "IDHSPID": ["a", "b", "c"],
            "PERWEIGHT": 1.5,
            "INTDATECMC": 1400,
            "DOBCMC": 1100,
            "MAR1STCMC": [1300, 9999, 1310],
            "AWFACTT": [1, 1, 1.25],
            "KIDDOBCMC_01": [1390, 9999, 1380],
            "KIDSEX_01": [1, 9, 2],
        }
    )
    loaded = Loaded(extract)
    assert loaded.women["survey"] == ["23104", "23104", "40406"]
    assert loaded.women["first_union_cmc"] == [1300, None, 1310]
    assert loaded.women["all_women_factor"] == [1, 1, 1.25]
    assert loaded.births == {
        "woman_id": ["1:a", "2:c"],
        "end_cmc": [1390, 1380],
        "sex": ["male", "female"],
    }
    assert not loaded.warnings
    assert Loaded(extract[2:].assign(AWFACTT=125)).women["all_women_factor"] == [1.25]


def test_nsfg_2006_to_2015_names():
    women = pd.DataFrame(
        {
            "CASEID": [1, 2, 3, 4],
            "CMBIRTH": 1000,
            "CMINTVW": 1380,
            "WGT2013_2015": 2.0,
            "SEST": 1,
            "SECU": 2,
        }
        | {
            "TUBS": [1, 1, 1, 5],
            "CMTUBLIG": [1300, 1350, 9999, 1200],
            "OVAREM": [1, 1, 1, 5],
            "CMOVAREM": 1300,
        }
    )
    births = pd.DataFrame(
        {
            "CASEID": 1,
            "OUTCOME": [1, 6, 5],
            "DATEND": [1250, None, 1260],
            "BORNALIV": [2, None, None],
        }
    )
    loaded = Loaded(women, births)
    assert loaded.women["sterilization_reason"] == [
        "contraceptive",
        "medical",
        "contraceptive",
        None,
    ]
    assert loaded.women["sterilization_cmc"] == [1300, 1300, None, None]
    assert (loaded.women["weight"][0], loaded.women["psu"][0]) == (2, 2)
    assert loaded.births["outcome"] == ["live_birth", "live_birth", "miscarriage"]
    assert not loaded.warnings


def test_nsfg_from_2015_has_only_years_and_says_so():
    women = pd.DataFrame(
        {
            "CASEID": [1],
            "AGER": 30,
            "CMINTVW": 1397,
            "WGT2015_2017": 2.0,
            "MARDAT01": 2010,
            "TUBS": 1,
            "DATFEMOP_Y": 2016,
        }
    )
    loaded = Loaded(women, pd.DataFrame({"CASEID": 1, "OUTCOME": 1, "DATEND": [2012, 2016]}))
    dates = [
        loaded.women[name][0] for name in ("birth_cmc", "first_union_cmc", "sterilization_cmc")
    ]
    assert dates == [1397 - 366, 1326, 1395]  # aged 30 and a half; June 2010; March 2016
    assert loaded.births["end_cmc"] == [1350, 1395]
    assert "only years or ages" in loaded.warnings


def test_nsfg_2002_raw_files_give_the_reference_tables(reference_data, tmp_path):
    home = reference_data / "nsfg2002"
    import_survey(*sorted((home / "raw").iterdir()), out=tmp_path / "nsfg")
    connection = Loaded(tmp_path / "nsfg").connection
    for name in ("women", "pregnancies"):
        expected = connection.read_csv(str(home / f"{name}.csv"))
        made = connection.table(name).select(*expected.columns)
        assert sorted(made.fetchall(), key=str) == sorted(expected.fetchall(), key=str)
    women = connection.table("women").df()
    shares = women.groupby("method")["weight"].sum() / women["weight"].sum()
    assert round(women["weight"].sum() / 1e6, 2) == 61.56
    assert (round(1 - shares["none"], 3), round(shares["female_sterilization"], 3)) == (
        0.619,
        0.167,
    )
    # 2002 numbers its methods differently from later rounds: constat1 9, 11 and 20.
    assert shares[["iud", "condom", "withdrawal"]].round(3).tolist() == [0.013, 0.111, 0.025]


def test_years_in_place_of_months_move_the_tfr_as_documented(reference_data):
    women, births = (
        pd.read_csv(reference_data / f"nsfg2002/{n}.csv") for n in ("women", "pregnancies")
    )
    births = births[births["outcome"] == "live_birth"]
    ages = (women["interview_cmc"] - women["birth_cmc"]) // 12
    names = {"woman_id": "caseid", "interview_cmc": "cmintvw", "weight": "wgt2015_2017"}
    survey = fertsql.open(
        women[list(names)].rename(columns=names).assign(ager=ages),
        pd.DataFrame(
            {
                "caseid": births["woman_id"],
                "outcome": 1,
                "datend": (births["end_cmc"] - 1) // 12 + 1900,
            }
        ),
    )
    assert round(survey.tfr(se="none")["tfr"][0], 3) == 2.132
    assert round(survey.tfr(se="none", period="1997:2001")["tfr"][0], 3) == 2.154


def test_the_dhs_births_recode_gives_the_births_of_the_womens(reference_data):
    women, _ = pyreadstat.read_dta(reference_data / "dhs/model_ir.dta")
    wide = Loaded(women).connection.table("pregnancies").fetchall()
    long = Loaded(women.filter(regex="^[cv]"), reference_data / "dhs/model_br.dta")
    assert len(wide) == 23_666
    assert sorted(long.connection.table("pregnancies").fetchall(), key=str) == sorted(wide, key=str)
