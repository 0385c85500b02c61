"""Each reader, cell by cell: values, labels, declared missing values, dates, and broken files."""

import bz2
import datetime
import gzip
import os
import struct
from contextlib import closing

import numpy as np
import pandas as pd
import pyreadstat
import pytest

import fertsql
from fertsql import FertsqlError
from fertsql.base import messages
from fertsql.sources.readers import Reader, delimited, plain_rows
from fertsql.sources.readers.archives import Workspace
from fertsql.sources.readers.columns import as_text
from fertsql.sources.readers.stata import Stata
from tests.sources import r_files as r
from tests.sources.surveys import Loaded, csv, dhs, folder, own, write

UNKNOWN = "(unknown)"
APRIL = datetime.datetime(2016, 4, 21)


def table(path, encoding=None):
    with closing(Workspace()) as workspace:
        (found,) = Reader(workspace, {"id", "x"}.__contains__, encoding, threads=2).tables(path)
    return found


def cells(path, encoding=None, **options):
    found = table(path, encoding)
    raw = found.read(found.positions, **options)
    return {
        key: np.where(c.unknown, UNKNOWN, c.spread(c.values.astype(object), None)).tolist()
        for key, c in raw.columns.items()
    }


def assert_as_pyreadstat(path):
    theirs, about = pyreadstat.read_dta(path, user_missing=True, output_format="dict")
    ours = table(path)
    assert isinstance(ours, Stata)
    for name, values in cells(path).items():
        if about.readstat_variable_types[name] == "string":
            assert values == [value.strip() or None for value in theirs[name]], name
        else:
            assert values == [UNKNOWN if isinstance(v, str) else v for v in theirs[name]], name
    for name, labels in about.variable_value_labels.items():
        assert labels.items() >= {(k, v) for k, v in ours.labels[name].items() if k < 2**30}
        assert len(labels) == len(ours.labels[name])
    assert ours.titles == {k: v for k, v in about.column_names_to_labels.items() if v}


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_stata_agrees_with_pyreadstat(tmp_path, version, order):
    frame = pd.DataFrame(
        {
            "byte": pd.array([-127, 100, None, 0], "Int8"),
            "int": pd.array([-32767, 32740, None, 101], "Int16"),
            "long": pd.array([-2147483647, 2147483620, None, 32741], "Int32"),
            "float": np.array([-1.5, 0.1, np.nan, 1e30], "float32"),
            "double": [-1e-300, 0.1, np.nan, 1e300],
            "text": ["  a 1", "", "a" * 9, "b" * 200],
            "short": ["x", "y", "", "x"],
            "factor": pd.Categorical(["b", "a", None, "b"]),
        }
    ).add_suffix("s")
    long = {"convert_strl": ["texts"]} if version > 114 and order == "<" else {}
    path, titles = tmp_path / "a.dta", {"bytes": "A small number"}
    options = {"version": version, "byteorder": order, "variable_labels": titles, **long}
    frame.to_stata(path, write_index=False, **options)
    assert_as_pyreadstat(path)


def test_a_real_stata_file_agrees_with_pyreadstat(reference_data):
    assert_as_pyreadstat(reference_data / "dhs" / "model_br.dta")


@pytest.mark.parametrize("version", [8, 10, 12, 13, 15])
def test_stata_letters_are_unknown_unless_they_say_not_applicable(tmp_path, version):
    path, frame = tmp_path / "a.dta", pd.DataFrame({"x": [1.5, "a", None, "z"]})
    options = {"version": version, "missing_user_values": {"x": ["a", "z"]}}
    pyreadstat.write_dta(frame, path, **options)
    assert cells(path) == {"x": [1.5, UNKNOWN, None, UNKNOWN]}
    assert_as_pyreadstat(path)
    labels = {"x": {"a": "Don't know", "z": "Not applicable"}}
    pyreadstat.write_dta(frame, path, variable_value_labels=labels, **options)
    assert cells(path) == {"x": [1.5, UNKNOWN, None, None]}


