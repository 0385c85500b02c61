"""A user's own table of episodes: what is worked out for it, and what `check` finds in it."""

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from tests.calendar_table.tiny import INTERVIEW, dhs, episodes, mapping, runs, step
from tests.warehouse.conftest import (  # noqa: F401
    duckdb_target,
    postgres_target,
    postgres_url,
    spark,
    spark_target,
    target,
)

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


def survey(*rows, births=(1300,), women=1, **more):
    columns = ["state", "start_cmc", "end_cmc", "end_reason", "outcome"]
    calendar = pd.DataFrame([dict(zip(columns, row, strict=False)) for row in rows])
    dates = {"birth_cmc": 1000, "interview_cmc": INTERVIEW}
    return (
        pd.DataFrame({"woman_id": range(1, women + 1)} | dates | more),
        pd.DataFrame({"woman_id": 1, "end_cmc": births}),
        calendar.assign(woman_id=1),
    )


def test_a_bare_list_of_episodes_will_do():
    found, _ = episodes(*survey(("Pills", 1350, 1360), ("IUD", 1361, 1370), ("pill", 1390, None)))
    assert found == [
        ("pill", 1350, 1360, "other", True),
        ("iud", 1361, 1370, "other", False),
        ("pill", 1390, 1400, None, False),
    ]


def test_a_whole_calendar_opens_with_an_unknown_start():
    rows = [
        ("pill", 1350, 1360),
        ("none", 1361, 1370),
        ("iud", 1371, 1380),
        ("unknown", 1381, 1400),
    ]
    assert episodes(*survey(*rows))[0] == [
        ("pill", None, 1360, "other", False),
        ("iud", 1371, 1380, None, False),
    ]


def test_a_row_for_each_month_becomes_runs():
    states = ["none", "pill", "pill", "pill", "pill", "none"]
    rows = [(s, 1395 + n, 1395 + n, "other" if n == 2 else None) for n, s in enumerate(states)]
    found, _ = episodes(*survey(*reversed(rows)))
    assert found == [("pill", 1396, 1397, "other", False), ("pill", 1398, 1399, "other", False)]


def test_active_months_start_at_the_first_union():
    rows = [("none", 1380, 1384), ("pill", 1385, 1395), ("none", 1396, 1400)]
    found, _ = step("calendar_runs", "active_cmc", *survey(*rows, first_union_cmc=1390))
    assert found == [(None,), (1390,), (1396,)]


@pytest.mark.parametrize(("system", "shift"), [("gregorian", 0), ("ethiopian", 92)])
def test_months_fills_the_gaps_from_the_histories(tmp_path, system, shift):
    rows = [("iud", 1310, 1320, "other"), ("pill", 1330, 1360, "failure"), ("iud", 1380, 1385)]
    data = survey(*rows, births=[1300, 1371], months_pregnant=3)
    how = mapping(tmp_path, f'[survey]\ncalendar = "{system}"\n[calendar]\nmonths = 60')
    assert [(s, a - shift, b - shift, c) for s, a, b, c in runs(*data, **how)[0]] == [
        ("pill", 1340, 1360, "pill"),
        ("pregnant", 1361, 1371, "pill"),
        ("none", 1372, 1379, "none"),
        ("iud", 1380, 1385, "iud"),
        ("none", 1386, 1397, "none"),
        ("pregnant", 1398, 1400, "none"),
    ]
    assert episodes(*data, **how)[0][0][1] == 1330 + shift


def test_a_woman_with_no_episode_used_nothing(tmp_path):
    data = survey(("pill", 1390, None), women=2)
    found, _ = runs(*data, **mapping(tmp_path, "[calendar]\nmonths = 12"))
    assert found[-1] == ("none", 1388, 1400, "none")


def test_a_mapping_names_the_columns_and_codes(tmp_path):
    women, births, _ = survey(("pill", 1, 1))
    uses = pd.DataFrame({"woman_id": [1], "m": 3, "from": "2015-01", "to": "2015-06", "why": 1})
    text = """[calendar]
    state = { column = "m", values = { pill = [3] } }
    start_cmc = "from"
    end_cmc = "to"
    end_reason = { column = "why", values = { failure = [1] } }"""
    found, _ = episodes(women, births, uses, **mapping(tmp_path, text))
    assert found == [("pill", 1381, 1386, "failure", False)]


SOUND = [
    ("none", 1350, 1359),
    ("pill", 1360, 1370, "failure"),
    ("pregnant", 1371, 1379, None, "live_birth"),
    ("iud", 1380, 1400, "ongoing"),
]


def but(at, *rows):
    return [*SOUND[:at], *rows, *SOUND[at + 1 :]]


