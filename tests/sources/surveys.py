"""Tiny made-up surveys, and ways to load them."""

import duckdb
import pandas as pd

from fertsql.base import messages
from fertsql.sources.opening import load


class Loaded:
    """What `load` makes of some data: rows as lists, with None for null."""

    def __init__(self, *data, **options):
        self.connection = duckdb.connect()
        with messages.capture() as said:
            self.source = load(self.connection, data, **options)
        self.notes = " ".join(messages.texts(said, "note"))
        self.warnings = " ".join(messages.texts(said, "warning"))

    def table(self, name):
        table = self.connection.table(name)
        rows = table.fetchall()
        return {column: [row[at] for row in rows] for at, column in enumerate(table.columns)}

    @property
    def women(self):
        return self.table("women")

    @property
    def births(self):
        return self.table("pregnancies")


def dhs(**columns):
    """Two women born at 1100 and interviewed at 1400; the first had a birth at 1390."""
    base = {"v005": 1_000_000, "v008": 1400, "v011": 1100, "b3_01": [1390, None]}
    return pd.DataFrame({k: v for k, v in (base | columns).items() if v is not ...})


def own(**columns):
    """The same two women in the survey folder's columns."""
    women = pd.DataFrame({"woman_id": [1, 2], "birth_cmc": 1100, "interview_cmc": 1400} | columns)
    return women, pd.DataFrame({"woman_id": [1], "end_cmc": [1390]})


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def csv(path, frame, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame.to_csv(path, index=False, **options)
    return path


def folder(path, women, births):
    csv(path / "women.csv", women)
    csv(path / "pregnancies.csv", births)
    return path
