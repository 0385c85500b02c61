"""Stop on SIGTERM and SIGHUP as on Ctrl-C, so that no temporary file outlives the command."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # each system has only some of them


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """After a signal, unwind the block and exit with the shell's status for that signal.

    DuckDB and the file readers each turn an interruption into an error of their own, so whatever
    the block raises after a signal counts as that signal.
    """
    received: list[int] = []

    def interrupt(number: int, frame: object) -> None:
        received.append(number)
        if len(received) == 1 or number == signal.SIGINT:  # only the user may cut cleaning short
            raise KeyboardInterrupt

    main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in _NAMES if main and hasattr(signal, name)]
    before = {
        number: signal.signal(number, interrupt)
        for number in numbers
        if signal.getsignal(number) not in (signal.SIG_IGN, None)  # as under nohup
    }
    try:
        yield
    except BaseException:
        if not received:
            raise
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if received:
        sys.exit(128 + received[0])
