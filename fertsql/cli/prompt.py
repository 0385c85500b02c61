"""Show the results of SQL, and ask for statements one at a time."""

import json
import re
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import typer
from sqlglot import TokenType, tokenize
from sqlglot.errors import TokenError

from fertsql.base.errors import FertsqlError
from fertsql.cli.framework import say, saying
from fertsql.cli.signals import carry_on
from fertsql.compiler import catalog
from fertsql.dataset import Dataset
from fertsql.output import formats
from fertsql.querying.session import Session
from fertsql.tabulate.labelling import labelled

_WELCOME = "End each statement with a semicolon, as in FROM tfr(); Type .help, or .quit to leave."
_LEAVING = (".quit", ".exit", "quit", "exit", "\\q")


def show(
    session: Session, text: str, form: str, out: Path | None = None, survey: Dataset | None = None
) -> None:
    """A table on the terminal shows every query. A file, or another format, holds the last."""
    last = None
    for number, last in enumerate(session.run(text)):
        if form == "table" and out is None:
            typer.echo("\n" * bool(number), nl=False)
            _write(session, last, form, None)
    if out is not None and last is None:
        raise FertsqlError("The SQL has no query, so there is nothing to write.", "Add a SELECT.")
    if last is not None and survey and form in formats.LABELLED:
        _label(last, text, survey)
    if last is not None and (form != "table" or out is not None):
        _write(session, last, form, out)


def converse(session: Session, form: str) -> None:
    with suppress(ImportError):
        import_module("readline")  # which gives `input` its editing keys and history
    typer.echo(_WELCOME, err=True)
    while True:
        try:
            if (text := _statement()) in _LEAVING:
                return
            if text == ".help":
                typer.echo(f"SHOW TABLES; lists the tables. Macros: {', '.join(catalog.macros())}.")
                continue
            with saying():
                show(session, text, form)
        except FertsqlError as error:
            say("error", str(error))
        except KeyboardInterrupt:
            carry_on()
            typer.echo(err=True)
        except EOFError:
            typer.echo(err=True)
            return


def _statement() -> str:
    text = ""
    while not (_is_whole(text) or text.strip() in (*_LEAVING, ".help")):
        text += input("     ... " if text.strip() else "fertsql> ") + "\n"
    return text.strip()


def _is_whole(text: str) -> bool:
    try:
        return [token.token_type for token in tokenize(text, "duckdb")[-1:]] == [
            TokenType.SEMICOLON
        ]
    except TokenError:  # inside a quotation
        return False


def _label(rows: pd.DataFrame, text: str, survey: Dataset) -> None:
    """A column that has a covariate's name is taken to be that covariate."""
    known = {*survey.source.labels, *survey.source.variable_labels}
    subgroups = set(re.findall(r"\bsubgroup\s*:=\s*([^,)]*)", text.lower()))
    sources = {"subgroup": subgroups.pop().strip()} if len(subgroups) == 1 else {}
    called = set(re.findall(r"(\w+)\s*\(", text.lower())).intersection(catalog.macros())
    if len(called) == 1:
        rows.attrs["macro"] = called.pop()
    labelled(rows, survey, known.intersection(rows.columns), **sources)


def _write(session: Session, rows: pd.DataFrame, form: str, out: Path | None) -> None:
    if session.warns(rows):
        rows.attrs["warnings"] = list(rows["warning"].dropna().unique())
        if form == "table" and len(rows.columns) > 1:  # it has gone to standard error
            rows = rows.drop(columns="warning")
    for name in rows.columns[rows.dtypes == "object"] if form != "parquet" else ():
        rows[name] = rows[name].map(_plain if form == "json" else _as_text)
    formats.write(rows, form, out, detail=True)


def _plain(value: object) -> object:
    """Lists and structs as Python's own."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | list):
        return [_plain(item) for item in (value if isinstance(value, list) else value.tolist())]
    return value


def _as_text(value: object) -> object:
    nested = isinstance(value, dict | list | np.ndarray)
    return json.dumps(_plain(value), ensure_ascii=False, default=str) if nested else value
