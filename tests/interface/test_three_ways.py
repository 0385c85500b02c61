"""The command line, Python and plain DuckDB give one result."""

import inspect
import shutil
import typing

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql.base.resources import EXAMPLE
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS, OPENING
from fertsql.cli.options import writing
from fertsql.compiler import catalog
from tests.builders import folder, woman
from tests.helpers import refusal, run, table
from tests.warehouse.cases import data_for, locally

PERIODS = ["1979-08:1984-07", "1984:1988"]


def same(found, expected, columns=None):
    columns = columns or [name for name in found if name in expected and name != "period"]
    pd.testing.assert_frame_equal(
        found[columns].reset_index(drop=True).convert_dtypes(),
        expected[columns].reset_index(drop=True).convert_dtypes(),
        check_dtype=False,
        rtol=1e-10,
    )


@pytest.fixture(scope="module")
def example():
    with fertsql.open("example") as survey:
        yield survey


@pytest.fixture(scope="module")
def moved(tmp_path_factory):
    """A database whose source has gone, and which has itself been moved."""
    first, second = tmp_path_factory.mktemp("first"), tmp_path_factory.mktemp("it's second")
    shutil.copytree(EXAMPLE, first / "survey")
    assert run("database", first / "survey", "--out", first / "a'b.duckdb").exit_code == 0
    path = (first / "a'b.duckdb").rename(second / "moved.duckdb")
    shutil.rmtree(first)
    with duckdb.connect(path, read_only=True) as connection:
        yield connection


def test_the_command_line_gives_what_python_gives(example):
    found = table("averted example --by residence --max-parity 5")
    same(
        found, example.averted(by="residence", max_parity=5), list(found.dropna(axis=1, how="all"))
    )


def test_dataframes_give_what_the_folder_gives(example):
    frames = [
        duckdb.read_parquet(str(EXAMPLE / f"{n}.parquet")).df() for n in ("women", "pregnancies")
    ]
    same(fertsql.open(*frames).averted(), example.averted())


@pytest.mark.parametrize(
    ("call", "method", "options"),
    [
        ("asfr()", "asfr", {}),
        ("asfr(ages := range(10, 51, 2), months := 7)", "asfr", {"ages": "10:50:2", "months": 7}),
        ("tfr()", "tfr", {}),
        ("tfr(ages := [20, 33], gfr_max_age := 49)", "tfr", {"ages": [20, 33], "gfr_max_age": 49}),
        (f"tfr(period := {PERIODS})", "tfr", {"period": PERIODS}),
        ("marital()", "marital", {}),
        ("marital_by_age()", "marital", {"clock": "age"}),
        ("tmfr(period := '1985')", "tmfr", {"period": 1985}),
        ("averted()", "averted", {"measure": "union_simple"}),
        (
            "averted(measure := 'age_simple', width := 4)",
            "averted",
            {"measure": "age_simple", "width": 4},
        ),
        (
            "averted(measure := 'last_wanted_simple', operations := 'all', "
            "denominator := 'fecund_no_more')",
            "averted",
            {"measure": "last_wanted_simple", "operations": "all", "denominator": "fecund_no_more"},
        ),
    ],
)
def test_a_macro_gives_what_python_gives(moved, example, call, method, options):
    found = moved.sql(f"FROM {call}").df()
    expected = getattr(example, method)(**options)
    assert set(found) - set(expected) <= {"subgroup", "period", "warning"}
    if "flag" in expected:  # only the commands know which ages are truncated
        found["flag"] = found["flag"].mask(expected["flag"] == "truncated", "truncated")
    figures = found.drop(columns=["subgroup", "period", "warning"]).dropna(axis=1, how="all")
    same(found, expected, list(figures))
    if options.get("period") == PERIODS:  # they hold women of different ages
        assert found["warning"].notna().all()


def test_macros_take_a_column_or_several_as_the_subgroup(moved, example):
    one = moved.sql("FROM tfr(months := 60, subgroup := residence)").df()
    same(one, example.tfr(months=60, by="residence").sort_values("residence"))
    two = moved.sql(
        "SELECT subgroup.*, tfr FROM tfr(subgroup := {'region': region, 'residence': residence})"
    )
    same(two.df(), example.tfr(by=["region", "residence"]).sort_values(["region", "residence"]))


def test_the_parity_cells_are_those_behind_the_life_tables(moved, example):
    cells = moved.sql("FROM parity_cells() WHERE parity <= 4").df()
    same(cells, example.progression(max_parity=4))


@pytest.mark.slow
def test_every_macro_runs_and_is_described(moved):
    for name in catalog.macros():
        home = moved if data_for(name) == "example" else locally(data_for(name))
        home.table_function(name).fetchall()
        query = "SELECT comment FROM duckdb_functions() WHERE function_name = ?"
        assert "One row" in moved.execute(query, [name]).fetchall()[0][0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("tfr(period := '1989:1984')", "earlier date first"),
        ("tfr(period := '1984-13')", "month outside 1-12"),
        ("tfr(period := '2050')", "No exposure"),
        ("tfr(period := '1984', months := 3)", "only one"),
        ("tfr(months := 0)", "from 1 to 1200"),
        ("tfr(subgroup := 'residence')", "without quotes"),
        ("asfr(ages := [20, 15])", "edges that rise"),
        ("asfr(ages := [15, 17.5])", "whole number from 0 to 100"),
        ("averted(measure := 'partity')", "Choose from"),
        ("averted(relative_fertility := -1)", "a number from 0 to 10"),
        ("ppr(intervals := [3, 12])", "must start at 0"),
        ("tfr(se := 'jackknife')", "Choose from: none, linearized"),
        ("tfr(years_before := [0, 5], months := 3)", "only one"),
        ("""tfr("where" := 'age < 30')""", "no quotes around it"),
        ("""tfr("where" := residence = 'Rural')""", "No woman meets"),
        ("spells(clock := 'sun') WHERE woman_id = 1", "Choose from"),
    ],
)
def test_a_macro_refuses_bad_arguments(moved, call, message):
    with pytest.raises(duckdb.Error, match=message):
        moved.sql(f"SELECT count(*) FROM {call}").fetchall()


