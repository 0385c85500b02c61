"""What `simulate` returns: the survey, and the truth about it."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Annotated

import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike
from fertsql.base.keywords import spelled_out
from fertsql.compiler.inputs import Window
from fertsql.simulation import storage, truth
from fertsql.simulation.interview import Tables
from fertsql.simulation.settings import whole
from fertsql.tabulate.windows import AGE_MONTHS, OTHER_MONTHS, of_options

Months = Annotated[
    int | None, "How many months before each interview. Default: 36, or 60 for births averted."
]
Period = Annotated[str | None, 'A calendar period in place of `months`, such as "1984-08:1989-07".']


class Simulation:
    """A simulated survey and its truth. `Simulation(folder)` reopens one that was written.

    True values are those of this sample's complete histories, weighted. They carry its sampling
    error but no assumption.
    """

    @spelled_out
    def __init__(
        self, source: Annotated[PathLike | Tables, "A folder that `simulate` wrote."]
    ) -> None:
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
    def calendar(self) -> pd.DataFrame:
        """The survey's contraceptive calendar, if it was simulated with one."""
        return self._table("calendar")

    @cached_property
    def siblings(self) -> pd.DataFrame:
        """The survey's siblings, if it was simulated with them."""
        return self._table("siblings")

    @cached_property
    def true_women(self) -> pd.DataFrame:
        """Each woman's `fecundity` (a standard score), `wants_no_more` and `medical_cmc`."""
        return self._table("true_women")

    @cached_property
    def true_births(self) -> pd.DataFrame:
        """All live births but for sterilization; `fate` is reported, omitted or averted."""
        return self._table("true_births")

    @spelled_out
    def true_tfr(self, months: Months = None, period: Period = None) -> float:
        """The TFR from five-year age groups, counting the births left out of the histories."""
        return truth.tfr(self._tally(truth.tally_fertility, _window(months, period, AGE_MONTHS)))

    @spelled_out
    def true_q0(self, months: Months = None, period: Period = None) -> float:
        """The share of the window's births who die before age one, if need be after interview."""
        return truth.q0(self._tally(truth.tally_fertility, _window(months, period, AGE_MONTHS)))

    @spelled_out
    def true_averted(
        self,
        months: Months = None,
        period: Period = None,
        max_parity: Annotated[
            int | None,
            "The highest parity on the clock of parity. Default: the last before one with fewer "
            "than 75 unweighted woman-years.",
        ] = None,
    ) -> pd.DataFrame:
        """Total fertility on each clock, without and with the births averted, and the difference.

        One row for each of the clocks union, last_wanted, age and parity, over the default spans.
        """
        if max_parity is not None:
            max_parity = whole("max_parity", max_parity, 0, truth.PARITIES - 1)
        tally = self._tally(truth.tally_sterilization, _window(months, period, OTHER_MONTHS))
        return truth.averted(tally, max_parity)

    @spelled_out
    def true_averted_by_method(
        self,
        months: Annotated[int | None, "How many months before each interview. Default: 36."] = None,
        period: Period = None,
    ) -> pd.DataFrame:
        """Total fertility as it is, and if a method had not protected its users in the calendar.

        One row for each method, and for `all`, on each of the clocks age and union.
        """
        tally = self._tally(truth.tally_methods, _window(months, period, AGE_MONTHS))
        return truth.averted_by_method(tally)

    def _table(self, name: str) -> pd.DataFrame:
        source = self._source
        table: pd.DataFrame | None = None
        if isinstance(source, Tables):
            table = getattr(source, name)
        elif (source / f"{name}.parquet").is_file():
            table = storage.read_table(source, name)
        if table is None:
            raise FertsqlError(f"This simulation has no {name}.", f"Simulate it with `{name}`.")
        return table

    def _tally(self, count: Callable[[Tables, Window], truth.Tally], span: Window) -> truth.Tally:
        total: truth.Tally = {}
        source = self._source
        for batch in [source] if isinstance(source, Tables) else storage.read_batches(source):
            truth.add(total, count(batch, span))
        if not total["age"].any():
            raise FertsqlError(
                "No woman is observed in this window.", "Choose one before the interviews."
            )
        return total


def _window(months: int | None, period: str | None, default_months: int) -> Window:
    windows = of_options({"months": months, "period": period}, default_months)
    if len(windows) > 1:
        raise FertsqlError("The truth is given for one period at a time.", "Ask for each in turn.")
    return windows[0]