def test_stata_letters_in_every_type_and_rubbish_after_a_text(tmp_path):
    kinds = {"a": "int8", "b": "int16", "c": "int32", "d": "float32"}
    frame = pd.DataFrame(dict.fromkeys(kinds, (1, 1))).astype(kinds).assign(e="long")
    frame.to_stata(path := tmp_path / "a.dta", write_index=False, version=114, byteorder="<")
    last = struct.pack("<bhiI", 127, 32742, 2147483647, 0x7F000800) + b"a\0\xffz"
    path.write_bytes(path.read_bytes()[: -len(last)] + last)
    assert cells(path) == {name: [1, UNKNOWN] for name in kinds} | {"e": ["long", "a"]}


@pytest.mark.parametrize(
    ("codec", "named", "word"),
    [("utf-8", None, "Côte"), ("cp1252", None, "Côte"), ("cp1251", "cp1251", "Киев")],
)
def test_text_in_an_old_stata_file(tmp_path, codec, named, word):
    stored = word.encode(codec).decode("latin-1")
    frame = pd.DataFrame({"x": pd.Categorical([stored]), "y": [stored]})
    frame.to_stata(path := tmp_path / "a.dta", write_index=False, version=114)
    assert table(path, named).labels == {"x": {0: word}}
    assert cells(path, named)["y"] == [word]


def test_spss_user_missing_values_and_ranges(tmp_path):
    frame = pd.DataFrame({"x": [1390, 97, 98.5, 0, None], "y": ["a", "dk", "b", "", "a"]})
    pyreadstat.write_sav(
        frame,
        tmp_path / "a.sav",
        missing_ranges={"x": [{"lo": 97, "hi": 99}, 0], "y": ["dk"]},
        variable_value_labels={"x": {0: "NIU (not in universe)"}},
    )
    assert cells(tmp_path / "a.sav") == {
        "x": [1390, UNKNOWN, UNKNOWN, None, None],
        "y": ["a", UNKNOWN, "b", None, "a"],
    }


@pytest.mark.parametrize("version", [5, 8])
def test_sas_special_missing_values(tmp_path, version):
    path, frame = tmp_path / "a.xpt", pd.DataFrame({"id": ["abc", "d", "e"], "x": [1, None, None]})
    pyreadstat.write_xport(frame, path, file_format_version=version)
    path.write_bytes(path.read_bytes().replace(b"." + bytes(7), b"D" + bytes(7), 1))
    assert cells(path)["x"] == [1, UNKNOWN, None]


def test_letters_in_text_files_are_unknown(tmp_path):
    path = write(tmp_path / "a.csv", "id,x\n1,.a\n2,.\n3,NA\n4,7\n")
    assert cells(path)["x"] == [UNKNOWN, None, None, "7"]


@pytest.mark.parametrize(
    ("form", "display", "number", "meant"),
    [
        ("dta", "%tdNN/DD/CCYY", 20565, APRIL),
        ("dta", "%-td", 20565, APRIL),
        ("dta", "%dD_m_Y", 20565, APRIL),
        ("dta", "%tCDDmonCCYY", 20565 * 86400e3, APRIL),
        ("dta", "%tw", 56 * 52 + 15, datetime.datetime(2016, 4, 15)),
        ("dta", "%tmMon_CCYY", 675, 1396),
        ("dta", "%tq", 225, "2016q2"),
        ("dta", "%9.0g", 20565, 20565),
        *(
            ("sav", display, (APRIL - datetime.datetime(1582, 10, 14)).total_seconds(), APRIL)
            for display in ("MOYR8", "EDATE10", "JDATE7", "WKYR10", "DATETIME20")
        ),
        ("xpt", "MONYY7.", 20565, APRIL),
        ("xpt", "DATEFMT.", 1396, 1396),
        ("xpt", "DATETIME20.", 20565 * 86400, APRIL),
    ],
)
def test_dates_in_any_display_format(tmp_path, form, display, number, meant):
    writers = {"dta": pyreadstat.write_dta, "sav": pyreadstat.write_sav}
    path, frame = tmp_path / f"a.{form}", pd.DataFrame({"x": [number, None], "y": 1})
    writers.get(form, pyreadstat.write_xport)(frame, path, variable_format={"x": display})
    assert cells(path)["x"] == [meant, None]


def test_an_encoding_is_harmless_for_a_portable_file_and_named_if_wrong(tmp_path):
    pyreadstat.write_por(pd.DataFrame({"x": [1]}), tmp_path / "a.por")
    assert cells(tmp_path / "a.por", "cp1252") == {"x": [1]}
    pyreadstat.write_sav(pd.DataFrame({"x": ["Côte"]}), tmp_path / "a.sav")
    with pytest.raises(FertsqlError, match="cannot be read as ascii"):
        cells(tmp_path / "a.sav", "ascii")


