"""Write the generated pages, and run the manual's examples to fill in their output.

    python docs/build.py

In a page, a console block's commands, and each python and sql block, run in order in an empty
folder. The sql blocks see the example survey and the macros. Other blocks are left alone.
"""

import contextlib
import re
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer
from sqlglot import exp
from typer.testing import CliRunner

import fertsql
from fertsql import schema
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS
from fertsql.compiler import catalog
from fertsql.compiler.constants import literal
from fertsql.compiler.inputs import typed
from fertsql.querying.macro_inputs import arguments
from fertsql.querying.macros import description

DOCS = Path(__file__).resolve().parent
_BLOCK = re.compile(r"^( *)```(console|python|sql)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
_CONNECTION = "the connection of the sql blocks"
_GENERATED = "<!-- Written by docs/build.py (make docs). Edit the code, not this page. -->\n"


def pages() -> list[Path]:
    return [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


def rebuilt(page: Path) -> str:
    """What the page should say. An example that fails raises an error."""
    generate = {"commands.md": command_reference, "macros.md": macro_reference}.get(page.name)
    if generate:
        return "\n".join([_GENERATED, *generate()]).rstrip() + "\n"
    text = page.read_text(encoding="utf-8")
    names: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return _BLOCK.sub(lambda block: _run_block(block, names), text)


def _run_block(block: re.Match[str], names: dict[str, Any]) -> str:
    indent, language, body = block.groups()
    code = "".join(line.removeprefix(indent) for line in body.splitlines(keepends=True))
    if language == "console":
        commands = [line for line in code.splitlines() if line.startswith("$ ")]
        return "```console\n" + "".join(f"{line}\n{_output(line)}" for line in commands) + "```"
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
    """Standard output only: notes and warnings go to standard error."""
    _, program, *words = shlex.split(line)
    done = CliRunner().invoke(load_app(), words, env={"COLUMNS": "100"}, catch_exceptions=False)
    if program != "fertsql" or done.exit_code:
        raise RuntimeError(f"{line} failed:\n{done.stderr}")
    return done.stdout


def command_reference() -> Iterator[str]:
    group: Any = typer.main.get_command(load_app())
    commands = list(group.commands.values())
    rows = {command.name: dict(map(_option_row, command.params)) for command in commands}
    every = [row for options in rows.values() for row in options.items()]
    shared = dict(row for row in every if every.count(row) >= 8)
    yield "# Commands\n"
    yield "Results go to standard output, and notes and warnings to standard error. Only the"
    yield "`table` format rounds. `fertsql COMMAND --help` gives the same as this page.\n"
    yield "## Shared options\n"
    yield from _table(["Option", "Meaning"], shared.items())
    examples = {command.name: command.examples for command in COMMANDS}
    for panel in dict.fromkeys(command.rich_help_panel for command in commands):
        yield f"## {panel}\n"
        for command in (c for c in commands if c.rich_help_panel == panel):
            options = rows[command.name].items()
            yield f"### {command.name}\n\n{command.help}\n"
            yield "\n".join(["```sh", *(f"fertsql {e}" for e in examples[command.name]), "```\n"])
            if own := [row for row in options if row not in shared.items()]:
                yield from _table(["Option", "Meaning"], own)
            if common := [
                name.split()[0].strip("`") for name, text in options if shared.get(name) == text
            ]:
                yield f"Shared: {', '.join(f'`{name}`' for name in common)}.\n"


def _option_row(parameter: Any) -> tuple[str, str]:
    flag = parameter.opts[0] if parameter.opts[0].startswith("-") else None
    return (
        f"`{' '.join(filter(None, [flag, parameter.metavar])) or parameter.name.upper()}`",
        parameter.help,
    )


def macro_reference() -> Iterator[str]:
    yield "# Macros\n"
    yield "The table macros that `fertsql database` and `fertsql macros` define: see"
    yield "[SQL in DuckDB](duckdb.md). Name each argument, as in `FROM tfr(months := 60)`.\n"
    with fertsql.open("example") as survey, survey.connect() as connection:
        for table in schema.optional_tables():  # only their columns matter here
            nulls = [typed(exp.null(), k).as_(c) for c, k in schema.REGISTRY[table].kinds.items()]
            connection.sql(exp.select(*nulls).sql("duckdb")).create(table)
        columns = {name: connection.table_function(name).columns for name in catalog.macros()}
    for name, macro in sorted(catalog.macros().items()):
        window = f" The default window is {macro.months} months." if macro.months else ""
        yield f"## {name}\n\n{description(name)}{window}\n"
        yield f"- Arguments: {', '.join(f'`{key}`' for key in arguments(name))}."
        yield f"- Columns: {', '.join(f'`{key}`' for key in columns[name])}.\n"
    yield "## Arguments\n"
    used = {
        (key, one.description): one for m in catalog.macros() for key, one in arguments(m).items()
    }
    rows = (_argument_row(name, declared) for (name, _), declared in sorted(used.items()))
    yield from _table(["Argument", "Default", "Meaning"], rows)


def _argument_row(name: str, declared: catalog.Parameter) -> tuple[str, str, str]:
    choices = ", ".join(f"`{literal(choice).sql('duckdb')}`" for choice in declared.choices)
    meaning = declared.description + (f" One of {choices}." if choices else "")
    return f"`{name}`", f"`{literal(declared.default).sql('duckdb')}`", meaning


def _table(head: list[str], rows: Any) -> Iterator[str]:
    for row in (head, ["---"] * len(head), *rows):
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |"
    yield ""


if __name__ == "__main__":
    for name in ("commands.md", "macros.md"):
        (DOCS / name).touch()
    for page in pages():
        page.write_text(rebuilt(page), encoding="utf-8")
