"""Make the report, and write it in the form that its name asks for."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike, replacing, spare_inputs
from fertsql.dataset import Dataset
from fertsql.report import findings, sections
from fertsql.report.origin import Origin


def is_workbook(out: PathLike) -> bool:
    suffix = Path(out).suffix.lower()
    if suffix not in (".html", ".htm", ".xlsx"):
        raise FertsqlError(
            f"Cannot tell a report format from the name '{out}'.", "End it in .html or .xlsx."
        )
    return suffix == ".xlsx"


def write(survey: Dataset, out: PathLike, options: Mapping[str, Any], origin: Origin) -> Path:
    workbook = is_workbook(out)
    spare_inputs(out, survey.inputs, schema.REGISTRY)
    with replacing(out) as draft:
        if workbook:
            from fertsql.report.sheets import write_sheets

            document = sections.compose(survey, findings.gather(survey, options), options, origin)
            write_sheets(document, draft)
        else:
            from fertsql.report import page

            with page.drawing() as (draw, pictures):
                found = findings.gather(survey, options, draw)
                document = sections.compose(survey, found, options, origin)
                draft.write_text(page.render(document, pictures), encoding="utf-8")
    count = len({text for part in document.exhibits for text in part.warnings})
    place = "on the sheet Cautions" if workbook else "each beside its result"
    messages.note(f"Wrote '{out}'." + f" Warnings in it, {place}: {count}." * bool(count))
    return Path(out)
