"""The table, for a terminal or for a pipe: the one format that rounds."""

import textwrap
import tomllib
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.output.rounding import rounded

_GAP = "  "
_FLAG = "flag"
_NARROWEST = 30  # of a column of text that is wrapped

Column = list[str]  # the header, a rule and the cells, all of one width


def render(result: pd.DataFrame, width: int, *, detail: bool = False) -> str:
    """One table that fits `width`; one row that is too wide for that becomes a list.

    To make room, long headers take two lines, and only then are the last columns left out. With
    `detail` every row and column is shown, and those beyond `width` continue below.
    """
    text, hidden = _fitted(result if detail else _without_repeats(result), width, detail)
    if not detail:
        _speak_only_of(result, set(_main_columns(result)) - set(hidden))
    if hidden:
        headings = listing([_heading(result, name) for name in hidden], 6)
        messages.note(f"The table has no room for {headings}.", "--detail shows every column.")
    return text


def render_piped(result: pd.DataFrame, width: int, *, detail: bool = False) -> str:
    """For a program: one line of real column names, a rule, and one whole line for each row.

    The columns of a terminal of this `width` come first, so that each keeps its position. Those
    that it has no room for follow, and then those that the first release printed.
    """
    names, result = list(result.columns), result.copy(deep=False)
    result.attrs.pop("shares", None)  # small shares keep their released decimals
    if not detail:
        main = _main_columns(result)
        # Only a flag can follow a column that is left out.
        hidden = _fitted(result, width, detail)[1] if _FLAG in main else []
        names = sorted(
            main, key=lambda name: (name in result.attrs.get("later", ()), name in hidden)
        )
        names += [name for name in _first_printed(result) if name not in main]
        _speak_only_of(result, set(names))
    columns = []
    for name in names:
        cells = [cell.strip() or "-" for cell in _cells(result, name, commas=False)]
        if name == _FLAG != names[-1]:  # "very thin" would shift the fields after it
            cells = [cell.replace(" ", "_") for cell in cells]
        columns.append(_aligned(result, name, str(name), cells))
    return _lines(columns)


def _speak_only_of(result: pd.DataFrame, shown: set[str]) -> None:
    """Withdraw the messages about columns that are not `shown`, or about their standard errors."""
    prefixes = {name: f"{name}_" for name in result.columns} | {result.attrs.get("headline"): ""}
    with_errors = {name for name, at in prefixes.items() if {f"{at}se", f"{at}ci_low"} & shown}

    def fitting(message: messages.Message) -> messages.Message | None:
        if message.topic != "errors":
            return message.without(set(message.columns) - shown)
        return message.without(set(result.columns) - with_errors) if with_errors else None

    messages.revise(fitting)


def _without_repeats(result: pd.DataFrame) -> pd.DataFrame:
    """Leave out the rows of one label if each of them only repeats the row of its twin."""
    for column, label, twin in result.attrs.get("repeats", ()):
        own = result[column] == label
        alike = result[_main_columns(result)].assign(**{column: result[column].mask(own, twin)})
        if alike.round(9).duplicated(keep=False)[own].all():
            result = result[~own]
    return result


def _first_printed(result: pd.DataFrame) -> list[str]:
    """Without details that hold nothing, such as standard errors that were not estimated."""
    listed = tomllib.loads(Path(__file__).with_name("piped.toml").read_text("utf-8"))
    patterns = listed.get(result.attrs.get("kind", ""), "").split()
    return [
        name
        for name in result.columns
        if any(fnmatchcase(str(name), pattern) for pattern in patterns)
        and (name not in result.attrs.get("detail", ()) or result[name].notna().any())
    ]


def _fitted(result: pd.DataFrame, width: int, detail: bool) -> tuple[str, list[str]]:
    """The text, and the columns that it has no room for."""
    names, naming = list(result.columns) if detail else _main_columns(result), _naming(result)
    cells = {name: _set_apart(result, _cells(result, name)) for name in names}
    columns = {name: _aligned(result, name, _heading(result, name), cells[name]) for name in names}
    if _width(list(columns.values())) <= width:
        return _lines(list(columns.values())), []
    if len(result) == 1:
        return _as_list(list(columns.values())), []
    *others, last = columns.values()
    room = width - _width(others) - len(_GAP)
    prose = not pd.api.types.is_numeric_dtype(result[names[-1]]) and names[-1] != _FLAG
    if room >= _NARROWEST and prose:
        return _wrapped(others, last, room), []
    if detail:
        return "\n".join(map(_lines, _blocks(columns, naming, width))), []
    # A caution stays beside its figures, whatever else must go.
    spare = [name for name in columns if name not in {*naming, _FLAG}][1:]
    while _width(folded := _folded(list(columns.values()), width)) > width and spare:
        del columns[spare.pop()]
    return _lines(folded), [name for name in names if name not in columns]


def _set_apart(result: pd.DataFrame, cells: list[str]) -> list[str]:
    """With an empty line between the rows of totals and the others."""
    if labels := result.attrs.get("labels"):
        total = result[labels].isin(result.attrs.get("totals", ())).any(axis="columns").tolist()
        for at in reversed(range(1, len(cells))):
            if total[at] != total[at - 1]:
                cells.insert(at, "")
    return cells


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


def _naming(result: pd.DataFrame) -> set[str]:
    return {*result.attrs.get("keys", ()), *result.attrs.get("labels", ())}


def _main_columns(result: pd.DataFrame) -> list[str]:
    """Without the details, and without columns that hold nothing, unless none holds anything."""
    naming = _naming(result)
    names = [name for name in result.columns if name not in result.attrs.get("detail", ())]
    filled = [name for name in names if name in naming or result[name].notna().any()]
    return filled if set(filled) - naming else names


def _heading(result: pd.DataFrame, name: str) -> str:
    return str(result.attrs.get("headings", {}).get(name, name))


def _cells(result: pd.DataFrame, name: str, *, commas: bool = True) -> list[str]:
    missing = "(missing)" if name in result.attrs.get("keys", ()) else "-"
    return rounded(result, name, missing, commas=commas)


def _aligned(result: pd.DataFrame, name: str, heading: str, texts: Sequence[str]) -> Column:
    header, *cells = map(messages.printable, (heading, *texts))
    size = max(len(text) for text in (header, *cells))
    align = str.rjust if pd.api.types.is_numeric_dtype(result[name]) else str.ljust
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
