import tomllib

import pandas as pd
import pyreadstat
import pytest

from fertsql import FertsqlError
from fertsql.audit import refuse_withheld
from fertsql.sources.drafting import draft_mapping
from fertsql.sources.mapping.parsing import read_mapping
from tests.helpers import refusal, run
from tests.sources.surveys import Loaded, csv, dhs, own, write

MAPPING = """
[women]
table = "mujeres"
woman_id = "Folio"
birth_cmc = "fecha"
interview_cmc = { value = 1400 }
weight = { column = "peso", scale = 0.001 }
in_union = { column = "estado", values = { 1 = true, 2 = false }, missing = [9] }

[pregnancies]
table = "hijos"
woman_id = "madre"
end_cmc = "fecha"
outcome = { column = "fin", values = { live_birth = [1, "vivo"], stillbirth = [2] } }

[covariates]
zone = { column = "zona", values = { urban = [1, 2], rural = [3] } }
"""


@pytest.fixture
def files(tmp_path):
    women = {"folio": [1, 2], "fecha": 1100, "peso": [1500, 500], "estado": [1, 9], "zona": [3, 2]}
    births = {"madre": 1, "fecha": [1380, 1390], "fin": ["Vivo", "2"]}
    return csv(tmp_path / "hijos.csv", pd.DataFrame(births)), csv(
        tmp_path / "mujeres.csv", pd.DataFrame(women)
    )


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        (MAPPING, "utf-8"),
        (MAPPING.replace("\n", "\r\n"), "utf-8-sig"),
        (MAPPING, "utf-16"),
        ("# año\n" + MAPPING.replace("[women]", "[Women]").replace("weight", "WEIGHT"), "cp1252"),
        (MAPPING.replace('"peso"', "\u201cpeso\u201d"), "utf-8"),
    ],
)
def test_a_mapping_for_an_unknown_survey(tmp_path, files, text, codec):
    loaded = Loaded(*files, mapping=write(tmp_path / "m.toml", text, codec))
    assert loaded.women["weight"] == [1.5, 0.5]
    assert loaded.women["interview_cmc"] == [1400, 1400]
    assert loaded.women["in_union"] == [True, None]
    assert loaded.women["zone"] == ["rural", "urban"]
    assert loaded.source.labels == {"zone": ["urban", "rural"]}
    assert loaded.births == {
        "woman_id": [1, 1],
        "end_cmc": [1380, 1390],
        "outcome": ["live_birth", "stillbirth"],
    }


def test_read_mapping_gives_plain_renames(tmp_path):
    mapping = read_mapping(write(tmp_path / "m.toml", MAPPING))
    assert (mapping.women.table, mapping.section("pregnancies").table) == ("mujeres", "hijos")
    (weight,) = mapping.women.columns["weight"]
    assert (weight.columns, weight.scale) == (("peso",), 0.001)
    assert mapping.women.columns["woman_id"][0].columns == ("Folio",)
    assert mapping.women.columns["in_union"][0].values == {"1": True, "2": False}


def test_a_preset_is_overridden_key_by_key(tmp_path):
    text = '[women]\nstratum = "v023"\npsu = false\nbirth_cmc = "born"\nweight = { scale = 0.5 }'
    frame = dhs(v011=..., born=1101, v021=5, v022=1, v023=2, v509=1300)
    assert Loaded(frame, mapping=write(tmp_path / "m.toml", text)).women == {
        "woman_id": [1, 2],
        "birth_cmc": [1101, 1101],
        "interview_cmc": [1400, 1400],
        "weight": [500_000, 500_000],
        "stratum": [2, 2],
        "first_union_cmc": [1300, 1300],
    }


