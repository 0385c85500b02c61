"""Windows of observation: the months before each interview, or calendar periods."""

import re
from collections.abc import Sequence

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.months import cmc, iso_month
from fertsql.compiler import catalog
from fertsql.compiler.inputs import Window
from fertsql.tabulate.bins import LAST_MONTH, whole_number

MOST_PERIODS = 200
_END = r"\s*(\d{4})(?:-(\d{1,2}))?\s*"

PeriodsLike = str | int | Sequence[str | int]


def default_months(macro: str) -> int:
    """The default window of an analysis is that of its macro, in a catalog of `sql/`."""
    return catalog.macros()[macro].months or LAST_MONTH


# For analyses with no macro: the window of rates by age, and the longer one of all others.
AGE_MONTHS, OTHER_MONTHS = default_months("tfr"), default_months("tmfr")


def before_interview(months: int) -> Window:
    months = whole_number(months, "--months", 1, LAST_MONTH)
    return Window(f"last {months} months", farthest=months)


def calendar_period(given: str | int) -> Window:
    """'1984-08:1989-07' or '1971:1975', both ends included; one year or month can stand alone."""
    text = str(given).strip()
    ends = [re.fullmatch(_END, end) for end in text.split(":")]
    first, last = ends[0], ends[-1]
    if len(ends) > 2 or not (first and last):
        raise FertsqlError(
            f"Cannot read the period '{text}'. Write it as 1984-08:1989-07 or as 1971:1975."
        )
    if any(end[2] and not 1 <= int(end[2]) <= 12 for end in (first, last)):
        raise FertsqlError(
            f"The period '{text}' has a month outside 1-12. "
            "Write it as 1984-08:1989-07, or for whole years as 1984:1989."
        )
    window = Window(
        text, cmc(int(first[1]), int(first[2] or 1)), cmc(int(last[1]), int(last[2] or 12))
    )
    if window.first_cmc > window.last_cmc:
        raise FertsqlError(
            f"The period '{text}' ends before it starts. "
            f"Put the earlier date first: {last[0].strip()}:{first[0].strip()}."
        )
    return window


def parse_windows(
    months: int | None, period: PeriodsLike | None, default: int
) -> tuple[Window, ...]:
    periods = [period] if isinstance(period, str | int) else list(period or ())
    if periods and months is not None:
        raise FertsqlError("--months and --period both set the window. Give only one of them.")
    if not periods:
        return (before_interview(default if months is None else months),)
    if len(periods) > MOST_PERIODS:
        raise FertsqlError(f"At most {MOST_PERIODS} periods fit in one run. Split the list.")
    windows = tuple(calendar_period(text) for text in periods)
    if len({window[1:] for window in windows}) < len(windows):
        raise FertsqlError("The same --period is given twice. Give each once.")
    return windows


def first_month(windows: Sequence[Window], interviews: Sequence[Sequence[int]]) -> int:
    """The earliest month that any woman can be observed in."""
    return min(max(window.first_cmc, interviews[0][0] - window.farthest) for window in windows)


def mean_months(window: Window, interviews: Sequence[Sequence[int]]) -> float:
    """The window's length, on average over the women, once it is cut at their interviews."""
    month, women = np.array(interviews).T
    first = np.maximum(window.first_cmc, month - window.farthest)
    last = np.minimum(window.last_cmc, month - window.nearest)
    return float(np.average(np.maximum(last - first + 1, 0), weights=women))


def note_cuts(windows: Sequence[Window], interviews: Sequence[Sequence[int]]) -> None:
    for window in windows:
        if window.nearest == 1 and window.first_cmc > 0 and window.last_cmc >= interviews[0][0]:
            messages.note(
                f"The period {window.period} runs past the interviews ({fieldwork(interviews)}); "
                "each woman is observed up to the month before hers."
            )


def fieldwork(interviews: Sequence[Sequence[int]]) -> str:
    return " to ".join(dict.fromkeys(iso_month(interviews[at][0]) for at in (0, -1)))
