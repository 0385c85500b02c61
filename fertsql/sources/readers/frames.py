"""Tables whose columns have types already: DataFrames and Parquet files."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from fertsql.backends.duck import DuckDBEngine
from fertsql.sources.folder import damaged, named, read_parquet
from fertsql.sources.readers.table import CHUNK_CELLS, Chunk, RawTable


class Frame(RawTable):
    format = "DataFrame"

    def __init__(self, frame: pd.DataFrame, name: str) -> None:
        if any(level is not None and level not in frame.columns for level in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        self._frame = frame
        super().__init__(name, list(frame.columns))

    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        columns = [self._frame.iloc[:, position] for position in positions]
        yield np.arange(1, len(self._frame) + 1), columns, 1.0


class Parquet(RawTable):
    format = "Parquet"

    def __init__(self, path: Path, name: str, threads: int) -> None:
        self._path, self._threads = path, threads
        with closing(DuckDBEngine.start(threads=1)) as engine:
            super().__init__(name, read_parquet(engine.connection, path).columns)

    def chunks(self, positions: Sequence[int]) -> Iterator[Chunk]:
        with closing(DuckDBEngine.start(threads=self._threads)) as engine:
            table = read_parquet(engine.connection, self._path)
            table = table.select(*(named(table, table.columns[at]) for at in positions))
            size = 4 * CHUNK_CELLS // len(positions)
            try:
                total = len(table)
                for done in range(0, total, size):
                    frame = table.limit(size, done).df()
                    columns = [_in_utc(column) for _, column in frame.items()]
                    yield done + 1 + np.arange(len(frame)), columns, len(frame) / total
            except duckdb.Error as error:
                raise damaged(self.name, error) from error


def _in_utc(column: "pd.Series") -> "pd.Series":
    """Parquet keeps no zone, and DuckDB would give moments in this computer's."""
    zoned = isinstance(column.dtype, pd.DatetimeTZDtype)
    return column.dt.tz_convert("UTC") if zoned else column
