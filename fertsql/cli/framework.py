"""Turn plain functions into commands that share their options, messages and error handling."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from fertsql import schema
from fertsql._version import __version__
from fertsql.base import files, messages, shortages
from fertsql.base.errors import FertsqlError
from fertsql.cli import options

if TYPE_CHECKING:
    import pandas as pd

    from fertsql.sources.narrowing import Scope
    from fertsql.survey import Survey

Function = Callable[..., Any]

# What `fertsql --help` lists.
_MAIN = (
    "report",
    "tfr",
    "asfr",
    "trend",
    "prevalence",
    "need",
    "discontinuation",
    "impact",
    "averted",
    "mortality",
    "check",
    "import",
    "sql",
)
FERTILITY = "Fertility rates"
TRENDS = "Change in fertility over time"
SPACING = "Birth spacing and parity"
STERILIZATION = "Sterilization and births averted"
CONTRACEPTION = "Contraceptive methods"
HISTORIES = "Conceptions and pregnancy losses"
MORTALITY = "Mortality"
MODELS = "Models, from a survey or from published figures"
DATA = "Data and SQL"
_PANELS = (
    FERTILITY,
    TRENDS,
    SPACING,
    CONTRACEPTION,
    STERILIZATION,
    MORTALITY,
    HISTORIES,
    MODELS,
    DATA,
)
# Commands whose job is the file itself, so they print even the harmless facts about it.
_DESCRIBING = ("check", "import", "draft-mapping", "database", "load")
_NAMING_COLUMNS = ("by", "where", "strata", "psu", "on")
_OUTPUTS = ("out", "plot")


def exposure(months: str) -> tuple[Function, ...]:
    """The options of an analysis of a window, whose help gives `months` as the default."""
    return (options.subgroups, options.last_months(months), *UNCERTAINTY, options.thinness)


DESIGN = (options.errors, options.units)
UNCERTAINTY = (*DESIGN, options.comparison)
STATUS = (options.subgroups, *UNCERTAINTY)
EXPOSURE = exposure("60")
OPENING = (options.reading, options.running, options.limits)


@dataclass(frozen=True)
class Command:
    name: str
    panel: str
    examples: Sequence[str]
    run: Function
    calls_method: bool = False  # of `Survey`, under the command's name


COMMANDS: list[Command] = []


def command(
    panel: str, *examples: str, name: str | None = None, groups: Sequence[Function] = ()
) -> Callable[[Function], Function]:
    """Register a command that prints or writes for itself.

    The options of `groups` reach it through its `**keywords`, and only when given.
    """

    def register(function: Function) -> Function:
        _register(function, function, (function, *groups), panel, examples, name)
        return function

    return register


def table_command(
    panel: str, *examples: str, groups: Sequence[Function] = ()
) -> Callable[[Function], Function]:
    """Register a command whose function returns a DataFrame, adding the output options."""

    def register(function: Function) -> Function:
        parts: list[Function] = [function, *groups, options.writing]
        _register(function, _tabulating(function), parts, panel, examples)
        return function

    return register


def survey_command(
    panel: str, *examples: str, groups: Sequence[Function] = EXPOSURE, scope: "Scope" = "usual"
) -> Callable[[Function], Function]:
    """Register the `Survey` method of the same name. The function only declares its options.

    `scope` says which columns of a file it reads.
    """

    def register(function: Function) -> Function:
        def call(data: options.Data, **given: Any) -> "pd.DataFrame":
            with open_survey(data, given, scope=scope) as survey:
                result: pd.DataFrame = getattr(survey, function.__name__)(**given)
            return result

        parts: list[Function] = [call, *groups, function, *OPENING, options.writing]
        _register(function, _tabulating(call), parts, panel, examples, calls_method=True)
        return function

    return register


def open_survey(data: Sequence[str], given: dict[str, Any], *, scope: "Scope" = "all") -> "Survey":
    """Open DATA, taking the options that say how out of `given`."""
    from fertsql.survey import open_for

    likely = [str(given[name]) for name in _NAMING_COLUMNS if given.get(name)]
    return open_for(data, likely, scope=scope, **_take(given, *OPENING))


@contextmanager
def saying(*, everything: bool = False) -> Iterator[None]:
    """Print the block's notes and warnings to standard error when it ends."""
    with messages.capture() as said, shortages.explained():
        try:
            yield
        finally:
            for message in said:
                if everything or not message.harmless:
                    say(message.level, message.text)


