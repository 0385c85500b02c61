"""Progress of long work, on standard error and only when that is a terminal."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_QUIET_SECONDS = 1.0
_showing = threading.Lock()


@contextmanager
def progress(description: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the amount just done. Quick work shows nothing.

    With no total the bar pulses. Inside another bar this one stays hidden.
    """
    if not sys.stderr.isatty() or not _showing.acquire(blocking=False):
        yield lambda amount: None
        return
    bars: list[Progress] = []
    done = 0.0

    def show() -> None:
        from rich import progress as rich
        from rich.console import Console

        bar = rich.Progress(
            rich.TextColumn("{task.description}", markup=False),
            rich.BarColumn(),
            rich.TaskProgressColumn(),
            rich.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
            redirect_stdout=False,
        )
        bar.add_task(description, total=total, completed=int(done))
        bar.start()
        bars.append(bar)

    def advance(amount: float) -> None:
        nonlocal done
        done += amount
        for bar in bars:
            bar.update(bar.task_ids[0], completed=done)

    timer = threading.Timer(_QUIET_SECONDS, show)
    timer.start()
    try:
        yield advance
    finally:
        timer.cancel()
        timer.join()
        for bar in bars:
            bar.stop()
        _showing.release()
