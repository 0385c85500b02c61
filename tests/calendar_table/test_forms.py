"""Calendars as programs and people write them. Each form gives the same runs."""

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql import FertsqlError
from tests.calendar_table.test_strings import EPISODES, WOMEN, own
from tests.calendar_table.tiny import INTERVIEW, OPENS, dhs, episodes, mapping, runs, step
from tests.warehouse.conftest import (  # noqa: F401
    duckdb_target,
    postgres_target,
    postgres_url,
    spark,
    spark_target,
    target,
)

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


def cut(text):
    return text[-20:]


def pregnancies(*data, **how):
    return step("calendar_pregnancies", "end_cmc gestation_months outcome", *data, **how)[0]


@pytest.mark.parametrize("trim", [str, str.rstrip, str.lstrip])
def test_both_strings_cut_at_the_interview(trim):
    women = dhs(*WOMEN)
    women["vcal_1"], women["vcal_2"] = women["vcal_1"].map(cut), women["vcal_2"].map(cut).map(trim)
    assert episodes(women) == (EPISODES, [])


def test_lost_blanks_name_the_options_of_r():
    women = dhs(*WOMEN)
    _, (warning,) = episodes(women.assign(vcal_2=women["vcal_2"].str.strip()))
    assert "trim_ws = FALSE" in warning
    assert "strip.white = FALSE" in warning


EVENTS = [("  PPPPPPT   PPT     ", ""), (" " * 20, ""), ("PPB              PPP", "")]


@pytest.mark.parametrize("export", [str, str.rstrip, str.lstrip, cut])
def test_a_calendar_with_blanks_for_no_event(export):
    women = dhs(*EVENTS)
    women["vcal_1"] = women["vcal_1"].map(export)
    ended = [(1389, 7, "stillbirth"), (1395, 3, "termination"), (1383, 3, "live_birth")]
    assert pregnancies(women) == ended
    assert ("unknown", OPENS, INTERVIEW, "unknown") in runs(women)[0]


def test_events_that_cannot_be_dated_are_refused():
    women = dhs(*EVENTS)
    with pytest.raises(FertsqlError, match=r"lost the blanks.*trim_ws"):
        runs(women.assign(vcal_1=women["vcal_1"].str.strip()))
    with pytest.raises(FertsqlError, match="Export v017"):
        runs(women.drop(columns=["v017", "v019"]))


STRINGS = '[calendar]\nstates = "Months"\norder = "oldest-first"\n'


def test_blanks_in_own_strings(tmp_path):
    assert pregnancies(*own(" PPB  ", ""), **mapping(tmp_path, STRINGS)) == [
        (1398, 3, "live_birth")
    ]
    _, (warning,) = episodes(*own(" 11 1 ", ""), **mapping(tmp_path, STRINGS))
    assert 'none = " "' in warning
    text = STRINGS + 'first_cmc = "opens"\nletters = { pill = "1", "Non-use" = " " }'
    found, warnings = runs(*own(" 11    ", "", opens=1396), **mapping(tmp_path, text))
    assert [run[:3] for run in found] == [
        ("none", 1396, 1396),
        ("pill", 1397, 1398),
        ("none", 1399, 1400),
    ]
    assert not warnings


@pytest.mark.parametrize(
    ("survey", "letter", "reason", "warned"),
    [
        ("ZZ8", "M", "side_effects", False),
        ("EG2", "M", "other", False),
        ("ZZ7", "M", "other", True),
        ("ZZ8", "Z", "other", True),
    ],
)
def test_the_meaning_of_a_reason_depends_on_the_survey(survey, letter, reason, warned):
    found, warnings = episodes(dhs(("01101100000000000000", f"  {letter}  2"), v000=survey))
    assert [row[3] for row in found] == [reason, "to_conceive"]
    assert [f"`other`: {letter}." in text for text in warnings] == [True] * warned