@pytest.fixture
def own_tables():
    with duckdb.connect() as connection:
        connection.execute(run("macros").stdout)
        connection.execute(
            """
            CREATE TABLE "my women" (woman_id TEXT, birth_cmc INT2, interview_cmc INT2, months INT);
            INSERT INTO "my women" VALUES ('a', 1100, 1400, 5), ('b', 1100, 1400, 5);
            CREATE TABLE births AS SELECT 'a' AS woman_id, 1390 AS end_cmc
            """
        )
        yield connection


OWN = """women := '"my women"', pregnancies := 'births'"""


def test_the_script_works_over_tables_with_only_the_required_columns(own_tables):
    found = own_tables.sql(f"SELECT subgroup, tfr FROM tfr({OWN}, subgroup := months)").fetchall()
    assert found == [(5, pytest.approx(5 / 6))]
    with pytest.raises(duckdb.Error, match="needs first_union_cmc"):
        own_tables.sql(f"FROM tmfr({OWN})").fetchall()


def test_the_script_refuses_tables_with_errors(own_tables):
    own_tables.execute("""INSERT INTO "my women" VALUES ('a', 1100, 1400, 5)""")
    with pytest.raises(duckdb.Error, match="duplicate_id"):
        own_tables.sql(f"FROM tfr({OWN})").fetchall()
    assert own_tables.sql(f"FROM data_errors({OWN})").fetchall() == [("duplicate_id", "a")]


@pytest.mark.slow
def test_a_database_picks_the_all_women_factor_of_the_subgroup(tmp_path):
    mother = woman([1390], all_women_factor=2, all_women_factor_area=4, area="a", faith="b")
    fertsql.database(folder(tmp_path / "survey", mother), out=tmp_path / "a.duckdb")
    with duckdb.connect(tmp_path / "a.duckdb") as connection:
        query = "SELECT person_years, warning IS NULL FROM tfr({})"
        calls = ["", "subgroup := area", "subgroup := faith", "subgroup := faith, factor := 3"]
        found = [connection.sql(query.format(call)).fetchall()[0] for call in calls]
    assert found == [(6, True), (12, True), (6, False), (9, True)]


def test_a_database_repeats_the_warnings_that_came_with_its_data(tmp_path):
    data = folder(tmp_path / "survey", *[woman([1330, 1390])] * 300)
    fertsql.database(data, out=tmp_path / "a.duckdb")
    with duckdb.connect(tmp_path / "a.duckdb") as connection:
        ((warning,),) = connection.sql("SELECT warning FROM tfr()").fetchall()
    assert warning.startswith("All 300 women have had a pregnancy.")
    assert (
        f"{warning} Give every woman who was interviewed."
        in fertsql.open(data).tfr().attrs["warnings"]
    )


@pytest.mark.slow
def test_a_database_of_a_dhs_file_has_its_labels(reference_data, tmp_path):
    source = reference_data / "dhs" / "model_ir.dta"
    fertsql.database(source, out=tmp_path / "dhs.duckdb")
    with duckdb.connect(tmp_path / "dhs.duckdb") as connection:
        found = connection.sql("FROM tfr(months := 60, subgroup := v025)").df()
    assert found["subgroup"].tolist() == ["rural", "urban"]
    same(found, fertsql.open(source).tfr(months=60, by="v025")[::-1])


@pytest.mark.slow
def test_a_database_replaces_an_earlier_one_but_nobody_elses_work(tmp_path):
    data, out = folder(tmp_path / "survey", woman([1390])), tmp_path / "a.duckdb"
    for _ in range(2):
        assert run("database", data, "--out", out).exit_code == 0
    with duckdb.connect(out) as connection:
        connection.execute("CREATE TABLE my_results AS SELECT 1")
    assert "my_results" in refusal("database", data, "--out", out)
    (tmp_path / "notes.txt").write_text("mine")
    assert "not a DuckDB database" in refusal("database", data, "--out", tmp_path / "notes.txt")


def keywords(function):
    names = set()
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            names |= set(typing.get_type_hints(typing.get_args(parameter.annotation)[0]))
        elif name != "self":
            names.add(name)
    return names


def test_each_command_has_the_options_of_its_method():
    load_app()
    shared = {"data"}.union(*map(keywords, [*OPENING, writing]))
    methods = {c.name: c for c in COMMANDS if c.calls_method}
    assert {"tfr", "averted", "ppr"} <= set(methods)
    for name, command in methods.items():
        method = getattr(fertsql.Survey, name.replace("-", "_"))
        assert keywords(command.run) - shared == keywords(method), name
