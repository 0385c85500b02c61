"""Folders, the user's own session, a cluster of two executors, and Spark Connect."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import fertsql
from fertsql.backends.engines import start
from fertsql.base.resources import EXAMPLE
from fertsql.export.compiling import compile
from fertsql.export.loading import load
from tests import builders
from tests.helpers import refusal
from tests.warehouse.cases import assert_agree, result
from tests.warehouse.servers import LOOPBACK, free_port, wait_until

pytestmark = pytest.mark.warehouse

ROOT = Path(__file__).parents[2]
ENDLESS = """
CREATE VIEW {0}.women AS
SELECT id AS woman_id, 1100 AS birth_cmc, 1400 + id % 2 AS interview_cmc
FROM range(10000000000000)
"""


def endless_survey(session, schema):
    """Opening reads the distinct values, so the women become endless only after that."""
    session.sql(f"CREATE SCHEMA {schema}")
    session.sql(
        f"CREATE VIEW {schema}.women AS SELECT 1L AS woman_id, 1100 AS birth_cmc, "
        "1400 AS interview_cmc"
    )
    session.sql(f"CREATE VIEW {schema}.pregnancies AS SELECT 1 AS woman_id, 1390 AS end_cmc")


def make_endless(survey, schema):
    session = survey._dataset.tables.engine._session
    session.sql(f"DROP VIEW {schema}.women")
    session.sql(ENDLESS.format(schema))


def interrupt(analysis, after):
    """Press Ctrl-C. PySpark's own handler would cancel every job, and hide whether we do."""

    def press():
        after()
        os.kill(os.getpid(), signal.SIGINT)

    theirs = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Thread(target=press, daemon=True).start()
            analysis()
    finally:
        signal.signal(signal.SIGINT, theirs)


def python(*arguments):
    command = [sys.executable, "-m", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=900)


def test_a_folder_is_read_in_place_and_the_session_left_as_it_was(spark):
    settings = spark.sql("SET").collect()
    with fertsql.open(EXAMPLE, engine=spark) as survey:
        assert_agree(survey.tfr(by="education"), fertsql.open("example").tfr(by="education"))
    assert spark.sql("SHOW VIEWS").collect() == []
    assert spark.sql("SET").collect() == settings


def test_sql_compiled_for_a_folder_names_its_files(spark):
    select = compile("tfr", EXAMPLE, engine=spark)
    expected = fertsql.open("example").tfr()["tfr"][0]
    assert spark.sql(select).first()["tfr"] == pytest.approx(expected, abs=1e-9)


def test_mistakes_are_named(spark, tmp_path):
    assert "finds no women.parquet" in refusal("tfr --engine local[2]", tmp_path)
    (tmp_path / "women.parquet").write_text("not Parquet")
    assert "while opening women.parquet" in refusal("tfr --engine local[2]", tmp_path)
    assert "needs no loading" in refusal("load example --engine local[2] --schema", tmp_path)
    assert "with another master" in refusal("tfr survey --engine local[1]")


@pytest.mark.parametrize("url", ["spark://{}:{}", "sc://{}:{}/;token=hunter2"])
def test_a_refused_connection_is_reported_without_the_token(spark, url):
    message = refusal("tfr survey --engine", url.format(LOOPBACK, free_port()))
    assert "Connection refused" in message
    assert "hunter2" not in message


def test_ctrl_c_cancels_the_job(spark):
    endless_survey(spark, "endless")
    running = spark.sparkContext.statusTracker().getActiveJobsIds
    try:
        with fertsql.open("endless", engine=spark) as survey:
            make_endless(survey, "endless")
            interrupt(survey.tfr, after=lambda: wait_until(running))
        assert wait_until(lambda: not running(), 30)
    finally:
        spark.sparkContext.cancelAllJobs()


def test_the_command_starts_a_session_of_its_own(spark):
    done = python("fertsql", "tfr", "example", "--engine", "local[2]", "--format", "json")
    assert done.returncode == 0, done.stderr
    expected = fertsql.open("example").tfr()["tfr"][0]
    assert json.loads(done.stdout)[0]["tfr"] == pytest.approx(expected, abs=1e-9)


def test_tables_are_not_loaded_into_a_session_that_would_forget_them(spark):
    done = python("fertsql", "load", "example", "--engine", "local[1]", "--schema", "survey")
    assert done.returncode == 1
    assert "no lasting catalog" in done.stderr


def test_two_executor_processes_share_the_work(spark):
    done = python("tests.warehouse.on_a_cluster", EXAMPLE)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert len(found["tasks"]) == 2
    assert min(found["tasks"]) > 0
    expected = fertsql.open("example").averted(measure=["union_simple", "parity"], by="residence")
    assert_agree(pd.DataFrame(found["result"]), expected)


def test_spark_connect_reads_a_folder(spark_connect):
    line = "averted example --measure last_wanted_simple --by residence"
    found, _ = result(line, str(EXAMPLE), "--engine", spark_connect[0])
    assert_agree(found, result(line, "example")[0])


def test_spark_connect_loads_a_schema(spark_connect):
    url, _ = spark_connect
    load(*builders.frames([builders.woman([1390])]), engine=url, schema="loaded")
    with fertsql.open("loaded", engine=url) as survey:
        assert survey.tfr(se="none")["births"][0] == 1


def test_spark_connect_is_interrupted_and_then_lost(spark_connect):
    """This ends the server, so it comes last."""
    url, server = spark_connect
    with closing(start(url)) as warehouse:
        endless_survey(warehouse._session, "endless")
    with fertsql.open("endless", engine=url) as survey:
        make_endless(survey, "endless")
        interrupt(survey.tfr, after=lambda: time.sleep(5))
        # The endless job took both of the server's cores, so this waits until it is cancelled.
        with ThreadPoolExecutor(1) as pool:
            counted = pool.submit(
                survey._dataset.tables.engine.fetch, "SELECT sum(id) FROM range(5)", "sum"
            )
            try:
                assert counted.result(timeout=120).iloc[0, 0] == 10
            finally:
                threading.Timer(5, server.kill).start()
        with pytest.raises(fertsql.FertsqlError, match="The connection is lost"):
            survey.tfr()
