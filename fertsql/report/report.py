"""The report, as a function of a dataset."""

from collections.abc import Sequence
from pathlib import Path

from fertsql.base.files import PathLike
from fertsql.base.keywords import spelled_out
from fertsql.dataset import Dataset


@spelled_out
def report(
    survey: Dataset,
    *,
    out: PathLike = "report.html",
    by: str | Sequence[str] | None = None,
    months: int | None = None,
    period: str | int | Sequence[str | int] | None = None,
    se: str | None = None,
    strata: str | None = None,
    psu: str | None = None,
) -> Path:
    """Write the main results to one self-contained .html page or .xlsx workbook.

    Each warning stands beside its result, and a part that the data cannot support says why.
    """
    from fertsql.report.origin import Origin
    from fertsql.report.writing import write

    given = {"by": by, "months": months, "period": period}
    given |= {"se": se, "strata": strata, "psu": psu}
    options = {name: value for name, value in given.items() if value is not None}
    return write(survey, out, options, Origin.of_call(survey, {**options, "out": out}))
