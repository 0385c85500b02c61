import datetime

import pandas as pd
import pytest

from fertsql import FertsqlError
from fertsql.audit import refuse_withheld
from tests.sources.surveys import Loaded, dhs, own, write

APRIL_2016 = 1396


def unions(values, tmp_path=None, mapping=None):
    options = {"mapping": write(tmp_path / "m.toml", mapping)} if mapping else {}
    return required(Loaded(*own(first_union_cmc=values), **options))


def required(loaded):
    refuse_withheld(loaded.source.refusals, ["first_union_cmc"])
    return loaded.women["first_union_cmc"]


@pytest.mark.parametrize(
    "value",
    [
        1396, 1396.0, "1396", "2016-04", "2016-04-30", "2016/4/1", "2016-04-30 23:59:59+05:30",
        "04/2016", "21/04/2016", "4/21/2016 9:30 PM", "21.04.2016", "4/4/2016", "21apr2016",
        "April 21, 2016", "2016m4", 201604, "20160421", datetime.date(2016, 4, 1),
        pd.Timestamp("2016-04-30 23:00", tz="America/Lima"), pd.Period("2016-04"),
    ],
)  # fmt: skip
def test_forms_of_a_date(value):
    assert unions([value, None]) == [APRIL_2016, None]


@pytest.mark.parametrize(
    "value", ["2016-13-01", "2015-02-29", "21/04/16", "Apr-16", 5000, True, 1e30]
)
def test_what_is_no_date_is_refused(value):
    with pytest.raises(FertsqlError, match="column first_union_cmc, row 1"):
        unions([value, None])


@pytest.mark.parametrize("code", [8888, 9998, 9999])
def test_special_codes_are_never_dates(code):
    loaded = Loaded(*own(first_union_cmc=[code, 1300]))
    assert loaded.women["first_union_cmc"] == [None, 1300]
    assert (f"row 1: '{code}' is a special code" in loaded.warnings) == (code != 8888)


def test_an_unused_slot_is_no_birth_but_an_unknown_date_is_one():
    assert Loaded(dhs(b3_01=[8888, 9999])).births == {"woman_id": [2], "end_cmc": [None]}
    assert Loaded(dhs(b4_01=[1, 2])).births["end_cmc"] == [1390, None]


def test_day_and_month_order(tmp_path):
    assert unions(["01/04/2016", "21/04/2016"]) == [APRIL_2016] * 2
    assert unions(["04/01/2016", "04/21/2016"]) == [APRIL_2016] * 2
    with pytest.raises(FertsqlError, match=r"'01/04/2016'.*day or the month first.*date_order"):
        unions(["01/04/2016", None])
    with pytest.raises(FertsqlError, match=r"day first \(21/04/2016.*month \(04/21/2016"):
        unions(["21/04/2016", "04/21/2016"])
    assert unions(["01/04/2016", None], tmp_path, '[survey]\ndate_order = "day-first"')[0] == 1396


def test_one_files_dates_show_the_order_for_the_other():
    women, births = own(interview_cmc="21/08/2016")
    assert Loaded(women, births.assign(end_cmc="01/04/2016")).births["end_cmc"] == [APRIL_2016]


def test_spreadsheet_day_counts(tmp_path):
    with pytest.raises(FertsqlError, match='format = "spreadsheet"'):
        unions([42461, 42460])
    mapping = '[women]\nfirst_union_cmc = { format = "spreadsheet" }'
    assert unions([42461, 42460.9], tmp_path, mapping) == [APRIL_2016, APRIL_2016 - 1]


def test_year_and_month_columns(tmp_path):
    mapping = write(tmp_path / "m.toml", '[women]\nfirst_union_cmc = { year = "y", month = "m" }')
    loaded = Loaded(*own(y=2016, m=["Apr", 98]), mapping=mapping)
    assert loaded.women["first_union_cmc"] == [APRIL_2016, None]
    assert "row 2: a year with no month" in loaded.warnings
    for columns, message in [({"y": 16, "m": 4}, "four digits"), ({"y": 2016, "m": 13}, "1 to 12")]:
        with pytest.raises(FertsqlError, match=message):
            required(Loaded(*own(**columns), mapping=mapping))


@pytest.mark.parametrize(
    ("survey", "interview", "converted", "month"),
    [
        ("ET7", 1304, 1396, "April 2016"),
        ("NP7", 2080, 1399, "July 2016"),
        ("NP3", 635, 1154, "February 1996"),
        ("AF7", 1132, 1387, "July 2015"),
    ],
)
def test_calendars_shift_every_date_with_a_note(survey, interview, converted, month):
    dates = {"v011": interview - 300, "v509": interview - 50, "b3_01": [interview - 10, None]}
    loaded = Loaded(dhs(v000=survey, v008=interview, **dates))
    first = [loaded.women[name][0] for name in ("interview_cmc", "birth_cmc", "first_union_cmc")]
    assert first == [converted, converted - 300, converted - 50]
    assert loaded.births["end_cmc"] == [converted - 10]
    assert f"interviewed in {month}" in loaded.notes


def test_a_calendar_can_be_named_and_an_unnamed_nepali_one_is_refused(tmp_path):
    nepali = dhs(v008=2080, v011=1780, b3_01=[2070, None])
    with pytest.raises(FertsqlError, match='calendar = "nepali"'):
        Loaded(nepali)
    mapping = write(tmp_path / "m.toml", '[survey]\ncalendar = "nepali"')
    assert Loaded(nepali, mapping=mapping).women["interview_cmc"] == [1399, 1399]
    mapping = write(tmp_path / "m.toml", '[survey]\ncalendar = "gregorian"')
    assert Loaded(dhs(v000="ET7"), mapping=mapping).women["interview_cmc"] == [1400, 1400]
