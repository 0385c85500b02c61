"""Cells such as 53%, in the scale of their column."""

import pandas as pd
import pytest

import fertsql
from fertsql.base.errors import FertsqlError
from tests.helpers import refusal, table


@pytest.mark.parametrize("text", ["A,53%,5.5\nB,40.5 %,5\nC,30,6", "A;53%;5,5\nB;40,5%;5\nC;30;6"])
def test_a_percentage_stays_one(tmp_path, text):
    mark = ";" if ";" in text else ","
    (path := tmp_path / "r.csv").write_text(f"region{mark}prevalence{mark}tfr\n{text}\n")
    assert table("proximate --regions", path)["prevalence"].tolist() == [53, 40.5, 30]


def test_a_proportion_is_divided_by_a_hundred():
    rows = pd.DataFrame({"year": [2030], "age": 30, "method": "iud", "acceptors": 1000})
    signed = fertsql.programme(rows.assign(start="80%", discontinuation="10%"))
    plain = fertsql.programme(rows.assign(start=0.8, discontinuation=0.1))
    pd.testing.assert_frame_equal(signed, plain)
    assert table("acceptors --age 30 --method 80%,10%")["method"][0] == "a=0.8 r=0.1"
    with pytest.raises(FertsqlError, match="'10%' is a percentage"):
        fertsql.programme(rows.assign(acceptors="10%"))


def test_other_columns_refuse_the_sign(tmp_path):
    (path := tmp_path / "r.csv").write_text("region,prevalence,tfr\nA,53,5%\n")
    assert "column tfr, row 2: '5%' is a percentage" in refusal("excess --regions", path)


@pytest.mark.parametrize(
    ("signed", "plain"),
    [
        (
            "proximate --prevalence 53% --failures 11.4% --marital-rate 294 --live-share 80%",
            "proximate --prevalence 53 --failures 11.4 --marital-rate 294 --live-share 0.8",
        ),
        (
            "acceptors --age 30 --start 90% --discontinuation 5% --otherwise 1,0 --substitution 5%",
            "acceptors --age 30 --start .9 --discontinuation .05 --otherwise 1,0 "
            "--substitution .05",
        ),
    ],
)
def test_options_take_the_sign(signed, plain):
    pd.testing.assert_frame_equal(table(signed), table(plain))


def test_a_small_percentage_with_its_sign_is_not_doubted():
    assert fertsql.proximate(prevalence="0.5%").attrs["warnings"] == []
