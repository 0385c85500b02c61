"""Put the results of several surveys in one table, though their rows and columns may differ."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fertsql.tabulate.estimation import DEVIATIONS
from fertsql.tabulate.levels import Levels

_NULLABLE = {"i": "Int64", "b": "boolean"}


def stacked(
    results: Sequence[pd.DataFrame],
    column: str,
    empty: Sequence[Any],
    labels: Mapping[str, Sequence[str]],
) -> pd.DataFrame:
    """Each result has its survey in `column`. The surveys in `empty` get rows with no figures."""
    attrs = _merged([result.attrs for result in results])
    blank = results[0][results[0].attrs["labels"]]
    blank = blank.drop_duplicates() if len(blank.columns) else blank.iloc[:1]
    table = pd.concat([*results, *(blank.assign(**{column: n}) for n in empty)], ignore_index=True)
    kinds = {name: values.dtype.kind for result in results for name, values in result.items()}
    for name in (name for name in kinds if kinds[name] in _NULLABLE and table[name].hasnans):
        table[name] = table[name].convert_dtypes()
    if DEVIATIONS in table:
        table[DEVIATIONS] = _side_by_side(results, len(table))
    keys = attrs["keys"][: attrs["keys"].index(column) + 1]
    orders = [labels.get(key) or _lowest_class(table[key]) for key in keys]
    place = Levels(table[keys], orders).locate(table[keys])
    table = table.iloc[np.argsort(place, kind="stable")].reset_index(drop=True)
    table = table[_in_order([list(result.columns) for result in results])]
    table.attrs = attrs | ({"unanswered": (column, list(empty))} if empty else {})
    return table


def with_relative(table: pd.DataFrame, joint: pd.DataFrame) -> pd.DataFrame:
    """A survey's share of the pool is not its own affair, so it comes from the `joint` result."""
    names = [name for name in table.columns if name.startswith(table.attrs["relative"])]
    keys = [*table.attrs["keys"], *table.attrs["labels"]]
    theirs = joint.reindex(columns=[*keys, *names]).astype(dict.fromkeys(keys, object))
    table[names] = table[keys].astype(object).merge(theirs, "left", keys)[names]
    return table


def _merged(every: Sequence[Mapping[Any, Any]]) -> dict[Any, Any]:
    """Lists are joined. Anything else is kept as the first survey has it."""
    attrs = {key: value for one in reversed(every) for key, value in one.items()}
    for key in (key for key, value in attrs.items() if isinstance(value, list)):
        attrs[key] = _in_order([one.get(key, []) for one in every])
    if "denominator" in attrs:
        attrs["denominator"] = " or ".join(dict.fromkeys(one["denominator"] for one in every))
    return attrs


def _in_order(lists: Sequence[Sequence[Any]]) -> list[Any]:
    """The longest list, with any other's items each after the one that it follows there."""
    joined = max(map(list, lists), key=len)
    for items in lists:
        for at, item in enumerate(items):
            if item not in joined:
                joined.insert(joined.index(items[at - 1]) + 1 if at else 0, item)
    return joined


def _lowest_class(values: "pd.Series[Any]") -> list[str]:
    """Other classes of numbers sort by their names."""
    return [value for value in values.unique() if str(value).startswith("<")]


def _side_by_side(results: Sequence[pd.DataFrame], rows: int) -> Any:
    """Each survey has its own sampling units, so no two surveys' estimates covary."""
    from scipy.linalg import block_diag  # slow to import, and seldom needed

    matrix = block_diag(*(np.stack(list(result[DEVIATIONS])) for result in results))
    return np.fromiter(np.pad(matrix, [(0, rows - len(matrix)), (0, 0)]), dtype=object)