@pytest.mark.parametrize("why", ["   1  1  1", "  x  y  1"])
def test_no_figure_comes_from_reasons_that_are_mostly_unusable(why):
    with fertsql.open(dhs(("01101101100000000000", why))) as survey:
        found = survey.discontinuation(duration=1, se="none")
    assert "failure" not in found
    assert any("were left out" in text for text in found.attrs["warnings"])


def test_a_string_may_repeat_a_reason_or_fill_with_zeros():
    found = episodes(dhs(("01111110220000000000", "04444440020000000000")))
    assert ([row[3] for row in found[0]], found[1]) == (["side_effects", "to_conceive"], [])


CODES = """[calendar]
states = "Months"
reasons = "Why"
order = "newest-first"
letters = {{ none = 0, pill = 7, {more} pregnancy = "P", birth = "B" }}
reason_letters = {{ failure = 1 }}
"""


@pytest.mark.parametrize("sign", [",", ";", " ", ", "])
def test_codes_between_separators(tmp_path, sign):
    def data(code):
        months = [code, code, "B", "P", "7", "7", "0", "0"]
        return own(2 * sign + sign.join(months), sign * 6 + "1" + sign * 3)

    text = CODES.format(more="withdrawal = 31,") + f'separator = "{sign}"'
    assert episodes(*data("31"), **mapping(tmp_path, text)) == (
        [("pill", 1395, 1396, "failure", False), ("withdrawal", 1399, 1400, None, False)],
        [],
    )
    assert "own: 39." in episodes(*data("39"), **mapping(tmp_path, text))[1][0]
    unsaid = mapping(tmp_path, text.replace("reason_letters", "# reason_letters"))
    assert "by the codes of DHS" in episodes(*data("31"), **unsaid)[1][0]
    with pytest.raises(FertsqlError, match=f'Add separator = "{sign[0]}"'):
        episodes(*data("7"), **mapping(tmp_path, CODES.format(more="")))
    with pytest.raises(FertsqlError, match="remove separator"):
        episodes(*own("7700", ""), **mapping(tmp_path, text))


STATES = ["none", "pill", "pill", "pill", "pregnant", "pregnant", "pregnant", "none", "iud"]
LAST = [None] * 3 + ["failure"] + [None] * 5
RUNS = [
    ("none", 1392, 1392, "none"),
    ("pill", 1393, 1395, "pill"),
    ("pregnant", 1396, 1398, "pill"),
    ("none", 1399, 1399, "none"),
    ("iud", 1400, 1400, "iud"),
]
WORDS = ["Non-use", "Pills", "pill", "pill", "Pregnancy", "pregnancy", "birth", "No method used"]
MONTHS = {
    "plain": {},
    "reason on each month": {"end_reason": [None, *["failure"] * 3, *[None] * 5]},
    "outcome on each month": {"outcome": [None] * 4 + ["live_birth"] * 3 + [None] * 2},
    "ordinary words": {"state": [*WORDS, "IUD"]},
}


def months(**columns):
    dates = {"start_cmc": range(1392, 1401), "end_cmc": range(1392, 1401)}
    return {
        "women": pd.DataFrame({"woman_id": [1], "birth_cmc": 1100, "interview_cmc": INTERVIEW}),
        "pregnancies": pd.DataFrame({"woman_id": [1], "end_cmc": 1398}),
        "calendar": pd.DataFrame(
            {"woman_id": 1, "state": STATES, "end_reason": LAST} | dates | columns
        ),
    }


def parquet(folder, tables):
    for name, frame in tables.items():
        duckdb.from_df(frame).write_parquet(str(folder / f"{name}.parquet"))
    return folder


def in_warehouse(target, folder, tables):  # noqa: F811
    """The tables as they are, which `load` would have converted."""
    if target.dialect == "spark":
        return str(parquet(folder, tables))
    place = target.new_name()
    target.execute(f"CREATE SCHEMA {place}")
    for name, frame in tables.items():
        cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
        rows = ", ".join(map(repr, cells)).replace("None", "NULL")
        columns = ", ".join(frame.columns)
        target.execute(f"CREATE TABLE {place}.{name} AS SELECT * FROM (VALUES {rows}) t({columns})")
    return place


