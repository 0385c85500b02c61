"""Write the generated pages, and run the manual's examples to fill in their output.

    python -m docs.build [PAGE...]

A page is named without its folder, as in `methods` or `README`. The default is every page.

In a page, a console block's commands, and each python and sql block, run in order in an empty
folder. The sql blocks see the example survey and the macros. Other blocks are left alone.
"""

import contextlib
import re
import shlex
import sys
import tempfile
from pathlib import Path
from typing import Any
from unittest import mock

from typer.testing import CliRunner

import fertsql
from docs.references import commands, macros, python
from fertsql.cli import load_app

DOCS = Path(__file__).resolve().parent
_BLOCK = re.compile(r"^( *)```(console|python|sql)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
_CONNECTION = "the connection of the sql blocks"
_NOTICE = "<!-- Written by `make docs-update`. Edit the code, not this page. -->\n"
_GENERATED = {"commands": commands.page, "macros": macros.page, "python-api": python.page}


def pages() -> dict[str, Path]:
    beside = [DOCS.parent / "README.md", DOCS.parent / "CONTRIBUTING.md"]
    return {page.stem: page for page in [*beside, *sorted(DOCS.rglob("*.md"))]}


def rebuilt(page: Path) -> str:
    """What the page should say. An example that fails raises an error."""
    if page.stem in _GENERATED:
        return "\n".join([_NOTICE, *_GENERATED[page.stem]()]).rstrip() + "\n"
    text = page.read_text(encoding="utf-8")
    names: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return _BLOCK.sub(lambda block: _run_block(block, names), text)


def _run_block(block: re.Match[str], names: dict[str, Any]) -> str:
    indent, language, body = block.groups()
    code = "".join(line.removeprefix(indent) for line in body.splitlines(keepends=True))
    if language == "console":
        typed = [line for line in code.splitlines() if line.startswith("$ ")]
        return "```console\n" + "".join(f"{line}\n{_output(line)}" for line in typed) + "```"
    if language == "python":
        with contextlib.redirect_stdout(None):
            exec(code, names)
    else:
        if _CONNECTION not in names:
            with fertsql.open("example") as survey:
                names[_CONNECTION] = survey.connect()
        for statement in names[_CONNECTION].extract_statements(code):
            names[_CONNECTION].execute(statement).fetchall()
    return block.group()


def _output(line: str) -> str:
    """What a terminal shows, without the notes and warnings, which go to standard error."""
    _, program, *words = shlex.split(line)
    with mock.patch("fertsql.output.formats.on_terminal", return_value=True):
        done = CliRunner().invoke(load_app(), words, env={"COLUMNS": "100"}, catch_exceptions=False)
    if program != "fertsql" or done.exit_code:
        raise RuntimeError(f"{line} failed:\n{done.stderr}")
    return done.stdout


if __name__ == "__main__":
    known = pages()
    chosen = [Path(name).stem for name in sys.argv[1:]] or list(known)
    if unknown := [name for name in chosen if name not in known]:
        sys.exit(f"There is no page {unknown[0]}. The pages are: {', '.join(known)}.")
    for name in chosen:
        known[name].write_text(rebuilt(known[name]), encoding="utf-8")
