"""One DuckDB file with a survey and the macros, for use without Python."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import duckdb
import pandas as pd

from fertsql import schema
from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.warehouse import MANIFEST
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.files import PathLike, replacing
from fertsql.compiler import catalog
from fertsql.export.loading import copy_survey
from fertsql.export.macros import Stored, statements
from fertsql.survey import open_dataset


def database(
    *data: PathLike | pd.DataFrame,
    out: PathLike,
    keep: Sequence[str] = (),
    preset: str | None = None,
    mapping: PathLike | None = None,
) -> None:
    """Write the tables `women` and `pregnancies`, and every macro, to the DuckDB file `out`.

    Of a survey file's covariates it takes the usual ones, and those named in `keep`.
    """
    _refuse_to_replace_other_work(out)
    with replacing(out) as draft:
        try:
            with duckdb.connect(draft) as connection:
                copy_survey(data, connection, "main", keep=keep, preset=preset, mapping=mapping)
                _add_macros(connection)
        except duckdb.IOException as error:
            raise OSError(str(error)) from error
    messages.note(f"Wrote {out}. Open it in DuckDB and try: FROM tfr();")


def _add_macros(connection: duckdb.DuckDBPyConnection) -> None:
    with messages.overheard() as said, open_dataset(engine=connection) as survey:
        survey.require("A database")
        sound, factors = not survey.audit.errors, survey.factor_breakdowns
    doubts = messages.texts(said, "warning")
    for statement in statements(Stored(sound, factors, doubts)):
        connection.execute(statement)


def _refuse_to_replace_other_work(out: PathLike) -> None:
    """An earlier file of ours may be replaced; a user's tables, or any other file, may not."""
    path = Path(out).expanduser()
    if not path.is_file() or path.stat().st_size == 0:
        return
    try:
        with closing(DuckDBEngine.start(str(path))) as existing:
            found = existing.connection.sql(_CONTENTS).fetchall()
    except duckdb.Error as error:
        raise FertsqlError(
            f"'{out}' exists, and is in use or is not a DuckDB database, so it is left as it is. "
            "Close it, or name another file."
        ) from error
    ours = {*schema.TABLES, MANIFEST, *catalog.macros()}
    if theirs := [name for (name,) in found if name not in ours]:
        raise FertsqlError(
            f"'{out}' also holds {listing(theirs)}, which would be lost. Name another file."
        )
    if found and ("tfr",) not in found:
        raise FertsqlError(f"'{out}' was not written by fertsql. Name another file.")


_CONTENTS = """
SELECT table_name FROM information_schema.tables
UNION ALL
SELECT function_name FROM duckdb_functions() WHERE NOT internal
"""
