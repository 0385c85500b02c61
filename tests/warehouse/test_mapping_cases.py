"""One suite of mapping cases, read from files, from a warehouse's tables and by compiled SQL."""

import datetime
from typing import NamedTuple

import duckdb
import pandas as pd
import pytest
from sqlglot import exp

import fertsql
from fertsql.audit import refuse_withheld
from fertsql.backends.engines import start
from fertsql.backends.warehouse import qualified
from fertsql.base import messages
from fertsql.sources.mapping import views
from tests.sources.surveys import Loaded


class Case(NamedTuple):
    ours: str
    rule: str  # empty if their column has our name
    theirs: dict
    expected: list | str  # the values, or part of the refusal
    warning: str = ""
    labels: str = ""
    unseen: bool = False  # SQL compiled with no data gives the same


N = None
DAY = datetime.date(2016, 4, 21)
PARTS = "{ year = 'y', month = 'm' }"
CASES = {
    "methods": Case(
        "method", "", {"method": ["not using", " Pill ", "NA", N]}, ["none", "pill", N, N]
    ),
    "named methods": Case(
        "method", "'a'", {"a": ["Not using", "Tubal ligation", "Herbs"]},
        ["none", "female_sterilization", "Herbs"], unseen=True,
    ),
    "dates not seen": Case("first_union_cmc", "'a'", {"a": [DAY, N]}, [1396, N], unseen=True),
    "text not seen": Case(
        "first_union_cmc", "{ column = 'a', format = 'iso' }", {"a": ["2016-04-21", N]}, [1396, N],
        unseen=True,
    ),
    "declared date": Case(
        "first_union_cmc", "{ column = 'a', format = 'date' }", {"a": [DAY, N]}, [1396, N],
        unseen=True,
    ),
    "instants": Case(
        "first_union_cmc", "{ column = 'a', format = 'timestamptz' }",
        {"a": pd.to_datetime(["2016-04-30 23:30Z", "1960-01-01 00:30Z", N])}, [1396, 721, N],
        unseen=True,
    ),
    "method codes": Case("method", "'a'", {"a": [1]}, "'1' is not a value for method"),
    "outcomes": Case(
        "outcome", "'a'", {"a": ["Live birth", "STILL-BIRTH "]}, ["live_birth", "stillbirth"],
        unseen=True,
    ),
    "numbered labels": Case("sex", "", {"sex": ["1. Boy", "F"]}, ["male", "female"]),
    "odd outcome": Case("outcome", "", {"outcome": ["twin", "twin"]}, "'twin' (and 1 more) is not"),
    "truths": Case(
        "in_union", "'a'", {"a": ["oui", " Non", "1", N]}, [True, False, True, N], unseen=True
    ),
    "odd truth": Case("in_union", "", {"in_union": [1, 2]}, "'2' is not a value for in_union"),
    "lenient": Case(
        "fecund", "{ column = 'a', lenient = true }", {"a": [1, 9]}, [True, N], "was left empty",
        unseen=True,
    ),
    "codes": Case(
        "in_union", "{ column = 'a', values = { true = [1, 2] }, otherwise = false, missing = 9 }",
        {"a": ["01", "2.0", "3", "9", N]}, [True, True, False, N, N],
    ),
    "numbered codes": Case(
        "in_union", "{ column = 'a', values = { true = [1] }, otherwise = false, missing = 9 }",
        {"a": [1, 3, 9, N]}, [True, False, N, N], unseen=True,
    ),
    "labelled codes": Case(
        "in_union", "'a'", {"a": [1, 2]}, [True, False], labels="a = { 1 = 'Yes', 2 = 'No' }",
        unseen=True,
    ),
    "not applicable": Case("first_union_cmc", "", {"first_union_cmc": [1300, 8888]}, [1300, N]),
    "unknown date": Case(
        "first_union_cmc", "'a'", {"a": [1300, 9998]}, [1300, N], "is a special code", unseen=True
    ),
    "written dates": Case(
        "first_union_cmc", "'a'", {"a": ["2016-04-21", "21/03/2016", " 1300", "NA", "201605"]},
        [1396, 1395, 1300, N, 1397],
    ),
    "typed dates": Case("first_union_cmc", "'a'", {"a": [DAY, N]}, [1396, N]),
    "no such day": Case("first_union_cmc", "'a'", {"a": ["2016-02-31"]}, "is not a date"),
    "broken date": Case("first_union_cmc", "'a'", {"a": [1300.5]}, "'1300.5' is not whole"),
    "parts": Case(
        "first_union_cmc", PARTS, {"y": [2016, 2016, 8888], "m": ["April", "98", "1"]},
        [1396, N, N], "a year with no month (1 in all)",
    ),
    "odd month": Case("first_union_cmc", PARTS, {"y": [2016], "m": [14]}, "is not a month"),
    "earliest": Case(
        "first_union_cmc", "{ earliest = ['a', 'b'], missing = [0] }",
        {"a": [1300, 0, 8888], "b": [1290, 1310, 0]}, [1290, 1310, N], unseen=True,
    ),
    "condition": Case(
        "sterilization_cmc", "{ column = 'a', when = { b = ['tubal ligation'] } }",
        {"a": ["1300", "never"], "b": [" Tubal  ligation", "pill"]}, [1300, N],
    ),
    "scale": Case(
        "weight", "{ column = 'a', scale = 0.01 }", {"a": [106, 250]}, [1.06, 2.5], unseen=True
    ),
    "written numbers": Case("weight", "'a'", {"a": ["1.25", "NA", " 2 "]}, [1.25, N, 2.0]),
    "decimal commas": Case("weight", "'a'", {"a": ["1,25", "2"]}, [1.25, 2.0]),
    "no number": Case("weight", "'a'", {"a": ["1.25", "heavy"]}, "'heavy' is not a number"),
    "numbers with codes": Case(
        "ideal_children", "{ column = 'a', values = { 0 = ['none'] }, missing_from = 90 }",
        {"a": ["3", "None", "96"]}, [3, 0, N],
    ),
    "padded keys": Case("stratum", "'a'", {"a": ["north ", "north"]}, ["north", "north"]),
    "combined": Case(
        "psu", "{ combine = ['a', 'b'], missing = [9] }", {"a": [1, 9], "b": [4, 5]},
        ["1-4", N], unseen=True,
    ),
    "padded covariate": Case("area", "", {"area": ["town  ", "town", " "]}, ["town", "town", N]),
    "grouped covariate": Case(
        "area", "{ column = 'a', values = { town = [1, 2] }, otherwise = 'country' }",
        {"a": [2, 3, N]}, ["town", "country", N], unseen=True,
    ),
    "one label twice": Case(
        "area", "", {"area": [1, 2, 3]}, ["x (1)", "x (2)", "3"],
        labels="area = { 1 = 'x', 2 = 'x' }"
    ),
}  # fmt: skip


