"""Run two parts of an analysis at once, so that one uses the database while the other computes."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from typing import TypeVar

from fertsql.base import interrupts, messages
from fertsql.dataset import Dataset

FEWEST_WOMEN = 100_000  # with fewer, the time goes to Python, which runs one thread at a time
_ROOM = 4  # times the women must fit in memory

T = TypeVar("T")


def overlapped(survey: Dataset, tasks: Sequence[Callable[[], T]]) -> list[T]:
    """The results, messages and first error, just as if the tasks ran in turn."""
    nested = interrupts.abandoned.get() is not None
    if nested or len(tasks) < 2 or not _gains(survey):
        return [task() for task in tasks]
    abandoned = threading.Event()

    def run(task: Callable[[], T], held: messages.Held) -> T:
        interrupts.abandoned.set(abandoned)
        with held.holding():
            return task()

    pool = ThreadPoolExecutor(2)
    try:
        said = [messages.Held() for _ in tasks]
        jobs = (partial(run, *pair) for pair in zip(tasks, said, strict=True))
        futures = [pool.submit(copy_context().run, job) for job in jobs]
        for future, held in zip(futures, said, strict=True):
            future.exception()  # waits
            held.send()
            future.result()  # raises
        return [future.result() for future in futures]
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def _gains(survey: Dataset) -> bool:
    with survey.lock:
        women = survey.audit.women
        most = survey.tables.most_women(women) or 0
    return survey.threads > 1 and FEWEST_WOMEN <= women <= most / _ROOM
