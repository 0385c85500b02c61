"""Every file format and packaging gives the same two tables."""

import bz2
import datetime
import gzip
import lzma
import zipfile
from pathlib import Path

import duckdb
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from fertsql import FertsqlError
from fertsql.sources import limits
from fertsql.sources.readers import fixed_width, frames, grids, stata, statistical
from tests.sources.surveys import Loaded, csv, dhs, folder, own, write

WOMEN = {
    "woman_id": [1, 2],
    "birth_cmc": [1100] * 2,
    "interview_cmc": [1400] * 2,
    "weight": [1.0] * 2,
}
BIRTHS = {"woman_id": [1], "end_cmc": [1390]}
WRITERS = {
    "dta": pyreadstat.write_dta,
    "sav": pyreadstat.write_sav,
    "por": pyreadstat.write_por,
    "xpt": pyreadstat.write_xport,
    "csv": lambda frame, path: frame.to_csv(path, index=False),
    "tsv": lambda frame, path: frame.to_csv(path, index=False, sep="\t"),
    "xlsx": lambda frame, path: frame.to_excel(Path(path), index=False, engine="openpyxl"),
    "parquet": lambda frame, path: duckdb.from_df(frame).write_parquet(path),
}
INFILE = """infile dictionary {
 * a comment
 _column(1) long V005 %7f "weight"
 _column(8) int V008 %4f "interview"
 _column(12) int V011 %4f
 _column(16) int B3_01 %4f "birth"
}"""
INFIX = 'infix dictionary using "C:\\ZZ.DAT" {\n1 lines\n long v005 1: 1-7\n int v008 1: 8-11\n v011 12-15\n b3_01 16-19\n}'  # noqa: E501
RECORDS = "1000000140011001390\r\n100000014001100\r\n"


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def assert_the_two_women(*data):
    loaded = Loaded(*data)
    assert (loaded.women, loaded.births) == (WOMEN, BIRTHS)


@pytest.mark.parametrize("form", WRITERS)
def test_each_format_plain_gzipped_and_zipped(tmp_path, form):
    path = tmp_path / f"ZZIR.{form.upper()}"
    WRITERS[form](dhs(), str(path))
    packed = tmp_path / f"ZZIR.{form}.gz"
    packed.write_bytes(gzip.compress(path.read_bytes()))
    extras = {"ZZIR.DO": "label", "Read me.txt": "Terms, of use\n", "__MACOSX/._ZZIR.csv": "\0\5"}
    archive = zipped(tmp_path / "a.zip", {f"ZZ/{path.name}": path.read_bytes(), **extras})
    for data in (path, packed, archive):
        assert_the_two_women(data)


@pytest.mark.parametrize(("ending", "module"), [("bz2", bz2), ("xz", lzma)])
def test_other_compressions(tmp_path, ending, module):
    path = tmp_path / f"a.csv.{ending}"
    path.write_bytes(module.compress(dhs().to_csv(index=False).encode()))
    assert_the_two_women(path)


def test_contents_decide_over_the_ending(tmp_path):
    pyreadstat.write_sav(dhs().rename(columns={"b3_01": "B3$01"}), tmp_path / "download")
    assert_the_two_women(tmp_path / "download")


@pytest.mark.parametrize("dictionary", [INFILE, INFIX])
def test_fixed_width_finds_its_dictionary(tmp_path, dictionary):
    data, beside = write(tmp_path / "ZZ.DAT", RECORDS), write(tmp_path / "ZZ.DCT", dictionary)
    elsewhere = write(tmp_path / "other" / "layout.dct", dictionary)
    archive = zipped(tmp_path / "a.zip", {"ZZ.DAT": RECORDS, "ZZ.DCT": dictionary})
    for given in ([data], [beside], [data, beside], [archive]):
        assert_the_two_women(*given)
    beside.unlink()
    assert_the_two_women(data, elsewhere)
    with pytest.raises(FertsqlError, match=r"no dictionary.*ZZ\.dct"):
        Loaded(data)


