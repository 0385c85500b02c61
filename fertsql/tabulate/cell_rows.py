"""Fetch a step's rows a batch at a time, and keep them small: by series, with keys as numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.compiler.keys import key_names
from fertsql.compiler.query import Query
from fertsql.numeric.arrays import Ints
from fertsql.tabulate.request import Request

Columns = dict[str, Any]


@dataclass(frozen=True)
class CellRows:
    """For each series, batches with the step's columns, and `group` and any `unit` for its keys.

    `outer` is the position on the period and stage axes together. Events have no `carry`.
    """

    batches: dict[str, list[Columns]]
    stages: "pd.Index[Any] | None"


def fetch_rows(request: Request, query: Query, *, staged: bool) -> CellRows:
    batches: dict[str, list[Columns]] = {name: [] for name in query.series}
    met: list[tuple[pd.Index[Any], list[Columns]]] = []
    for first, frame in _frames(request, query):
        columns = _keys(request, frame) | _values(frame)
        columns["outer"] = columns["outer"] + np.int32(first)
        if staged:
            columns["stage"], stages = pd.factorize(frame["stage"], use_na_sentinel=False)
        parts = _by_series(columns, frame["series_number"].to_numpy(dtype=np.int64), query.series)
        for name, part in parts.items():
            batches[name].append(part)
        if staged:
            met.append((stages, list(parts.values())))
    if not staged:
        return CellRows(batches, None)
    every = met[0][0].append([stages for stages, _ in met[1:]]).unique().sort_values()
    for stages, batch in met:
        place = every.get_indexer(stages).astype(np.int32)
        for part in batch:
            part["outer"] = part["outer"] * np.int32(len(every)) + place[part.pop("stage")]
    return CellRows(batches, every)


def _frames(request: Request, query: Query) -> Iterator[tuple[int, pd.DataFrame]]:
    """Each batch, with the position of the first window of its query."""
    for first, windows, where in request.selections:
        for frame in request.survey.batches(replace(query, windows=windows, where=where)):
            yield first, frame


def _keys(request: Request, frame: pd.DataFrame) -> Columns:
    sampling, by = request.sampling, len(request.subgroups.keys)
    names = key_names(by + (len(sampling.keys) if sampling else 0))
    try:
        keys: Columns = {
            "group": request.subgroups.levels.locate(frame[names[:by]]).astype(np.int16)
        }
        if sampling:
            keys["unit"] = sampling.units.locate(frame[names[by:]]).astype(np.int32)
    except LookupError:
        raise FertsqlError("The data changed while they were in use. Open them again.") from None
    windowed = bool(request.windows)
    keys["outer"] = (
        frame["period"].to_numpy(np.int32) if windowed else np.zeros(len(frame), np.int32)
    )
    return keys


def _values(frame: pd.DataFrame) -> Columns:
    values: Columns = {}
    for name in frame.columns.intersection(["amount", "carry", "unweighted", "unweighted_carry"]):
        column = frame[name]
        counted = name.startswith("unweighted") and column.dtype.kind == "i"
        small = counted and len(column) and max(column.max(), -column.min()) < 2**31
        values[name] = column.to_numpy(np.int32 if small else np.float64)
    if "bin_start" in frame:
        values["bin_start"] = frame["bin_start"].to_numpy(np.int16)
    return values


def _by_series(columns: Columns, number: Ints, series: Sequence[str]) -> dict[str, Columns]:
    parts = {}
    for position in np.flatnonzero(np.bincount(number)).tolist():
        at = np.flatnonzero(number == position)
        part = {name: values[at] for name, values in columns.items()}
        if "carry" in part and not (part["carry"].any() or part["unweighted_carry"].any()):
            del part["carry"], part["unweighted_carry"]
        parts[series[position]] = part
    return parts
