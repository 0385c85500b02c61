"""The command line. Commands only call the library, and import it only when they run."""

import gc
import os
import pkgutil
import sys
from importlib import import_module

import typer

from fertsql.cli import commands
from fertsql.cli.application import build_app
from fertsql.cli.framework import say
from fertsql.cli.signals import stopping_cleanly

_REMEDY = (
    "Reading or writing stopped, so any output is incomplete. Check the free space and your rights "
    "where the output and the temporary files go."
)


def load_app() -> typer.Typer:
    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}")
    return build_app()


def main() -> None:
    # Importing makes many objects and no garbage; looking for it takes a tenth of a short run.
    gc.set_threshold(1_000_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with stopping_cleanly():
            try:
                load_app()(prog_name="fertsql")
            finally:
                sys.stdout.flush()
    except OSError as error:
        # Keep Python from failing again as it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # where the reader, such as head, has left
            place = f" ({error.filename})" if error.filename else ""
            say("error", f"{error.strerror or error}{place}. {_REMEDY}")
            sys.exit(1)
    finally:
        gc.freeze()  # nor is it worth collecting on the way out
