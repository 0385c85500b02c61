"""--years: cut the windows of a request into calendar years, and name the rows after them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.base.months import cmc, year_and_month
from fertsql.compiler.inputs import EVER, Window
from fertsql.dataset import Dataset
from fertsql.schema.requirements import Need
from fertsql.tabulate import coverage, windows
from fertsql.tabulate.bins import LAST_MONTH, EdgesLike, parse_edges
from fertsql.tabulate.coverage import birth_range
from fertsql.tabulate.estimation import present
from fertsql.tabulate.request import PERIOD, Request
from fertsql.tabulate.tabulation import Tabulation
from fertsql.tabulate.traits import Traits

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
    """A request, and the years that each of its windows stands for (none if it was not cut)."""

    request: Request
    asked: Sequence[Window] = ()
    cuts: Sequence[tuple[str, int, int]] = ()  # the window asked for, the first year, the end

    @classmethod
    def parse(
        cls,
        survey: Dataset,
        options: Mapping[str, Any],
        what: str,
        years: EdgesLike | None,
        *,
        months: int,
        needs: Iterable[Need] = (),
        traits: Traits | None = None,
        ages_matter: bool = True,
    ) -> "Calendar":
        """`months` is the default window when no years are asked for."""
        if years is None:
            return cls(
                Request.parse(
                    survey,
                    options,
                    what,
                    months=months,
                    needs=needs,
                    traits=traits,
                    ages_matter=ages_matter,
                )
            )
        edges, asked, needs = year_edges(years), asked_windows(options), list(needs)
        survey.require(what, needs)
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
        if months and options.get("difference") == PERIOD and options.get("same_ages") is None:
            options = {**options, "same_ages": True}
        request = Request.parse(survey, options, what, windows=pieces, needs=needs, traits=traits)
        request.attrs["spans"] = [*asked, *(calendar_window(*cut[1:]) for cut in cuts)]
        return cls(request, asked, cuts)

    def require_exposure(
        self, tabulation: Tabulation, who: str = "woman", name: str = "exposure"
    ) -> None:
        """Some years may be empty, but not all of them."""
        if not self.cuts or not tabulation.sums[name].counts.any():
            coverage.require_exposure(tabulation, name, who)

    def present(
        self, table: pd.DataFrame, shown: Sequence[str], labels: Sequence[str] = ()
    ) -> pd.DataFrame:
        """`present`, with the columns year and year_end (the first year beyond the row's)."""
        if not self.cuts:
            return present(self.request, table, shown, labels)
        asked, starts, ends = (np.array(column) for column in zip(*self.cuts, strict=True))
        at = table["_period"].to_numpy()
        table = table.assign(year=starts[at], year_end=ends[at])
        result = present(self.request, table, shown, ["year", "year_end", *labels])
        if len(self.asked) > 1 and PERIOD in result:
            names = (window.period for window in self.request.windows)
            result[PERIOD] = result[PERIOD].map(dict(zip(names, asked.tolist(), strict=True)))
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
