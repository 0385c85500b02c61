"""--years: cut the windows of a request into calendar years, and name the rows after them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.base.months import cmc, year_and_month
from fertsql.compiler.inputs import EVER, Window
from fertsql.dataset import Dataset
from fertsql.tabulate import windows
from fertsql.tabulate.age_range import birth_range
from fertsql.tabulate.bins import LAST_MONTH, EdgesLike, parse_edges
from fertsql.tabulate.windows import PERIOD

_FIRST_YEAR, _LAST_YEAR = 1800, 2101


def year_edges(given: EdgesLike) -> list[int]:
    try:
        return parse_edges(given, "--years", _FIRST_YEAR, _LAST_YEAR, width=1)
    except FertsqlError:
        raise FertsqlError(
            f"Cannot read --years '{given}'. Give rising calendar years as start:stop:step, such "
            "as 1980:1990:1 (1980 to 1989, year by year), or as a list, such as 1975,1980,1990."
        ) from None


def year_of(month: int) -> int:
    return year_and_month(month)[0]


def calendar_window(start: int, end: int) -> Window:
    period = str(start) if end == start + 1 else f"{start}:{end - 1}"
    return Window(period, cmc(start, 1), cmc(end - 1, 12))


def asked_windows(options: Mapping[str, Any]) -> tuple[Window, ...]:
    """Those of the options that set a window; with none of them, the whole history."""
    if not windows.window_options(options):
        return (Window("whole history"),)
    return windows.of_options(options, LAST_MONTH)


@dataclass(frozen=True)
class Calendar:
    """The windows that were asked for, and the pieces that --years cuts them into."""

    asked: Sequence[Window]
    pieces: Sequence[Window]
    cuts: Sequence[tuple[str, int, int]]  # for each piece: its window, its first year and the end

    @classmethod
    def parse(cls, survey: Dataset, options: Mapping[str, Any], years: EdgesLike) -> "Calendar":
        edges, asked = year_edges(years), asked_windows(options)
        interviews = survey.audit.interviews
        oldest = -EVER if survey.audit.counts["without_birth_cmc"] else birth_range(survey)[0]
        pieces, cuts = [], []
        for window in asked:
            earliest = max(window.first_cmc, interviews[0][0] - window.farthest, oldest)
            latest = min(window.last_cmc, interviews[-1][0] - window.nearest)
            for start, end in pairwise(edges):
                first, last = max(cmc(start, 1), earliest), min(cmc(end - 1, 12), latest)
                if first <= last:
                    name = calendar_window(start, end).period
                    name += f" in {window.period}" if len(asked) > 1 else ""
                    pieces.append(Window(name, first, last, window.nearest, window.farthest))
                    cuts.append((window.period, start, end))
        if not pieces:
            raise FertsqlError(
                f"No woman is observed in the years and the window asked for. The interviews are "
                f"from {windows.fieldwork(interviews)}.",
                "Choose years before them.",
            )
        windows.note_cuts(asked, interviews)
        return cls(asked, pieces, cuts)

    def with_years(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of estimates, with year and year_end (the first year beyond the row's)."""
        starts, ends = np.array([cut[1:] for cut in self.cuts])[table["_period"].to_numpy()].T
        return table.assign(year=starts, year_end=ends)

    def as_asked(self, result: pd.DataFrame) -> pd.DataFrame:
        """A result whose periods are the windows asked for, in place of their pieces."""
        if len(self.asked) > 1 and PERIOD in result:
            pairs = zip(self.pieces, self.cuts, strict=True)
            result[PERIOD] = result[PERIOD].map({piece.period: cut[0] for piece, cut in pairs})
        elif len(self.cuts) > 1:
            del result[PERIOD]
            result.attrs["keys"].remove(PERIOD)
        result.attrs["windows"] = [window.period for window in self.asked]
        return hide_single_ends(result, "year")


def hide_single_ends(result: pd.DataFrame, start: str) -> pd.DataFrame:
    """The terminal table needs no end column beside single years."""
    end = f"{start.removesuffix('_start')}_end"
    if (result[end] - result[start] == 1).all():
        result.attrs["detail"].append(end)
    return result
