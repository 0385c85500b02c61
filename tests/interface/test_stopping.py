"""A command that is stopped, or cannot write, leaves nothing behind and loses nothing."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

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
