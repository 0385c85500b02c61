"""One declaration takes a made-up table, `visits`, through everything that handles tables."""

import json

import duckdb
import pandas as pd
import pytest

import fertsql
from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.compiler import catalog
from fertsql.compiler.query import Query
from fertsql.querying.macro_inputs import arguments
from fertsql.schema.declaration import Column, Declaration, Problem
from fertsql.survey import open_dataset

VISITS = Declaration(
    "visits",
    "One row per visit to a clinic.",
    {
        "woman_id": Column("key", "The woman's id.", required=True),
        "visit_cmc": Column("integer", "The month of the visit.", required=True),
        "clinic": Column("text", "Who runs the clinic.", choices=("public", "private")),
    },
    audit_step="visit_errors",
    problems={"late_visit": Problem("visits after the interview")},
)
JOINED = "FROM visits INNER JOIN women ON visits.woman_id = women.woman_id"
STEPS = {
    "visit_errors": f"SELECT 'late_visit' AS problem, visits.woman_id {JOINED} "
    "WHERE visits.visit_cmc > women.interview_cmc",
    "visit_ages": f"SELECT sum(visits.visit_cmc - women.birth_cmc) AS visit_months {JOINED}",
}
WOMEN = pd.DataFrame(
    {"woman_id": [1, 2, 3], "birth_cmc": [1000, 1100, 1200], "interview_cmc": 1480}
)
BIRTHS = pd.DataFrame({"woman_id": [1, 2], "end_cmc": [1460, 1470]})
SOUND = pd.DataFrame({"woman_id": [1, 1, 3], "visit_cmc": [1400, 1410, 1420]})
MONTHS = 400 + 410 + 220
FAULTY = pd.concat([SOUND, pd.DataFrame({"woman_id": [2, 2, 9], "visit_cmc": [1400, 1490, 1400]})])

pytestmark = pytest.mark.filterwarnings("ignore::fertsql.FertsqlWarning")


@pytest.fixture(autouse=True, scope="module")
def declared(tmp_path_factory):
    place = tmp_path_factory.mktemp("steps")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(schema.REGISTRY, "visits", VISITS)
        for name, text in STEPS.items():
            (place / f"{name}.sql").write_text(f"-- A step.\n{text}")
            patch.setitem(catalog.step_files(), name, place / f"{name}.sql")
        few = {name: catalog.macros()[name] for name in ("tfr", "data_errors")}
        few["visit_ages"] = catalog.Macro(needs=["visits"], subgroups=False)
        patch.setattr(catalog, "macros", lambda: few)
        yield


def folder(path, visits, women=WOMEN, births=BIRTHS, ending="csv"):
    path.mkdir()
    for name, frame in {"women": women, "pregnancies": births, "visits": visits}.items():
        if frame is not None:
            getattr(duckdb.from_df(frame), f"write_{ending}")(str(path / f"{name}.{ending}"))
    return path


def months(*data, needs=("visits",), **how):
    with open_dataset(*data, **how) as survey:
        survey.require("Visits", needs)
        return survey.fetch(Query("visit_ages")).iloc[0, 0]


def tfr(*data, **how):
    with messages.capture() as said, fertsql.open(*data, **how) as survey:
        result = survey.tfr()["tfr"].iloc[0]
    assert not [message for message in said if "visits" in message.text]
    return result


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_it_is_read_on_first_need(tmp_path, ending):
    data = folder(tmp_path / "a", SOUND, ending=ending)
    with open_dataset(data) as survey:
        survey.require("A rate")
        assert ("visits",) not in survey.tables.engine.connection.sql("SHOW TABLES").fetchall()
    assert months(data) == MONTHS
    with pytest.raises(UnsupportedError, match=r"needs visits\.clinic"):
        months(data, needs=["visits.clinic"])
    with pytest.raises(UnsupportedError, match="needs visits"):
        months(folder(tmp_path / "b", None, ending=ending))


def test_a_file_beside_a_parquet_folder_is_converted(tmp_path):
    data = folder(tmp_path / "a", None, ending="parquet")
    SOUND.assign(clinic="Public").to_csv(data / "visits.csv", index=False)
    assert months(data, needs=["visits.clinic"]) == MONTHS


def test_its_errors_stop_only_what_needs_it(tmp_path):
    data, plain = folder(tmp_path / "a", FAULTY), folder(tmp_path / "b", None)
    broken = folder(tmp_path / "c", None, ending="parquet")
    (broken / "visits.parquet").write_text("cut short")
    assert tfr(data) == tfr(broken) == tfr(plain)
    with pytest.raises(FertsqlError, match=r"visits after the interview: 1 \(see woman 2\)"):
        months(data)
    with fertsql.open(data) as survey:
        cases = survey.check(full=True).query("level == 'error'")
        assert survey.check().set_index("check").loc["late_visit", "count"] == 1
    assert cases[["check", "woman_id"]].to_numpy().tolist() == [
        ["visits_no_woman", 9],
        ["late_visit", 2],
    ]
    with fertsql.open(plain) as survey:
        assert "late_visit" not in set(survey.check()["check"])
    with fertsql.open(broken) as survey:
        assert "visits cannot be read" in survey.check().attrs["warnings"][0]


