"""Stop on SIGTERM and SIGHUP as on Ctrl-C, so that no temporary file outlives the command."""

import _thread
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from fertsql.base.interrupts import interrupt_queries

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # each system has only some of them
_PATIENCE = 2  # seconds

_received: list[int] = []


def carry_on() -> None:
    """For a prompt, where Ctrl-C ends one statement only. Any other signal still stops it."""
    _received[:] = [number for number in _received if number != signal.SIGINT]
    if _received:
        raise KeyboardInterrupt


@contextmanager
def stopping_cleanly() -> Iterator[None]:
    """After a signal, unwind the block and exit with the shell's status for that signal.

    DuckDB and the file readers each turn an interruption into an error of their own, so whatever
    the block raises after a signal counts as that signal.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    _received.clear()
    ended = threading.Event()
    known = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]
    # One that is ignored, as under nohup, stays so.
    numbers = [number for number in known if signal.getsignal(number) not in (signal.SIG_IGN, None)]

    def interrupt(number: int, frame: object) -> None:
        _received.append(number)
        sys.unraisablehook = lambda _: None  # what was cut short may fail as it is collected
        unwinding = len(_received) > 1 and sys.exception() is not None
        if not unwinding or number == signal.SIGINT:  # only the user may cut cleaning short
            raise KeyboardInterrupt

    def watch(signals: socket.socket) -> None:
        """Python runs a handler only between its own steps, and a library can swallow its error."""
        with signals:
            while arrived := signals.recv(1):
                if arrived[0] in numbers:
                    interrupt_queries()
                    if not ended.wait(_PATIENCE) and _received:
                        _thread.interrupt_main(signal.SIGTERM)

    reader, writer = socket.socketpair()
    writer.setblocking(False)
    threading.Thread(target=watch, args=[reader], daemon=True).start()
    woken = signal.set_wakeup_fd(writer.fileno(), warn_on_full_buffer=False)
    before = {number: signal.signal(number, interrupt) for number in numbers}
    try:
        yield
    except BaseException:
        if not _received:
            raise
    finally:
        ended.set()
        for number, handler in before.items():
            signal.signal(number, handler)
        signal.set_wakeup_fd(woken)
        writer.close()
    if _received:
        sys.exit(128 + _received[0])
