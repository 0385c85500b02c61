"""The command that writes a survey's main results to one file."""

from pathlib import Path
from typing import Annotated, Any

from fertsql.cli import options
from fertsql.cli.framework import DATA, OPENING, command, open_survey
from fertsql.cli.options import option


@command(
    DATA,
    "report example-calendar --brief --population 5000000 --out brief.html",
    "report example --out report.html",
    "report example --by residence --period 1980:1984 --period 1985:1989 --out report.xlsx",
    groups=OPENING,
    library=True,
    defaults={"months": "36 for the TFR and the ASFR, and 60 for most other results"},
)
def report(
    data: options.Data,
    out: Annotated[
        Path, option("The .html page or .xlsx workbook to write.", "FILE", panel="Output")
    ] = Path("report.html"),
    **given: Any,
) -> None:
    """What does this survey show? A brief of two pages, or a full report."""
    from fertsql.report.origin import Origin
    from fertsql.report.report import is_workbook, write
    from fertsql.survey import dataset_of

    is_workbook(out)  # refuses a wrong name before a large file is read
    if not given["brief"]:
        del given["brief"]
    typed = {**given, "out": out}
    with open_survey(data, given) as survey:
        dataset = dataset_of(survey)
        write(dataset, out, given, Origin.of_command(dataset, data, typed))