def prepare(case, folder):
    """The name of the case's table, both tables, and the mapping."""
    ids = range(1, len(next(iter(case.theirs.values()))) + 1)
    frames = {
        "women": pd.DataFrame({"woman_id": ids, "birth_cmc": 1100, "interview_cmc": 1400}),
        "pregnancies": pd.DataFrame({"woman_id": ids, "end_cmc": 1390}),
    }
    table = "pregnancies" if case.ours in ("outcome", "sex") else "women"
    frames[table] = frames[table].assign(**pd.DataFrame(case.theirs).convert_dtypes())
    section = "covariates" if case.ours == "area" else table
    line = f"{case.ours} = {case.rule}" if case.rule else ""
    (folder / "m.toml").write_text(f"[{section}]\n{line}\n[labels]\n{case.labels}")
    return table, frames, folder / "m.toml"


def check(case, read):
    if isinstance(case.expected, str):
        with pytest.raises(fertsql.FertsqlError) as raised:
            read()
        assert case.expected in str(raised.value)
        return
    values, warnings = read()
    assert [None if pd.isna(value) else value for value in values] == case.expected
    assert case.warning in warnings if case.warning else not warnings


def selecting(view, ours):
    return exp.select(exp.column(ours, quoted=True)).from_(view.relation).order_by("woman_id")


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_in_files(case, tmp_path):
    table, frames, mapping = prepare(case, tmp_path)

    def read():
        loaded = Loaded(*frames.values(), mapping=mapping)
        refuse_withheld(loaded.source.refusals, [case.ours])
        return loaded.table(table)[case.ours], loaded.warnings

    check(case, read)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_in_tables(case, target, tmp_path):
    if case is CASES["odd outcome"]:  # it is left for the audit, so that `check` can list it
        case = case._replace(expected=["twin", "twin"])
    table, frames, mapping = prepare(case, tmp_path)
    rules, place = views.read_rules(None, mapping), (target.new_name(),)
    stored = {name: qualified(place, name) for name in frames}
    warehouse, connection = start(target.engine, writing=True), duckdb.connect()

    def read():
        columns = {n: warehouse.columns_of(t) for n, t in stored.items()}
        with messages.capture() as said:
            view = views.build(rules, stored, columns, warehouse)[table]
        refuse_withheld(view.refusals, [case.ours])
        found = warehouse.run(selecting(view, case.ours), "test")[case.ours]
        return found, " ".join(messages.texts(said, "warning"))

    try:
        warehouse.store(place, {n: connection.from_df(frame) for n, frame in frames.items()}, ())
        check(case, read)
        if case.unseen:
            unknown = {name: dict.fromkeys(frame, "unknown") for name, frame in frames.items()}
            select = selecting(views.build(rules, stored, unknown)[table], case.ours)
            check(case._replace(warning=""), lambda: (warehouse.run(select, "test")[case.ours], ""))
    finally:
        warehouse.close()


