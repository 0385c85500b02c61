"""The command that writes a survey's main results to one file."""

from pathlib import Path
from typing import Annotated, Any

from fertsql.cli import options
from fertsql.cli.framework import DATA, DESIGN, OPENING, command, open_survey
from fertsql.cli.options import option


@command(
    DATA,
    "report example-calendar --brief --population 5000000 --out brief.html",
    "report example --out report.html",
    "report example --by residence --period 1980:1984 --period 1985:1989 --out report.xlsx",
    groups=(options.subgroups, options.window, *DESIGN, *OPENING),
)
def report(
    data: options.Data,
    out: Annotated[
        Path, option("The .html page or .xlsx workbook to write.", "FILE", panel="Output")
    ] = Path("report.html"),
    brief: Annotated[
        bool, option("Write only the two pages that open the report.", panel="Output")
    ] = False,
    title: Annotated[
        str | None, option("The heading. Default: the survey's name.", "TEXT", panel="Output")
    ] = None,
    population: Annotated[
        list[str] | None,
        option(
            "The number of women, as in impact. Default: the sum of the weights if they count "
            "women, or else per 1,000 women.",
            "N",
        ),
    ] = None,
    **given: Any,
) -> None:
    """What does this survey show? A brief of two pages, or a full report."""
    from fertsql.report.origin import Origin
    from fertsql.report.report import is_workbook, write
    from fertsql.survey import dataset_of

    is_workbook(out)  # refuses a wrong name before a large file is read
    own = {"brief": brief, "title": title, "population": population}
    given |= {name: value for name, value in own.items() if value}
    typed = {**given, "out": out}
    with open_survey(data, given) as survey:
        dataset = dataset_of(survey)
        write(dataset, out, given, Origin.of_command(dataset, data, typed))
