"""Let the analyses of one report use each other's sums, in place of running a step again."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fertsql.numeric.unit_sums import UnitSums

_MOST_ENTRIES = 10_000_000  # about 350 MB


@dataclass(frozen=True)
class Kept:
    sums: Mapping[object, UnitSums]  # by what was asked for
    stages: "pd.Index[Any] | None"


@dataclass
class Shelf:
    """Keeps the first sums that fit. A `source` is whatever decides them, but for their bins."""

    room: int = _MOST_ENTRIES
    kept: list[tuple[object, Kept]] = field(default_factory=list)

    def find(self, source: object, asked: set[object]) -> Kept | None:
        for origin, kept in self.kept:
            # Which stages occur depends on all the sums of a run.
            enough = asked <= kept.sums.keys() if kept.stages is None else asked == set(kept.sums)
            if enough and origin == source:
                return kept
        return None

    def keep(self, source: object, kept: Kept) -> None:
        entries = sum(len(sums.by_unit.unit) for sums in kept.sums.values() if sums.by_unit)
        if entries <= self.room:
            self.room -= entries
            self.kept.append((source, kept))


_shelf: ContextVar[Shelf | None] = ContextVar("shelf", default=None)


@contextmanager
def sharing() -> Iterator[None]:
    """Within the block, a step is not run again for sums that it has already given."""
    token = _shelf.set(Shelf())
    try:
        yield
    finally:
        _shelf.reset(token)


def shelf() -> Shelf:
    """That of the enclosing `sharing`, or else one with no room."""
    return _shelf.get() or Shelf(room=-1)
