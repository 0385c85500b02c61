"""--memory and --threads reach whatever starts DuckDB, and large work spills to disk."""

import inspect

import duckdb

import fertsql
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS
from fertsql.survey import dataset_of

RUN_NO_QUERY = {"acceptors", "programme", "potential", "macros", "draft-mapping"}
WOMEN = 600_000


def test_every_command_that_runs_queries_takes_the_limits():
    load_app()
    takes = {entry.name: set(inspect.signature(entry.run).parameters) for entry in COMMANDS}
    assert {name for name in takes if not {"memory", "threads"} <= takes[name]} == RUN_NO_QUERY


def test_the_audit_runs_under_a_tight_limit(tmp_path):
    """Its groups alone need more than the 40 MB that DuckDB gets. One birth is of no woman."""
    with duckdb.connect() as connection:
        connection.sql(
            "SELECT range AS woman_id, 1000 AS birth_cmc, 1400 AS interview_cmc FROM range($n)",
            params={"n": WOMEN},
        ).write_parquet(str(tmp_path / "women.parquet"))
        connection.sql(
            "SELECT range // 3 AS woman_id, 1290 + 40 * (range % 3) AS end_cmc FROM range($n)",
            params={"n": 3 * WOMEN + 1},
        ).write_parquet(str(tmp_path / "pregnancies.parquet"))
    with fertsql.open(tmp_path, memory="80MB", threads=1) as survey:
        audit = dataset_of(survey).audit
    assert audit.counts["interviews"] == WOMEN
    assert audit.counts["pregnancy_rows"] == 3 * WOMEN + 1
    assert [found[0] for found in audit.errors.values()] == [1]
