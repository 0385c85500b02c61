"""What a database must do to run the analyses."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Literal

import pandas as pd
from sqlglot import exp

from fertsql.schema import Kind

# How a column is stored. "whole" is a decimal with no places; "unknown" is for tables not seen.
# An "instant" is a timestamp that the connection shows in its own time zone.
Stored = Literal[
    "integer", "whole", "double", "boolean", "text", "date", "instant", "other", "unknown"
]
KINDS: dict[Stored, Kind] = {
    "integer": "integer",
    "whole": "integer",
    "double": "double",
    "boolean": "boolean",
}


class Engine(ABC):
    dialect: str  # sqlglot's name for its SQL
    title: str
    in_process = False  # whether its rows reach Python at almost no cost

    @abstractmethod
    def stored_types(self, select: str) -> dict[str, Stored]:
        """The columns of a SELECT, without reading its rows."""

    @abstractmethod
    def fetch(self, select: str, step: str) -> pd.DataFrame:
        """All the rows of a SELECT, or a FertsqlError that names `step`."""

    @abstractmethod
    def close(self) -> None:
        """Release what fertsql opened, and nothing that the user did."""

    def batches(self, select: str, step: str) -> Iterator[pd.DataFrame]:
        """The rows of `fetch` in one or more parts; an empty result is one empty part."""
        yield self.fetch(select, step)

    def uncollated(self, select: str) -> dict[str, exp.Expr]:
        """How to read the columns whose texts the connection would not compare exactly."""
        return {}

    def columns(self, select: str) -> dict[str, Kind]:
        return {name: KINDS.get(kind, "text") for name, kind in self.stored_types(select).items()}