def test_a_lookup_reads_known_words_that_are_added_later():
    connection = duckdb.connect()
    connection.execute(
        "CREATE TABLE women AS SELECT 1 AS woman_id, 1100 AS birth_cmc, 1400 AS interview_cmc, "
        "TRUE AS in_union, 1300 AS first_union_cmc, 'Pills' AS method;"
        "CREATE TABLE pregnancies AS SELECT 1 AS woman_id, 1390 AS end_cmc"
    )
    with fertsql.open(engine=connection) as survey, messages.capture():
        connection.execute("INSERT INTO women VALUES (2, 1100, 1400, TRUE, 1300, 'Not using')")
        found = survey.prevalence(se="none").set_index("method")["percent"]
    assert found["pill"] == found["any_method"] == 50


def tables(women, pregnancies="SELECT 1 AS woman_id, 1390 AS end_cmc"):
    connection = duckdb.connect()
    rows = f"SELECT 1100 AS birth_cmc, 1400 AS interview_cmc, * FROM {women}"
    connection.execute(f"CREATE TABLE women AS {rows}; CREATE TABLE pregnancies AS {pregnancies}")
    return connection


@pytest.mark.parametrize("zone", ["Asia/Tokyo", "America/Lima"])
def test_an_instant_does_not_follow_the_connections_time_zone(zone):
    connection = tables(
        "(VALUES (1, TIMESTAMPTZ '2016-04-30 23:30Z'), (2, TIMESTAMPTZ '2016-04-01 00:30Z')) "
        "t(woman_id, first_union_cmc)"
    )
    connection.execute(f"SET GLOBAL TimeZone = '{zone}'")
    with fertsql.open(engine=connection) as survey:
        select = exp.select("first_union_cmc").from_(survey._dataset.source.relations["women"])
        assert connection.sql(select.sql("duckdb")).fetchall() == [(1396,), (1396,)]


def test_odd_values_in_tables_stop_only_what_uses_them():
    connection = tables(
        "(VALUES (1, 'soon', 'whim', 9998), (2, NULL, NULL, NULL)) "
        "t(woman_id, first_union_cmc, sterilization_reason, sterilization_cmc)"
    )
    with messages.capture(), fertsql.open(engine=connection) as survey:
        assert survey.tfr(se="none")["births"][0] == 1
        with pytest.raises(fertsql.FertsqlError, match="'soon' is not a date"):
            survey.marital()
        assert "unknown_reason" in survey.check().to_csv()


def test_an_operation_with_an_unknown_date_in_a_table_still_happened():
    connection = tables("(VALUES (1, 9998), (2, NULL), (3, 1391)) t(woman_id, sterilization_cmc)")
    with messages.capture(), fertsql.open(engine=connection) as survey:
        counts = survey._dataset.audit.counts
    assert (counts["undated_operations"], counts["sterilization_reason"]) == (1, 2)


def test_a_table_of_married_women_only_is_doubted():
    connection = tables("(SELECT range + 1 AS woman_id, 1300 AS first_union_cmc FROM range(200))")
    with messages.capture(), fertsql.open(engine=connection) as survey:
        assert "All 200 women have married" in " ".join(survey.tfr(se="none").attrs["warnings"])
