"""Rights, passwords, the user's own connection, and a server that goes away."""

import re
import signal
import subprocess
import sys
import traceback
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

import fertsql
from fertsql.export.loading import load
from tests import builders
from tests.helpers import refusal, run, table
from tests.warehouse.cases import assert_agree
from tests.warehouse.servers import LOOPBACK, free_port, wait_until

pytestmark = pytest.mark.warehouse

SLEEPING = "SELECT pid FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
ONE = builders.frames([builders.woman([1390])])


@pytest.fixture
def server(postgres_target):
    return postgres_target


@contextmanager
def slow_command(server, *arguments):
    """`fertsql tfr` in a process of its own, once its query is running."""
    schema = server.load(*ONE)
    server.execute(
        f"ALTER TABLE {schema}.women RENAME TO kept; CREATE VIEW {schema}.women AS "
        f"SELECT * FROM {schema}.kept WHERE pg_sleep(100 + woman_id) IS NOT NULL"
    )
    command = [sys.executable, "-m", "fertsql", "tfr", schema, "--engine", server.url, *arguments]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
    ) as process:
        try:
            wait_until(lambda: len(server.fetch(SLEEPING)))
            yield process
        finally:
            process.kill()


def test_ctrl_c_cancels_the_query_on_the_server(server):
    with slow_command(server) as process:
        process.send_signal(signal.SIGINT)
        out, said = process.communicate(timeout=60)
    assert (process.returncode, out) == (130, "")
    assert "Traceback" not in said
    assert server.fetch(SLEEPING).empty


def test_a_connection_lost_in_a_query_gives_no_result(server, tmp_path):
    with slow_command(server, "--out", tmp_path / "tfr.csv") as process:
        server.execute(f"SELECT pg_terminate_backend(pid) FROM ({SLEEPING}) AS ours")
        out, said = process.communicate(timeout=60)
    assert (process.returncode, out) == (1, "")
    assert said.startswith("error: PostgreSQL stopped in step")
    assert "The connection is lost" in said
    assert list(tmp_path.iterdir()) == []


def test_analyses_need_only_read_rights_and_the_pg_variables(server, monkeypatch):
    schema, hidden = server.holding("example"), server.load(*ONE)
    server.execute(
        "CREATE ROLE reader LOGIN PASSWORD 'r@e/a:d'; REVOKE TEMP ON DATABASE postgres FROM PUBLIC;"
        f"GRANT USAGE ON SCHEMA {schema} TO reader;"
        f"GRANT SELECT ON ALL TABLES IN SCHEMA {schema} TO reader"
    )
    port = str(urlsplit(server.url).port)
    given = {"HOST": LOOPBACK, "PORT": port, "DATABASE": "postgres", "USER": "reader"}
    for name, value in {**given, "PASSWORD": "r@e/a:d"}.items():
        monkeypatch.setenv(f"PG{name}", value)
    assert_agree(table("averted --engine postgresql://", schema), table("averted example"))
    assert "USAGE on the schema" in refusal("tfr --engine postgres", hidden)
    assert "loading needs CREATE" in refusal("load example --schema mine --engine postgres")


@pytest.mark.parametrize(
    ("url", "message"),
    [
        ("postgresql://owner:hunter2@{host}:{port}/postgres", "authentication failed"),
        ("postgresql+psycopg://owner@{host}:{port}/postgres?password=hunter2", "authentication"),
        ("host={host} port={port} user=owner password=hunter2", "authentication failed"),
        ("postgresql://owner:hunter2@{host}:{closed}/postgres", "Connection refused"),
        ("postgresql://owner:hunter2%zz@{host}:{port}/postgres", "Cannot read the PostgreSQL URL"),
        ("postgresql://owner:hunter2@{host}@{host}:{port}/postgres", "Cannot read the PostgreSQL"),
        ("postgresql://{host}:{port}/hunter2@{host}/postgres", "Cannot read the PostgreSQL URL"),
        ("host={host} port={port} password=my hunter2", "Cannot read the PostgreSQL URL"),
    ],
)
def test_a_failure_to_connect_shows_no_password(server, url, message):
    url = url.format(host=LOOPBACK, port=urlsplit(server.url).port, closed=free_port())
    with pytest.raises(fertsql.FertsqlError, match=message) as raised:
        fertsql.open("survey", engine=url)
    assert "hunter2" not in "".join(traceback.format_exception(raised.value, limit=0))


