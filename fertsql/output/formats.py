"""Choose the output format and write a result in it."""

import json
import shutil
import sys
from pathlib import Path

import pandas as pd

from fertsql.base.errors import FertsqlError, choose
from fertsql.base.files import replacing
from fertsql.base.results import level_label
from fertsql.output.text import render, render_piped

LABELLED = ("xlsx", "dta", "sav")
_BINARY = ("parquet", *LABELLED)
FORMATS = ("table", "csv", "json", *_BINARY)
_BY_SUFFIX = {f".{name}": name for name in FORMATS[1:]} | {".txt": "table"}
_WIDTH, _UNBROKEN = 100, 10_000


def pick_format(name: str | None, out: Path | None) -> str:
    """The format asked for, else the one that the file's ending names."""
    implied = _BY_SUFFIX.get(out.suffix.lower()) if out else "table"
    chosen = choose("format", name, FORMATS) if name else implied
    if chosen is None:
        raise FertsqlError(
            f"Cannot tell a format from the name '{out}'. "
            f"End it in {', '.join(_BY_SUFFIX)}, or add --format."
        )
    if out is None and chosen in _BINARY:
        raise FertsqlError(f"The {chosen} format needs a file. Add --out result.{chosen}.")
    if out and implied not in (None, chosen) and (implied in _BINARY or chosen in _BINARY):
        raise FertsqlError(f"--format {chosen} does not fit the name '{out}'. Change one of them.")
    return chosen


def write(result: pd.DataFrame, form: str, out: Path | None, *, detail: bool = False) -> None:
    """Write to a file, or with none to standard output."""
    if out is None:
        # A narrow terminal wraps lines, which is better than losing columns.
        width = max(shutil.get_terminal_size((_WIDTH, 24)).columns, _WIDTH)
        if form == "table" and on_terminal():
            sys.stdout.write(render(result, width, detail=detail))
        else:
            sys.stdout.write(_text(result, form, width, detail))
        return
    with replacing(out) as draft:
        if form == "xlsx":
            _write_xlsx(result, draft)
        elif form in ("dta", "sav"):
            from fertsql.output.labelled import write_labelled

            write_labelled(result, form, draft, [": ".join(pair) for pair in _said(result)])
        elif form == "parquet":
            _write_parquet(result, draft)
        else:
            draft.write_text(_text(result, form, _UNBROKEN, detail), encoding="utf-8")


def on_terminal() -> bool:
    """The manual and the tests replace this, to get what a terminal shows."""
    return sys.stdout.isatty()


def _text(result: pd.DataFrame, form: str, width: int, detail: bool) -> str:
    if form == "csv":
        return result.to_csv(index=False, lineterminator="\n")
    if form == "json":
        # pandas' own writer rounds to 15 digits.
        rows = result.astype(object).where(result.notna(), None).to_dict("records")
        return json.dumps(rows, indent=2, ensure_ascii=False, default=str) + "\n"
    return render_piped(result, width, detail=detail)


def _said(result: pd.DataFrame) -> list[tuple[str, str]]:
    """The level and the text of each message."""
    levels = {"opening_warnings": "warning", "warnings": "warning", "notes": "note"}
    said = ((level, text) for key, level in levels.items() for text in result.attrs.get(key, ()))
    return list(dict.fromkeys(said))


def _write_xlsx(result: pd.DataFrame, path: Path) -> None:
    from fertsql.output.column_labels import column_labels
    from fertsql.output.workbook import write_workbook

    sheets = {result.attrs.get("kind", "result"): result}
    if said := _said(result):
        sheets["messages"] = pd.DataFrame(said, columns=["level", "message"])
    labels = [("(data)", result.attrs["title"])] if "title" in result.attrs else []
    labels += column_labels(result).items()
    for value in result.attrs.get("levels", {}).get("survey", ()):
        labels.append((f"survey = {value}", level_label(result, "survey", value)))
    sheets["labels"] = pd.DataFrame(labels, columns=["column", "label"])
    write_workbook(sheets, path)


def _write_parquet(result: pd.DataFrame, path: Path) -> None:
    import duckdb

    with duckdb.connect() as connection:
        try:
            connection.from_df(result).write_parquet(str(path))
        except duckdb.IOException as error:
            raise OSError(str(error)) from error