CUT = {
    "old.dta": lambda frame, path: frame.to_stata(path, version=114),
    "new.dta": pyreadstat.write_dta,
    "a.sav": pyreadstat.write_sav,
    "rows.sav": lambda frame, path: pyreadstat.write_sav(frame, path, row_compress=True),
    "a.zsav": lambda frame, path: pyreadstat.write_sav(frame, path, compress=True),
    "a.por": pyreadstat.write_por,
    "a.xpt": pyreadstat.write_xport,
    "a.rds": lambda frame, path: path.write_bytes(
        r.rds(r.tibble(**{name: r.reals(*column) for name, column in frame.items()}))
    ),
}


@pytest.mark.parametrize("name", CUT)
def test_a_file_cut_anywhere_is_refused(tmp_path, name):
    path = tmp_path / name
    CUT[name](pd.DataFrame({"id": range(1000, 1101), "x": 0.5, "y": 1390}), path)
    whole = path.read_bytes().rstrip(b"Z\r\n")  # with which a portable file is filled up
    assert len(cells(path)["x"]) == 101
    for length in [*range(40, len(whole) - 20, 61), len(whole) - 160, len(whole) - 20]:
        path.write_bytes(whole[:length])
        if name != "a.xpt" or length % 80:  # it counts no rows, and may end at any whole card
            with pytest.raises(FertsqlError, match="cut short"):
                cells(path)


def test_text_cut_inside_its_last_cell(tmp_path):
    rows = "id,x\n" + "".join(f"{n},1390\n" for n in range(30))
    for text, warned in [(rows, False), (rows[:-1], False), (rows[:-3], True), (rows[:-5], True)]:
        with messages.capture() as said:
            cells(write(tmp_path / "a.csv", text))
        assert any("cut short" in message.text for message in said) == warned
    write(tmp_path / "a.dct", "infix dictionary {\nid 1-2\nx 3-6\ny 7-10\n}")
    assert cells(write(tmp_path / "a.dat", " 11390\n 213901380\n 31390"))["y"][-1] is None
    with pytest.raises(FertsqlError, match=r"line 3.*cut short"):
        cells(write(tmp_path / "a.dat", " 11390\n 213901380\n 313"))


def test_an_r_tibble(tmp_path):
    codes = r.reals(1, 9, r.tagged_na("n"), names=r.texts("Côte", "DK", "Not applicable"))
    columns = {
        "id": r.sequence(7, 3),
        "text": r.texts("é", None, "NA"),
        "factor": r.integers(3, None, 1, levels=r.texts("b", "c", "a"), class_=r.texts("factor")),
        "truth": r.integers(1, 0, None, kind=10),
        "spss": r.reals(1, 9, 98, labels=codes, na_values=r.reals(9), na_range=r.reals(97, 99)),
        "stata": r.reals(None, r.tagged_na("a"), r.tagged_na("n"), labels=codes),
        "day": r.reals(16912, None, 16912, class_=r.texts("Date"), label=r.texts("Born")),
        "moment": r.reals(
            *[16912 * 86400 - 3 * 3600] * 3,
            class_=r.texts("POSIXct", "POSIXt"),
            tzone=r.texts("Africa/Nairobi"),
        ),
    }
    (path := tmp_path / "a.rds").write_bytes(gzip.compress(r.rds(r.tibble(**columns))))
    assert cells(path) == {
        "id": [7, 8, 9],
        "text": ["é", None, "NA"],
        "factor": ["a", None, "b"],
        "truth": [True, False, None],
        "spss": [1, UNKNOWN, UNKNOWN],
        "stata": [None, UNKNOWN, None],
        "day": [APRIL, None, APRIL],
        "moment": [APRIL] * 3,
    }
    found = table(path)
    assert (found.labels["spss"][1], found.titles) == ("Côte", {"day": "Born"})
    assert found.read(["factor"]).columns["factor"].values.tolist() == ["b", "a"]


