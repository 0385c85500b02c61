"""Fetch a step's rows a batch at a time, and keep them small: by series, with keys as numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.compiler.keys import key_names
from fertsql.compiler.query import Query
from fertsql.tabulate.request import Request

Columns = dict[str, Any]

_KEYS = ("series", "group", "outer", "stage", "bin_start")
_UNWEIGHTED = ("unweighted", "unweighted_carry")
_CARRIES = ["carry", "unweighted_carry"]


@dataclass(frozen=True)
class CellRows:
    """For each series, batches with the step's columns, and `group` and any `unit` for its keys.

    `outer` is the position on the period and stage axes together. Events have no `carry`.
    """

    whole: dict[str, list[Columns]]  # without the units
    by_unit: dict[str, list[Columns]]  # without the unweighted columns
    stages: "pd.Index[Any]"


def fetch_rows(request: Request, query: Query, *, staged: bool) -> CellRows:
    rows = CellRows({n: [] for n in query.series}, {n: [] for n in query.series}, pd.RangeIndex(0))
    met: list[tuple[pd.Index[Any], list[Columns]]] = []
    unread = ("stage",) * (not staged) + ("period",) * (request.periods == 1)
    for first, frame in _frames(request, replace(query, unread=unread)):
        columns = _keys(request, frame) | _values(frame)
        if first:
            columns["outer"] = columns["outer"] + np.int32(first)
        if staged:
            codes, stages = pd.factorize(frame["stage"], use_na_sentinel=False)
            columns["stage"] = codes.astype(np.int32)
            met.append((stages, []))
        kinds = [(rows.whole, _without_units(columns))]
        if request.sampling:
            kinds.append((rows.by_unit, {n: v for n, v in columns.items() if n not in _UNWEIGHTED}))
        for batches, kind in kinds:
            for position, part in _by_series(kind):
                batches[query.series[position]].append(part)
                if staged:
                    met[-1][1].append(part)
    if not staged:
        return rows
    every = met[0][0].append([stages for stages, _ in met[1:]]).unique().sort_values()
    for stages, batch in met:
        place = every.get_indexer(stages).astype(np.int32)
        for part in batch:
            part["outer"] = part["outer"] * np.int32(len(every)) + place.take(part.pop("stage"))
    return replace(rows, stages=every)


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
    windowed = request.periods > 1
    keys["outer"] = (
        frame["period"].to_numpy(np.int32) if windowed else np.zeros(len(frame), np.int32)
    )
    return keys


def _values(frame: pd.DataFrame) -> Columns:
    summed = frame.columns.intersection(["amount", "carry", *_UNWEIGHTED])
    if "carry" in frame and not any(frame[name].to_numpy().any() for name in _CARRIES):
        summed = summed.difference(_CARRIES)
    values: Columns = {name: frame[name].to_numpy(np.float64) for name in summed}
    values["series"] = frame["series_number"].to_numpy(np.int16)
    if "bin_start" in frame:
        values["bin_start"] = frame["bin_start"].to_numpy(np.int16)
    return values


def _without_units(columns: Columns) -> Columns:
    """The rows, added up over their units."""
    rest = {name: values for name, values in columns.items() if name != "unit"}
    count = len(rest["series"])
    if "unit" not in columns or not count:
        return rest
    lows = {name: rest[name].min() for name in _KEYS if name in rest}
    sizes = [int(rest[name].max()) - int(low) + 1 for name, low in lows.items()]
    place = np.zeros(count, dtype=np.int64)
    for (name, low), size in zip(lows.items(), sizes, strict=True):
        if size > 1:
            place *= size
            place += rest[name] - low
    if prod(sizes) > count:
        place, distinct = pd.factorize(place)
        used = np.arange(len(distinct))
    else:
        used = distinct = np.flatnonzero(np.bincount(place))
    keys = zip(lows.items(), np.unravel_index(distinct, sizes), strict=True)
    sums = {name: np.bincount(place, rest[name])[used] for name in rest if name not in lows}
    return sums | {name: at.astype(low.dtype) + low for (name, low), at in keys}


def _by_series(columns: Columns) -> Iterator[tuple[int, Columns]]:
    number = columns["series"]
    for position in np.flatnonzero(np.bincount(number)).tolist():
        rows = np.flatnonzero(number == position)
        carries = any(columns[name].take(rows).any() for name in _CARRIES if name in columns)
        dropped = ["series"] if carries else ["series", *_CARRIES]
        yield position, {n: values.take(rows) for n, values in columns.items() if n not in dropped}
