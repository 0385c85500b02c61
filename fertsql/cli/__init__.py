"""The command line. Commands only call the library, and import it only when they run."""

import gc
import os
import pkgutil
import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import typer

from fertsql.cli import commands
from fertsql.cli.framework import COMMANDS, build_app, say
from fertsql.cli.signals import stopping_cleanly

_REMEDY = (
    "Reading or writing stopped, so any output is incomplete. Check the free space and your rights "
    "where the output and the temporary files go."
)


def load_app(only: str | None = None) -> typer.Typer:
    """Every command or, to start sooner, only the one named if there is one of that name."""
    modules = [f"{commands.__name__}.{m.name}" for m in pkgutil.iter_modules(commands.__path__)]
    for module in sorted(modules, key=lambda name: not _defines(name, only)):
        import_module(module)
        if named := [entry for entry in COMMANDS if entry.name == only]:
            return build_app(named)
    return build_app(COMMANDS)


def _defines(module: str, command: str | None) -> bool:
    """A guess from its text, which is much cheaper than importing it."""
    if not command or not (spec := find_spec(module)) or not spec.origin:
        return False
    path, function = Path(spec.origin), command.replace("-", "_")
    return path.suffix == ".py" and path.is_file() and f"def {function}(" in path.read_text("utf-8")


def main() -> None:
    # Importing makes many objects and no garbage; looking for it takes a tenth of a short run.
    gc.set_threshold(1_000_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        with stopping_cleanly():
            try:
                load_app(*sys.argv[1:2])(prog_name="fertsql")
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
