"""Make the report, and write it in the form that its name asks for."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Unpack

from fertsql import schema
from fertsql.analyses.impact.populations import PopulationLike
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike, replacing, spare_inputs
from fertsql.base.keywords import spelled_out
from fertsql.dataset import Dataset
from fertsql.plots import words
from fertsql.report import main_findings, sections
from fertsql.report.document import Document
from fertsql.report.findings import Runner
from fertsql.report.origin import Origin
from fertsql.tabulate.options import SampleOptions, WindowOptions

_OWN = ("brief", "title", "population")


class ReportOptions(SampleOptions, WindowOptions, total=False):
    """The shared options that suit all of the report's analyses."""


@spelled_out
def report(
    survey: Dataset,
    *,
    out: Annotated[PathLike, "The file to write. Its name ends in .html or .xlsx."] = "report.html",
    brief: Annotated[bool, "Write only the two pages that open the report."] = False,
    title: Annotated[str | None, "The heading. Default: the survey's name."] = None,
    population: Annotated[
        PopulationLike,
        "The number of women, as in `impact`. Default: the sum of the weights if they count "
        "women, or else per 1,000 women.",
    ] = None,
    **options: Unpack[ReportOptions],
) -> Path:
    """Write the main results to one self-contained .html page or .xlsx workbook.

    It covers fertility, contraception and mortality, as far as the data allow. Each warning stands
    beside its result or, in a workbook, on the sheet Cautions.
    """
    every = {"brief": brief or None, "title": title, "population": population, **options}
    given = {name: value for name, value in every.items() if value is not None}
    return write(survey, out, given, Origin.of_call(survey, {**given, "out": out}))


def is_workbook(out: PathLike) -> bool:
    suffix = Path(out).suffix.lower()
    if suffix not in (".html", ".htm", ".xlsx"):
        raise FertsqlError(
            f"Cannot tell a report format from the name '{out}'.",
            "End it in .html or .xlsx. For a PDF, print the .html page from a browser.",
        )
    return suffix == ".xlsx"


def write(survey: Dataset, out: PathLike, given: Mapping[str, Any], origin: Origin) -> Path:
    workbook, brief = is_workbook(out), bool(given.get("brief"))
    spare_inputs(out, survey.inputs, schema.REGISTRY)
    with replacing(out) as draft:
        document = _document(survey, given, origin, workbook)
        if workbook:
            from fertsql.report.sheets import write_sheets

            write_sheets(document, draft)
        else:
            from fertsql.report import page

            draft.write_text(page.render(document, brief=brief), encoding="utf-8")
    warnings = {text for part in document.exhibits for text in part.warnings}
    count = len(document.brief.cautions if brief else warnings)
    messages.note(f"Wrote '{out}'." + f" Cautions in it: {count}." * bool(count))
    return Path(out)


def _document(survey: Dataset, given: Mapping[str, Any], origin: Origin, every: bool) -> Document:
    runner = Runner(
        survey, {name: given[name] for name in given if name not in _OWN}, workbook=every
    )
    main = main_findings.gather(runner, given.get("population"))
    found = {name: one for name, one in main.items() if not one.error or one.faulty}
    if not given.get("brief"):
        from fertsql.report import further_findings

        found = further_findings.gather(runner, main, every=every)
    if main["tfr"].error and all(one.error for name, one in found.items() if name != "check"):
        raise main["tfr"].error
    return sections.compose(runner, main, found, origin, words.text(given.get("title", "")).strip())
