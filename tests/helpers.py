"""Run the command line in this process."""

import io
import shlex

import pandas as pd
from typer.testing import CliRunner

from fertsql.cli import load_app


def run(command, *arguments):
    """Run `fertsql COMMAND ARGUMENTS`; a crash is raised, a refusal returned."""
    words = [*shlex.split(command), *map(str, arguments)]
    return CliRunner().invoke(load_app(), words, catch_exceptions=False)


def table(command, *arguments):
    """The result of a command that must succeed."""
    done = run(command, *arguments, "--format", "csv")
    assert done.exit_code == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout))


def refusal(command, *arguments):
    """The message of a command that must fail cleanly."""
    done = run(command, *arguments)
    assert done.exit_code != 0, done.stdout
    assert done.stdout == ""
    return done.stderr
