"""Files as people save them give the clean file's result, or a message with the cause."""

import numpy as np
import pandas as pd
import pytest

from fertsql import FertsqlError
from fertsql.base import messages
from fertsql.sources.small_tables import numbers, read_table
from tests.sources.surveys import Loaded, own, write

CLEAN = (
    "woman_id,birth_cmc,interview_cmc,weight,in_union,region,end_cmc_1\n"
    "1,1100,1400,0.5,true,Bogotá,1390\n"
    "2,1101,1400,1.25,false,Nariño,\n"
)
HEADER, BODY = CLEAN.split("\n", 1)
VARIANTS = {
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",\n", ",NA\n").replace(",", "  "),
    "padding": CLEAN.replace(",", " , "),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "capitals": CLEAN.replace("woman_id", "Woman ID")
    .replace("_cmc", "_CMC")
    .replace("true", "TRUE"),
    "Stata's dot": CLEAN.replace(",\n", ",.\n"),
    "R's NA and row names": f'"",{HEADER}\n'
    + "".join(f'"9",{r}\n' for r in BODY.split()).replace(",\n", ",NA\n"),
    "yes and no": CLEAN.replace("true", "Yes").replace("false", "no"),
    "empty rows": f"\n{HEADER}\n\n" + BODY.replace("\n", "\n,,,,,,\n"),
    "title": "Survey of 2016, final; do not edit\n\n" + CLEAN,
    "footnote": CLEAN + "\nSource: made up\n",
    "a row of dashes": f"{HEADER}\n-,-,-,-,-,-,-\n{BODY}",
    "code fence": f"```csv\n{CLEAN}```\n",
    "NUL padding": CLEAN.replace("Bogotá", "Bogotá\0"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "whole numbers with decimals": CLEAN.replace("1390", "1390.0").replace("\n1,", "\n1.0,"),
    "thousands": CLEAN.replace("1400", '"1,400"'),
    "ISO dates": CLEAN.replace("1400", "2016-08-31T23:59:00Z").replace("1390", "2015-10"),
    "decomposed accents": CLEAN.replace("á", "a\u0301"),
}


@pytest.fixture
def clean(tmp_path):
    loaded = Loaded(write(tmp_path / "clean.csv", CLEAN))
    assert loaded.women["weight"] == [0.5, 1.25]
    assert loaded.women["region"] == ["Bogotá", "Nariño"]
    assert loaded.births == {"woman_id": [1], "end_cmc": [1390]}
    return loaded.women, loaded.births


@pytest.mark.parametrize("name", VARIANTS)
def test_layouts(tmp_path, clean, name):
    loaded = Loaded(write(tmp_path / "a.csv", VARIANTS[name]))
    assert (loaded.women, loaded.births) == clean
    assert not loaded.warnings


@pytest.mark.parametrize(
    "codec", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman"]
)
def test_encodings(tmp_path, clean, codec):
    loaded = Loaded(write(tmp_path / "a.csv", CLEAN, codec))
    assert (loaded.women, loaded.births) == clean
    assert (codec in loaded.notes) == (not codec.startswith("utf"))


def test_a_mapping_settles_the_code_page(tmp_path):
    path = write(tmp_path / "a.csv", CLEAN.replace("Bogotá", "Łódź").replace("ñ", "n"), "cp1250")
    mapping = write(tmp_path / "m.toml", '[survey]\nencoding = "cp1250"')
    assert Loaded(path, mapping=mapping).women["region"] == ["Łódź", "Narino"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1390", "1390.5", r"a\.csv, column end_cmc_1, row 2: '1390\.5' is not whole"),
        ("1101", "unknown", r"column birth_cmc, row 3: 'unknown' is not a date"),
        ("1.25", "heavy", r"column weight, row 3: 'heavy' is not a number"),
        ("1.25", "inf", r"column weight, row 3: 'inf' is not a number"),
        ("0.5", "0,5", r"row 2: '1390' lies outside the 7 named columns"),
        ("Bogotá", '"Bogotá', "quotation mark"),
        (",false,Nariño,\n", "", "row 3.*cut short"),
        ("region", "Weight", "two columns named 'weight'"),
        ("birth_cmc", "birth_cm", r"no column birth_cmc.*Is it 'birth_cm'\?"),
    ],
)
def test_a_bad_value_is_named_with_its_place(tmp_path, old, new, message):
    with pytest.raises(FertsqlError, match=message):
        Loaded(write(tmp_path / "a.csv", CLEAN.replace(old, new)))


def test_a_misspelt_optional_column_gets_a_warning():
    assert "'wieght' but no 'weight'" in Loaded(*own(wieght=2.0)).warnings
    assert not Loaded(*own(height=160, sterilized=True, wealth=1, months_married=3)).warnings


def test_rows_that_are_wrong_but_well_formed_load_as_they_are():
    women, _ = own(woman_id=[1, 1], birth_cmc=[1100, None])
    loaded = Loaded(women, pd.DataFrame({"woman_id": [7, None], "end_cmc": [1500, None]}))
    assert (loaded.women["woman_id"], loaded.women["birth_cmc"]) == ([1, 1], [1100, None])
    assert loaded.births == {"woman_id": [7, None], "end_cmc": [1500, None]}


