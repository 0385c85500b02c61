"""What a database must do to run the analyses."""

from typing import Protocol

import pandas as pd

from fertsql.schema import Kind


class Engine(Protocol):
    @property
    def dialect(self) -> str:
        """sqlglot's name for its SQL."""

    def columns(self, select: str) -> dict[str, Kind]:
        """The columns of a SELECT, without reading its rows. Any other type counts as text."""

    def fetch(self, select: str, step: str) -> pd.DataFrame:
        """All the rows of a SELECT, or a FertsqlError that names `step`."""

    def close(self) -> None: ...
