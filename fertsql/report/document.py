"""A report as plain text and tables, before it is given a form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd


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
    drawn: pd.DataFrame | None = None


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    introduction: str
    exhibits: Sequence[Exhibit]


class Tile(NamedTuple):
    label: str
    value: str
    interval: str
    caution: str


class Mark(NamedTuple):
    place: int
    series: str  # the survey, in a pool
    value: float
    low: float
    high: float
    text: str
    thin: bool


class Chart(NamedTuple):
    caption: str
    curve: bool  # or else bars
    places: Sequence[str]
    colours: Mapping[str, int]  # of each series
    marks: Sequence[Mark]
    ticks: Mapping[float, str]


class Passage(NamedTuple):
    title: str
    sentences: Sequence[str]
    charts: Sequence[Chart]


@dataclass(frozen=True)
class Brief:
    tiles: Sequence[Tile]
    surveys: PrintedTable | None  # a pool has this in their place
    passages: Sequence[Passage]
    subgroups: PrintedTable | None
    lacking: str  # the subjects that the data cannot answer
    cautions: Sequence[str]
    printed_cautions: Sequence[str]  # as many as two pages hold
    crowded: bool  # whether it needs small print


@dataclass(frozen=True)
class Document:
    title: str
    name: str  # of the survey
    simulated: bool
    sample: str
    condition: str  # which women --where chose, or nothing
    intervals: bool
    brief: Brief
    pooling: str  # what the sections do with several surveys, or nothing
    sections: Sequence[Section]
    assumptions: Sequence[tuple[str, str]]
    about: Sequence[tuple[str, str]]

    @property
    def exhibits(self) -> list[Exhibit]:
        return [exhibit for section in self.sections for exhibit in section.exhibits]
