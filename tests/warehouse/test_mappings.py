"""Their tables, their names: a mapping applied in place, and names and values that stay data."""

import duckdb
import pandas as pd
import pytest
from sqlglot import exp

import fertsql
from fertsql.base import messages
from fertsql.export.compiling import compile
from tests.helpers import refusal, run
from tests.warehouse.cases import assert_agree

THEIRS = """
CREATE TABLE {schema}.respondents AS
SELECT
    CAST(woman_id AS DECIMAL(12, 0)) AS "Case ID",
    1900 + CAST(floor((birth_cmc - 1) / 12) AS INT) AS born_year,
    CAST((birth_cmc - 1) % 12 + 1 AS DOUBLE) AS born_month,
    CAST(concat('1989-', lpad(CAST(interview_cmc - 1068 AS TEXT), 2, '0'), '-15') AS DATE) AS seen,
    weight * 1000000 AS wt,
    60 AS weight,
    stratum,
    CAST(psu AS TEXT) AS "PSU",
    CAST(coalesce(first_union_cmc, 9999) AS TEXT) AS married,
    first_union_cmc + 6 AS wedding,
    CAST(CASE WHEN in_union THEN 1 ELSE 0 END AS SMALLINT) AS in_union,
    coalesce(sterilization_cmc, 1000) AS since,
    CASE WHEN sterilization_cmc IS NULL THEN '01' ELSE '06' END AS uses,
    sterilization_reason,
    CASE wants_more WHEN TRUE THEN ' Have another' WHEN FALSE THEN 'NO MORE' ELSE 'dk' END AS more,
    last_birth_wanted,
    coalesce(ideal_children, 96) AS ideal,
    fecund,
    CASE WHEN residence = 'urban' THEN 1 ELSE 2 END AS v025,
    CASE WHEN education = 'none' THEN 0 ELSE 7 END AS years
FROM {source}.women;

CREATE TABLE {schema}.kids AS
SELECT
    CAST(woman_id AS TEXT) AS mother,
    end_cmc AS b3,
    CASE WHEN outcome = 'live_birth' THEN 1 ELSE 2 END AS result,
    alive,
    wanted
FROM {source}.pregnancies
"""
MAPPING = """
[women]
table = "Respondents"
woman_id = "case id"
birth_cmc = { year = "born_year", month = "born_month" }
interview_cmc = "seen"
weight = { column = "wt", scale = 0.000001 }
psu = { combine = ["stratum", "PSU"] }
first_union_cmc = { earliest = ["wedding", "married"], missing = [9999] }
sterilization_cmc = { column = "since", when = { uses = [6] } }
ideal_children = { column = "ideal", missing_from = 90 }

[women.wants_more]
column = "more"
values = { true = ["have another"], false = ["no more"] }
missing = ["dk"]

[pregnancies]
table = "kids"
woman_id = "mother"
end_cmc = "b3"
outcome = { column = "result", values = { live_birth = [1] }, otherwise = "miscarriage" }

[covariates]
schooled = { column = "years", values = { yes = [7], no = [0] } }

[labels]
v025 = { 1 = "urban", 2 = "rural" }
"""
NAMES = ["subgroup", 'Área de "residência"', "it's; -- `a.b` \\ %s ?", "{x} $1 /*", "select"]
VALUES = ['O\'Brien "x"', "'; DROP TABLE women; --", "São\nTomé\\", "${env:HOME} %s", "_%", None]


def create(target, script, **names):
    schema = target.new_name()
    target.execute(f"CREATE SCHEMA {schema}")
    for statement in script.split(";"):
        tree = exp.maybe_parse(statement.format(schema=schema, **names), dialect="duckdb")
        target.execute(tree.sql(target.dialect))
    return schema


def test_a_mapping_renames_and_recodes_in_place(target, tmp_path):
    schema = create(target, THEIRS, source=target.holding("example"))
    (tmp_path / "m.toml").write_text(MAPPING)
    options = {"measure": "last_wanted_simple", "denominator": "married_no_more", "width": 5}
    with fertsql.open(schema, engine=target.engine, mapping=tmp_path / "m.toml") as survey:
        found = survey.averted(by="v025", **options)
        assert survey.tfr(by="schooled", se="none")["schooled"].tolist() == ["yes", "no"]
    expected = fertsql.open("example").averted(by="residence", **options)
    assert_agree(found, expected.rename(columns={"residence": "v025"}))


