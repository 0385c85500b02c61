"""The options that the analyses share, checked and turned into a request."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose
from fertsql.compiler.inputs import Condition, Key, Window
from fertsql.dataset import Dataset
from fertsql.schema.requirements import Need
from fertsql.tabulate import windows as windowing
from fertsql.tabulate.conditions import chosen_women
from fertsql.tabulate.population import Population
from fertsql.tabulate.sampling import Sampling, find_sampling
from fertsql.tabulate.subgroups import Subgroups, Traits
from fertsql.tabulate.thinness import Thin

PERIOD = "period"


@dataclass(frozen=True)
class Request:
    survey: Dataset
    subgroups: Subgroups
    windows: tuple[Window, ...]  # none for an analysis of status
    sampling: Sampling | None
    difference: str | None  # "period", or the name of a subgroup column
    thin: Thin
    population: Population = field(default_factory=Population)
    attrs: dict[str, Any] = field(default_factory=dict)  # for the result: see base/results.py
    covariance: bool = False
    where: Condition | None = None

    @classmethod
    def parse(
        cls,
        survey: Dataset,
        options: Mapping[str, Any],
        what: str,
        *,
        months: int | None = None,
        windows: Sequence[Window] = (),
        needs: Iterable[Need] = (),
        denominators: Sequence[str] = (),
        traits: Traits | None = None,
    ) -> "Request":
        """Check the data against the `needs` of the analysis `what`, and then the options.

        With `months`, the default window, it takes `Options`; otherwise `StatusOptions`, and any
        `windows` that the analysis has made for itself. With `denominators`, the defaults in
        order of preference, it takes `PopulationOptions` too.
        """
        if months:
            windows = windowing.of_options(options, months)
        survey.require(what, needs)
        if months:
            windowing.note_cuts(windows, survey.audit.interviews)
        population, attrs = Population(), {}
        if denominators:
            population = Population.parse(survey, options, denominators, dated=bool(windows))
            attrs["denominator"] = population.who
        if where := chosen_women(survey, options.get("where")):
            attrs["where"] = where.text
        subgroups = Subgroups.find(survey, options.get("by"), where, traits)
        return cls(
            survey,
            subgroups,
            tuple(windows),
            find_sampling(survey, options.get("se"), options.get("strata"), options.get("psu")),
            _difference(options.get("difference"), subgroups, windows),
            Thin.parse(options.get("thin")),
            population,
            attrs,
            covariance=bool(options.get("covariance")),
            where=where,
        )

    @property
    def breakdown(self) -> tuple[Key, ...]:
        """The columns that set its women apart from others: of --by and of --where."""
        return (*self.subgroups.keys, *(self.where.keys if self.where else ()))

    @property
    def periods(self) -> int:
        """The length of the period axis."""
        return len(self.windows) or 1

    @property
    def units(self) -> int | None:
        """The number of sampling units, if standard errors are wanted."""
        return len(self.sampling.units) if self.sampling else None

    def place(self, group: int, period: int | None = None) -> str:
        """' (v025=urban, 1971:1975)' for a message, or nothing if there is only one such place."""
        parts = self.subgroups.describe(group)
        if period is not None and self.periods > 1:
            parts.append(self.windows[period].period)
        return f" ({', '.join(parts)})" if parts else ""

    def warn_thin(self, figures: str, place: str, fewest: int, cases: str, advice: str) -> None:
        """Warn, and mark the result. `figures` has {} for the place, as in 'Rates at {}'."""
        self.attrs["thin"] = True
        fact = f"{figures} are unreliable: each rests on fewer than {fewest:,} {cases}."
        messages.say_at("warning", fact, place, advice)


def _difference(given: str | None, subgroups: Subgroups, windows: Sequence[Window]) -> str | None:
    if given is None:
        return None
    known = [*subgroups.names, *([PERIOD] if len(windows) > 1 else [])]
    if not known or (given == PERIOD and PERIOD not in known):
        raise FertsqlError(
            "--difference needs something to compare. Give two or more periods and --difference "
            "period, or --by COLUMN and --difference COLUMN."
        )
    return choose("key for --difference", given, known)
