"""The report, as a function of a dataset."""

from pathlib import Path
from typing import Annotated, Unpack

from fertsql.base.files import PathLike
from fertsql.base.keywords import spelled_out
from fertsql.dataset import Dataset
from fertsql.report.origin import Origin
from fertsql.report.writing import write
from fertsql.tabulate.options import SampleOptions, WindowOptions


class ReportOptions(SampleOptions, WindowOptions, total=False):
    """The shared options that suit all of the report's analyses."""


@spelled_out
def report(
    survey: Dataset,
    *,
    out: Annotated[PathLike, "The file to write. Its name ends in .html or .xlsx."] = "report.html",
    **options: Unpack[ReportOptions],
) -> Path:
    """Write the main results to one self-contained .html page or .xlsx workbook.

    It covers fertility, contraception and mortality, as far as the data allow. Each warning stands
    beside its result or, in a workbook, on the sheet Cautions.
    """
    given = {name: value for name, value in options.items() if value is not None}
    return write(survey, out, given, Origin.of_call(survey, {**given, "out": out}))