def test_two_frames_in_an_r_workspace_or_a_list(tmp_path):
    frames = {
        name: r.tibble(**{key: r.integers(*column) for key, column in frame.items()})
        for name, frame in zip(("women", "pregnancies"), own(), strict=True)
    }
    (tmp_path / "a.RData").write_bytes(bz2.compress(r.rda(f=r.compiled_function(), **frames), 1))
    (tmp_path / "a.rds").write_bytes(r.rds(r.listing(frames)))
    for name in ("a.RData", "a.rds"):
        assert Loaded(tmp_path / name).births == {"woman_id": [1], "end_cmc": [1390]}
    (tmp_path / "a.rds").write_bytes(r.rds(r.reals(1)))
    with pytest.raises(FertsqlError, match="holds no data frame"):
        Loaded(tmp_path / "a.rds")


def test_r_files_beside_a_survey_are_passed_over(tmp_path):
    csv(tmp_path / "survey.csv", dhs())
    (tmp_path / "results.rds").write_bytes(r.rds(r.reals(1)))
    assert Loaded(tmp_path).births["end_cmc"] == [1390]


@pytest.mark.parametrize("mark", " \t,")
def test_row_names_from_write_table(tmp_path, mark):
    text = '"id"|"x"\n"1"|"a 1"|NA\n"2"|"a 2"|5\n'.replace("|", mark)
    assert cells(write(tmp_path / "a.txt", text)) == {"id": ["a 1", "a 2"], "x": [None, "5"]}


def test_a_delimiter_after_every_row_is_no_sign_of_row_names(tmp_path):
    assert cells(write(tmp_path / "a.csv", "id,x\n1,5,\n2,6,\n")) == {"id": [1, 2], "x": [5, 6]}


def test_an_ipums_do_file_gives_layout_decimals_and_labels(tmp_path):
    script = """* infix is explained below
clear
quietly infix      ///
  byte id 1-2      /// the key
  double x 3-6     ///
  using `"http://a/b.dat"'
replace x   = x   / 100
/* replace id = id / 10 */
label var id `"Her "own" id; unique"'
label define id_lbl 01 `"One // two"'
label define id_lbl 02 `"Côte"', add
label values id id_lbl
shell touch ran
drop if id == 1
"""
    write(tmp_path / "a.do", script)
    with messages.capture() as said:
        found = table(write(tmp_path / "a.dat", "010150\n021000\n"))
    assert "drop if id == 1" in said[0].text
    assert (found.titles["id"], found.labels["id"]) == (
        'Her "own" id; unique',
        {1: "One // two", 2: "Côte"},
    )
    values = cells(tmp_path / "a.dat")
    assert (values["id"], list(map(float, values["x"]))) == ([1, 2], [1.5, 10])


def test_a_dhs_do_file_gives_labels(tmp_path):
    write(tmp_path / "ZZ.DCT", "infix dictionary using x {\n1 lines\nbyte x 1: 1-1\n}")
    script = '#delimit ;\nlabel define X\n 1 "Urban; town"\n 2 "Rural"\n;\n#delimit cr\n'
    write(tmp_path / "ZZ.DO", f'infix using "c:\\ZZ.DCT"\n{script}label values x X\n')
    found = table(write(tmp_path / "ZZ.DAT", "1\n2\n"))
    assert found.labels == {"x": {1: "Urban; town", 2: "Rural"}}


def test_verbatim_text_keeps_its_blanks_and_zeros(tmp_path):
    path = write(tmp_path / "a.csv", "id,x\n1,  0B\n2,011\n3,  \n")
    assert cells(path, verbatim=True)["x"] == ["  0B", "011", None]


ODD_ROWS = [
    '7,"a, ""b""",1',
    '7,"two\nlines",2',
    "007, é ,NA",
    "1234567890123456789,-1.50,.a",
    f"7,{'long' * 30},",
    ",,",
    'NA,"",.',
    "",
    "7,short",
    '7,5" disk,3',
    '7, "a,b",3',
    "7,a,1\r8,b,2",
    "7,a,1,beyond",
    '7,"open,1',
]


