"""Where the data came from and what made the report, with no folder's path and no password."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import PureWindowsPath
from typing import Any

from fertsql.base.messages import Message
from fertsql.base.secrets import redact
from fertsql.dataset import Dataset

_PATHS = ("mapping", "out")
_NOT_RESULTS = ("threads", "memory")
_QUOTED_FOLDERS = re.compile(r"""(?<=['"])(?:[A-Za-z]:|~)?[/\\][^'"\n]*[/\\]""")
_BARE_FOLDERS = re.compile(r"(?<![^\s(=])(?:[A-Za-z]:|~)?[/\\](?:[^\s/\\]+[/\\])+")


@dataclass(frozen=True)
class Origin:
    name: str
    simulated: bool
    command: str
    opening: Sequence[Message]  # what was said as the data were read

    @classmethod
    def of_call(cls, survey: Dataset, options: Mapping[str, Any]) -> "Origin":
        """For `Survey.report`, which does not know the names that the survey was opened by."""
        shown = ", ".join(f"{name}={value!r}" for name, value in _public(options).items())
        return cls._of(survey, f"survey.report({shown})")

    @classmethod
    def of_command(
        cls,
        survey: Dataset,
        data: Sequence[str],
        options: Mapping[str, Any],
    ) -> "Origin":
        parts = ["fertsql", "report", *map(_last_part, data)]
        for name, value in _public(options).items():
            for each in value if isinstance(value, list) else [value]:
                flag = ("no-" if each is False else "") + name.replace("_", "-")
                parts += [f"--{flag}"] if isinstance(each, bool) else [f"--{flag}", str(each)]
        return cls._of(survey, shlex.join(parts))

    @classmethod
    def _of(cls, survey: Dataset, command: str) -> "Origin":
        opening = [Message(said.level, scrub(said.fact)) for said in survey.opening]
        return cls(_last_part(survey.source.description), survey.source.simulated, command, opening)


def scrub(text: str) -> str:
    """A message with its paths cut to their last parts, and no password."""
    return _BARE_FOLDERS.sub("", _QUOTED_FOLDERS.sub("", redact(text)))


def _last_part(path: Any) -> str:
    return PureWindowsPath(redact(os.fspath(path))).name or "."  # which knows both separators


def _population(given: Any) -> Any:
    """Numbers stay. A file keeps only its name, and a table is not repeated."""
    if isinstance(given, list | tuple):
        return list(map(_population, given))
    if isinstance(given, str | os.PathLike):
        return given if "=" in str(given) else _last_part(given)
    return given if isinstance(given, Real | dict) else "TABLE"


def _public(options: Mapping[str, Any]) -> dict[str, Any]:
    shown = {name: value for name, value in options.items() if name not in _NOT_RESULTS}
    shown |= {name: _last_part(shown[name]) for name in _PATHS if name in shown}
    if "population" in shown:
        shown["population"] = _population(shown["population"])
    return shown | ({"engine": "URL"} if "engine" in shown else {})
