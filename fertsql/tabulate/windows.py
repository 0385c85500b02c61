"""Windows of observation: the months or years before each interview, or calendar periods."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from fertsql.backends.shared_checks import ask
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.months import iso_month
from fertsql.base.ranges import several
from fertsql.base.window import EVER, Window
from fertsql.compiler import catalog
from fertsql.numeric.arrays import Ints
from fertsql.tabulate.bins import LAST_MONTH, EdgesLike, parse_edges, whole_number

PERIOD = "period"
MOST_PERIODS = 200

PeriodsLike = str | int | Sequence[str | int]


def default_months(macro: str) -> int:
    """The default window of an analysis is that of its macro, in a catalog of `sql/`."""
    return catalog.macros()[macro].months or LAST_MONTH


# For analyses with no macro: the window of rates by age, and the longer one of all others.
AGE_MONTHS, OTHER_MONTHS = default_months("tfr"), default_months("tmfr")


def before_interview(months: int) -> Window:
    months = whole_number(months, "--months", *catalog.limits("months"))
    return Window(f"last {months} months", farthest=months)


def calendar_period(given: str | int) -> Window:
    """'1984-08:1989-07' or '1971:1975', both ends included; one year or month can stand alone."""
    found = _read_period(str(given))
    if found["mistake"]:
        raise FertsqlError(found["mistake"])
    return Window(found["period_text"], found["first_cmc"], found["last_cmc"])


def _read_period(text: str) -> dict[str, Any]:
    """Its commas are hidden, so that it is not taken for a list."""
    typed = text.encode(errors="replace").decode().replace(",", ";")
    return ask("macro_periods", period=" ".join(typed.split()))[0]


def years_before(given: EdgesLike) -> tuple[Window, ...]:
    """The window 0-4 is the months 1 to 60 before the interview. A lone 5 means that one.

    Falling edges, as in 10,5,0, put the earliest window first.
    """
    parts = [part.strip() for part in ",".join(map(str, several(given))).split(",")]
    numbers = [int(part) for part in parts] if all(map(str.isdecimal, parts)) else []
    falling = len(numbers) > 1 and numbers == sorted(set(numbers), reverse=True)
    asked = [0, *numbers] if len(numbers) == 1 else numbers[::-1] if falling else ",".join(parts)
    edges = parse_edges(asked, "--years-before", *catalog.limits("years_before"))
    found = [
        Window(
            f"{start}-{end - 1}" if end > start + 1 else str(start),
            nearest=12 * start + 1,
            farthest=12 * end,
        )
        for start, end in pairwise(edges)
    ]
    return tuple(found[::-1] if falling else found)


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
    if not periods:
        return (before_interview(default if months is None else months),)
    if len(periods) > MOST_PERIODS:
        raise FertsqlError(f"At most {MOST_PERIODS} periods fit in one run. Split the list.")
    windows = tuple(calendar_period(text) for text in periods)
    if len({window[1:] for window in windows}) < len(windows):
        raise FertsqlError("The same --period is given twice. Give each once.")
    for doubt in filter(None, (_read_period(text)["doubt"] for text in periods)):
        messages.warn(*doubt)
    return windows


def in_time_order(windows: Sequence[Window]) -> list[Window]:
    return sorted(windows, key=lambda window: (window.first_cmc, window.last_cmc, -window.nearest))


def first_is(windows: Sequence[Window]) -> str | None:
    """'earlier' or 'later', if the first window is that of every other at both of its ends."""
    ends = np.array([(w.first_cmc - w.farthest, w.last_cmc - w.nearest) for w in windows])
    after = ends[1:] - ends[0]
    return "earlier" if (after >= 0).all() else "later" if (after <= 0).all() else None


def first_month(windows: Sequence[Window], interviews: Sequence[Sequence[int]]) -> int:
    """The earliest month that any woman can be observed in."""
    return min(max(window.first_cmc, interviews[0][0] - window.farthest) for window in windows)


def observed(window: Window, interviews: Ints) -> tuple[Ints, Ints]:
    """Its first and last month for women interviewed in each of these months."""
    first = np.maximum(window.first_cmc, interviews - window.farthest)
    return first, np.minimum(window.last_cmc, interviews - window.nearest)


def months_observed(window: Window, interviews: Any, since: Any = -EVER) -> Any:
    """Its length for women interviewed in each of these months, whose records start at `since`."""
    first, last = observed(window, interviews)
    return np.maximum(last - np.maximum(first, since) + 1, 0)


def mean_months(window: Window, interviews: Sequence[Sequence[int]]) -> float:
    """The window's length, on average over the women, once it is cut at their interviews."""
    month, women = np.array(interviews).T
    return float(np.average(months_observed(window, month), weights=women))


def note_cuts(windows: Sequence[Window], interviews: Sequence[Sequence[int]]) -> None:
    for window in windows:
        if window.nearest == 1 and window.first_cmc > 0 and window.last_cmc >= interviews[0][0]:
            messages.note(
                f"The period {window.period} runs past the interviews ({fieldwork(interviews)}); "
                "each woman is observed up to the month before hers."
            )


def fieldwork(interviews: Sequence[Sequence[int]]) -> str:
    return " to ".join(dict.fromkeys(iso_month(interviews[at][0]) for at in (0, -1)))
