"""The typer application, and its lists of commands."""

from collections import UserDict
from collections.abc import Sequence
from copy import copy
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from fertsql._version import __version__
from fertsql.cli.framework import COMMANDS, PANELS, Command, Function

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


class _HelpAsFlag:
    def get_help_option(self, ctx: Any) -> Any:
        found = super().get_help_option(ctx)  # type: ignore[misc]
        found.metavar = ""  # or the help of --help would ask for a <bool>
        return found


class _Command(_HelpAsFlag, TyperCommand): ...


class _OnDemand(UserDict[str, Any]):
    """A command gets its options when it is looked up, because finding them loads the library."""

    def __getitem__(self, name: str) -> Any:
        entry = {entry.name: entry for entry in COMMANDS}[name]
        alone = typer.Typer(add_completion=False)
        _add(alone, entry, entry.run)
        return typer.main.get_command(alone)


class _Group(_HelpAsFlag, TyperGroup):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self._listed, self.commands = self.commands, _OnDemand(self.commands)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """The main commands in one list, unless all are asked for."""
        shown = copy(self)
        shown.commands = self._listed
        if not ctx.meta.get("help_all"):
            shown.commands = {name: copy(self._listed[name]) for name in _MAIN}
            for entry in shown.commands.values():
                entry.rich_help_panel = "Main commands"  # type: ignore[attr-defined]
        TyperGroup.format_help(shown, ctx, formatter)


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=_Group,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,  # a traceback with local variables could show a password
        context_settings={"help_option_names": ["-h", "--help"]},
        epilog=_epilog(["tfr example --by residence", "averted example", "tfr ZZIR62FL.DTA"]),
    )
    app.callback()(_root)
    for entry in sorted(COMMANDS, key=lambda entry: PANELS.index(entry.panel)):
        _add(app, entry, lambda: None)
    return app


def _add(app: typer.Typer, entry: Command, function: Function) -> None:
    shown: dict[str, Any] = {"help": entry.help, "epilog": _epilog(entry.examples)}
    app.command(entry.name, cls=_Command, rich_help_panel=entry.panel, **shown)(function)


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


def _epilog(examples: Sequence[str]) -> str:
    return "\n\n".join(["Examples:", *(f"fertsql {example}" for example in examples)])
