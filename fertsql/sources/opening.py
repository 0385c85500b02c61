"""Open files, folders or DataFrames as tables of a DuckDB connection."""

import os
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import duckdb
import pandas as pd

from fertsql.backends.duck import DuckDBEngine
from fertsql.base import messages
from fertsql.base.files import PathLike
from fertsql.sources import naming
from fertsql.sources.base import Source
from fertsql.sources.folder import view_folder
from fertsql.sources.paths import existing, unlisted

if TYPE_CHECKING:
    from fertsql.sources.narrowing import Scope

# The keywords of the public functions that read survey files.
Data = Annotated[PathLike | pd.DataFrame, "Survey files, a folder or DataFrames, as for `open`."]
Preset = Annotated[str | None, "The kind of survey file, such as 'dhs', if it is not recognized."]
MappingFile = Annotated[PathLike | None, "A TOML file that says which columns are which."]
Name = Annotated[
    str | Sequence[str] | None,
    "The survey's name, for plots, reports and labelled files. For a pool, one for each survey.",
]
Keep = Annotated[str | Sequence[str], "Covariates to take from a survey file besides the usual."]
Threads = Annotated[int | None, "The number of threads to use."]
Memory = Annotated[str | None, "The memory to aim for, such as '2GB'."]


def load(
    connection: duckdb.DuckDBPyConnection,
    data: Sequence[Data],
    *,
    preset: str | None = None,
    mapping: PathLike | None = None,
    name: Name = None,
    likely: Sequence[str] = (),
    scope: "Scope" = "all",
) -> Source:
    """Create `women` and `pregnancies` in the connection, from paths or DataFrames.

    Words in `likely` that name columns of the women's file have them read in the same pass.
    Standard columns outside the `scope` may be left out.
    """
    data = unlisted(data)
    if len(data) == 1 and isinstance(data[0], str | os.PathLike) and not (preset or mapping):
        path = existing(data[0])
        if path.is_dir() and (folder := view_folder(connection, path, _converted_table)):
            folder.names = naming.renamed(folder.names, naming.given_names(name))
            return folder

    from fertsql.sources.converted import Converted

    return Converted(
        connection, data, preset=preset, mapping=mapping, name=name, likely=likely, scope=scope
    )


def _converted_table(folder: Path, name: str) -> pd.DataFrame | None:
    from fertsql.sources.converted import Converted

    with closing(DuckDBEngine.start()) as scratch:
        with messages.capture():  # the folder has been opened before
            source = Converted(scratch.connection, [folder])
        with closing(source):
            return source.optional_frame(name)
