"""The command that runs SQL over a survey."""

import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

from fertsql.base.errors import FertsqlError
from fertsql.cli import options
from fertsql.cli.framework import DATA, OPENING, command, saying
from fertsql.cli.options import option


@command(
    DATA,
    "sql example --query 'FROM tfr(subgroup := residence)'",
    "sql ZZIR62FL.DTA --file analysis.sql --out result.csv",
    groups=OPENING,
)
def sql(
    data: options.Data,
    query: Annotated[
        str | None,
        option("The SQL. With neither this nor --file, it is read from standard input.", "TEXT"),
    ] = None,
    file: Annotated[Path | None, option("A script to run.", "FILE")] = None,
    format: Annotated[
        str | None,
        option(
            "table (default), which shows every query; or csv, json, parquet, xlsx, dta or sav, of "
            "the last.",
            "NAME",
            panel="Output",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        option("Write the last query here; the ending picks the format.", "FILE", panel="Output"),
    ] = None,
    **opening: Any,
) -> None:
    """Run your own SQL on a survey's tables and the macros.

    The dialect is DuckDB's. With no query, on a terminal, it opens a prompt.
    """
    from fertsql.cli import prompt
    from fertsql.output import formats
    from fertsql.querying.session import Session
    from fertsql.survey import dataset_of, open_for

    form, text = formats.pick_format(format, out), _script(query, file)
    if text is None and out is not None:
        raise FertsqlError("--out needs the SQL.", "Add --query or --file.")
    with saying():
        survey = open_for(data, [text or ""], **opening)
    with survey, closing(Session(dataset_of(survey))) as session:
        if text is None:
            prompt.converse(session, form)
        else:
            prompt.show(session, text, form, out, dataset_of(survey))


def _script(query: str | None, file: Path | None) -> str | None:
    """None if there is a terminal to ask at."""
    if query is not None and file is not None:
        raise FertsqlError("--query and --file both give the SQL.", "Give only one of them.")
    if query is not None:
        return query
    try:
        if file is not None and str(file) != "-":
            return file.expanduser().read_text(encoding="utf-8-sig")
        return None if sys.stdin.isatty() else sys.stdin.read().removeprefix("\ufeff")
    except OSError as error:
        raise FertsqlError(f"Cannot read '{file}': {error.strerror}.", "Check the name.") from error
    except UnicodeDecodeError as error:
        raise FertsqlError("The script is not UTF-8 text.", "Save it as UTF-8.") from error
