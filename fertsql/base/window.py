"""A window of observation. It stands apart so that reading one does not load sqlglot."""

from typing import NamedTuple

EVER = 100_000  # more months than any history has


class Window(NamedTuple):
    """Months from first_cmc to last_cmc that lie `nearest` to `farthest` before an interview."""

    period: str
    first_cmc: int = -EVER
    last_cmc: int = EVER
    nearest: int = 1
    farthest: int = EVER
