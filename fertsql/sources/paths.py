"""The files and folders that a user means by DATA."""

import os
import re
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from fertsql.base import resources
from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike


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
    if str(given) == "example":
        return resources.EXAMPLE
    if os.path.exists(path):  # noqa: PTH110
        raise FertsqlError(f"'{given}' is a pipe or a device. Save the data to a file first.")
    try:
        beside = {entry.name.lower(): entry for entry in path.parent.iterdir()}
    except (OSError, ValueError):
        beside = {}
    nearest = get_close_matches(path.name.lower(), [*beside, "example"], n=1, cutoff=0.75)
    hint = f"Did you mean '{beside.get(nearest[0], 'example')}'?" if nearest else "Check the path."
    raise FertsqlError(f"There is no file or folder '{given}'. {hint}")