@contextmanager
def reporting(*, everything: bool) -> Iterator[None]:
    """`saying`, and end the command on a user's mistake."""
    try:
        with saying(everything=everything):
            yield
    except FertsqlError as error:
        say("error", str(error))
        raise typer.Exit(1) from None


class _HelpAsFlag:
    def get_help_option(self, ctx: Any) -> Any:
        found = super().get_help_option(ctx)  # type: ignore[misc]
        found.metavar = ""  # or the help of --help would ask for a <bool>
        return found


class _Command(_HelpAsFlag, TyperCommand): ...


class _Group(_HelpAsFlag, TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        """The main commands in one list, unless all are asked for."""
        shown = copy(self)
        if not ctx.meta.get("help_all"):
            shown.commands = {name: copy(self.commands[name]) for name in _MAIN}
            for entry in shown.commands.values():
                entry.rich_help_panel = "Main commands"  # type: ignore[attr-defined]
        TyperGroup.format_help(shown, ctx, formatter)


def build_app(commands: Sequence[Command]) -> typer.Typer:
    app = typer.Typer(
        cls=_Group,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,  # a traceback with local variables could show a password
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog=_epilog(["tfr example --by residence", "averted example", "tfr ZZIR62FL.DTA"]),
    )
    app.callback()(_root)
    for entry in sorted(commands, key=lambda entry: _PANELS.index(entry.panel)):
        epilog = _epilog(entry.examples)
        app.command(entry.name, cls=_Command, rich_help_panel=entry.panel, epilog=epilog)(entry.run)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"fertsql {__version__}")
        raise typer.Exit


def _show_all(ctx: typer.Context, asked: bool) -> None:
    if asked:
        ctx.meta["help_all"] = True
        typer.echo(ctx.get_help())
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Show the version.", metavar="", callback=_show_version, is_eager=True
        ),
    ] = False,
    help_all: Annotated[
        bool,
        typer.Option(
            "--help-all", help="List all commands by topic.", metavar="", callback=_show_all
        ),
    ] = False,
) -> None:
    """Fertility rates, parity life tables and births averted from survey birth histories.

    Most commands take a survey file or folder. To try one, give the word example in its place.

    `fertsql COMMAND --help` gives the options and examples of a command.
    `fertsql --help-all` lists all the commands, by topic.
    """


def _register(
    declared: Function,
    body: Function,
    parts: Sequence[Function],
    panel: str,
    examples: Sequence[str],
    name: str | None = None,
    calls_method: bool = False,
) -> None:
    parameters = _parameters(*parts)
    required = {p.name for p in parameters if p.default is p.empty}

    def run(**values: Any) -> None:
        with reporting(everything=values.get("detail") or name in _DESCRIBING):
            inputs = files.paths_among(v for key, v in values.items() if key not in _OUTPUTS)
            for output in filter(None, map(values.get, _OUTPUTS)):
                files.spare_inputs(output, inputs, schema.REGISTRY)
            body(**{key: v for key, v in values.items() if v is not None or key in required})

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    run.__doc__ = declared.__doc__
    name = name or declared.__name__.replace("_", "-")
    COMMANDS.append(Command(name, panel, examples, run, calls_method))


def _tabulating(function: Function) -> Function:
    def run(**given: Any) -> None:
        from fertsql.output import formats

        chosen = _take(given, options.writing)
        form = formats.pick_format(chosen.get("format"), chosen.get("out"))
        result = function(**given)
        if "plot" in chosen:
            from fertsql.plots import plot

            plot(result, chosen["plot"])
        formats.write(result, form, chosen.get("out"), detail=chosen["detail"])

    return run


def _parameters(*functions: Function) -> list[inspect.Parameter]:
    return [parameter for function in functions for parameter in _declared(function)]


@cache
def _declared(function: Function) -> list[inspect.Parameter]:
    found = inspect.signature(function).parameters.values()
    return [p.replace(kind=p.KEYWORD_ONLY) for p in found if p.kind is not p.VAR_KEYWORD]


def _take(given: dict[str, Any], *groups: Function) -> dict[str, Any]:
    return {p.name: given.pop(p.name) for p in _parameters(*groups) if p.name in given}


def _epilog(examples: Sequence[str]) -> str:
    return "\n\n".join(["Examples:", *(f"fertsql {example}" for example in examples)])


def say(level: str, text: str) -> None:
    colour = {"note": None, "warning": "yellow", "error": "red"}[level]
    label = typer.style(f"{level}:", fg=colour, bold=True)
    typer.echo(f"{label} {messages.printable(text)}", err=True)
