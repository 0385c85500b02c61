"""Stata and SPSS files, with labels, subgroups as codes in their order, and the messages."""

import re
import string
import struct
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyreadstat

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.names import trim
from fertsql.base.results import level_label
from fertsql.output.column_labels import column_labels


class _Rules(NamedTuple):
    """The lengths are in bytes. Stata would allow as many characters, which is never fewer."""

    program: str
    name: int
    reserved: str
    label: int
    value_label: int
    text: int


_RULES = {
    "dta": _Rules(
        "Stata", 32, r"byte|double|float|i[fn]|int|long|str(\d+|L)|using|with", 80, 32_000, 10**9
    ),
    "sav": _Rules("SPSS", 64, r"(?i)all|and|by|eq|[gl][et]|ne|not|or|to|with", 255, 120, 32_767),
}
_SHORTEST_WORD = 4
_LARGEST = 8.98e307  # Stata's missing values lie above this
_EXACT = 2**53  # of whole numbers that are stored as doubles


def write_labelled(result: pd.DataFrame, form: str, path: Path, notes: Sequence[str]) -> None:
    rules, labels = _RULES[form], column_labels(result)
    names = _valid_names(list(labels), rules)
    with messages.overheard() as said:
        if changed := [f"{old} is {new}" for old, new in names.items() if old != new]:
            messages.note(
                f"Names were changed for {rules.program}: {', '.join(changed)}.",
                "Their labels begin with the full names.",
            )
        columns = {new: _column(result, old, rules) for old, new in names.items()}
    notes = [*notes, *(f"{message.level}: {message.fact}" for message in said)]
    full = {
        new: labels[old] if new == old else f"{old}: {labels[old]}" for old, new in names.items()
    }
    title = ": ".join(filter(None, map(result.attrs.get, ("title", "kind"))))
    table = pd.DataFrame({name: values for name, (values, _) in columns.items()})
    about: dict[str, Any] = {
        "file_label": _cut(title, 64),
        "column_labels": {name: _cut(label, rules.label) for name, label in full.items()},
        "variable_value_labels": {name: texts for name, (_, texts) in columns.items() if texts},
    }
    try:
        if form == "dta":
            pyreadstat.write_dta(table, path, version=14, **about)
            _add_stata_notes(path, notes)
        else:
            lines = [line for note in notes for line in _spss_lines(note)]
            whole = (table.select_dtypes(float).fillna(0) % 1 == 0).all()
            shown = {str(name): "F12.0" if is_so else "F14.4" for name, is_so in whole.items()}
            pyreadstat.write_sav(table, path, note=lines or None, variable_format=shown, **about)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
        raise OSError(str(error)) from error


def _valid_names(names: Sequence[str], rules: _Rules) -> dict[str, str]:
    """Names that are valid already come first, so that none is taken by one that was changed."""
    tidy = {name: _tidy(name, rules) for name in names}
    chosen, taken = dict[str, str](), set[str]()
    for name in sorted(names, key=lambda name: tidy[name] != name):
        new, number = tidy[name], 1
        while new.casefold() in taken:
            number += 1
            new = _tidy(f"{tidy[name]}_{number}", rules)
        chosen[name] = new
        taken.add(new.casefold())
    return {name: chosen[name] for name in names}


def _tidy(name: str, rules: _Rules) -> str:
    """A long name loses letters from its longest words, so that an ending such as _se stays."""
    name = "".join(c if c.isalpha() or c in string.digits else "_" for c in trim(name)).strip("_")
    if not name[:1].isalpha() or re.fullmatch(rules.reserved, name):
        name = f"v_{name}".rstrip("_")
    words = name.split("_")
    while len("_".join(words).encode()) > rules.name:
        longest = words.index(max(words, key=len))
        if len(words[longest]) > _SHORTEST_WORD:
            words[longest] = words[longest][:-1]
        else:
            del words[len(words) // 2]
    return "_".join(words)


def _column(result: pd.DataFrame, name: str, rules: _Rules) -> tuple[Any, dict[int, str]]:
    """A column as numbers or text, and its value labels."""
    values, attrs = result[name], result.attrs
    values = values.convert_dtypes() if values.dtype == object else values
    subgroup = name in attrs.get("keys", ()) or name in attrs.get("levels", ())
    if values.dtype.kind == "b":
        return values.astype(float), {0: "false", 1: "true"} if subgroup else {}
    too_long = values.dtype.kind in "iu" and (values.abs() > _EXACT).any()
    if values.dtype.kind in "fiu" and not too_long:
        numbers = values.astype(float)
        if lost := int((beyond := numbers.abs() > _LARGEST).sum()):
            messages.warn(f"{name} has infinite values ({lost:,}), which are written as missing.")
        return numbers.mask(beyond), {}
    if values.dtype.kind == "M" and values.dt.tz is None:
        return values, {}
    texts = values.astype("str")
    if isinstance(values.dtype, pd.CategoricalDtype) or subgroup:
        order = values.cat.categories if values.dtype == "category" else texts.dropna().unique()
        codes = attrs.get("levels", {}).get(name) or {str(t): n for n, t in enumerate(order, 1)}
        labels = {code: level_label(result, name, text) for text, code in codes.items()}
        if all(label and _cut(label, rules.value_label) == label for label in labels.values()):
            return texts.map(codes).astype(float), labels
        messages.note(f"{name} is written as text, because a value does not fit in a value label.")
    texts = texts.fillna("").str.replace("\0", " ")
    if any(len(text.encode()) > rules.text for text in texts.unique()):
        raise FertsqlError(
            f"{name} holds text of over {rules.text:,} bytes, the most that {rules.program} takes.",
            "Write the result as CSV or Parquet.",
        )
    return texts, {}


def _cut(text: str, size: int) -> str:
    """At most so many bytes, and only whole characters."""
    return text.replace("\0", " ").encode(errors="replace")[:size].decode(errors="ignore")


def _spss_lines(note: str) -> list[str]:
    """A line of an SPSS document holds 80 bytes."""
    width = 80
    while True:
        lines = textwrap.wrap(note, width, break_on_hyphens=False)
        if all(len(line.encode()) <= 80 for line in lines):
            return lines
        width -= 4


def _add_stata_notes(path: Path, notes: Sequence[str]) -> None:
    """Neither pyreadstat nor pandas writes notes, which are the characteristics _dta[noteN].

    The file's map has the place of each of its 14 parts, and those after them move.
    """
    if not notes:
        return
    data = bytearray(path.read_bytes())
    order = "<" if data[:80].count(b"LSF") else ">"
    added = b""
    for number, note in enumerate([str(len(notes)), *notes]):
        entry = struct.pack("129s129s", b"_dta", b"note%d" % number)
        entry += _cut(note, 67_000).encode() + b"\0"
        added += b"<ch>" + struct.pack(f"{order}I", len(entry)) + entry + b"</ch>"
    at = data.index(b"</header><map>") + len(b"</header><map>")
    places = struct.unpack_from(f"{order}14Q", data, at)
    struct.pack_into(f"{order}14Q", data, at, *places[:9], *(p + len(added) for p in places[9:]))
    end = places[8] + len(b"<characteristics>")
    path.write_bytes(data[:end] + added + data[end:])
