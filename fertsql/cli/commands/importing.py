"""Commands that bring survey files in."""

import shutil
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from fertsql.base import messages
from fertsql.cli import options
from fertsql.cli.framework import DATA, command

Sources = Annotated[
    list[str],
    typer.Argument(
        metavar="SOURCE...",
        help=(
            "Survey files, zips or folders. If the births are in a separate file, give both files."
        ),
        show_default=False,
    ),
]


@command(
    DATA,
    "import ZZIR62FL.DTA --out model --keep v151",
    "import wm.sav bh.sav --out mics",
    "import COIR61DT.zip COIR72DT.zip --out colombia",
    name="import",
    groups=[options.reading, options.naming, options.limits],
)
def import_survey(
    sources: Sources,
    out: Annotated[Path, options.option("The survey folder to write.", "DIR")],
    keep: Annotated[
        list[str] | None,
        options.option("A column to keep besides the usual covariates. Repeatable.", "COL"),
    ] = None,
    **given: Any,
) -> None:
    """Convert survey files into a folder that opens fast, or pool surveys."""
    import fertsql as library
    from fertsql.survey import dataset_of
    from fertsql.tabulate.sampling import describe_design

    report = library.import_survey(*sources, out=out, keep=keep or (), **given)
    with library.open(out, threads=given.get("threads"), memory=given.get("memory")) as survey:
        describe_design(dataset_of(survey))
    columns = max(shutil.get_terminal_size((100, 24)).columns, 80)
    for section, rows in report.groupby("section", sort=False):
        typer.secho(messages.printable(str(section)), bold=True)
        width = max(map(len, rows["item"]))
        for item, detail in zip(rows["item"], rows["detail"], strict=True):
            start = f"  {item:{width}}  "
            wrapper = textwrap.TextWrapper(columns, start, " " * len(start), break_on_hyphens=False)
            typer.echo(wrapper.fill(messages.printable(detail)))
    typer.echo(f"Wrote {messages.printable(str(out))}")


@command(
    DATA,
    "draft-mapping survey.csv --out survey.toml",
    "draft-mapping women.sav births.sav",
)
def draft_mapping(
    sources: Sources,
    out: Annotated[Path | None, options.option("Write the draft to this new file.", "FILE")] = None,
) -> None:
    """Start a mapping file, which says what your survey's columns mean."""
    import fertsql as library

    text = library.draft_mapping(*sources, out=out)
    if out is None:
        typer.echo(text, nl=False)
    else:
        messages.note(f"Wrote {out}. Check each line, then pass it with --mapping.")
