"""Reach fertsql only as a user does: through the entry point, the public names and DuckDB."""

import contextlib
import io
import lzma
import shlex
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

import duckdb
import pandas as pd
import typer

import fertsql
from fertsql.cli import main

HERE = Path(__file__).resolve().parent
STORED = HERE / "stored"  # by 0.1
SECOND = STORED / "0.2"
_SCRATCH = tempfile.TemporaryDirectory(prefix="fertsql-released-", ignore_cleanup_errors=True)
SCRATCH = Path(_SCRATCH.name)


@cache
def program():
    """The commands that `main` would run, taken without its changes to this process."""
    with (
        mock.patch.object(typer.Typer, "__call__", autospec=True) as call,
        mock.patch("sys.argv", ["fertsql"]),
        mock.patch("gc.freeze"),
        mock.patch("gc.set_threshold"),
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        main()
    return typer.main.get_command(call.call_args.args[0])


def run(line):
    """The output of a command that must succeed. It may name {here}, {stored} and {scratch}."""
    words = [word.format(here=HERE, stored=STORED, scratch=SCRATCH) for word in shlex.split(line)]
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()) as said,
    ):
        status = program().main(words, "fertsql", standalone_mode=False)
    assert not status, f"fertsql {line}\n{said.getvalue()}"
    return out.getvalue()


def read(source):
    return pd.read_csv(source, dtype=str, keep_default_na=False)


def table(line):
    return read(io.StringIO(run(f"{line} --format csv")))


def as_text(frame):
    return read(io.StringIO(frame.to_csv(index=False)))


@cache
def unpacked(name, folder=STORED):
    """A copy of a stored DuckDB file."""
    path = SCRATCH / folder.name / f"old_{name}"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(lzma.decompress((folder / f"{name}.xz").read_bytes()))
    return path


@cache
def macro_home(name, folder=STORED):
    """A connection with the stored survey and macros: from the script, a new file or the old."""
    if name == "stored":
        connection, path = duckdb.connect(), unpacked("database.duckdb", folder)
        connection.execute(f"ATTACH '{path}' AS old (READ_ONLY); USE old")
        return connection
    if name == "database":
        run("database {stored}/simulated --out {scratch}/new.duckdb")
        return duckdb.connect(SCRATCH / "new.duckdb", read_only=True)
    connection = duckdb.connect()
    for each in tables_of(folder):
        connection.read_parquet(str(folder / "simulated" / f"{each}.parquet")).create(each)
    connection.execute(_script())
    return connection


def tables_of(folder):
    return ["women", "pregnancies", *(["calendar", "siblings"] if folder == SECOND else [])]


@cache
def _script():
    return run("macros")


@cache
def example():
    return fertsql.open("example")
