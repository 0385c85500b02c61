"""Refuse a statement that would write over the files that the survey is read from."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import duckdb
from duckdb import StatementType
from sqlglot import TokenType, tokenize

from fertsql import schema
from fertsql.base import files
from fertsql.base.errors import FertsqlError
from fertsql.base.resources import DATA

_WRITING = (StatementType.COPY, StatementType.EXPORT, StatementType.ATTACH, StatementType.EXPLAIN)


def refuse_overwriting(statement: duckdb.Statement, inputs: Sequence[Path]) -> None:
    if statement.type not in _WRITING:
        return
    for target in files.paths_among(_targets(statement.query)):
        files.spare_inputs(target, inputs, schema.REGISTRY)
        holds_inputs = target.is_dir() and any(path.is_relative_to(target) for path in inputs)
        if holds_inputs or target.is_relative_to(DATA.resolve()):
            raise FertsqlError(
                f"'{target.name}' holds the survey, and writing there could destroy it.",
                "Name another place.",
            )


def _targets(text: str) -> Iterator[str]:
    """What follows COPY's TO, EXPORT DATABASE, or an ATTACH that is not read-only."""
    tokens = tokenize(text, "duckdb")
    if tokens[0].token_type == TokenType.COMMAND or len(tokens) == 2:  # the rest is one string
        tokens = [tokens[0], *tokenize(text[tokens[0].end + 1 :], "duckdb")]
    if "READ_ONLY" in (token.text.upper() for token in tokens):
        return
    for before, token in pairwise(tokens):
        if before.text.upper() in ("TO", "DATABASE", "ATTACH", "EXISTS", "REPLACE"):
            yield token.text
