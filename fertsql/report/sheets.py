"""The report as a workbook: one table a sheet, unrounded."""

from pathlib import Path

import pandas as pd

from fertsql.output.workbook import write_workbook
from fertsql.report.document import Document
from fertsql.report.legend import OF_EVERY_SHEET

SIMULATED = "These data are simulated. They describe no real population."


def write_sheets(document: Document, path: Path) -> None:
    brief = document.brief
    summary = [("Title", document.title)] if document.title != document.name else []
    summary += [("Survey", document.name)]
    summary += [("Simulated data", SIMULATED)] if document.simulated else []
    summary += [("Sample", document.sample)]
    summary += [("Women", document.condition)] if document.condition else []
    summary += [(part.title, text) for part in brief.passages for text in part.sentences]
    summary += [("Left out", brief.lacking)] if brief.lacking else []
    summary += [("Caution", text) for text in brief.cautions]
    others = [(part.title, text) for part in document.exhibits for text in part.sentences]
    said = [
        (section.title, part.title, level, text)
        for section in document.sections
        for part in section.exhibits
        for level, texts in (
            ("not available", [part.reason] if part.reason else []),
            ("warning", part.warnings),
            ("note", part.notes),
        )
        for text in texts
    ]
    meanings = [("Every sheet", *pair) for pair in OF_EVERY_SHEET.items()]
    meanings += [(part.title, *pair) for part in document.exhibits for pair in part.legend]
    sheets = {
        "Key results": pd.DataFrame(summary, columns=["subject", "text"]),
        "Cautions": pd.DataFrame(said, columns=["section", "sheet", "level", "message"]),
        "Columns": pd.DataFrame(meanings, columns=["sheet", "column", "meaning"]),
        **{part.title: part.sheet for part in document.exhibits if part.sheet is not None},
        "Other results": pd.DataFrame(others, columns=["subject", "text"]),
        "Assumptions": pd.DataFrame(list(document.assumptions), columns=["subject", "text"]),
        "About": pd.DataFrame(list(document.about), columns=["subject", "text"]),
    }
    write_workbook(sheets, path)
