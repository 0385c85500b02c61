"""`compile`: its text runs as printed, and gives what the commands and the macros give."""

import re
from functools import cache

import pytest

import fertsql
from fertsql.export.compiling import DIALECTS, compile
from tests import builders
from tests.helpers import refusal, run, table
from tests.warehouse import cases
from tests.warehouse.cases import assert_agree, compile_cases, in_order

pytestmark = pytest.mark.slow
CASES = [
    pytest.param(query, options, id="-".join([query, *options]))
    for query, options in compile_cases()
]
DEFAULTS = [query for query, options in compile_cases() if not options]


@cache
def example():
    return fertsql.open("example", threads=1)


def locally(select, data="example"):
    return cases.locally(data).sql(select).df()


@pytest.mark.warehouse
@pytest.mark.parametrize(("query", "options"), CASES)
def test_compiled_text_runs_on_the_engine(target, query, options):
    data = cases.data_for(query)
    select = compile(query, data, dialect=target.dialect, schema=target.holding(data), **options)
    expected = locally(compile(query, data, **options), data)
    assert_agree(in_order(target.fetch(select)), in_order(expected))


@pytest.mark.warehouse
@pytest.mark.parametrize("query", DEFAULTS)
def test_a_query_gives_what_its_macro_gives(query):
    data = cases.data_for(query)
    found, expected = locally(compile(query, data), data), locally(f"FROM {query}()", data)
    expected = expected.drop(columns=["subgroup", "warning"], errors="ignore")
    if "period" in found:
        expected["period"] = found["period"].iloc[0]  # the two word a window differently
    assert_agree(in_order(found), in_order(expected))


@pytest.mark.parametrize(
    ("line", "columns"),
    [
        ("tfr --by residence --by age=25,35 --months 60", ["residence", "age", "tfr", "gfr"]),
        ("tfr --period 1980:1984 --period 1985:1988 --gfr-max-age 49", ["period", "tfr", "gfr"]),
        ("asfr --ages 15,20,35,50 --by wants_more", ["wants_more", "age_start", "rate"]),
        ("averted --measure age_simple --width 5 --operations all", ["actual", "births_averted"]),
        ("""tfr --where "residence = 'RURAL' AND age < 30" """, ["tfr", "gfr"]),
        ("tmfr --years-before 0:10:5", ["period", "tmfr"]),
        ("ppr --by region --max-parity 3", ["region", "parity", "ppr", "median_months"]),
        ("lexis --ages 15:50:5", ["year", "age_start", "births", "person_years"]),
    ],
)
def test_options_mean_what_they_mean_to_the_commands(line, columns):
    found = locally(run(f"compile {line} example").stdout)
    expected = table(f"{line} example --se none")
    assert_agree(in_order(found[columns]), in_order(expected[columns]))


def test_standard_errors_take_another_design():
    line = "tfr example --se linearized --strata residence --psu region --where parity>0"
    found, expected = locally(run(f"compile {line}").stdout), table(line)
    assert_agree(found[["tfr", "se", "gfr_se"]], expected[["tfr", "se", "gfr_se"]])


def test_the_tfr_is_short_and_has_no_idle_step():
    text = compile("tfr")
    assert len(text.splitlines()) <= 400
    assert text.count("cell_changes AS (") == 1
    assert not re.search(r"\(\s*SELECT \*\s*FROM \w+( AS \w+)?\s*\)", text)
    assert "$" not in compile("all")


def test_it_stops_at_any_step():
    for step in re.findall(r"^(\w+) AS ", compile("asfr", "example", by="residence"), re.MULTILINE):
        assert len(locally(compile("asfr", "example", by="residence", step=step))), step
    cells = locally(compile("asfr", "example", by="residence", step="cells"))
    births = cells[cells["series"] == "births"].groupby("residence")["amount"].sum()
    expected = example().asfr(by="residence", se="none").groupby("residence", observed=True)
    assert births.to_dict() == pytest.approx(expected["births"].sum().to_dict())
    assert len(locally(compile("tfr", "example", step="spans"))) == len(locally("FROM women"))


def test_listed_periods_are_warned_of():
    assert "different ages" in run("compile tmfr example --years-before 0:10:5").stderr
    assert "warning" not in run("compile tmfr --years-before 0:10:5 --no-same-ages").stderr


