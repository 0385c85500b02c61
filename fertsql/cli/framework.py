"""Turn plain functions into commands that share their options, messages and error handling."""

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

import typer

import fertsql
from fertsql import schema
from fertsql.base import files, messages, shortages
from fertsql.base.errors import FertsqlError
from fertsql.cli import options
from fertsql.cli.keywords import options_of

if TYPE_CHECKING:
    import pandas as pd

    from fertsql.sources.narrowing import Scope
    from fertsql.survey import Survey

Function = Callable[..., Any]

FERTILITY = "Fertility rates"
TRENDS = "Change in fertility over time"
SPACING = "Birth spacing and parity"
STERILIZATION = "Sterilization and births averted"
CONTRACEPTION = "Contraceptive methods"
HISTORIES = "Conceptions and pregnancy losses"
MORTALITY = "Mortality"
MODELS = "Models, from a survey or from published figures"
DATA = "Data and SQL"
PANELS = (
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


OPENING = (options.reading, options.naming, options.running, options.limits)


@dataclass(frozen=True)
class Command:
    name: str
    panel: str
    examples: Sequence[str]
    help: str | None
    body: Function
    parts: Sequence[Function]  # whose parameters are its options
    # The options also hold the other keywords of the library's function or method of this name.
    library: bool = False
    calls_method: bool = False  # if it only prints the table of that method of `Survey`
    defaults: Mapping[str, str] = field(default_factory=dict)  # for the help of shared keywords

    @cached_property
    def run(self) -> Function:
        """What typer calls. Finding its options loads the library."""
        parameters = _parameters(*self.parts)
        if self.library:
            name = self.name.replace("-", "_")
            keywords = getattr(fertsql if name in fertsql.__all__ else fertsql.Survey, name)
            parameters[:0] = options_of(keywords, {p.name for p in parameters}, self.defaults)
        required = {p.name for p in parameters if p.default is p.empty}

        def run(**values: Any) -> None:
            with reporting(everything=values.get("detail") or self.name in _DESCRIBING):
                inputs = files.paths_among(v for key, v in values.items() if key not in _OUTPUTS)
                for output in filter(None, map(values.get, _OUTPUTS)):
                    files.spare_inputs(output, inputs, schema.REGISTRY)
                self.body(**{k: v for k, v in values.items() if v is not None or k in required})

        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {p.name: p.annotation for p in parameters}
        return run


COMMANDS: list[Command] = []


def command(
    panel: str, *examples: str, groups: Sequence[Function] = (), **more: Any
) -> Callable[[Function], Function]:
    """Register a command that prints or writes for itself. `more` are fields of `Command`.

    The options that it does not declare reach it through its `**keywords`, and only when given.
    """

    def register(function: Function) -> Function:
        name = function.__name__.replace("_", "-")
        fields: dict[str, Any] = {
            "name": name,
            "body": function,
            "parts": (function, *groups),
        } | more
        COMMANDS.append(Command(panel=panel, examples=examples, help=function.__doc__, **fields))
        return function

    return register


def model_command(*examples: str, groups: Sequence[Function] = ()) -> Callable[[Function], Any]:
    """Register a function that returns the table of the model of the same name."""
    return lambda function: command(
        MODELS,
        *examples,
        groups=[*groups, options.writing],
        body=_tabulating(function),
        library=True,
    )(function)


def survey_command(
    panel: str, *examples: str, scope: "Scope" = "usual", **defaults: str
) -> Callable[[Function], Function]:
    """Register the `Survey` method of the same name. The function only holds the help.

    `scope` says which columns of a file it reads.
    """

    def register(function: Function) -> Function:
        def call(data: options.Data, **given: Any) -> "pd.DataFrame":
            with open_survey(data, given, scope=scope) as survey:
                result: pd.DataFrame = getattr(survey, function.__name__)(**given)
            return result

        groups: list[Function] = [call, *OPENING, options.writing]
        how: dict[str, Any] = {"library": True, "calls_method": True, "defaults": defaults}
        return command(panel, *examples, groups=groups, body=_tabulating(call), **how)(function)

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


def say(level: str, text: str) -> None:
    colour = {"note": None, "warning": "yellow", "error": "red"}[level]
    label = typer.style(f"{level}:", fg=colour, bold=True)
    typer.echo(f"{label} {messages.printable(text)}", err=True)
