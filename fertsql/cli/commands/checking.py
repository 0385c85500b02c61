"""The command that checks a survey, and repairs it on request."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.cli import options
from fertsql.cli.framework import DATA, OPENING, command, open_survey
from fertsql.cli.options import option

# 1 is any refusal and 2 a mistyped command line, here as everywhere.
_EXIT_STATUS = {"error": 3, "oddity": 4}


@command(
    DATA,
    "check example",
    "check example --full --out problems.csv",
    "check example --repair repaired",
    groups=OPENING,
)
def check(
    data: options.Data,
    full: Annotated[bool, option("List every case instead of counting.", None, "--full")] = False,
    strict: Annotated[bool, option("Fail on oddities too.", None, "--strict")] = False,
    where: options.Where = None,
    repair: Annotated[
        Path | None, option("Write a copy without the errors to this new folder.", "DIR")
    ] = None,
    keep: Annotated[
        list[str] | None,
        option("With --repair, also keep this column of the survey file. Repeatable.", "COL"),
    ] = None,
    format: Annotated[
        str | None,
        option("table (default), csv, json, parquet, xlsx, dta or sav.", "NAME", panel="Output"),
    ] = None,
    out: Annotated[
        Path | None, option("Write here; the ending picks the format.", "FILE", panel="Output")
    ] = None,
    detail: Annotated[
        bool, option("Also show what each check looks for.", None, "--detail", panel="Output")
    ] = False,
    **opening: Any,
) -> None:
    """Are there errors in the data? It can also write a repaired copy.

    An error is an impossible record. An oddity is a record that is possible but unlikely.

    The exit status is 3 if there are errors. With --strict, it is 4 if there are only oddities.
    With --repair, the table describes DATA, and the exit status describes the copy.
    """
    from fertsql.export import repairing
    from fertsql.output import formats
    from fertsql.survey import dataset_of
    from fertsql.tabulate.labelling import labelled

    form = formats.pick_format(format, out)
    if keep and repair is None:
        raise FertsqlError("--keep names columns for a repaired copy. Add --repair DIR.")
    if repair is not None and opening.get("skip_undated"):
        raise FertsqlError("--repair has its own rule for undated births.", "Drop --skip-undated.")
    if repair is not None and opening.get("rescale"):
        raise FertsqlError("A repaired copy keeps the weights as they are.", "Drop --rescale.")
    if repair is not None and where:
        raise FertsqlError("A repaired copy keeps all the women.", "Drop --where.")
    if repair is not None:
        repairing.require_new(repair)
    with open_survey(data, dict(opening)) as survey:
        if repair is not None:
            repairing.require_duckdb(dataset_of(survey))
        result = survey.check(full=full, strict=strict, where=where)
        labelled(result, dataset_of(survey), ())
    failed = result.attrs["failed"]
    if repair is not None:
        repairing.repair(*data, out=repair, keep=keep or (), **opening)
        failed = _verdict(repair, opening) if strict else None
    elif failed == "error":
        messages.note("--full lists the cases, and --repair DIR writes a copy without them.")
    formats.write(result, form, out, detail=detail)
    if failed:
        raise typer.Exit(_EXIT_STATUS[failed])


def _verdict(folder: Path, opening: dict[str, Any]) -> str | None:
    bounds = {key: value for key, value in opening.items() if key in ("threads", "memory")}
    with messages.capture(), open_survey([str(folder)], bounds) as copy:
        failed: str | None = copy.check(strict=True).attrs["failed"]
    return failed