def test_a_view_with_no_data_reads_a_loaded_survey(target):
    schema = target.holding("example")
    options = f"--dialect {target.dialect} --schema {schema} --view {schema}.rates --by residence"
    target.execute(run(f"compile asfr {options}").stdout)
    found = target.fetch(f"SELECT residence, age_start, rate FROM {schema}.rates")
    assert_agree(
        in_order(found), in_order(example().asfr(by="residence", se="none")[found.columns])
    )


def test_an_engine_gives_the_dialect_and_the_tables(target):
    select = compile("tmfr", target.holding("example"), engine=target.engine)
    assert target.fetch(select)["tmfr"][0] == pytest.approx(example().tmfr()["tmfr"][0], abs=1e-9)


def test_a_breakdown_reads_its_own_all_women_factor(tmp_path):
    women = [
        builders.woman([1390], place="a", all_women_factor=2.0, all_women_factor_place=3.0),
        builders.woman([1380], place="b", all_women_factor=2.0, all_women_factor_place=1.5),
    ]
    folder = builders.folder(tmp_path / "survey", *women)
    with fertsql.open(folder) as survey:
        found = survey._dataset.tables.engine.fetch(compile("tfr", folder, by="place"), "test")
    assert found["person_years"].tolist() == [9, 4.5]
    assert "overall all-women factor" in run("compile tfr --by place").stderr


@pytest.mark.parametrize("dialect", DIALECTS)
def test_the_text_is_commented_and_holds_only_what_it_needs(dialect):
    text = compile("averted", dialect=dialect, by="residence", measure="age_simple")
    assert text.startswith(f"-- fertsql {fertsql.__version__}, for {dialect}: averted --by resid")
    assert re.search(r"\n\n-- The live births\. .*\nlive_births AS ", text)
    code = re.sub("--.*", "", text)
    assert not re.search(r"amenorrheic|'all' = 'all'|\$", code)


def test_snowflake_names_go_without_quotes_unless_they_need_them():
    text = compile("tfr", dialect="snowflake", schema="lake.dhs", by=["region", "order", "Área"])
    assert "FROM lake.dhs.women" in text
    assert 'AS region,\n    totals.subgroup_2 AS "ORDER",\n    totals.subgroup_3 AS "Área",' in text


def test_only_unexecuted_dialects_are_called_so():
    assert "has not been run on that engine" in run("compile tfr --dialect trino").stderr
    assert "has not been run" not in run("compile tfr --dialect postgres").stderr


def test_all_leaves_out_what_the_data_cannot_give(tmp_path):
    folder = builders.folder(tmp_path / "survey", builders.woman([1390]))
    done = run("compile all", folder, "--out", tmp_path / "all.sql")
    assert done.stdout == ""
    assert "Left out: tmfr needs first_union_cmc" in done.stderr
    assert ": tfr --months 36" in (tmp_path / "all.sql").read_text()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("tfrr", "Did you mean 'tfr'?"),
        ("schedule", "run on a warehouse with --engine"),
        ("tfr --dialect postgress", "Did you mean 'postgres'?"),
        ("tfr --width 5", "--width does not apply to tfr"),
        ("tfr --months 0", "--months must be a whole number from 1 to 1200"),
        ("tfr --months 12 --period 1980", "Give only one of them"),
        ("tfr --ages 50,15", "needs edges that rise"),
        ("tfr --gfr-max-age 40", "Choose from: 44, 49"),
        ("tfr --by a --by a", "same column twice"),
        ("tfr --by births", "has a column births of its own"),
        ("tfr example --by residense", "Did you mean 'residence'?"),
        ("averted --measure age_simple --max-years 10", "from 16 to 100"),
        ("tfr,asfr --view both", "the view of one query"),
        ("tfr --schema a.b.c", "SCHEMA or CATALOG.SCHEMA"),
        ("tfr --view a..b", "SCHEMA or CATALOG.SCHEMA"),
        ("tfr --step cels", "Did you mean 'cells'?"),
        ("tfr,asfr --step cells", "stops one query"),
        ("tfr --years-before 0:10:5 --same-ages", "cannot be compiled"),
        ("tfr --se jackknife", "Choose from: none, linearized"),
        ("tfr --psu region", "Add --se linearized"),
        ("ppr --intervals 3,12", "must start at 0"),
        ("tfr --preset dhs", "cannot apply the preset dhs"),
        ("tfr --dialect spark --by ${env:HOME}", "as a variable"),
    ],
)
def test_a_mistake_is_refused(line, message):
    assert message in refusal(f"compile {line}")


def test_an_unknown_keyword_is_refused():
    with pytest.raises(fertsql.FertsqlError, match="Did you mean 'months'"):
        compile("tfr", month=60)