def test_fixed_width_implied_decimals(tmp_path):
    write(tmp_path / "a.dct", INFILE.replace("%7f", "%7.1f"))
    assert Loaded(write(tmp_path / "a.dat", RECORDS)).women["weight"] == [0.1, 0.1]


def test_fixed_width_refuses_a_cut_file_and_a_wrong_dictionary(tmp_path):
    write(tmp_path / "a.dct", INFILE)
    with pytest.raises(FertsqlError, match=r"line 21.*cut short"):
        Loaded(write(tmp_path / "a.dat", "1000000140011001390\n" * 20 + "10000001400110013"))
    with pytest.raises(FertsqlError, match="dictionary that belongs"):
        Loaded(write(tmp_path / "a.dat", "1" * 200))


@pytest.mark.parametrize("form", ["dta", "sav", "xpt", "csv", "parquet", "dat"])
def test_chunks_join_without_loss(tmp_path, monkeypatch, form):
    for module in (statistical, frames, grids):
        monkeypatch.setattr(module, "CHUNK_CELLS", 100)
    monkeypatch.setattr(stata, "CHUNK_BYTES", 1000)
    monkeypatch.setattr(fixed_width, "_BLOCK", 500)
    births = [None] * 250 + list(range(1300, 1400)) * 2
    path = tmp_path / f"a.{form}"
    if form == "dat":
        write(tmp_path / "a.dct", INFILE)
        write(path, "".join(f"100000014001100{birth or '':4}\n" for birth in births))
    else:
        WRITERS[form](dhs(b3_01=births), str(path))
    loaded = Loaded(path)
    assert loaded.women["woman_id"] == list(range(1, 451))
    assert loaded.births == {"woman_id": list(range(251, 451)), "end_cmc": births[250:]}


def test_value_labels_load_on_demand_in_the_order_of_their_codes(tmp_path):
    labels = {"v025": {1: "urban", 2: "rural"}, "v023": {1: "same", 2: "same"}, "v012": {98: "dk"}}
    frame = dhs(v025=[2, 1], v023=[1, 2], v012=[25, 26])
    pyreadstat.write_dta(frame, tmp_path / "a.dta", variable_value_labels=labels)
    loaded = Loaded(tmp_path / "a.dta")
    assert "v025" in loaded.source.unloaded and "v025" not in loaded.women
    loaded.source.load_columns(["V025", "v023", "v012"])
    assert loaded.women["v025"] == ["rural", "urban"]
    assert loaded.women["v023"] == ["same (1)", "same (2)"]
    assert loaded.women["v012"] == [25, 26]
    assert loaded.source.labels["v025"] == ["urban", "rural"]
    assert "v025" not in loaded.source.unloaded


def test_an_old_stata_file_with_accented_labels(tmp_path):
    dhs(v024=pd.Categorical(["Région", "Côte"])).to_stata(tmp_path / "a.dta", version=114)
    loaded = Loaded(tmp_path / "a.dta")
    loaded.source.load_columns(["v024"])
    assert loaded.women["v024"] == ["Région", "Côte"]


def test_stata_monthly_and_daily_dates(tmp_path):
    frame = dhs(v008=pd.Timestamp("2016-08-01"), v011=pd.Timestamp("1991-08-15"))
    frame.to_stata(
        tmp_path / "a.dta", write_index=False, convert_dates={"v008": "tm", "v011": "td"}
    )
    assert_the_two_women(tmp_path / "a.dta")


def test_a_workbook_with_two_sheets_dates_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this survey"])
    women, births = book.create_sheet("Women"), book.create_sheet("Births")
    for row in (["Survey"], [], [None, "Woman ID", "birth_cmc", "interview_cmc", "weight"]):
        women.append(row)
    for number in (1, "2"):
        women.append([None, number, datetime.date(1991, 8, 3), datetime.datetime(2016, 8, 9), 1])
    births.append(["woman_id", "end_cmc"])
    births.append([1, "2015-10"])
    book.save(tmp_path / "a.xlsx")
    assert_the_two_women(tmp_path / "a.xlsx")
    births.append([2, "=1300+90"])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(FertsqlError, match=r"row 3: the formula =1300\+90 has no saved value"):
        Loaded(tmp_path / "a.xlsx")


