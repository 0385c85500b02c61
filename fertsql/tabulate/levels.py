"""Number the combinations of some key columns, in the order that a reader expects."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fertsql.numeric.arrays import Ints


class Levels:
    """Labels keep the order of their codes, other values sort naturally, and missing comes last."""

    def __init__(self, distinct: pd.DataFrame, orders: Sequence[Sequence[str]]) -> None:
        """`distinct` has a row for each combination; `orders` has each column's known labels."""
        self._values = [
            _ordered(column, order)
            for (_, column), order in zip(distinct.items(), orders, strict=True)
        ]
        combined = np.zeros(len(distinct), dtype=np.int64)
        self._combinations: list[pd.Index[int]] = []
        for (_, column), values in zip(distinct.items(), self._values, strict=True):
            paired = combined * (len(values) + 1) + _codes(column, values)
            seen, combined = np.unique(paired, return_inverse=True)
            self._combinations.append(pd.Index(seen))
        _, firsts = np.unique(combined, return_index=True)
        self.frame = distinct.iloc[firsts].reset_index(drop=True)

    def __len__(self) -> int:
        return len(self.frame)

    def locate(self, rows: pd.DataFrame) -> Ints:
        """The number of each row's combination. `rows` has the same columns, in the same order."""
        combined = np.zeros(len(rows), dtype=np.int64)
        steps = zip(rows.items(), self._values, self._combinations, strict=True)
        for position, ((_, column), values, seen) in enumerate(steps):
            paired = combined * (len(values) + 1) + _codes(column, values)
            combined = seen.get_indexer(pd.Index(paired)).astype(np.int64) if position else paired
        if len(rows) and not 0 <= combined.min() <= combined.max() < len(self):
            raise LookupError("a key is not among those listed")
        return combined


def _ordered(column: "pd.Series[Any]", order: Sequence[str]) -> "pd.Index[Any]":
    values: pd.Index[Any] = pd.Index(column.dropna().unique())
    if pd.api.types.is_numeric_dtype(values):
        return values.sort_values()
    rank = {label: number for number, label in enumerate(order)}
    keys = [(rank.get(value, len(rank)), _natural(str(value))) for value in values]
    return values[sorted(range(len(keys)), key=keys.__getitem__)]


def _natural(text: str) -> tuple[list[Any], str]:
    """Sorts 'region 2' before 'region 10'."""
    parts = re.split(r"([0-9]{1,18})", text.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], text


def _codes(column: "pd.Series[Any]", values: "pd.Index[Any]") -> Ints:
    """Positions in `values`, with missing after the last."""
    codes = values.get_indexer(pd.Index(column)).astype(np.int64, copy=False)
    if len(codes) and codes.min() < 0:
        if (column.notna().to_numpy() & (codes < 0)).any():
            raise LookupError("a key is not among those listed")
        codes[codes < 0] = len(values)
    return codes