@pytest.mark.parametrize(("end", "mark"), [("\n", ","), ("\r\n", ";")])
@pytest.mark.parametrize("odd", ODD_ROWS)
def test_the_fast_reading_of_csv_equals_the_careful_one(tmp_path, monkeypatch, odd, end, mark):
    rows = [f"{n},name {n % 7},{n % 3 or ''}" for n in range(150)]
    lines = ["\ufeffA title", "id,x,y", *rows[:70], odd, *rows[70:], "", "Source: a survey", ""]
    path = write(tmp_path / "a.csv", end.join(lines).replace(",", mark))

    def outcome():
        with messages.capture() as said:
            try:
                found = table(path).read(["id"]).rows.tolist()
                return found, {k: list(map(as_text, v)) for k, v in cells(path).items()}, said
            except FertsqlError as error:
                return str(error)

    careful, splits, split = outcome(), [], plain_rows.Splitter.split
    for name, size in {"SMALL_BYTES": 0, "TAIL_BYTES": 100, "BLOCK_BYTES": 300}.items():
        monkeypatch.setattr(delimited, name, size)
    monkeypatch.setattr(
        plain_rows.Splitter, "split", lambda *given: splits.append(one := split(*given)) or one
    )
    assert outcome() == careful
    assert any(splits)


def test_likely_columns_are_read_in_the_first_pass(tmp_path):
    path = csv(tmp_path / "a.csv", dhs(v025=[1, 2], v106=0, v190=3))
    loaded = Loaded(path, likely=["V025", "v106 = 'none' AND age < 30"])
    assert {"v025", "v106"} <= set(loaded.women) and "v190" in loaded.source.unloaded


def test_a_file_that_changes_before_more_columns_are_read(tmp_path):
    loaded = Loaded(csv(tmp_path / "a.csv", dhs(v025=[1, 2])))
    csv(tmp_path / "a.csv", dhs(v025=[2, 1]))
    os.utime(tmp_path / "a.csv", (1, 1))
    with pytest.raises(FertsqlError, match=r"a\.csv has been changed since"):
        loaded.source.load_columns(["v025"])


def test_a_folder_that_changes_or_loses_a_table(tmp_path):
    out = tmp_path / "survey"
    fertsql.import_survey(dhs(), out=out, threads=1, memory="500MB")
    with fertsql.open(out) as survey:
        fertsql.import_survey(dhs(b3_01=[1380, 1391]), out=out)
        with pytest.raises(FertsqlError, match="has been changed since the survey was opened"):
            survey.tfr()
    (out / "pregnancies.parquet").rename(out / "true_births.parquet")
    with pytest.raises(FertsqlError, match="The table pregnancies is missing"):
        fertsql.open(out)
    (out / "manifest.json").unlink()
    with pytest.raises(FertsqlError, match="has no birth history"):
        fertsql.open(out).tfr()


def test_codes_of_labels_survive_import_and_pooling_unless_they_clash(tmp_path):
    for name, regions in {"a": {1: "north", 2: "south"}, "b": {1: "east", 2: "west"}}.items():
        labels = {"v024": regions, "v025": {1: "urban", 2: "rural"}}
        frame = dhs(v024=[1, 2], v025=[2, 1])
        pyreadstat.write_dta(frame, tmp_path / f"{name}.dta", variable_value_labels=labels)
    fertsql.import_survey(tmp_path / "a.dta", tmp_path / "b.dta", out=tmp_path / "both")
    assert Loaded(tmp_path / "both").source.codes == {"v025": {"urban": 1, "rural": 2}}


def test_rates_leave_other_columns_unread_unless_an_option_names_one(tmp_path):
    path = csv(tmp_path / "a.csv", dhs(v312=[1, 0], b5_01=[0, None], b7_01=[3, None]))
    whole, narrow = Loaded(path), Loaded(path, scope="rates")
    assert narrow.women.items() < whole.women.items() and "method" not in narrow.women
    assert narrow.births == {"woman_id": [1], "end_cmc": [1390], "alive": [False]}
    assert Loaded(path, scope="rates", likely=["METHOD = 'pill'"]).women == whole.women


def test_an_optional_tables_audit_is_saved_and_its_loss_is_named(tmp_path):
    siblings = pd.DataFrame({"woman_id": [1], "sex": "male", "alive": True, "birth_cmc": 1100})
    csv(folder(tmp_path / "given", *own()) / "siblings.csv", siblings)
    fertsql.import_survey(tmp_path / "given", out=tmp_path / "out")
    source = Loaded(tmp_path / "out").source
    assert source.load_table("siblings")
    assert source.table_audits["siblings"]["counts"]["siblings"] == 1
    (tmp_path / "out" / "siblings.parquet").unlink()
    with pytest.raises(FertsqlError, match="The table siblings is missing"):
        Loaded(tmp_path / "out").source.load_table("siblings")