def test_long_files_in_either_order_in_a_folder_or_a_zip(tmp_path):
    women, births = own(weight=1.0)
    home = folder(tmp_path / "survey", women, births)
    archive = zipped(tmp_path / "a.zip", {f"x/{p.name}": p.read_bytes() for p in home.iterdir()})
    for data in (
        [home],
        [archive],
        [births, women],
        [home / "women.csv", home / "pregnancies.csv"],
    ):
        assert_the_two_women(*data)


def test_an_archive_cannot_write_outside_its_folder(tmp_path, monkeypatch):
    scratch = tmp_path / "deep" / "scratch"
    scratch.mkdir(parents=True)
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    members = {"../../../a.csv": dhs().to_csv(index=False), f"{tmp_path}/b.txt": "x"}
    loaded = Loaded(zipped(tmp_path / "a.zip", members))
    assert loaded.births == BIRTHS
    loaded.source.close()
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["a.zip"]


def test_limits_are_refused_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"0" * 2000))
    for path in (tmp_path / "a.csv.gz", zipped(tmp_path / "a.zip", {"a.csv": "0" * 2000})):
        with pytest.raises(FertsqlError, match=r"more than 1,000 bytes.*unpacked"):
            Loaded(path)
    with pytest.raises(FertsqlError, match="more than 40,000 columns"):
        Loaded(write(tmp_path / "wide.csv", ",".join(f"c{n}" for n in range(40_001))))
    with pytest.raises(FertsqlError, match="more than 99 pregnancies"):
        Loaded(dhs(**{f"b3_{n:02}": None for n in range(2, 101)}))


@pytest.mark.parametrize("form", ["dta", "sav", "xlsx", "parquet", "csv.gz", "zip"])
def test_a_cut_download_is_named(tmp_path, form):
    path, frame = tmp_path / f"a.{form}", dhs(b3_01=range(1000, 1400))
    WRITERS.get(form, lambda frame, path: frame.to_csv(path))(frame, str(path))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    with pytest.raises(FertsqlError, match="damaged or cut short"):
        Loaded(path)


@pytest.mark.parametrize("form", ["xlsx", "zip"])
def test_damage_anywhere_in_an_archive_is_never_a_crash(tmp_path, form):
    path = tmp_path / f"a.{form}"
    WRITERS.get(form, lambda frame, path: frame.to_csv(path))(dhs(), str(path))
    whole, refusals = path.read_bytes(), 0
    for at in range(4, len(whole), len(whole) // 25):
        path.write_bytes(whole[:at] + b"\xfe\xfe" + whole[at + 2 :])
        try:
            assert_the_two_women(path)
        except FertsqlError:
            refusals += 1
    assert refusals > 5


def test_files_that_are_no_survey(tmp_path):
    csv(tmp_path / "survey.csv", dhs())
    (tmp_path / "a.xls").write_bytes(b"\xd0\xcf\x11\xe0" + bytes(50))
    (tmp_path / "a.bin").write_bytes(bytes(range(256)))
    (tmp_path / "empty").mkdir()
    for data, message in [
        (tmp_path / "survy.csv", r"no file or folder.*Did you mean.*survey\.csv"),
        (tmp_path / "a.xls", "Save it as CSV, xlsx"),
        (tmp_path / "a.bin", "neither text nor"),
        (tmp_path / "empty", "holds no survey"),
        (write(tmp_path / "b.csv", ""), "is empty"),
        (write(tmp_path / "c.csv", "v008,v011,b3_01\n"), "has no women"),
        (write(tmp_path / "d.csv", "x,y\n1,2\n"), r"columns \(x, y\).*draft-mapping"),
        (3, "Expected a path or a pandas DataFrame"),
    ]:
        with pytest.raises(FertsqlError, match=message):
            Loaded(data)