def test_odd_names_and_values_stay_data(target, tmp_path):
    women = pd.DataFrame({"woman_id": range(6), "birth_cmc": 1100, "interview_cmc": 1400})
    women = women.assign(**{f"c{at}": pd.array(VALUES, "str") for at in range(len(NAMES))})
    folder = tmp_path / "it's [a] {folder}"
    folder.mkdir()
    renamed = [duckdb.ColumnExpression(f"c{at}").alias(name) for at, name in enumerate(NAMES)]
    duckdb.from_df(women).select(*women.columns[:3], *renamed).write_parquet(
        f"{folder}/women.parquet"
    )
    births = pd.DataFrame({"woman_id": [0, 2, 2, 3], "end_cmc": [1390, 1370, 1385, 1399]})
    duckdb.from_df(births).write_parquet(f"{folder}/pregnancies.parquet")
    schema = target.new_name() if target.dialect == "spark" else f'it\'s "{target.new_name()}"; é'
    assert run("load", folder, "--engine", target.url, "--schema", schema).exit_code == 0
    expected = fertsql.open(folder).tfr(by=NAMES, se="none")
    assert len(expected) == len(VALUES)
    for place in [schema, *[folder] * (target.dialect == "spark")]:
        with fertsql.open(place, engine=target.engine) as survey:
            assert_agree(survey.tfr(by=NAMES, se="none"), expected)

    (tmp_path / "m.toml").write_text(
        "[covariates]\n'a \"b\"' = { column = 'woman_id', otherwise = \"x\\ny\\\\\", values = "
        '{ "\'; -- ${env:HOME}" = [0, 2] } }'
    )
    select = compile(
        "tfr",
        by=[*NAMES[1:3], 'a "b"'],
        mapping=tmp_path / "m.toml",
        schema=schema,
        dialect=target.dialect,
    )
    found = target.fetch(select)
    assert list(found.columns[:3]) == [*NAMES[1:3], 'a "b"']
    assert found.groupby('a "b"')["births"].sum().to_dict() == {"'; -- ${env:HOME}": 3, "x\ny\\": 1}


def test_missing_things_are_named(target):
    schema = create(target, "CREATE TABLE {schema}.woman AS SELECT 1 AS woman_id")
    engine = ("--engine", target.url)
    assert "Did you mean 'woman'?" in refusal("tfr", schema, *engine)
    assert "Unknown schema 'nowhere'" in refusal("tfr nowhere", *engine)
    for name in ("women", "pregnancies"):
        target.execute(f"CREATE TABLE {schema}.{name} AS SELECT 1 AS woman_id")
    assert "The table of women lacks birth_cmc, interview_cmc" in refusal("tfr", schema, *engine)


def test_a_table_dropped_while_in_use_gives_no_result(target):
    schema = target.load("example")
    engine = duckdb.connect(target.url) if target.dialect == "duckdb" else target.engine
    with fertsql.open(schema, engine=engine) as survey:
        target.execute(f"DROP TABLE {schema}.pregnancies")
        with pytest.raises(fertsql.FertsqlError, match=r"stopped in step .*pregnancies"):
            survey.tfr()
    if target.dialect == "duckdb":
        engine.close()


def tiny(women="", pregnancies=""):
    connection = duckdb.connect()
    connection.execute(
        "CREATE TABLE women AS SELECT 1 AS woman_id, 1100 AS birth_cmc, 1400 AS interview_cmc, "
        f"{women};"
        f"CREATE TABLE pregnancies AS SELECT 1 AS woman_id, 1390 AS end_cmc, {pregnancies}"
    )
    return connection


@pytest.mark.parametrize(
    ("women", "pregnancies", "mapping", "message"),
    [
        ("1 AS wt", "", '[women]\nweight = "wgt"', "Did you mean 'wt'?"),
        ("1 AS a, 1 AS b", "", '[women]\nweight = ["a", "b"]', "gives weight in 2 ways"),
        (
            "3 AS a",
            "",
            "[covariates]\nb = { column = 'a', values = { x = [1] } }",
            "is not a value",
        ),
        ("1 AS v025", "", "[labels]\nv25 = { 1 = 'urban' }", "Did you mean 'v025'?"),
        ("1 AS a", "", "[women]\nonly = { a = [1] }", "cannot apply only"),
        ("", "", "[survey]\ncalendar = 'ethiopian'", "cannot apply calendar"),
    ],
)
def test_values_that_would_be_misread_are_refused(tmp_path, women, pregnancies, mapping, message):
    (tmp_path / "m.toml").write_text(mapping)
    with pytest.raises(fertsql.FertsqlError) as raised:
        given = tmp_path / "m.toml" if mapping else None
        with messages.capture():
            survey = fertsql.open(engine=tiny(women, pregnancies), mapping=given)
        survey._dataset.require("An analysis of b", ["b"])
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("women", "mapping", "message"),
    [
        ("1 AS wieght", "", "has a column 'wieght' but no 'weight'"),
        ("1 AS a", "sterilization_cmc = { value = 1300, when = { a = [6] } }", "No row meets"),
    ],
)
def test_doubtful_values_are_warned_of(tmp_path, women, mapping, message):
    (tmp_path / "m.toml").write_text(f"[women]\n{mapping}")
    with pytest.warns(fertsql.FertsqlWarning, match=message):
        fertsql.open(engine=tiny(women), mapping=tmp_path / "m.toml")


def test_with_no_connection_a_mapping_says_what_it_leaves_out(tmp_path):
    (tmp_path / "m.toml").write_text("[women]\nweight = { column = 'wt', scale = 0.01 }")
    done = run("compile tfr --mapping", tmp_path / "m.toml")
    assert "does not name all_women_factor, outcome, so the SQL does without" in done.stderr
    assert tiny("250 AS wt").execute(done.stdout).df()["births"].tolist() == [2.5]
    assert "Add it to the mapping" in refusal("compile tmfr --mapping", tmp_path / "m.toml")
