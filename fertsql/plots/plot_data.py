"""A survey result as points to draw, and the one rule for what is axis, colour and panel."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from fertsql.analyses.contraception.method_groups import ALL, ANY
from fertsql.base.errors import FertsqlError
from fertsql.base.results import column_label
from fertsql.plots import marks, style, words

_FALLS = {"earlier": "A fall over time is negative.", "later": "A fall over time is positive."}
_FEW_COLOURS = 5
_FEW_SUBJECTS = 6  # methods or measures that each get a panel, so that subgroups get the axis


def points(
    result: pd.DataFrame,
    lines: Mapping[str, str],
    *,
    scale: float = 1,
    into: str = "line",
    main: str = "",
    keys: Sequence[str] | None = None,
    **columns: Any,
) -> pd.DataFrame:
    """One point for each row of the result and each of its columns in `lines`, which names them.

    `columns` are passed on. They place a point within its subgroup: `x` on a clock or else a named
    `row`, a `line` and a `facet`. The names in `lines` fill the one that `into` says. If the
    subgroups are `crowded`, only the `main` row is kept.
    """
    keys = varying(result) if keys is None else keys
    given = {
        name: np.asarray(value) if np.ndim(value) else value for name, value in columns.items()
    }
    known = {name: column for name, column in lines.items() if result[column].notna().any()}
    if not known:
        raise FertsqlError("Every estimate in the result is empty, so there is nothing to plot.")
    usual: dict[str, Any] = {
        "at": range(len(result)),
        "row": "",
        "line": "",
        "facet": "",
        "total": False,
    }
    parts = []
    for name, column in known.items():
        values = result[[column, *words.interval(result, column)]].to_numpy(float) * scale
        part = pd.DataFrame(values, columns=["y", "low", "high"])
        part["open"] = part["high"].isna() & part["low"].notna() & part["y"].notna()
        part["high"] = part["high"].mask(part["open"], part["y"])
        parts.append(part.assign(**usual).assign(**{into: name, **marks.flags(result), **given}))
    table, said = pd.concat(parts, ignore_index=True), ""
    chosen = table[(table["row"] == main) & (table["line"] == table["line"].iloc[0])]
    if main and crowded(result) and table["row"].nunique() > 2 and chosen["y"].notna().any():
        table, said = chosen, "The table has the other figures."
    difference = words.compared(result) is not None
    table, names = _arranged(result, table, keys)
    table.attrs = names | {
        "difference": difference,
        "window": words.window(result),
        "said": [said, _FALLS.get(result.attrs.get("baseline_is", ""), "") if difference else ""],
        "unmarked": marks.unmarked(result),
        "totals": "thin_bins" in result,
    }
    return table


def one_row_each(result: pd.DataFrame, rows: Mapping[str, str]) -> pd.DataFrame:
    """`points`, with a row for each of these columns. The result's headline is the main one."""
    names = {column: name for name, column in rows.items()}
    main = names.get(result.attrs["headline"], next(iter(rows)))
    return points(result, rows, into="row", main=main)


def by_method(result: pd.DataFrame, lines: Mapping[str, str], **more: Any) -> pd.DataFrame:
    """`points`, with a row for each method and the totals apart."""
    total = result["method"].isin(result.attrs.get("totals", ()))
    wholes = [
        name for name in (ALL, ANY, *result["method"][total]) if name in set(result["method"])
    ]
    main = words.name(wholes[0]) if wholes else ""
    usual: dict[str, Any] = {"row": result["method"].map(words.name), "total": total, "main": main}
    return points(result, lines, **usual | more)


def ranked(
    result: pd.DataFrame, size: "pd.Series[float]", most: int | None = None
) -> tuple[pd.DataFrame, str]:
    """The rows of the `most` methods of greatest `size`, in order, and a word on any others."""
    sizes = size.abs().groupby(result["method"].to_numpy(), sort=False).sum()
    order = sizes.round(9).sort_values(ascending=False, kind="stable").index[:most]
    kept = pd.concat([result[result["method"] == method] for method in order])
    return kept, "The table has the smaller methods." if len(kept) < len(result) else ""


def yearly(result: pd.DataFrame) -> pd.DataFrame:
    """Calendar years as one more subgroup, where the result is cut into them."""
    if "year" not in result.attrs["labels"]:
        return result
    named = result.assign(year=list(map(words.span, result["year"], result["year_end"])))
    named.attrs["keys"] = [*result.attrs["keys"], "year"]
    return named


