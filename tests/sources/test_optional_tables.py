"""A table that is only declared is found in files and converted on request."""

from contextlib import closing

import duckdb
import pandas as pd
import pytest
from sqlglot import exp

from fertsql import FertsqlError, schema
from fertsql.backends.engines import start
from fertsql.base import messages
from fertsql.schema.declaration import Column, Declaration
from fertsql.sources import extraction
from fertsql.sources.mapping import views
from fertsql.sources.plans import Plan
from tests.sources.surveys import Loaded, csv, dhs, folder, own, write

VISITS = Declaration(
    "visits",
    "One row per visit.",
    {
        "woman_id": Column("key", "Her id.", required=True),
        "end_cmc": Column("integer", "The month.", required=True),
        "sex": Column("text", "The nurse's sex.", choices=schema.SEXES),
    },
)


@pytest.fixture(autouse=True)
def declared(monkeypatch):
    monkeypatch.setitem(schema.REGISTRY, "visits", VISITS)


def visits(*data, **options):
    source = Loaded(*data, **options).source
    assert all("visits" not in extract.tables for extract in source.extracts)
    with messages.capture():
        for extract in source.extracts:
            extraction.add_table(Plan.of(extract.found), source.extracts, "visits")
    return [extract.tables["visits"].to_numpy().tolist() for extract in source.extracts]


def test_a_file_of_its_name_in_a_folder(tmp_path):
    csv(tmp_path / "visits.csv", pd.DataFrame({"woman_id": [2], "end_cmc": "2016-04", "sex": "F"}))
    assert visits(folder(tmp_path, *own())) == [[[2, 1396, "female"]]]


def test_a_bad_file_is_refused_only_when_it_is_asked_for(tmp_path):
    csv(tmp_path / "visits.csv", pd.DataFrame({"woman_id": [2], "when": 1396}))
    assert Loaded(folder(tmp_path, *own())).births["end_cmc"] == [1390]
    with pytest.raises(FertsqlError, match=r"visits\.csv has no column for end_cmc"):
        visits(tmp_path)


def test_numbered_columns_named_in_a_mapping_in_another_calendar(tmp_path):
    text = "[survey]\ncalendar = 'ethiopian'\n[visits]\nend_cmc = 'mv1_{n}'"
    women = dhs(mv1_01=[1380, 1370], mv1_02=[1360, None])
    found = visits(women, mapping=write(tmp_path / "m.toml", text))
    assert found == [[[1, 1452], [1, 1472], [2, 1462]]]


def test_its_own_numbered_columns_are_not_those_of_the_births():
    women, _ = own(end_cmc_1=[1390, None], sex_1=["m", None])
    assert list(Loaded(women).source.extracts[0].found.histories) == ["pregnancies"]
    women = women.assign(visits_end_cmc_1=[None, 1380], visits_sex_1=[None, "f"])
    assert visits(women) == [[[2, 1380, "female"]]]


def test_a_long_file_is_split_among_the_surveys_of_one_file(tmp_path):
    text = "[survey]\nsurvey_column = 'wave'\n[visits]\nwoman_id = 'who'\nend_cmc = 'seen'"
    women, births = own(wave=["a", "b"])
    seen = pd.DataFrame({"who": [2, 1], "seen": [1380, 1370], "wave": ["b", "a"]})
    found = visits(women, births.assign(wave="a"), seen, mapping=write(tmp_path / "m.toml", text))
    assert found == [[[1, 1370]], [[2, 1380]]]


def test_a_view_of_a_warehouse_table(tmp_path):
    text = "[visits]\ntable = 'seen'\nwoman_id = 'who'\nend_cmc = 'day'"
    rules = views.read_rules(None, write(tmp_path / "m.toml", text))
    connection = duckdb.connect()
    connection.execute("CREATE TABLE seen AS SELECT 2 AS who, '2016-04-21' AS day, 'F' AS sex")
    with closing(start(connection)) as warehouse:
        stored = warehouse.locate(None, views.table_names(rules, ["visits"]))
        columns = {"visits": warehouse.stored_types("FROM seen")}
        relation = views.build(rules, stored, columns, warehouse)["visits"].relation
        found = warehouse.run(exp.select("woman_id", "end_cmc", "sex").from_(relation), "test")
    assert found.to_numpy().tolist() == [[2, 1396, "female"]]