def test_ids_stay_text_where_numbers_would_merge_them():
    women, births = own(woman_id=["01", "1"])
    loaded = Loaded(women, births)
    assert (loaded.women["woman_id"], loaded.births["woman_id"]) == (["01", "1"], ["1"])
    long = [2**60 + 1, 2**60 + 2]
    assert Loaded(*own(woman_id=long)).women["woman_id"] == long
    assert Loaded(*own(woman_id=list(map(str, long)))).women["woman_id"] == list(map(str, long))


def test_dataframes_keep_category_order_text_and_their_own_contents():
    schooling = pd.Categorical(["higher", "none"], categories=["none", "primary", "higher"])
    women, births = own(Schooling=schooling, country=["NA", "007"], **{'a "b".c': [1.5, np.nan]})
    before = women.copy()
    loaded = Loaded(women.set_index("woman_id"), births)
    assert loaded.source.labels == {"Schooling": ["none", "higher"]}
    assert (loaded.women["country"], loaded.women['a "b".c']) == (["NA", "007"], [1.5, None])
    pd.testing.assert_frame_equal(women, before)


def test_words_for_outcomes_and_methods():
    women, _ = own(method=["Female Sterilisation", "Herbs"])
    births = pd.DataFrame({"woman_id": 1, "end_cmc": 1390, "outcome": ["Live birth", "STILLBIRTH"]})
    loaded = Loaded(women, births)
    assert loaded.women["method"] == ["female_sterilization", "Herbs"]
    assert loaded.births["outcome"] == ["live_birth", "stillbirth"]
    with pytest.raises(FertsqlError, match="column outcome, row 2: 'twins' is not a value"):
        Loaded(women, births.assign(outcome=["live_birth", "twins"]))
    assert "column method, row 1: '0'" in Loaded(*own(method=[0, 6])).warnings


def test_an_odd_value_in_an_optional_column_is_named_in_a_warning(tmp_path):
    loaded = Loaded(write(tmp_path / "a.csv", CLEAN.replace("false", "2")))
    assert "column in_union, row 3: '2'" in loaded.warnings


def test_a_no_break_space_makes_no_group_of_its_own():
    assert (
        Loaded(*own(region=["Upper\xa0East", "Upper East"])).women["region"] == ["Upper East"] * 2
    )


def test_a_small_table_with_everything_at_once(tmp_path):
    text = "Aceptantes; 1980\n\nAge;Method Name;Acceptors\n"
    text += "30;DIU;1.200,5\n;;\n35;Píldora;2\n\nFuente: x"
    table = read_table(write(tmp_path / "a.csv", text, "cp1252"), expected=["age", "acceptors"])
    assert table.to_dict("list") == {
        "age": [30, 35],
        "method_name": ["DIU", "Píldora"],
        "acceptors": [1200.5, 2],
    }
    assert list(table.index) == [4, 6]
    with pytest.raises(
        FertsqlError, match=r"the table \(a\.csv\), column method_name, row 4: 'DIU'"
    ):
        numbers(table, "method_name", what="the table")
    with pytest.raises(FertsqlError, match="Did you mean 'age'"):
        numbers(table, "ages", what="the table")


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ('a,n\nx,"1,200"\ny,"13,400"', [1200, 13400]),
        ("a;n\nx;1,200\ny;0,300", [1.2, 0.3]),
        ("a;n;m\nx;1.200;0,5\ny;13.400;1", [1200, 13400]),
        ("a;n\nx;1 200\ny;1.234.567", [1200, 1234567]),
        ("a,n\nx,1.200\ny,\u22122e3", [1.2, -2000]),
        ("a;n;m\nx;-;0,5\ny;1.200;1", [np.nan, 1200]),
        ("a,n\nx,-\ny,3", [np.nan, 3]),
    ],
)
def test_number_conventions(tmp_path, text, values):
    with messages.capture():
        table = read_table(write(tmp_path / "a.csv", text))
    np.testing.assert_array_equal(numbers(table, "n", what="the table"), values)


@pytest.mark.parametrize("text", ["a;n\nx;1.200", "a\tn\nx\t1,200"])
def test_a_separator_that_could_be_either_is_refused(tmp_path, text):
    with pytest.raises(FertsqlError, match=r"row 2.*may mark decimals or thousands"):
        numbers(read_table(write(tmp_path / "a.csv", text)), "n", what="the table")


def test_a_row_of_totals_is_left_out_only_if_it_adds_up(tmp_path):
    for last, names in ((5, ["a", "b"]), (2.4, ["a", "b", "Total"])):
        path = write(tmp_path / "a.csv", f"region,n\na,2\nb,3\nTotal,{last}\n")
        assert list(read_table(path)["region"]) == names


def test_a_stray_byte_spoils_no_other_letter(tmp_path, clean):
    (tmp_path / "a.csv").write_bytes(CLEAN.encode().replace("ñ".encode(), b"\xf1"))
    assert Loaded(tmp_path / "a.csv").women == clean[0]


def test_groups_that_differ_only_in_case_get_a_warning():
    assert "both 'urban' and 'URBAN'" in Loaded(*own(zone=["urban", "URBAN"])).warnings
