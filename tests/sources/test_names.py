"""A survey's name and its variable labels, from the file to the result and into stored copies."""

import json

import pandas as pd
import pyreadstat
import pytest

import fertsql
from fertsql.base.results import column_label, level_label
from fertsql.sources.naming import survey_name
from fertsql.survey import open_dataset
from tests.builders import folder, woman
from tests.helpers import refusal, run, table
from tests.released.running import SECOND, STORED
from tests.sources import r_files
from tests.sources.surveys import csv, dhs, write


def title(*data, **how):
    with open_dataset(*data, threads=1, **how) as survey:
        return survey.title


def tfr(*data, by, **how):
    with fertsql.open(*data, threads=1, **how) as survey:
        return survey.tfr(by=by, se="none")


def kenya(path, **columns):
    frame = dhs(**{"v000": "KE7", "v025": [1, 2], "s1": [1, 2], **columns})
    labels = {"v025": "de facto residence", "s1": "OWNS A GOAT (RECODE)"}
    pyreadstat.write_dta(frame, path, column_labels=labels)
    return path


@pytest.mark.parametrize(
    ("facts", "name"),
    [
        (("raw", [2002, 2003], "nsfg"), "NSFG 2002"),
        (("raw", [2013, 2015], "nsfg"), "NSFG 2013-2015"),
        (("x", [2015, 2016], "dhs", "IA6"), "India DHS 2015-2016"),
        (("x", [2012], "dhs", "NI6"), "Niger DHS 2012"),
        (("BUIR70FL", [2016], "dhs"), "Burundi DHS 2016"),
        (("x", [2015], "dhs", "ZZ6"), "DHS model data 2015"),
        (("x", [2015], "dhs", "QQ7"), "DHS QQ7 2015"),
        (("wm", [2019], "mics"), "MICS 2019"),
        (("Nepal", [2019], "mics"), "MICS 2019 (Nepal)"),
        (("cosr02", [1976], "wfs"), "WFS 1976 (cosr02)"),
        (("idhs_1", [2014], "ipums-dhs", "Kenya 2014"), "IPUMS-DHS Kenya 2014"),
        (("Raw data 2", [1999]), "Survey 1999"),
        (("main on DuckDB", [1999]), "Survey 1999"),
        (("baseline", [1999]), "baseline"),
        (("data", []), "data"),
    ],
)
def test_a_survey_is_named_by_what_it_is(facts, name):
    assert survey_name(*facts) == name


def test_a_meaningless_folder_is_named_by_its_dates(tmp_path):
    assert title(folder(tmp_path / "raw", woman([1390]))) == "Survey 2016"
    assert title("example") == "Simulated survey (example)"
    fertsql.import_survey(tmp_path / "raw", out=tmp_path / "data")
    (tmp_path / "data" / "manifest.json").unlink()
    assert title(tmp_path / "data") == "Survey 2016"


def test_real_surveys_have_their_names(reference_data):
    assert title(reference_data / "dhs" / "model_ir.dta") == "DHS model data 2015"


@pytest.mark.slow
def test_nsfg_rounds_have_their_names_and_keep_their_values(reference_data):
    data = [reference_data / "nsfg2002" / "raw", reference_data / "nsfg2013-15"]
    result = tfr(*data, by=["survey", "religion"])
    names = {value: level_label(result, "survey", value) for value in result["survey"]}
    assert names == {"raw": "NSFG 2002", "nsfg2013-15": "NSFG 2013-2015"}
    assert column_label(result, "religion") == "Current religious affiliation"


def test_a_mapping_holds_over_a_file_and_a_file_over_a_preset(tmp_path):
    result = tfr(kenya(tmp_path / "a.dta", v106=[0, 1]), by=["v025", "S1", "v106", "parity"])
    labels = [column_label(result, key) for key in result.attrs["keys"]]
    assert labels == ["De facto residence", "Owns a goat", "Highest educational level", "Parity"]
    mapping = write(tmp_path / "m.toml", '[variable_labels]\nV025 = "Área"')
    assert column_label(tfr(tmp_path / "a.dta", by="v025", mapping=mapping), "v025") == "Área"
    married = tfr(dhs(v509=[1350, 1360]), by="duration")
    assert column_label(married, "duration") == "Years since first union"
    assert column_label(tfr(dhs(s1=[1, 2]), by="s1"), "s1") == "s1"


def test_labels_come_from_spss_sas_r_and_dictionaries(tmp_path):
    frame, labels = dhs(s1=[1, 2]), {"s1": "Owns a goat"}
    pyreadstat.write_sav(frame, tmp_path / "a.sav", column_labels=labels)
    pyreadstat.write_xport(frame, tmp_path / "b.xpt", column_labels=labels)
    columns = {name: r_files.reals(*frame[name].astype(float)) for name in frame}
    columns["s1"] = r_files.reals(1, 2, label=r_files.texts("Owns a goat"))
    (tmp_path / "c.rds").write_bytes(r_files.rds(r_files.tibble(**columns)))
    fields = [
        f'_column({1 + 9 * at}) int {n} %9f "{labels.get(n, "")}"' for at, n in enumerate(frame)
    ]
    write(tmp_path / "d.dct", "\n".join(["infile dictionary {", *fields, "}"]))
    rows = (
        "".join(f"{v:9.0f}".replace("nan", "   ") for v in row) for row in frame.to_numpy(float)
    )
    write(tmp_path / "d.dat", "\n".join(rows) + "\n")
    for name in ("a.sav", "b.xpt", "c.rds", "d.dat"):
        assert column_label(tfr(tmp_path / name, by="s1"), "s1") == "Owns a goat", name


