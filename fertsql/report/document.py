"""A report as plain text and tables, before it is given a form."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from fertsql.report.origin import Origin


@dataclass(frozen=True)
class Row:
    group: str  # a heading that the row stands under
    label: str
    cells: Sequence[tuple[str, str]]  # a value, and its interval
    caution: str = ""


@dataclass(frozen=True)
class PrintedTable:
    headers: Sequence[str]
    rows: Sequence[Row]
    remark: str = ""


@dataclass
class Exhibit:
    """One analysis: what it shows and its caveats, or else the `reason` why it is missing."""

    title: str  # also the name of its sheet
    sentences: list[str] = field(default_factory=list)
    table: PrintedTable | None = None
    sheet: pd.DataFrame | None = None
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    reason: str = ""
    legend: Sequence[tuple[str, str]] = ()  # of the sheet's columns


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    introduction: str
    exhibits: Sequence[Exhibit]
    key_results: Sequence[str] = ()


@dataclass(frozen=True)
class Document:
    origin: Origin
    sample: str
    condition: str  # which women --where chose, or nothing
    caveats: Sequence[str]  # of the key results
    sections: Sequence[Section]
    assumptions: Sequence[tuple[str, str]]
    about: Sequence[tuple[str, str]]

    @property
    def exhibits(self) -> list[Exhibit]:
        return [exhibit for section in self.sections for exhibit in section.exhibits]
