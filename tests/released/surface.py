"""List the commands, public names and macros of today, in the form of the record."""

import inspect
import typing

import fertsql
from tests.released.running import STORED, macro_home, program

_ORDERED = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def commands():
    """One row for each command, each argument by its position, and each spelling of an option."""
    root = program()
    for name, command in [("fertsql", root), *sorted(root.commands.items())]:
        yield _row(name, "", "command")
        for flag in root.context_settings["help_option_names"] if command is root else ():
            yield _row(name, flag, "flag")
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for parameter in command.params:
            kind = "flag" if getattr(parameter, "is_flag", False) else "one"
            if parameter.multiple or parameter.nargs == -1:
                kind = "many"
            spellings = [*parameter.opts, *parameter.secondary_opts]
            if parameter in arguments:
                spellings = [f"argument {arguments.index(parameter) + 1}"]
            for spelling in spellings:
                yield _row(name, spelling, kind, parameter.required, parameter.default)


def python():
    """One row for each public name, and for each of its parameters."""
    names = [*fertsql.__all__, "Survey.__enter__", "Survey.__exit__"]
    for owner in ("Survey", "Simulation"):
        names += [f"{owner}.{name}" for name in dir(public(owner)) if not name.startswith("_")]
    for name in sorted(names):
        found = public(name)
        yield _row(name, "", "callable" if callable(found) else "attribute")
        # A Survey comes from `open`, so its constructor is not public.
        if (inspect.isfunction(found) and "__" not in name) or name == "Simulation":
            yield from _parameters(name, found)


def macros(home="script", folder=STORED):
    """One row for each public macro, and for each of its parameters, which are given by name."""
    found = macro_home(home, folder).sql(
        "SELECT function_name, parameters FROM duckdb_functions() "
        "WHERE function_type = 'table_macro' AND NOT internal "
        "AND NOT starts_with(function_name, 'fertsql_') ORDER BY ALL"
    )
    for name, parameters in found.fetchall():
        yield _row(name, "", "macro")
        yield from (_row(name, parameter, "keyword") for parameter in parameters)


def public(name):
    owner, _, member = name.partition(".")
    found = getattr(fertsql, owner)
    return getattr(found, member) if member else found


def _parameters(name, function):
    listed = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, parameter in enumerate(listed, 1):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from (_row(name, key, "keyword") for key in _hidden(name, parameter))
        elif parameter.kind is parameter.VAR_POSITIONAL:
            yield _row(name, "*", f"position {position}")
        else:
            kind = f"position {position}" if parameter.kind in _ORDERED else "keyword"
            if parameter.kind is parameter.POSITIONAL_ONLY:
                kind += " only"
            required = parameter.default is parameter.empty
            yield _row(
                name, parameter.name, kind, required, None if required else parameter.default
            )


def _hidden(name, parameter):
    """The keywords behind **options: those of its TypedDict, or else those of the command."""
    if typing.get_origin(parameter.annotation) is typing.Unpack:
        return sorted(typing.get_args(parameter.annotation)[0].__annotations__)
    command = program().commands.get(name.rpartition(".")[2].replace("_", "-"))
    named = inspect.signature(public(name)).parameters
    return sorted(p.name for p in (command.params if command else ()) if p.name not in named)


def _row(owner, name, kind, required=False, default=None):
    """A default of None or of nothing is left blank: the recorded results hold what it means."""
    return {
        "owner": owner,
        "name": name,
        "kind": kind,
        "required": "yes" if required else "",
        "default": "" if default in (None, (), []) else str(default),
    }


LISTS = {"commands": commands, "python": python, "macros": macros}
