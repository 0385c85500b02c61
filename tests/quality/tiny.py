"""Tiny surveys for the checks: a woman born in month 1000 and interviewed at 40, in month 1480."""

import duckdb
import pandas as pd

import fertsql
from fertsql import schema
from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.survey_tables import SurveyTables
from fertsql.base import messages
from fertsql.dataset import Dataset
from fertsql.schema import SQL_TYPES
from fertsql.sources.base import Source


def woman(woman_id=1, **values):
    return {"woman_id": woman_id, "birth_cmc": 1000, "interview_cmc": 1480, **values}


def birth(end_cmc, woman_id=1, **values):
    return {"woman_id": woman_id, "end_cmc": end_cmc, **values}


def loss(end_cmc, woman_id=1, **values):
    return birth(end_cmc, woman_id, outcome="miscarriage", **values)


def connect(women, pregnancies):
    """The rows exactly as given, as in a user's own database: no reader has tidied them."""
    connection = duckdb.connect()
    for name, rows in (("women", women), ("pregnancies", pregnancies)):
        columns = list(
            dict.fromkeys([*schema.REGISTRY[name].required, *(c for row in rows for c in row)])
        )
        kinds = {c: SQL_TYPES.get(schema.TABLES[name].get(c, "text"), "BIGINT") for c in columns}
        if any(isinstance(row["woman_id"], str) for row in women):
            kinds["woman_id"] = "VARCHAR"
        frame = pd.DataFrame([[row.get(c) for c in columns] for row in rows], None, columns, object)
        typed = (duckdb.ColumnExpression(c).cast(kinds[c]).alias(c) for c in columns)
        connection.from_df(frame).select(*typed).create(name)
    return connection


def survey(women, pregnancies):
    engine = DuckDBEngine(connect(women, pregnancies), owned=True)
    return fertsql.Survey(Dataset(SurveyTables(engine), Source("tiny")))


def checked(women, pregnancies, **options):
    with messages.capture(), survey(women, pregnancies) as opened:
        return opened.check(**options)


def found(women, pregnancies):
    result = checked(women, pregnancies).set_index("check")
    return result[result["status"] == "found"]["count"].dropna().to_dict()


def folder(path, women, pregnancies):
    path.mkdir()
    with connect(women, pregnancies) as connection:
        for name in schema.TABLES:
            connection.table(name).write_parquet(str(path / f"{name}.parquet"))
    return path
