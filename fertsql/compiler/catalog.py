"""The contents of `sql/`: its steps, and the parameters and macros that its catalogs declare."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any

from fertsql.base.resources import SQL


@dataclass(frozen=True)
class Parameter:
    type: str
    description: str
    default: Any = None
    optional: bool = False  # may be null
    choices: Sequence[Any] = ()
    range: Sequence[int] = ()
    from_low: bool = False  # whether edges must start at the lower end of the range
    name: str = ""  # if given, it is that parameter with another default or other choices
    last: bool = False  # whether it follows the tables among a macro's arguments


@dataclass(frozen=True)
class Macro:
    """A step that users can call in DuckDB."""

    parameters: Sequence[str] = ()
    months: int | None = None  # the default window; none for a step that has no window
    needs: Sequence[str] = ()  # optional columns that it cannot do without
    factors: bool = False  # whether all-women factors enter it
    with_losses: bool = False  # whether pregnancy losses enter it, where the data have any
    surveywide: bool = False  # whether it rests on facts or defaults found from all the rows
    subgroups: bool = True
    audited: bool = True  # whether it refuses data with errors
    whole_history: bool = True  # whether a pregnancy after the interview is such an error
    recent: bool = False  # whether $since_cmc may be the start of its windows, which saves time
    step: str = ""  # if it is not the step of the macro's own name
    linearized: str = ""  # the step that takes its place for standard errors
    view: bool = False  # whether a database has a view of it too


@dataclass(frozen=True)
class Column:
    description: str
    key: bool  # whether it tells the rows of a result apart


@cache
def step_files() -> dict[str, Path]:
    return _unique([(path.stem, path) for path in sorted(SQL.glob("*/*.sql"))])


@cache
def parameters() -> dict[str, Parameter]:
    return {name: Parameter(**entry) for name, entry in _declared("parameters").items()}


@cache
def macros() -> dict[str, Macro]:
    return {name: Macro(**entry) for name, entry in _declared("macros").items()}


def step_of(macro: str) -> str:
    return macros()[macro].step or macro


def own_parameters(macro: str) -> dict[str, Parameter]:
    """By the names that users and steps know them by."""
    entry = macros()[macro]
    listed = [*entry.parameters, *(["se"] if entry.linearized else [])]
    return {parameters()[key].name or key: parameters()[key] for key in listed}


def default(name: str) -> Any:
    return parameters()[name].default


def limits(name: str) -> tuple[int, int]:
    """The range of a parameter, which is that of the commands' option too."""
    low, high = parameters()[name].range
    return low, high


@cache
def header(step: str) -> list[str]:
    """The lines of the comment that opens a step's file."""
    lines = step_files()[step].read_text(encoding="utf-8").splitlines()
    return [line[2:] for line in takewhile(lambda line: line.startswith("--"), lines)]


def columns(macro: str) -> dict[str, Column]:
    """What a macro's columns mean: as its own catalog says, or else as any other does."""
    found: dict[str, Column] = {}
    for catalog in sorted(_catalogs(), key=lambda one: macro in one.get("macros", {})):
        for section in ("columns", "keys"):
            entries = catalog.get(section, {}).items()
            found |= {name: Column(text, key=section == "keys") for name, text in entries}
    return found


@cache
def _catalogs() -> list[dict[str, Any]]:
    """The shared descriptions come last, so that they hold over those of another macro."""
    paths = sorted(SQL.glob("*/*.toml"), key=lambda path: (path.stem == "columns", path))
    return [tomllib.loads(path.read_text("utf-8")) for path in paths]


def _declared(section: str) -> dict[str, Any]:
    return _unique([item for catalog in _catalogs() for item in catalog.get(section, {}).items()])


def _unique(items: Sequence[tuple[str, Any]]) -> dict[str, Any]:
    names = [name for name, _ in items]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"declared more than once in sql/: {sorted(repeated)}")
    return dict(items)
