"""Windows of observation: the months or years before each interview, or calendar periods."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.months import cmc, iso_month, month_name
from fertsql.base.window import EVER, Window
from fertsql.compiler import catalog
from fertsql.tabulate.bins import LAST_MONTH, EdgesLike, parse_edges, whole_number

MOST_PERIODS = 200
_END = r"\s*(\d{4})(?:-(\d{1,2}))?\s*"
_DASH = r"\s*(?:[-/\N{EN DASH}]|to)\s*"
_LONGEST_GUESS = 15  # years: 2005-09 may be a span of years, while 2005-03 is surely March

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
    text = _with_colon(str(given).strip())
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


def _with_colon(text: str) -> str:
    """'1984-1989' and '1984-89' as '1984:1989'. '1984-08' stays a month."""
    if ends := re.fullmatch(rf"(\d{{4}}(?:-\d\d?)?){_DASH}(\d{{4}}(?:-\d\d?)?)", text):
        return f"{ends[1]}:{ends[2]}"
    years = _as_years(text)
    return years if years and not 1 <= int(text[-2:]) <= 12 else text


def _as_years(text: str) -> str | None:
    """'2005:2009' for '2005-09', if it can be read so."""
    if short := re.fullmatch(r"(\d{4})[-\N{EN DASH}](\d\d)", text):
        first, length = int(short[1]), (int(short[2]) - int(short[1])) % 100
        if 0 < length <= _LONGEST_GUESS:
            return f"{first}:{first + length}"
    return None


def years_before(given: EdgesLike) -> tuple[Window, ...]:
    """The window 0-4 is the months 1 to 60 before the interview. A lone 5 means that one.

    Falling edges, as in 10,5,0, put the earliest window first.
    """
    parts = [part.strip() for part in ",".join(map(str, _items(given))).split(",")]
    numbers = [int(part) for part in parts] if all(map(str.isdecimal, parts)) else []
    falling = len(numbers) > 1 and numbers == sorted(set(numbers), reverse=True)
    asked = [0, *numbers] if len(numbers) == 1 else numbers[::-1] if falling else ",".join(parts)
    found = [
        Window(
            f"{start}-{end - 1}" if end > start + 1 else str(start),
            nearest=12 * start + 1,
            farthest=12 * end,
        )
        for start, end in pairwise(parse_edges(asked, "--years-before", 0, LAST_MONTH // 12))
    ]
    return tuple(found[::-1] if falling else found)


def _items(given: object) -> Iterable[object]:
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def earliest_first(windows: Sequence[Window]) -> dict[str, Any]:
    """The option that asks for these windows in the order of time."""
    ordered = in_time_order(windows)
    if counted_back(ordered[0]):
        return {"years_before": [*(w.farthest // 12 for w in ordered), ordered[-1].nearest // 12]}
    return {"period": [window.period for window in ordered]}


def counted_back(window: Window) -> bool:
    """Whether it is a window of --years-before."""
    return window.first_cmc == -EVER and window.period[:1].isdecimal()


def named(window: Window) -> str:
    """For messages, in which a bare 5-9 could be taken for ages."""
    return f"years {window.period} before the interview" if counted_back(window) else window.period


def window_options(options: Mapping[str, Any]) -> list[str]:
    """Those given of the options that set a window, as flags."""
    given = {name: options.get(name) is not None for name in ("months", "period", "years_before")}
    given["period"] = bool(options.get("period"))
    return [f"--{name.replace('_', '-')}" for name in given if given[name]]


def of_options(options: Mapping[str, Any], default: int) -> tuple[Window, ...]:
    """The windows of `months`, `period` or `years_before`, or else the last `default` months."""
    if len(given := window_options(options)) > 1:
        raise FertsqlError(f"{given[0]} and {given[1]} both set the window. Give only one of them.")
    if options.get("years_before") is not None:
        return years_before(options["years_before"])
    return parse_windows(options.get("months"), options.get("period"), default)


def parse_windows(
    months: int | None, period: PeriodsLike | None, default: int
) -> tuple[Window, ...]:
    given = [period] if isinstance(period, str | int) else list(period or ())
    periods = [part for text in given for part in str(text).split(",")]
    if periods and months is not None:
        raise FertsqlError("--months and --period both set the window. Give only one of them.")
    if not periods:
        return (before_interview(default if months is None else months),)
    if len(periods) > MOST_PERIODS:
        raise FertsqlError(f"At most {MOST_PERIODS} periods fit in one run. Split the list.")
    windows = tuple(calendar_period(text) for text in periods)
    if len({window[1:] for window in windows}) < len(windows):
        raise FertsqlError("The same --period is given twice. Give each once.")
    for window in windows:
        if years := _as_years(window.period):
            messages.warn(
                f"The period {window.period} is one month, {month_name(window.first_cmc)}.",
                f"For the years {years.replace(':', ' to ')}, write {years}. For that month with "
                f"no warning, write {window.period}:{window.period}.",
            )
    return windows


def in_time_order(windows: Sequence[Window]) -> list[Window]:
    return sorted(windows, key=lambda window: (window.first_cmc, window.last_cmc, -window.nearest))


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
