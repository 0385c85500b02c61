"""A command that is stopped, or cannot write, leaves nothing behind and loses nothing."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

import fertsql
from fertsql.base.scratch import KEPT, Scratch
from fertsql.querying import session
from tests import builders
from tests.helpers import refusal, run

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and /dev/full")

# The signal comes while DuckDB is at work, with a temporary folder and a draft output.
STOPPED = """
import os, threading, time, fertsql
from contextlib import closing, suppress
from fertsql.backends.duck import DuckDBEngine
from fertsql.base.files import replacing
from fertsql.cli import main

def endless(*data, out, **options):
    with replacing(out) as draft, closing(DuckDBEngine.start()) as engine:
        draft.write_text("half")
        with suppress(KeyboardInterrupt):  # as a library might
            if os.environ["SIGNAL"] == "1":
                os.kill(os.getpid(), 1)
                time.sleep(60)
        threading.Timer(0.2, os.kill, (os.getpid(), int(os.environ["SIGNAL"]))).start()
        engine.fetch("SELECT sum(hash(range)) FROM range(100000000000)", "endless")

fertsql.import_survey = endless
main()
"""


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_file_and_no_traceback(name, tmp_path):
    number = getattr(signal, name)
    done = subprocess.run(
        [sys.executable, "-c", STOPPED, "import", "example", "--out", tmp_path / "out"],
        env={**os.environ, "TMPDIR": str(tmp_path), "SIGNAL": str(int(number))},
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # as in a terminal
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (done.returncode, done.stderr.strip()) == (128 + number, "")
    assert list(tmp_path.iterdir()) == []


def test_a_full_standard_output_is_an_error_in_words():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "fertsql", "potential"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert "error: No space left on device" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_write_protected_file_is_left_as_it_is(tmp_path):
    out = tmp_path / "kept.csv"
    out.write_text("mine")
    out.chmod(0o444)
    assert "write-protected" in refusal("potential --out", out)
    assert out.read_text() == "mine"


def test_a_folder_with_a_write_protected_table_is_left_as_it_is(tmp_path):
    source, out = tmp_path / "source", tmp_path / "out"
    builders.folder(source, builders.woman([1390]))
    assert run("import", source, "--out", out).exit_code == 0
    (out / "women.parquet").chmod(0o444)
    assert "write-protected" in refusal("import", source, "--out", out)


KILLED = """
import os, sys, pathlib
from fertsql.base.scratch import Scratch

folders = [Scratch(pathlib.Path(sys.argv[1])) for _ in range(2)]
(folders[0].path / "women.parquet").write_text("respondents")
(folders[1].path / sys.argv[2]).mkdir()
print(folders[1].path.name, flush=True)
os.kill(os.getpid(), 9)
"""


def test_a_later_run_removes_only_what_a_killed_run_can_spare(tmp_path):
    living, foreign, linked = Scratch(tmp_path), tmp_path / ".fertsql-a", tmp_path / ".fertsql-b"
    foreign.mkdir()
    (foreign / "in-use").write_text("fertsql on another machine")
    linked.symlink_to(foreign)
    words = [sys.executable, "-c", KILLED, tmp_path, KEPT]
    with_only_copy = tmp_path / subprocess.run(words, capture_output=True, text=True).stdout.strip()
    assert len(list(tmp_path.glob("*/women.parquet"))) == 1
    with Scratch(tmp_path) as new:
        assert set(tmp_path.iterdir()) == {living.path, foreign, linked, with_only_copy, new}


def test_a_workbook_that_is_stopped_leaves_no_rows_behind(tmp_path, monkeypatch):
    def stop(*arguments):
        assert any(path.is_file() and path.stat().st_size > 500 for path in tmp_path.rglob("*"))
        raise KeyboardInterrupt

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr("xlsxwriter.packager.Packager._write_workbook_file", stop)
    assert run("potential --out", tmp_path / "out.xlsx").exit_code == 130
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("command", "place", "error"),
    [
        (
            "tfr {source}",
            "sources.readers.archives.Workspace._copy",
            OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)),
        ),
        (
            "simulate --women 200 --out {out}",
            "simulation.storage.write_folder",
            duckdb.TransactionException("Could not write file: No space left on device"),
        ),
    ],
)
def test_a_full_disk_is_not_blamed_on_the_data(tmp_path, monkeypatch, command, place, error):
    def fail(*arguments, **options):
        raise error

    source = builders.folder(tmp_path / "source", builders.woman([1390]))
    source = shutil.make_archive(source, "zip", source)
    monkeypatch.setattr(f"fertsql.{place}", fail)
    said = refusal(command.format(source=source, out=tmp_path / "out"))
    assert "Your data are not at fault" in said
    assert "TMPDIR" in said


def test_a_result_of_sql_comes_whole_in_parts_or_is_refused(monkeypatch):
    monkeypatch.setattr(session, "_VECTORS", 1)
    data = builders.survey(builders.woman([1390]))
    query = "SELECT nullif(range, 9000) AS n, if(range > 5000, 'a', NULL) AS t FROM range(10000)"
    found = data.sql(query)
    assert (len(found), found["n"].count(), found["t"].count()) == (10_000, 9_999, 4_999)
    assert found.dtypes.equals(duckdb.sql(query).df().dtypes)
    monkeypatch.setattr(session, "_most_bytes", lambda: 10**6)
    with pytest.raises(fertsql.FertsqlError, match=r"too large for the memory.*COPY"):
        data.sql("FROM range(1000000000000)")
