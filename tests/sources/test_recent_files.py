"""Files of recent programs and recent survey rounds."""

import struct
import tracemalloc

import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from tests.sources import r_files as r
from tests.sources.surveys import Loaded, own
from tests.sources.test_readers import cells, table


def with_alias(path, version):
    """Turn the middle one of three columns, a byte that holds 77, into an alias."""
    data = path.read_bytes().replace(b"<release>%d" % (version - 2), b"<release>%d" % version)
    types = data.index(b"<variable_types>") + len("<variable_types>") + 2
    data = data[:types] + struct.pack("<H", 65525) + data[types + 2 :]
    start, end = data.index(b"<data>"), data.index(b"</data>")
    records = data[start:end].replace(bytes([77]), b"")
    at = data.index(b"<map>") + len("<map>")
    places = struct.unpack_from("<14Q", data, at)
    places = [place - (end - start - len(records)) * (place > start) for place in places]
    head = data[:at] + struct.pack("<14Q", *places) + data[at + 112 : start]
    path.write_bytes(head + records + data[end:])


@pytest.mark.parametrize("version", [120, 121])
def test_stata_files_with_an_alias_column(tmp_path, version):
    frame = pd.DataFrame(
        {"id": pd.Categorical(["b", "a"]), "alias": pd.array([77, 77], "Int8"), "x": ["p", "q"]}
    )
    path, options = tmp_path / "a.dta", {"convert_strl": ["x"], "variable_labels": {"x": "Ex"}}
    frame.to_stata(path, write_index=False, version=version - 2, **options)
    with_alias(path, version)
    assert cells(path) == {"id": [1, 0], "x": ["p", "q"]}
    assert (table(path).labels, table(path).titles) == ({"id": {0: "a", 1: "b"}}, {"x": "Ex"})


@pytest.mark.parametrize(("declared", "word"), [("CP1251", "село"), ("odd", "é")])
def test_r_text_is_in_the_encoding_that_the_file_declares(tmp_path, declared, word):
    native = word.encode("cp1252" if declared == "odd" else declared)
    column = r.vector(16, [r.numbers(9, len(native)) + native, r.text("ü")], {})
    head = r.numbers(len(declared)) + declared.encode()
    path = tmp_path / "a.rds"
    path.write_bytes(r.rds(r.tibble(x=column)).replace(r.numbers(5) + b"UTF-8", head))
    assert cells(path) == {"x": [word, "ü"]}


def test_r_columns_that_arrow_read(tmp_path):
    def arrow(kind, plain):
        about = [r.symbol(f"arrow::array_{kind}_vector"), r.symbol("arrow"), r.integers(14)]
        listed = b"".join(r.numbers(2) + part for part in about) + r.NULL
        return r.numbers(238) + listed + plain + r.NULL

    path = tmp_path / "a.rds"
    frame = r.tibble(x=arrow("dbl", r.reals(1.5, None)), id=arrow("string", r.texts("a", "b")))
    path.write_bytes(r.rds(frame))
    assert cells(path) == {"x": [1.5, None], "id": ["a", "b"]}


def test_an_r_sequence_is_expanded_only_as_a_column(tmp_path):
    path = tmp_path / "a.RData"
    path.write_bytes(r.rda(huge=r.sequence(1, 2**27), frame=r.tibble(x=r.sequence(4, 2))))
    tracemalloc.start()
    found, (_, peak) = cells(path), tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found == {"x": [4, 5]}
    assert peak < 2**26
    path.write_bytes(r.rda(frame=r.tibble(x=r.sequence(1, 2**40))))
    with pytest.raises(FertsqlError, match="impossible length"):
        cells(path)


def test_nsfg_names_of_2022():
    women = pd.DataFrame(
        {"CaseID": [1, 2, 3], "AGER": 40, "CMINTVW": 1480, "WGT2022_2023": 1.0}
        | {"TUBS": [1, 5, 5], "TUBSDATE_Y": [2020, None, None], "HISPRACE2": [1, 2, 4]}
        | {"HYST": [5, 1, 5], "HYSTDATE_Y": [None, 2018, None], "CURRPREG": [5, 8, 1]}
    )
    found = Loaded(women, pd.DataFrame({"CaseID": [1], "OUTCOME": 1, "DATEND": 2010})).women
    assert found["sterilization_reason"] == ["contraceptive", "medical", None]
    assert [cmc and (cmc - 1) // 12 for cmc in found["sterilization_cmc"]] == [120, 118, None]
    assert found["pregnant"] == [False, None, True]
    assert found["origin"] == ["Hispanic", "White", "Other"]


@pytest.mark.parametrize(("suffix", "shift"), [("np", -681), ("et", 92), ("af", 255)])
def test_ipums_dates_an_operation_in_the_local_calendar(suffix, shift):
    dates = {"intdatecmc": 1400, "dobcmc": 1000, "fpcurstcmc": 1391}
    frame = pd.DataFrame(
        {f"{name}_{suffix}": cmc - shift for name, cmc in dates.items()}
        | {f"kiddobcmc_{suffix}_01": 1390 - shift, "fpmethnow": ["Female Sterilization", "Pill"]}
    )
    assert Loaded(frame).women["sterilization_cmc"] == [1391, None]


def test_the_earliest_year_of_interview_is_named():
    women, births = own(birth_cmc="1870-05-01", interview_cmc="1899-12-31")
    with pytest.raises(FertsqlError, match="not in the years 1900-2099"):
        fertsql.open(women, births.assign(end_cmc="1898-01-01")).tfr()