@pytest.mark.parametrize("form", MONTHS)
def test_a_row_a_month_in_files_and_in_a_warehouse(target, tmp_path, form):  # noqa: F811
    tables = months(**MONTHS[form])
    ways = [([in_warehouse(target, tmp_path, tables)], {"engine": target.engine})]
    if target.dialect == "duckdb":
        ways += [(tables.values(), {}), ([parquet(tmp_path, tables)], {})]
    for data, how in ways:
        assert runs(*data, **how) == (RUNS, [])
        if form in ("outcome on each month", "ordinary words"):
            assert pregnancies(*data, **how) == [(1398, 3, "live_birth")]


def test_an_unknown_state_is_named_as_a_method(duckdb_target, tmp_path):  # noqa: F811
    tables = months(state=[*STATES[:7], "postpartum", "iud"])
    place = in_warehouse(duckdb_target, tmp_path, tables)
    for _, (warning,) in (runs(*tables.values()), runs(place, engine=duckdb_target.engine)):
        assert "method of contraception: postpartum." in warning


@pytest.mark.parametrize("at", [1, 4])
def test_reasons_in_the_wrong_month_of_a_table_are_left_out(at):
    tables = months(end_reason=["failure" if month == at else None for month in range(9)])
    found, (warning,) = episodes(*tables.values())
    assert found[0] == ("pill", 1393, 1395, "other", False)
    assert "were left out" in warning


def test_whole_episodes_with_one_reason_stay_apart():
    tables = months()
    dates = {"start_cmc": [1380, 1390], "end_cmc": [1389, 1395]}
    uses = pd.DataFrame({"woman_id": 1, "state": "pill", "end_reason": "side_effects"} | dates)
    assert len(episodes(tables["women"], tables["pregnancies"], uses)[0]) == 2


IPUMS = """[calendar]
start_cmc = "month"
end_cmc = "month"
state = { column = "event", values = { none = [0], pill = [1], iud = [2], birth = [100], pregnancy = [200] } }
end_reason = { column = "why", values = { failure = [1] }, missing = [99] }
"""  # noqa: E501


@pytest.mark.parametrize("apart", [False, True])
def test_one_file_with_the_woman_in_each_of_her_months(tmp_path, apart):
    women = pd.DataFrame(
        {"idhspid": [1, 2], "intdatecmc": INTERVIEW, "dobcmc": 1100, "kiddobcmc_01": 1398}
    ).assign(perweight=1.0, urban=[1, 2])
    events = {"event": [0, 1, 1, 1, 200, 200, 100, 0, 2], "why": [99, 99, 99, 1, *[99] * 5]}
    rows = women.merge(pd.DataFrame({"month": range(1392, 1401)} | events), how="cross")
    data, how = [women, rows] if apart else [rows], mapping(tmp_path, IPUMS)
    assert runs(*data, **how) == (2 * RUNS, [])
    with fertsql.open(*data, **how) as survey, fertsql.open(women) as alone:
        assert survey.tfr(by="urban", se="none").equals(alone.tfr(by="urban", se="none"))


def test_compiled_sql_joins_the_months_that_a_mapping_names(tmp_path):
    tables, connection = months(**MONTHS["reason on each month"]), duckdb.connect()
    for name, frame in tables.items():
        connection.from_df(frame).create(name)
    how = mapping(tmp_path, '[calendar]\nend_cmc = "start_cmc"\nend_reason = "end_reason"')
    cells = connection.sql(fertsql.compile("discontinuation_cells", **how)).df()
    ended = cells.query("method == 'pill' and ended > 0")
    assert ended[["month_of_use", "failure"]].to_numpy().tolist() == [[3, 1]]


def test_a_repeated_reason_that_was_not_joined_is_an_error(tmp_path):
    tables = months(**MONTHS["reason on each month"])
    tables["calendar"].loc[0, "start_cmc"] = 1380
    with pytest.raises(FertsqlError, match="carry on the method"):
        runs(parquet(tmp_path, tables))