def found_by_check(*data, **how):
    with fertsql.open(*data, **how) as opened:
        return set(opened.check(full=True)["check"])


@pytest.mark.parametrize(
    ("expected", "rows", "changes"),
    [
        ("", SOUND, {}),
        ("overlapping_runs", but(0, ("none", 1350, 1360)), {}),
        ("impossible_run", but(0, ("none", 999, 1359)), {}),
        ("impossible_run", but(3, ("iud", 1380, 1401)), {}),
        ("incomplete_run", but(0, (None, 1350, 1359)), {}),
        ("calendar_gap", but(0, ("none", 1350, 1358)), {}),
        ("calendar_gap", but(3, ("iud", 1380, 1399)), {}),
        ("no_calendar", SOUND, {"women": 2}),
        ("birth_not_in_calendar", SOUND, {"births": [1355, 1379]}),
        ("birth_not_in_history", SOUND, {"births": [1300]}),
        (
            "failure_without_pregnancy",
            but(3, ("iud", 1380, 1390, "failure"), ("iud", 1391, 1400)),
            {},
        ),
        ("other_current_method", SOUND, {"method": "pill"}),
        ("other_current_method", SOUND, {"method": "none"}),
        ("", but(3, ("diaphragm", 1380, 1400)), {"method": "other_modern"}),
    ],
)
def test_check_finds_each_fault(expected, rows, changes):
    data = survey(*rows, **{"births": [1379], "method": "iud"} | changes)
    assert found_by_check(*data) == set(expected.split())


def test_errors_stop_only_what_needs_the_calendar_and_are_repaired(tmp_path):
    women, births, calendar = survey(*but(0, ("none", 1350, 1360)), births=[1379], women=3)
    sound = [survey(*SOUND)[2].assign(woman_id=woman) for woman in (2, 3)]
    data = women, births, pd.concat([calendar, *sound])
    with pytest.raises(FertsqlError, match=r"overlap the run before: 1 \(see woman 1\)"):
        runs(*data)
    with fertsql.open(*data) as opened:
        assert len(opened.tfr(se="none")) == 1
    fertsql.repair(*data, out=tmp_path / "out")
    assert step("calendar_runs", "woman_id", tmp_path / "out")[0] == [(2,)] * 4 + [(3,)] * 4


def test_a_stored_episode_in_two_rows_is_an_error(tmp_path):
    data = survey(*but(3, ("iud", 1380, 1390), ("iud", 1391, 1400)), births=[1379])
    for name, frame in zip(("women", "pregnancies", "calendar"), data, strict=True):
        duckdb.from_df(frame).write_parquet(str(tmp_path / f"{name}.parquet"))
    assert found_by_check(tmp_path) == {"split_episode"}


def test_losses_come_from_the_calendar_and_its_months():
    women = dhs(("1PPT0PPPPPPT00000000", ""), ("0PPPPPPPPB0000000PPT", ""), ("", ""))
    with fertsql.open(women) as opened:
        found = opened.losses(ages=[15, 50], se="none")
    # The loss in the month of interview is outside the window. Two women have 19 months each.
    assert found.loc[0, ["pregnancies", "losses", "person_years"]].tolist() == [3, 2, 38 / 12]
    assert found.loc[0, "stillbirths_per_1000"] == pytest.approx(1000 / 3)
    assert found.loc[0, "early_losses_per_1000"] == pytest.approx(1000 / 3)
    assert any("contraceptive calendar" in note for note in found.attrs["notes"])
    assert any("beyond the calendar" in text for text in found.attrs["warnings"])


def test_an_engine_agrees_with_the_files(target, tmp_path):  # noqa: F811
    women = dhs(("11133PPPPPPPPB000222", "  4 1"), ("05505PPT000000000000", "  7 1"), v312=0)
    fertsql.import_survey(women, out=tmp_path / "out")
    place, how = target.load(tmp_path / "out"), {"engine": target.engine}
    for read in (episodes, runs, found_by_check):
        assert read(place, **how) == read(women)
    with fertsql.open(place, **how) as opened:
        assert opened.losses(ages=[15, 50], se="none").loc[0, "losses_per_1000"] == 500


def test_a_pool_keeps_what_only_one_calendar_says(tmp_path):
    women, births, calendar = survey(*SOUND, births=[1379])
    fuller = calendar.assign(began_cmc=[None, 1355, None, None], switched=True, active=True)
    for name, table in {"a": calendar, "b": fuller}.items():
        fertsql.import_survey(women, births, table, out=tmp_path / name)
    found, _ = episodes(tmp_path / "a", tmp_path / "b")
    assert [row for row in found if row[0] == "pill"] == [
        ("pill", 1360, 1370, "failure", False),
        ("pill", 1355, 1370, "failure", True),
    ]