def varying(result: pd.DataFrame) -> list[str]:
    """The keys, but for a period that is the same throughout, which the footnote gives."""
    return [key for key in words.keys(result) if key != "period" or result[key].nunique() > 1]


def divisions(result: pd.DataFrame) -> list[int]:
    """The number of levels of each key that has several."""
    counts = (result[key].nunique(dropna=False) for key in words.keys(result))
    return [count for count in counts if count > 1]


def crowded(result: pd.DataFrame) -> bool:
    """Whether the subgroups need more than the colours."""
    counts = divisions(result)
    return len(counts) > 1 or sum(counts) > len(style.COLOURS)


def _arranged(
    result: pd.DataFrame, table: pd.DataFrame, keys: Sequence[str]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Give each point its row, group and panel, and name the keys that became axis and colour."""
    counts = {key: result[key].nunique(dropna=False) for key in keys}
    axis, colour = _roles(table, counts)
    outer = [key for key in keys if key not in (*axis, *colour)]
    at = table["at"].to_numpy()
    subjects = ["facet"]
    if axis:
        subjects += ["row", "line"] if colour else ["row"]
    panel = _levels(result, outer, named=True)[at]
    parts = zip(panel, *(table[name] for name in subjects), strict=True)
    titles = np.array(["\n".join(filter(None, part)) for part in parts], dtype=object)
    in_order = pd.unique(titles[np.argsort(panel.codes, kind="stable")])
    table = table.assign(
        panel=pd.Categorical(titles, in_order),
        group=_levels(result, colour)[at],
        **dict.fromkeys(subjects, ""),
    )
    if axis:
        rows = _levels(result, axis)[at]
        table = table.assign(row=np.asarray(rows), total=False)
        table = table.iloc[np.argsort(rows.codes, kind="stable")]
    two_wide = len(outer) > 1 and counts[outer[-1]] == 2
    names = {"axis": _title(result, axis), "legend": _title(result, colour)}
    return table, names | {"across": 2 if two_wide else 3}


def _roles(table: pd.DataFrame, counts: Mapping[str, int]) -> tuple[list[str], list[str]]:
    """The keys that take the axis, and those that take the colours. The others make panels.

    The last key is the colour and the one before it the axis, unless that needs many colours.
    """
    keys = [key for key, count in counts.items() if count > 1]
    if len(keys) > 1 and counts[keys[-1]] > max(_FEW_COLOURS, counts[keys[-2]]):
        keys[-2:] = keys[-1], keys[-2]
    fits = bool(keys) and counts[keys[-1]] <= len(style.COLOURS)
    lines, facets = table["line"].nunique(), table["facet"].nunique()
    if "x" in table:  # the clock has the axis, and dashes can tell two lines apart
        if fits and (lines == 1 or (lines == 2 and len(keys) * facets > 1)):
            return [], keys[-1:]
        return [], keys if np.prod(list(counts.values())) * facets > style.MOST_PANELS else []
    subjects = len(table[["row", "line", "facet"]].drop_duplicates())
    if table["row"].nunique() == 1 and len(keys) < 2:
        return keys or list(counts), []
    if subjects <= _FEW_SUBJECTS and len(keys) > 1 and fits:
        return keys[-2:-1], keys[-1:]
    if subjects <= _FEW_SUBJECTS and keys and not fits:
        return [max(keys, key=counts.__getitem__)], []
    return [], keys[-1:] if fits and lines == 1 and "stack" not in table else []


def _levels(result: pd.DataFrame, keys: Sequence[str], *, named: bool = False) -> pd.Categorical:
    """Each row's subgroup. They keep the survey's order even if some combinations are missing."""
    names = np.array(words.subgroups(result, keys, named=named), dtype=object)
    ranks = [_ranks(result, key) for key in reversed(keys)]
    return pd.Categorical(names, pd.unique(names[np.lexsort(ranks)] if keys else names))


def _ranks(result: pd.DataFrame, key: str) -> Any:
    """Levels with one row each keep the order of the rows, which the user may have sorted."""
    values, seen = result[key], pd.factorize(result[key], use_na_sentinel=False)[0]
    if len(result) == values.nunique(dropna=False):
        return seen
    if pd.api.types.is_numeric_dtype(values):
        return values.rank(na_option="bottom").to_numpy(float)
    order = {level: at for at, level in enumerate(result.attrs.get("levels", {}).get(key, ()))}
    return [order.get(value, len(order) + at) for value, at in zip(values, seen, strict=True)]


def _title(result: pd.DataFrame, keys: Sequence[str]) -> str:
    return ", ".join(words.text(column_label(result, key)) for key in keys if key != "period")
