"""R's data frames, tibbles and data tables, with their factors, labels and dates."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.sources.folder import damaged
from fertsql.sources.readers import conventions
from fertsql.sources.readers.columns import EMPTY, UNKNOWN, Column
from fertsql.sources.readers.r_objects import (
    INTEGER,
    LIST,
    LOGICAL,
    MISSING_INTEGER,
    REAL,
    TEXTS,
    Parser,
    RObject,
)
from fertsql.sources.readers.table import Chunk, RawTable

_REMEDY = "In R, save the data frame alone with saveRDS()."
_FAILURES = (ValueError, TypeError, LookupError, AttributeError, RecursionError)


class RFrame(RawTable):
    format = "R"

    def __init__(self, frame: RObject, name: str, title: str) -> None:
        super().__init__(name, frame.get("names"))
        self.title, self._vectors = title, frame.data
        titles = dict(zip(self.header, frame.get("var.labels"), strict=False))
        # foreign::read.dta keeps the labels with the frame, and the other packages with a column.
        shared = _members(frame.attributes.get("label.table", RObject(LIST)))
        sets = dict(zip(self.header, frame.get("val.labels"), strict=False))
        self.labels = {}
        for column, vector in zip(self.header, self._vectors, strict=True):
            own = vector.attributes
            titles.update(zip([column], vector.get("label"), strict=False))
            codes = own.get("labels") or own.get("value.labels") or shared.get(sets.get(column, ""))
            if codes and "levels" not in own:
                self.labels[column] = _labels(codes)
        self.titles = {column: str(text) for column, text in titles.items() if text}

    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        try:
            columns = [self._column(position) for position in positions]
        except FertsqlError:
            raise
        except _FAILURES as error:  # in a short form, which is expanded only now
            raise damaged(self.name, error) from error
        if len({len(column.codes) for column in columns}) > 1:
            raise damaged(self.name, ValueError("its columns differ in length"))
        yield np.arange(1, len(columns[0].codes) + 1), columns, 1.0

    def _column(self, position: int) -> Column:
        name, vector = self.header[position], self._vectors[position]
        if vector.kind not in (LOGICAL, INTEGER, REAL, TEXTS) or vector.get("dim")[1:] > [1]:
            raise FertsqlError(
                f"{self.name}, column {name} holds lists or a matrix.",
                "Give one plain value a cell.",
            )
        if "levels" in vector.attributes and vector.kind == INTEGER:
            levels = np.array(vector.get("levels"), dtype=object)
            known = (vector.data > 0) & (vector.data <= len(levels))
            column = Column(name, np.where(known, vector.data - 1, EMPTY), levels, ordered=True)
            return column.renumbered(*pd.factorize(levels))
        column, labels = _plain(vector), self.labels.get(name, {})
        declared = pd.Index(column.values).isin(vector.get("na_values"))
        if len(span := vector.get("na_range")) == 2:
            declared |= (column.values >= span[0]) & (column.values <= span[1])
        column = conventions.declaring(column, declared, labels)
        if vector.kind == REAL and "integer64" not in vector.get("class"):
            tags = _tags(vector.data)
            letters = Column.of(name, tags)
            marked = conventions.declaring(letters, letters.values != b"", labels).unknown
            column.codes[marked] = UNKNOWN
        return _dated(column, vector)


def frames(path: Path, name: str, encoding: str | None) -> list[RFrame]:
    """The file's data frames, also those in a list."""
    data = path.read_bytes()
    try:
        found: dict[str, RObject] = {}
        for title, item in Parser(data, encoding).objects().items():
            members = {title: item} if _is_frame(item) else _members(item)
            for own, member in members.items():
                if _is_frame(member):
                    found[f"{title} {own}" if own in found else own] = member
        if not found:
            raise FertsqlError(f"{name} holds no data frame.", _REMEDY)
        if len(found) == 1:
            return [RFrame(frame, name, "") for frame in found.values()]
        return [RFrame(frame, f"{name} ({title})", title) for title, frame in found.items()]
    except FertsqlError:
        raise
    except NotImplementedError as error:
        raise FertsqlError(f"{name} cannot be read, as {error}.", _REMEDY) from error
    except _FAILURES as error:
        raise damaged(name, error) from error


def _is_frame(item: RObject) -> bool:
    return item.kind == LIST and "data.frame" in item.get("class")


def _members(item: RObject) -> Mapping[str, RObject]:
    names, members = item.get("names"), item.data if item.kind == LIST else ()
    return {(names and names[at]) or str(at + 1): member for at, member in enumerate(members)}


def _labels(codes: RObject) -> dict[Any, str]:
    """By value; those of haven's tagged NA by their letter."""
    values = list(codes.data)
    if codes.kind == REAL:
        values = [tag or value for tag, value in zip(_tags(codes.data), values, strict=True)]
    return {value: text for value, text in zip(values, codes.get("names"), strict=False) if text}


def _tags(numbers: Any) -> Any:
    """The letter that haven keeps in the fourth byte of an NA; empty for other numbers."""
    return np.where(np.isnan(numbers), numbers.view("S1")[3::8], b"")


def _plain(vector: RObject) -> Column:
    if vector.kind == TEXTS:
        return Column.of("", np.array(vector.data, dtype=object))
    if "integer64" in vector.get("class"):
        column = Column.of("", vector.data.view(">i8").astype(np.int64))
        return column.keeping(column.values != np.iinfo(np.int64).min)
    if vector.kind == REAL:
        with np.errstate(invalid="ignore"):  # R's NA is a signalling NaN
            return Column.of("", vector.data.astype(float))
    column = Column.of("", vector.data.astype(np.int64))
    column = column.keeping(column.values != MISSING_INTEGER)
    return replace(column, values=column.values.astype(bool)) if vector.kind == LOGICAL else column


def _dated(column: Column, vector: RObject) -> Column:
    classes = vector.get("class")
    if "yearmon" in classes:  # years, with twelfths
        return replace(column, values=np.round(12 * (column.values - 1900)) + 1)
    for display in {"Date", "POSIXct"}.intersection(classes):
        column = conventions.dated(column, "R", display)
        if display == "POSIXct":
            zone: datetime.tzinfo | None = None  # as in R, no zone means this computer's
            with suppress(LookupError, ValueError, OSError):
                zone = ZoneInfo(vector.get("tzone")[0])
            for at, moment in enumerate(column.values):
                if isinstance(moment, datetime.datetime):
                    local = moment.replace(tzinfo=datetime.UTC).astimezone(zone)
                    column.values[at] = local.replace(tzinfo=None)
    return column
