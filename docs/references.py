"""The pages of the reference that are written from the code: commands, Python and macros."""

import inspect
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

import typer
from sqlglot import exp

import fertsql
from fertsql import schema
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS
from fertsql.compiler import catalog
from fertsql.compiler.constants import literal
from fertsql.compiler.inputs import typed
from fertsql.querying.macro_inputs import arguments
from fertsql.querying.macros import description

_SHARED_FROM = 8  # an option that so many commands or functions take is described once


def command_reference() -> Iterator[str]:
    group: Any = typer.main.get_command(load_app())
    commands = list(group.commands.values())
    rows = {command.name: dict(map(_option_row, command.params)) for command in commands}
    every = [row for options in rows.values() for row in options.items()]
    shared = dict(row for row in every if every.count(row) >= _SHARED_FROM)
    yield "# Commands\n"
    yield "`fertsql COMMAND --help` gives the same text as this page. To find a command, see"
    yield "[From a question to its command](../how-to/which-command.md).\n"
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
                name.split()[0].strip("`,") for name, text in options if shared.get(name) == text
            ]:
                yield f"Shared: {', '.join(f'`{name}`' for name in common)}.\n"


def _option_row(parameter: Any) -> tuple[str, str]:
    names = [parameter.opts[0], *parameter.secondary_opts]
    flag = "`, `".join(name for name in names if name.startswith("-"))
    return (
        f"`{' '.join(filter(None, [flag, parameter.metavar])) or parameter.name.upper()}`",
        parameter.help,
    )


def macro_reference() -> Iterator[str]:
    yield "# Macros\n"
    yield "These are the table macros of `fertsql sql`, `database` and `macros`: see"
    yield "[Use SQL in DuckDB](../how-to/duckdb.md)."
    yield "Name each argument, as in `FROM tfr(months := 60)`.\n"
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


def python_reference() -> Iterator[str]:
    """Read at run time, because only then does a function show all its keywords."""
    public = {name: getattr(fertsql, name) for name in fertsql.__all__ if name != "__version__"}
    classes = {name: one for name, one in public.items() if inspect.isclass(one)}
    functions = {f"fertsql.{name}": one for name, one in public.items() if name not in classes}
    members = {
        name: {
            f"{name}.{key}": getattr(owner, key)
            for key in list(vars(owner))
            if not key.startswith("_")
        }
        for name, owner in classes.items()
    }
    everything = [*functions.values(), *(one for own in members.values() for one in own.values())]
    uses = Counter(row for one in everything for row in _keyword_rows(one))
    shared = sorted(row for row, count in uses.items() if count >= _SHARED_FROM)
    yield "# Python reference\n"
    yield "These names and `__version__` are public. Every submodule is private."
    yield "[Use Python](../how-to/python.md) has examples. An argument that a function's own table"
    yield "does not describe is one of the [shared arguments](#shared-arguments).\n"
    yield "## Functions\n"
    for name in sorted(functions, key=lambda name: (name != "fertsql.open", name)):
        yield from _entry(name, functions[name], shared)
    for name in sorted(classes, key=lambda name: (name != "Survey", name)):
        yield f"## {name}\n\n{inspect.getdoc(classes[name])}\n"
        for member, one in sorted(members[name].items()):
            yield from _entry(member, one, shared)
    yield "## Shared arguments\n"
    yield from _table(["Argument", "Meaning"], shared)


def _entry(name: str, member: Any, shared: list[tuple[str, str]]) -> Iterator[str]:
    yield f"### {name}\n"
    if callable(member):
        bare = [
            one.replace(annotation=one.empty)
            for one in inspect.signature(member).parameters.values()
            if one.name != "self"
        ]
        call = textwrap.fill(f"{name}{inspect.Signature(bare)}", 88, subsequent_indent=" " * 4)
        yield f"```text\n{call}\n```\n"
    yield (inspect.getdoc(member) or "").partition("\nArgs:\n")[0].strip() + "\n"
    if own := [row for row in _keyword_rows(member) if row not in shared]:
        yield from _table(["Argument", "Meaning"], own)


def _keyword_rows(member: Any) -> Iterator[tuple[str, str]]:
    described = (inspect.getdoc(member) or "").partition("\nArgs:\n")[2]
    for name, text in re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", described, re.MULTILINE):
        choices = dict.fromkeys(_choices(inspect.signature(member).parameters[name].annotation))
        listed = f" Choices: {', '.join(f'`{one!r}`' for one in choices)}." if choices else ""
        yield f"`{name}`", " ".join(re.sub(r"-\n +", "-", text).split()) + listed


def _choices(annotation: Any) -> Iterator[Any]:
    for part in get_args(annotation):
        yield from [part] if get_origin(annotation) is Literal else _choices(part)


def _table(head: list[str], rows: Any) -> Iterator[str]:
    for row in (head, ["---"] * len(head), *rows):
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |"
    yield ""