def test_a_column_of_the_births_has_its_label(tmp_path):
    births = pd.DataFrame({"caseid": ["a"], "b3": [1390], "b5": [1], "b7": [None], "m15": [1]})
    pyreadstat.write_dta(
        births.astype({"b7": float}),
        tmp_path / "br.dta",
        column_labels={"m15": "place of delivery"},
    )
    women = csv(tmp_path / "ir.csv", dhs(caseid=["a", "b"]).drop(columns="b3_01"))
    with fertsql.open(women, tmp_path / "br.dta", threads=1) as survey:
        assert column_label(survey.mortality(by="m15", se="none"), "m15") == "Place of delivery"


def test_a_pool_keeps_its_values_unless_the_user_names_its_surveys(tmp_path):
    data = (
        kenya(tmp_path / "a.dta"),
        kenya(tmp_path / "b.dta"),
        kenya(tmp_path / "c.dta", v000="GH7"),
    )
    result = tfr(*data, by="survey")
    assert result["survey"].tolist() == ["a", "b", "c"]
    names = [level_label(result, "survey", value) for value in "abc"]
    assert names == ["Kenya DHS 2016 (a)", "Kenya DHS 2016 (b)", "Ghana DHS 2016"]
    with fertsql.open(*data, threads=1) as survey:
        assert survey.tfr(where="survey = 'c'", se="none").attrs["title"] == "Ghana DHS 2016"
    named = table("tfr --by survey --se none --name Old --name New", *data[:2])
    assert named["survey"].tolist() == ["Old", "New"]
    assert "in this order: Kenya DHS 2016, Ghana" in refusal("tfr --name One", *data[1:])
    assert "the same name" in refusal("tfr --name A --name A", *data[1:])
    assert "some text" in refusal("tfr --name ' '", data[0])


@pytest.mark.parametrize("name", [pytest.param(None, marks=pytest.mark.slow), "Baseline"])
def test_copies_keep_the_name_and_the_labels(tmp_path, name):
    source, flags = kenya(tmp_path / "a.dta"), ["--name", name] if name else []
    assert run("import", source, "--out", tmp_path / "i", *flags).exit_code == 0
    assert run("check", source, "--repair", tmp_path / "r", *flags).exit_code == 0
    assert run("load --schema s", source, "--engine", tmp_path / "l.duckdb", *flags).exit_code == 0
    copies = [("s", tmp_path / "l.duckdb"), (tmp_path / "i", None), (tmp_path / "r", None)]
    for data, engine in copies:
        result = tfr(data, by="v025", engine=engine)
        assert result.attrs["title"] == (name or "Kenya DHS 2016")
        assert column_label(result, "v025") == "De facto residence"
        assert title(data, engine=engine, name="Other") == "Other"
    pooled = tfr(tmp_path / "i", kenya(tmp_path / "g.dta", v000="GH7"), by=["survey", "v025"])
    assert pooled.attrs["survey_names"] == {"i": name or "Kenya DHS 2016", "g": "Ghana DHS 2016"}


@pytest.mark.slow
def test_a_database_and_a_pool_of_pools_keep_their_names(tmp_path):
    data = kenya(tmp_path / "a.dta"), kenya(tmp_path / "b.dta", v000="GH7")
    fertsql.import_survey(*data, out=tmp_path / "both")
    fertsql.database(tmp_path / "both", out=tmp_path / "x.duckdb")
    assert title(engine=tmp_path / "x.duckdb") == "Kenya DHS 2016, Ghana DHS 2016"
    more = title(tmp_path / "both", kenya(tmp_path / "c.dta", v000="ML7"))
    assert more == "Kenya DHS 2016, Ghana DHS 2016, Mali DHS 2016"


def test_a_folder_of_an_earlier_release_gets_what_its_manifest_shows(tmp_path):
    fertsql.import_survey(kenya(tmp_path / "KEIR72FL.dta"), out=tmp_path / "raw")
    path = tmp_path / "raw" / "manifest.json"
    manifest = json.loads(path.read_text("utf-8"))
    del manifest["names"], manifest["variable_labels"]
    path.write_text(json.dumps(manifest), "utf-8")
    result = tfr(tmp_path / "raw", by="v025")
    assert result.attrs["title"] == "Kenya DHS 2016"
    assert column_label(result, "v025") == "Type of place of residence"
    assert title(STORED / "imported") == title(SECOND / "imported") == "imported"