def test_labels_for_a_file_of_bare_codes(tmp_path):
    mapping = write(tmp_path / "m.toml", '[labels]\nzone = { 1 = "urban", 2 = "rural" }')
    assert Loaded(*own(zone=[2, 1]), mapping=mapping).women["zone"] == ["rural", "urban"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("weight =", "wieght =", r"m\.toml, \[women\].*Did you mean 'weight'"),
        ("[women]", "[woman]", "Did you mean 'women'"),
        ('"peso"', '"pesos"', r"mujeres\.csv lacks the mapping's column for weight.*mean 'peso'"),
        ('"Folio"', '"folios"', "folios"),
        ('"fin"', '"fim"', r"hijos\.csv lacks the mapping's column for outcome"),
        ('"Folio"', "Folio", r"Cannot read the mapping m\.toml.*line 4"),
        ('"Folio"', "3", "woman_id must be a column name in quotes"),
        ("0.001", '"1/1000"', "scale must be a positive number"),
        ("stillbirth =", "stilbirth =", "Did you mean 'stillbirth'"),
        (", missing = [9]", "", "column estado, row 3: '9' is not a value for in_union"),
        ("zone =", "psu =", "is a standard column"),
        ("[women]", 'preset = "../../m"\n[women]', "Unknown value '../../m'"),
        ("[women]", 'include = "other.toml"\n[women]', "Unknown key 'include'"),
        ('"peso"', "\"read_text('m.toml')\"", "Unknown column"),
        ("[women]", '[survey]\nencoding = "zlib"\n[women]', "encoding is unknown"),
        ("[women]", "[women]\nonly = { complete = 1 }", "lacks the mapping's column for only"),
        ("[women]", '[survey]\nkeep = ["zonna"]\n[women]', "Did you mean 'zona'"),
    ],
)
def test_mistakes_in_a_mapping(tmp_path, files, old, new, message):
    with pytest.raises(FertsqlError, match=message):
        loaded = Loaded(*files, mapping=write(tmp_path / "m.toml", MAPPING.replace(old, new)))
        refuse_withheld(loaded.source.refusals, ["in_union"])


def test_a_draft_for_a_wide_file_works_as_it_stands(tmp_path):
    frame = pd.DataFrame(
        {
            "Respondent ID": [7, 8],
            "interview_date": "2016-08-02",
            "birth_year": 1991,
            "birth_month": 8,
        }
        | {
            "wgt": 2.0,
            "marital": [1, 3],
            "child1_dob": ["2014-12-05", None],
            "child2_dob": ["2015-10-01", None],
        }
    )
    path = csv(tmp_path / "a.csv", frame)
    assert run("draft-mapping", path, "--out", tmp_path / "m.toml").exit_code == 0
    loaded = Loaded(path, mapping=tmp_path / "m.toml")
    assert [loaded.women[name][0] for name in ("birth_cmc", "interview_cmc", "weight")] == [
        1100,
        1400,
        2,
    ]
    assert loaded.births == {"woman_id": [7, 7], "end_cmc": [1380, 1390]}
    assert '# in_union = { column = "marital", values' in (tmp_path / "m.toml").read_text()
    assert "may hold your edits" in refusal("draft-mapping", path, "--out", tmp_path / "m.toml")


def test_a_draft_reads_variable_labels_of_two_files(tmp_path):
    women = pd.DataFrame({"q1": [1, 2], "q2": 1100, "q3": 1400, "q4": 0})
    titles = ["Respondent number", "Date of birth (CMC)", "Date of interview", 'odd\n"label"']
    pyreadstat.write_sav(women, tmp_path / "w.sav", column_labels=titles)
    births = pd.DataFrame({"h1": [1], "h2": 1390})
    pyreadstat.write_sav(
        births, tmp_path / "b.sav", column_labels=["Mother ID", "Child's birth date"]
    )
    paths = tmp_path / "b.sav", tmp_path / "w.sav"
    draft_mapping(*paths, out=tmp_path / "m.toml")
    assert Loaded(*paths, mapping=tmp_path / "m.toml").births == {
        "woman_id": [1],
        "end_cmc": [1390],
    }


def test_drafts_with_nothing_to_guess_are_valid_toml():
    assert tomllib.loads(draft_mapping(dhs())) == {"preset": "dhs", "women": {}, "pregnancies": {}}
    text = draft_mapping(pd.DataFrame({"x": [1], "y": [2]}))
    assert tomllib.loads(text) == {"preset": "none", "women": {}, "pregnancies": {}}
    assert '# birth_cmc = ""  # required' in text


@pytest.mark.parametrize(
    ("results", "kept"), [(["completed", "refused", "completed"], 1), ([None] * 3, 2)]
)
def test_a_users_skip_leaves_the_presets_only_as_it_is(tmp_path, results, kept):
    women = dhs(b3_01=[1390, None, None], v015=results, v025=[1, 1, 2])
    mapping = write(tmp_path / "m.toml", "[women]\nskip = { v025 = 2 }")
    assert len(Loaded(women, mapping=mapping).women["woman_id"]) == kept