def test_no_output_or_generated_file_holds_the_password(server, tmp_path):
    schema, password = server.holding("example"), urlsplit(server.url).password
    files = ("--dbt", tmp_path / "project", "--out", tmp_path / "tfr.sql")
    done = run("compile tfr", schema, "--engine", server.url, *files)
    with fertsql.open(schema, engine=server.url) as survey:
        texts = [repr(survey), done.stderr, refusal("tfr", server.url, "--engine", server.url)]
    texts += [path.read_text() for path in tmp_path.rglob("*") if path.is_file()]
    assert len(texts) > 10
    assert not any(password in text for text in texts)


def test_a_report_has_the_same_tables_and_no_password(server, tmp_path):
    sources = {"here": ["example"], "there": [server.holding("example"), "--engine", server.url]}
    for name, data in sources.items():
        done = run("report", *data, "--out", tmp_path / f"{name}.html")
        assert done.exit_code == 0, done.stderr
    here, there = ((tmp_path / f"{name}.html").read_text(encoding="utf-8") for name in sources)
    assert urlsplit(server.url).password not in there
    figures = [re.findall(r"(?s)<td.*?</td>", page) for page in (here, there)]
    assert len(figures[0]) > 100
    assert figures[1] == figures[0]


def test_the_users_connection_keeps_its_transaction_and_settings(server):
    import psycopg

    with psycopg.connect(server.url, row_factory=psycopg.rows.dict_row) as connection:
        connection.execute("CREATE SCHEMA unsaved; SET search_path = unsaved")
        load(*ONE, engine=connection, schema="unsaved")
        with fertsql.open(engine=connection) as survey:
            assert survey.tfr(se="none")["births"][0] == 1
        assert connection.execute("SHOW enable_nestloop").fetchone() == {"enable_nestloop": "on"}
        connection.execute("DELETE FROM women")
        connection.rollback()
        with pytest.raises(fertsql.FertsqlError, match="Unknown schema 'unsaved'"):
            fertsql.open("unsaved", engine=connection)
        assert connection.info.transaction_status.name == "IDLE"


def test_postgresqls_own_types_serve_as_ids_and_subgroups(server):
    schema = server.new_name()
    server.execute(
        f"CREATE SCHEMA {schema}; CREATE TYPE {schema}.place AS ENUM ('urban');"
        f"CREATE TABLE {schema}.women AS SELECT gen_random_uuid() AS woman_id, "
        "1100::smallint AS birth_cmc, 1400::numeric AS interview_cmc, 2.5::numeric(4, 2) AS weight,"
        f"'urban'::{schema}.place AS place, 'a'::char(3) AS padded, ARRAY[1] AS listed;"
        f"CREATE TABLE {schema}.pregnancies AS SELECT woman_id, 1390 AS end_cmc FROM {schema}.women"
    )
    with fertsql.open(schema, engine=server.url) as survey:
        found = survey.tfr(by=["place", "padded", "listed"], se="none")
    assert found[["place", "padded", "listed", "births"]].iloc[0].tolist() == [
        *("urban", "a", "{1}", 2.5)
    ]


def test_a_name_that_postgresql_would_cut_is_refused(server):
    with pytest.raises(fertsql.FertsqlError, match="63 bytes"):
        server.load(ONE[0].assign(**{"é" * 32: 1}), ONE[1])


def test_replacing_a_survey_keeps_grants_and_views(server):
    schema = server.load(ONE[0].assign(gone="a", retyped="a"), ONE[1])
    server.execute(
        f"CREATE ROLE analyst; GRANT SELECT ON {schema}.women TO analyst;"
        f"CREATE VIEW {schema}.born AS SELECT birth_cmc FROM {schema}.women"
    )
    women = ONE[0].assign(added=1.5, retyped=2)
    load(women, ONE[1], engine=server.url, schema=schema, replace=True)
    allowed = server.fetch(f"SELECT has_table_privilege('analyst', '{schema}.women', 'SELECT')")
    assert allowed.iloc[0, 0]
    assert len(server.fetch(f"SELECT * FROM {schema}.born")) == 1
    (row,) = server.fetch(f"SELECT * FROM {schema}.women").to_dict("records")
    assert (row["added"], row["retyped"], "gone" in row) == (1.5, 2, False)
