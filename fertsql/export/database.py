"""One DuckDB file with a survey and the macros, for use without Python."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import duckdb

from fertsql import schema
from fertsql.backends.duck import DuckDBEngine
from fertsql.backends.duck_warehouse import DuckDBWarehouse
from fertsql.backends.warehouse import MANIFEST
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.files import PathLike, replacing
from fertsql.base.keywords import spelled_out
from fertsql.compiler import catalog
from fertsql.compiler.pieces import PREFIX
from fertsql.export.loading import Reading, copy_survey
from fertsql.querying.macros import Stored, define
from fertsql.schema.requirements import ANY_FILE, MOTHERS_ONLY
from fertsql.sources.manifest import OPTIONAL
from fertsql.sources.opening import Data, Keep, MappingFile, Memory, Name, Preset, Threads
from fertsql.sources.warehouse import stored_manifest
from fertsql.survey import open_dataset


@spelled_out
def database(
    *data: Data,
    out: Annotated[PathLike, "The DuckDB file to write. An earlier one of fertsql's is replaced."],
    keep: Keep = (),
    preset: Preset = None,
    mapping: MappingFile = None,
    name: Name = None,
    threads: Threads = None,
    memory: Memory = None,
) -> None:
    """Write the survey's tables, and every macro, to one DuckDB file."""
    _refuse_to_replace_other_work(out)
    with replacing(out) as draft:
        try:
            engine = DuckDBEngine.start(str(draft), threads=threads, memory=memory, writing=True)
            with closing(engine):
                reading = Reading(keep, preset, mapping, name, threads, memory)
                copy_survey(data, engine.connection, "main", reading)
                _add_macros(engine.connection)
        except duckdb.IOException as error:
            raise OSError(str(error)) from error
    messages.note(f"Wrote {out}.", "Open it in DuckDB and try: FROM tfr();")


def _add_macros(connection: duckdb.DuckDBPyConnection) -> None:
    with messages.overheard(), open_dataset(engine=connection) as survey:
        survey.require(
            "A database", ANY_FILE if survey.audit.counts["without_births"] else [MOTHERS_ONLY]
        )
        stored = Stored.of(survey, [*schema.TABLES] if survey.audit.sound else [], {})
        for name in schema.optional_tables():
            with messages.capture() as own:  # `copy_survey` has said them
                if (audit := survey.table_audit(name)).counts and not audit.errors:
                    stored.sound.append(name)
            stored.doubts[name] = messages.texts(own, "warning")
    define(connection, stored, catalog.macros())


def _refuse_to_replace_other_work(out: PathLike) -> None:
    """An earlier file of ours may be replaced; a user's tables, or any other file, may not."""
    path = Path(out).expanduser()
    if not path.is_file() or path.stat().st_size == 0:
        return
    try:
        with closing(DuckDBEngine.start(str(path))) as existing:
            found = existing.connection.sql(_CONTENTS).fetchall()
            manifest = stored_manifest(DuckDBWarehouse(existing.connection), None)
    except duckdb.Error as error:
        raise FertsqlError(
            f"'{out}' exists, and is in use or is not a DuckDB database, so it is left as it is. "
            "Close it, or name another file."
        ) from error
    ours = {*schema.TABLES, *manifest.get(OPTIONAL, ()), MANIFEST, *catalog.macros()}
    if theirs := [name for (name,) in found if name not in ours and not name.startswith(PREFIX)]:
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