def test_import_takes_it(tmp_path):
    report = fertsql.import_survey(folder(tmp_path / "a", SOUND), out=tmp_path / "out")
    details = report.set_index(["section", "item"])["detail"]
    assert details["Detected", "rows"] == "3 women, 2 pregnancies, 3 rows of visits"
    assert details["Missing", "visits"] == "clinic"
    assert months(tmp_path / "out") == MONTHS
    manifest = json.loads((tmp_path / "out" / "manifest.json").read_text())
    assert (manifest["format_version"], [*manifest["fingerprint"]]) == (1, ["women", "pregnancies"])


def test_a_pool_has_it_only_if_every_survey_does(tmp_path):
    first = folder(tmp_path / "a", SOUND)
    named = [f.assign(woman_id="w" + f["woman_id"].astype(str)) for f in (SOUND, WOMEN, BIRTHS)]
    older = folder(tmp_path / "b", SOUND, WOMEN.assign(birth_cmc=WOMEN["birth_cmc"] - 10))
    assert months(first, older) == 2 * MONTHS + 30
    assert months(first, folder(tmp_path / "c", *named)) == 2 * MONTHS
    with pytest.raises(FertsqlError, match="not among the women: 1"):
        months(first, folder(tmp_path / "d", FAULTY))
    with messages.capture() as said, pytest.raises(UnsupportedError):
        months(first, folder(tmp_path / "without", None))
    assert "surveys have visits. These do not: without." in said[-1].fact


def test_repair_mends_it_and_follows_the_women(tmp_path):
    undated = pd.DataFrame({"woman_id": [4], "birth_cmc": [1490], "interview_cmc": [1480]})
    visits = pd.concat([FAULTY, SOUND[2:], pd.DataFrame({"woman_id": [4], "visit_cmc": [1400]})])
    data = folder(tmp_path / "a", visits, pd.concat([WOMEN, WOMEN[2:], undated]), ending="parquet")
    counts = fertsql.repair(data, out=tmp_path / "out").query("table == 'visits'")
    assert counts.set_index("reason")["count"].to_dict() == {
        "exact_copy": 1,
        "late_visit": 2,
        "visits_no_woman": 1,
        "woman_dropped": 1,
    }
    with messages.capture() as said:
        assert months(tmp_path / "out") == MONTHS
    assert any("4 of 7 rows of visits dropped" in message.fact for message in said)
    assert tfr(tmp_path / "out") == tfr(folder(tmp_path / "b", None))


def test_load_replaces_it_and_spares_a_namesake(tmp_path):
    data, plain = folder(tmp_path / "a", SOUND), folder(tmp_path / "b", None)
    with duckdb.connect() as connection:
        fertsql.load(data, engine=connection, schema="s")
        assert months("s", engine=connection) == MONTHS
        fertsql.load(plain, engine=connection, schema="s", replace=True)
        connection.execute("CREATE TABLE s.visits AS SELECT 1 AS page")
        fertsql.load(plain, engine=connection, schema="s", replace=True)
        assert connection.table("s.visits").columns == ["page"]
        with pytest.raises(UnsupportedError):
            months("s", engine=connection)


def test_macros(tmp_path):
    assert "visits" in arguments("visit_ages")
    assert "visits" not in arguments("tfr")
    out = tmp_path / "survey.duckdb"
    fertsql.database(folder(tmp_path / "a", FAULTY), out=out)
    with duckdb.connect(out) as connection:
        assert len(connection.sql("FROM tfr()").fetchall()) == 1
        with pytest.raises(duckdb.Error, match="have errors"):
            connection.sql("FROM visit_ages()").fetchall()
        connection.register("mine", SOUND)
        assert connection.sql("FROM visit_ages(visits := 'mine')").fetchall() == [(MONTHS,)]
    fertsql.database(folder(tmp_path / "b", None), out=out)
    with duckdb.connect(out) as connection:
        connection.execute(fertsql.macros())
        assert len(connection.sql("FROM tfr()").fetchall()) == 1
        connection.from_df(SOUND).create("visits")
    with pytest.raises(FertsqlError, match="also holds visits"):
        fertsql.database(tmp_path / "b", out=out)


def test_compile_and_dbt(tmp_path):
    data = folder(tmp_path / "a", SOUND)
    with duckdb.connect() as connection:
        fertsql.load(data, engine=connection, schema="main")
        for given in ([data], []):
            script = fertsql.compile("visit_ages", *given)
            assert connection.sql(script).fetchall() == [(MONTHS,)]
    assert "visits" not in fertsql.compile("tfr", data) + fertsql.compile("all")
    fertsql.compile("all", data, dbt=tmp_path / "dbt")
    assert "The month of the visit." in (tmp_path / "dbt/models/staging/stg_visits.yml").read_text()
    assert "late_visit" in (tmp_path / "dbt/tests/visits_has_no_errors.sql").read_text()
