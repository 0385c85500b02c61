"""The terminal table: the one format that rounds."""

import re
import textwrap
from collections.abc import Mapping, Sequence
from math import floor, log10

import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import listing

_GAP = "  "
_FLAG = "flag"
_LIMITS = ("ci_low", "ci_high")
_PERCENTAGE = re.compile(r"(%.*|percent.*|.*_per_1000)(?<!_se)")
_NARROWEST = 30  # of a column of text that is wrapped

Column = list[str]  # the header, a rule and the cells, all of one width


def rounded(
    column: "pd.Series[float]", missing: str = "-", like: "pd.Series[float] | None" = None
) -> list[str]:
    """A column as text, with the decimals that suit its numbers, or those that it is `like`."""
    if pd.api.types.is_float_dtype(column):
        known = (column if like is None else like).dropna()
        largest = known.abs().max() if len(known) else 0
        decimals = 0 if largest >= 1000 else 1 if largest >= 20 else 3 if largest >= 1 else 4
        if (known == known.round()).all() and (column.dropna() % 1 == 0).all():
            decimals = 0
        elif (
            _PERCENTAGE.fullmatch(str(column.name if like is None else like.name)) and largest >= 1
        ):
            decimals = min(decimals, 1)
        elif 1e-9 < largest < 0.001:  # such as covariances
            decimals = 2 - floor(log10(largest))
        return [missing if pd.isna(value) else f"{value:z,.{decimals}f}" for value in column]
    return [missing if pd.isna(value) else " ".join(str(value).splitlines()) for value in column]


def render(result: pd.DataFrame, width: int, *, detail: bool = False) -> str:
    """One table that fits `width`; one row that is too wide for that becomes a list.

    To make room, long headers take two lines, and only then are the last columns left out. With
    `detail` every column is shown, and those beyond `width` continue below.
    """
    keys = result.attrs.get("keys", ())
    naming = {*keys, *result.attrs.get("labels", ())}
    names = list(result.columns) if detail else _main_columns(result, naming)
    headed = result.rename(columns=result.attrs.get("headings", {}))
    columns = {
        name: _column(
            headed.iloc[:, list(result).index(name)],
            "(missing)" if name in keys else "-",
            _estimate(result) if name in _LIMITS else None,
        )
        for name in names
    }
    if _width(list(columns.values())) <= width:
        return _lines(list(columns.values()))
    if len(result) == 1:
        return _as_list(list(columns.values()))
    *others, last = columns.values()
    room = width - _width(others) - len(_GAP)
    prose = not pd.api.types.is_numeric_dtype(result[names[-1]]) and names[-1] != _FLAG
    if room >= _NARROWEST and prose:
        return _wrapped(others, last, room)
    if detail:
        return "\n".join(map(_lines, _blocks(columns, naming, width)))
    # A caution stays beside its figures, whatever else must go.
    kept = {*naming, _FLAG}
    spare = [name for name in columns if name not in kept][1:]
    hidden: list[str] = []
    while _width(folded := _folded(list(columns.values()), width)) > width and spare:
        hidden.insert(0, columns.pop(spare.pop())[0].strip())
    if hidden:
        messages.note(
            f"The table has no room for {listing(hidden, 6)}.", "--detail shows every column."
        )
    return _lines(folded)


def _estimate(result: pd.DataFrame) -> "pd.Series[float] | None":
    """The column that ci_low and ci_high are of. The three are rounded alike."""
    name = result.attrs.get("headline")
    return result[name] if name in result and result[name].abs().max() > 0 else None


def _blocks(columns: Mapping[str, Column], naming: set[str], width: int) -> list[list[Column]]:
    """Tables that each fit `width`, and each start with the columns that name a row."""
    front = [column for name, column in columns.items() if name in naming]
    blocks = [list(front)]
    for column in (column for name, column in columns.items() if name not in naming):
        if len(blocks[-1]) > len(front) and _width([*blocks[-1], column]) > width:
            blocks.append(list(front))
        blocks[-1].append(column)
    return blocks


def _folded(columns: Sequence[Column], width: int) -> list[Column]:
    """Break headers over two lines until the table fits, first those that save most room."""
    narrow = [_fold(column) for column in columns]
    found = [[" " * len(column[0]), *column] for column in columns]
    for at in sorted(range(len(found)), key=lambda at: len(narrow[at][0]) - len(found[at][0])):
        if _width(found) > width and len(narrow[at][0]) < len(found[at][0]):
            found[at] = narrow[at]
    return found if any(column[0].strip() for column in found) else list(columns)


def _fold(column: Column) -> Column:
    """The column with its header broken at the underscore nearest to the middle."""
    header, _, *cells = column
    align = str.rjust if any(text.startswith(" ") for text in column) else str.ljust
    name, cells = header.strip(), [cell.strip() for cell in cells]
    cuts = [at + 1 for at, letter in enumerate(name) if letter == "_"]
    cut = min(cuts, key=lambda at: max(at, len(name) - at), default=0)
    size = max(len(text) for text in (name[:cut], name[cut:], *cells))
    return [align(text, size) for text in (name[:cut], name[cut:], "-" * size, *cells)]


def _main_columns(result: pd.DataFrame, naming: set[str]) -> list[str]:
    """Without the details, and without columns that hold nothing, unless none holds anything."""
    names = [name for name in result.columns if name not in result.attrs.get("detail", ())]
    filled = [name for name in names if name in naming or result[name].notna().any()]
    return filled if set(filled) - naming else names


def _column(column: "pd.Series[float]", missing: str, like: "pd.Series[float] | None") -> Column:
    header, *cells = map(messages.printable, (str(column.name), *rounded(column, missing, like)))
    size = max(len(text) for text in (header, *cells))
    align = str.rjust if pd.api.types.is_numeric_dtype(column) else str.ljust
    return [align(text, size) for text in (header, "-" * size, *cells)]


def _lines(columns: Sequence[Column]) -> str:
    return "".join(_GAP.join(line).rstrip() + "\n" for line in zip(*columns, strict=True))


def _as_list(columns: Sequence[Column]) -> str:
    pairs = [(header.strip(), cell.strip()) for header, _, cell in columns]
    size = max(len(header) for header, _ in pairs)
    return "".join(f"{header.ljust(size)}{_GAP}{cell}\n" for header, cell in pairs)


def _wrapped(others: Sequence[Column], last: Column, room: int) -> str:
    """The last column's text continues on further lines."""
    last = [last[0], "-" * room, *last[2:]]
    indent = "\n" + " " * (_width(others) + len(_GAP) * bool(others))
    return _lines([*others, [indent.join(textwrap.wrap(text, room)) for text in last]])


def _width(columns: Sequence[Column]) -> int:
    return len(_GAP.join(column[0] for column in columns))
