"""Open files, folders or DataFrames as tables of a DuckDB connection."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from fertsql.base.files import PathLike
from fertsql.sources.folder import view_folder
from fertsql.sources.paths import existing, unlisted

if TYPE_CHECKING:
    import pandas as pd
    from duckdb import DuckDBPyConnection

    from fertsql.sources.base import Source


def load(
    connection: "DuckDBPyConnection",
    data: "Sequence[PathLike | pd.DataFrame]",
    *,
    preset: str | None = None,
    mapping: PathLike | None = None,
) -> "Source":
    """Create `women` and `pregnancies` in the connection, from paths or DataFrames."""
    data = unlisted(data)
    if len(data) == 1 and isinstance(data[0], str | os.PathLike) and not (preset or mapping):
        path = existing(data[0])
        if path.is_dir() and (folder := view_folder(connection, path)):
            return folder

    from fertsql.sources.converted import Converted

    return Converted(connection, data, preset=preset, mapping=mapping)
