"""What the calendar's readers share: a grid of women by months, and its runs."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from fertsql.sources.extracts import Extract
from fertsql.sources.mapping import covariates, standard_codes
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import Array, Mask, RawColumns

OUTSIDE = -1  # in a grid, a month that is not in the woman's calendar
_BLOCK_CELLS = 2_000_000

Read = tuple[pd.DataFrame, dict[str, str]]  # the table, and where each column came from


class Runs(NamedTuple):
    """Positions in a grid, in the order of women and then of months."""

    woman: Array
    first: Array
    last: Array

    @classmethod
    def of(cls, states: Array, alike: Iterable[Array] = (), ends: Mask | None = None) -> Self:
        """A run stops where the state or a grid of `alike` changes, and in a month of `ends`."""
        stops = np.zeros(states.shape, dtype=bool) if ends is None else ends.copy()
        stops[:, -1] = True
        for grid in (states, *alike):
            stops[:, :-1] |= grid[:, :-1] != grid[:, 1:]
        last = np.flatnonzero(stops)
        first = np.append(0, last[:-1] + 1)[: len(last)]
        woman, last = np.divmod(last, states.shape[1])
        inside = states[woman, last] != OUTSIDE
        return cls(woman[inside], first[inside] % states.shape[1], last[inside])

    def before(self, grid: Array, outside: Any = OUTSIDE) -> Array:
        """The grid in the month before each run."""
        return np.asarray(np.where(self.first > 0, grid[self.woman, self.first - 1], outside))

    def after(self, grid: Array, outside: Any = OUTSIDE) -> Array:
        """The grid in the month after each run."""
        month = np.minimum(self.last + 1, grid.shape[1] - 1)
        return np.asarray(np.where(month > self.last, grid[self.woman, month], outside))


def blocks(women: int, months: int) -> Iterator[slice]:
    """The women in groups whose grids are small."""
    size = max(_BLOCK_CELLS // max(months, 1), 1)
    return (slice(start, start + size) for start in range(0, max(women, 1), size))


def painted(shape: tuple[int, int], woman: Array, first: Array, last: Array) -> Mask:
    """The months that any of these stretches covers. They may reach beyond the grid."""
    first, stop = np.clip(first, 0, shape[1]), np.clip(last + 1, 0, shape[1])
    real = stop > first
    changes = np.zeros((shape[0], shape[1] + 1), dtype=np.int16)
    np.add.at(changes, (woman[real], first[real].astype(int)), 1)
    np.add.at(changes, (woman[real], stop[real].astype(int)), -1)
    covered: Mask = changes.cumsum(axis=1, dtype=np.int16)[:, :-1] > 0
    return covered


def named(codes: Array, names: Sequence[str]) -> "pd.Series":
    """Text from positions in `names`; -1 is null."""
    return pd.Series(pd.Categorical.from_codes(codes, pd.Index(list(names), dtype="str")))


def standard(one: Extract, raw: RawColumns) -> RawColumns:
    """In the preset's own codes, where labels show that the file has others."""
    return standard_codes.restored(raw, raw.columns, one.found.mapping.codebooks)


def numbers(raw: RawColumns, key: str) -> Array:
    """A column's number in each row. NaN if there is none, or no such column."""
    if key not in raw.columns:
        return np.full(len(raw), np.nan)
    column = raw.columns[key]
    return column.spread(numerals.parse(raw, column, whole=True), np.nan)


def floats(frame: pd.DataFrame, name: str) -> Array:
    if name not in frame:
        return np.full(len(frame), np.nan)
    return frame[name].to_numpy(dtype=float, na_value=np.nan)


def women_of(one: Extract, ids: "pd.Series") -> Array:
    """The position among the women of each id, or -1."""
    known = one.women["woman_id"]
    if not (known.dtype.kind == ids.dtype.kind == "i"):
        known, ids = known.astype("str"), ids.astype("str")
    sole = np.flatnonzero(~known.duplicated().to_numpy())
    found: Array = np.append(sole, -1)[pd.Index(known.iloc[sole]).get_indexer(pd.Index(ids))]
    return found


def table(one: Extract, parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Blocks of runs as one table. In their column `woman_id` stand the women's positions."""
    frame = pd.concat(parts, ignore_index=True)
    frame["woman_id"] = one.women["woman_id"].array.take(frame["woman_id"].to_numpy())
    return frame


def months(values: Array) -> "pd.Series":
    return covariates.integers(values.astype(float))
