"""The files and folders that a user means by DATA, and whether they stay as they were."""

import os
import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from fertsql.base import resources
from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike

EXAMPLES = ("example", "example-calendar")  # simulated surveys that come with the package


class Watch:
    """Files that are read more than once, and must be the same each time."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._states: dict[Path, tuple[int, int] | None] = {}
        for path in paths:
            self.add(path)

    def add(self, path: Path) -> None:
        self._states[path.absolute()] = _state(path)

    def require_unchanged(self) -> None:
        for path, state in self._states.items():
            if (now := _state(path)) != state:
                raise FertsqlError(
                    f"{path.name} has been {'changed' if now else 'removed'} since the survey "
                    "was opened.",
                    "Open the survey again.",
                )


def _state(path: Path) -> tuple[int, int] | None:
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_size, found.st_mtime_ns


def unlisted(data: Sequence[Any]) -> list[Any]:
    """The paths and DataFrames, whether they were given one by one or in a list."""
    return [one for item in data for one in (item if isinstance(item, list | tuple) else [item])]


def existing(given: PathLike) -> Path:
    """The file or folder that the user means."""
    if not isinstance(given, str | os.PathLike) or not str(given):
        raise FertsqlError(f"Expected a path or a pandas DataFrame, not {given!r:.60}.")
    if re.search(r"://|password\s*=", str(given), re.IGNORECASE):  # never repeat what may hold one
        raise FertsqlError(
            "DATA looks like a URL or a connection string, but must be a file or a folder here. "
            "For a warehouse, give the schema as DATA and the URL as --engine."
        )
    path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path's raises on an unknown user)
    if os.path.isfile(path) or os.path.isdir(path):  # noqa: PTH112, PTH113 (and on a long name)
        return path
    if str(given) in EXAMPLES:
        return resources.EXAMPLE.with_name(str(given))
    if os.path.exists(path):  # noqa: PTH110
        raise FertsqlError(f"'{given}' is a pipe or a device. Save the data to a file first.")
    try:
        beside = {entry.name.lower(): entry for entry in path.parent.iterdir()}
    except (OSError, ValueError):
        beside = {}
    nearest = get_close_matches(path.name.lower(), [*beside, *EXAMPLES], n=1, cutoff=0.75)
    hint = f"Did you mean '{beside.get(nearest[0], nearest[0])}'?" if nearest else "Check the path."
    raise FertsqlError(f"There is no file or folder '{given}'. {hint}")
