"""Stop work from another thread: DuckDB's queries, and tasks whose results nobody waits for."""

from contextlib import suppress
from contextvars import ContextVar
from threading import Event
from typing import Any
from weakref import WeakSet

connections: WeakSet[Any] = WeakSet()
abandoned: ContextVar[Event | None] = ContextVar("abandoned", default=None)


def stop_if_abandoned() -> None:
    """Only the main thread hears Ctrl-C, so a task in another asks this now and then."""
    if (event := abandoned.get()) and event.is_set():
        raise KeyboardInterrupt


def interrupt_queries() -> None:
    """DuckDB does not always stop by itself when Python gets a signal."""
    with suppress(RuntimeError):  # one was opened meanwhile
        for connection in list(connections):
            with suppress(Exception):  # it is closed
                connection.interrupt()
