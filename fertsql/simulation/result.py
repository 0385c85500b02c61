"""What `simulate` returns: the survey, and the truth about it."""

from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path

import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike
from fertsql.compiler.inputs import Window
from fertsql.simulation import storage, truth
from fertsql.simulation.interview import Tables
from fertsql.simulation.settings import whole
from fertsql.tabulate.windows import parse_windows


class Simulation:
    """A simulated survey and its truth. `Simulation(folder)` reopens one that was written.

    True values are those of this sample's complete histories, weighted. They carry its sampling
    error but no assumption. `months` and `period` mean what they do in the measures.
    """

    def __init__(self, source: PathLike | Tables) -> None:
        self._source: Path | Tables = source if isinstance(source, Tables) else storage.find(source)

    @cached_property
    def women(self) -> pd.DataFrame:
        """The survey's women."""
        return self._table("women")

    @cached_property
    def pregnancies(self) -> pd.DataFrame:
        """The survey's pregnancies."""
        return self._table("pregnancies")

    @cached_property
    def true_women(self) -> pd.DataFrame:
        """Each woman's `fecundity` (a standard score), `wants_no_more` and `medical_cmc`."""
        return self._table("true_women")

    @cached_property
    def true_births(self) -> pd.DataFrame:
        """All live births but for sterilization; `fate` is reported, omitted or averted."""
        return self._table("true_births")

    def true_tfr(self, months: int | None = None, period: str | None = None) -> float:
        """The TFR from five-year age groups, counting the births left out of the histories."""
        return truth.tfr(self._tally(truth.tally_fertility, _window(months, period, 36)))

    def true_q0(self, months: int | None = None, period: str | None = None) -> float:
        """The share of the window's births who die before age one, if need be after interview."""
        return truth.q0(self._tally(truth.tally_fertility, _window(months, period, 36)))

    def true_averted(
        self, months: int | None = None, period: str | None = None, max_parity: int | None = None
    ) -> pd.DataFrame:
        """Total fertility on each clock, without and with the births averted, and the difference.

        One row for each of the clocks union, last_wanted, age and parity, over the default spans.
        """
        if max_parity is not None:
            max_parity = whole("max_parity", max_parity, 0, truth.PARITIES - 1)
        tally = self._tally(truth.tally_sterilization, _window(months, period, 60))
        return truth.averted(tally, max_parity)

    def _table(self, name: str) -> pd.DataFrame:
        if isinstance(self._source, Tables):
            table: pd.DataFrame = getattr(self._source, name)
            return table
        return storage.read_table(self._source, name)

    def _batches(self) -> Iterator[Tables]:
        if isinstance(self._source, Tables):
            return iter([self._source])
        return storage.read_batches(self._source)

    def _tally(self, count: Callable[[Tables, Window], truth.Tally], span: Window) -> truth.Tally:
        total: truth.Tally = {}
        for batch in self._batches():
            truth.add(total, count(batch, span))
        if not total["age"].any():
            raise FertsqlError(
                "No woman is observed in this window. Choose one before the interviews."
            )
        return total


def _window(months: int | None, period: str | None, default_months: int) -> Window:
    windows = parse_windows(months, period, default_months)
    if len(windows) > 1:
        raise FertsqlError("The truth is given for one period at a time. Ask for each in turn.")
    return windows[0]
