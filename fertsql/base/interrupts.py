"""Stop DuckDB's queries from another thread."""

from contextlib import suppress
from typing import Any
from weakref import WeakSet

connections: WeakSet[Any] = WeakSet()


def interrupt_queries() -> None:
    """DuckDB does not always stop by itself when Python gets a signal."""
    with suppress(RuntimeError):  # one was opened meanwhile
        for connection in list(connections):
            with suppress(Exception):  # it is closed
                connection.interrupt()
