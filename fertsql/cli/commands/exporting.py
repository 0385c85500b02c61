"""Commands that hand the methods over to plain DuckDB."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fertsql.cli import options
from fertsql.cli.framework import DATA, command
from fertsql.cli.options import option


@command(
    DATA,
    "database example --out survey.duckdb",
    groups=[options.reading, options.naming, options.limits],
)
def database(
    data: options.Data,
    out: Annotated[Path, option("The DuckDB file to write.", "FILE")],
    keep: options.Keep = None,
    **reading: Any,
) -> None:
    """Write a survey and the SQL macros to one DuckDB file."""
    from fertsql.export.database import database

    database(*data, out=out, keep=keep or (), **reading)


@command(DATA, "macros --out fertsql.sql")
def macros(
    out: Annotated[Path | None, option("Write here instead of printing.", "FILE")] = None,
) -> None:
    """Print the SQL macros, for use on your own tables in DuckDB."""
    from fertsql.base.files import replacing
    from fertsql.export.macros import macros

    script = macros()
    if out is None:
        typer.echo(script, nl=False)
        return
    with replacing(out) as draft:
        draft.write_text(script, encoding="utf-8")
