"""The options that the analyses share, checked and turned into a request."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.compiler.inputs import Condition, Key, Window
from fertsql.dataset import Dataset
from fertsql.schema.requirements import ANY_FILE, DENOMINATOR_NEEDS, Need
from fertsql.tabulate import windows as windowing
from fertsql.tabulate.bins import EdgesLike
from fertsql.tabulate.calendar_years import Calendar
from fertsql.tabulate.child_columns import doubt_numbered
from fertsql.tabulate.conditions import chosen_women
from fertsql.tabulate.outcomes import warn_of_outcomes
from fertsql.tabulate.population import Population
from fertsql.tabulate.same_ages import SameAges, warn_of_cohorts
from fertsql.tabulate.sampling import Sampling, find_sampling
from fertsql.tabulate.subgroups import DERIVED, Subgroups
from fertsql.tabulate.subsamples import asked_women
from fertsql.tabulate.thinness import Thin
from fertsql.tabulate.traits import Traits
from fertsql.tabulate.windows import PERIOD

_SECOND_PERIOD = "--same-ages needs two or more, from --period or --years-before."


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
    where: Condition | None = None  # of --where, and of having been asked
    tested: tuple[Key, ...] = ()  # the columns of --where
    same_ages: SameAges | None = None
    calendar: Calendar | None = None  # if the windows are cut into years

    @classmethod
    def parse(
        cls,
        survey: Dataset,
        options: Mapping[str, Any],
        what: str,
        *,
        months: int | None = None,
        windows: Sequence[Window] = (),
        years: EdgesLike | None = None,
        needs: Iterable[Need] = (),
        denominators: Sequence[str] = (),
        traits: Traits | None = None,
        ages_matter: bool = True,
    ) -> "Request":
        """Check the data against the `needs` of the analysis `what`, and then the options.

        With `months`, the default window, it takes `Options`; otherwise `StatusOptions`, and any
        `windows` that the analysis has made for itself. With `denominators`, the defaults in
        order of preference, it takes `PopulationOptions` too. Unless `ages_matter`, periods are
        listed with no warning that their women differ in age. `years` cuts the windows, which by
        default are then the whole history.
        """
        needs, calendar = list(needs), None
        if traits:
            doubt_numbered(survey, options)
        if months and years is None:
            windows = windowing.of_options(options, months)
        survey.require(what, needs)
        if years is not None:
            calendar = Calendar.parse(survey, options, years)
            windows = calendar.pieces
        elif months:
            windowing.note_cuts(windows, survey.audit.interviews)
        population = Population()
        attrs: dict[str, Any] = {"spans": list(windows)}
        if denominators:
            population = Population.parse(survey, options, denominators, dated=bool(windows))
            attrs["denominator"] = population.who
        if where := chosen_women(survey, options.get("where"), traits):
            attrs["where"] = where.text
        subgroups = Subgroups.find(survey, options.get("by"), where, traits)
        tested = where.keys if where else ()
        derived = (key.column for key in (*subgroups.keys, *tested) if key.origin == "derived")
        needs += [need for name in derived for need in DERIVED[name][1]]
        needs += DENOMINATOR_NEEDS[population.denominator]
        if denominators and windows:  # an operation ends exposure, even where it is not needed
            needs.append("sterilization_cmc")
        if where and where.of_children:
            where = where.joined(asked_women(survey, needs, None))
        else:
            where = asked_women(survey, needs, where)
        request = cls(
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
            tested=tested,
            calendar=calendar,
        )
        if windows:
            warn_of_outcomes(request.breakdown)
        same = options.get("same_ages")
        if same not in (None, True, False):
            raise FertsqlError(f"same_ages is True or False, not {same!r}.")
        if same or (same is None and months and request.difference == PERIOD):
            return request.on_same_ages(asked=bool(same or calendar))
        aged = ages_matter and not survey.audit.counts["without_birth_cmc"]
        if months and aged and not calendar and request.periods > 1:
            SameAges.find(survey, windows, request.breakdown).caution(chosen=same is not None)
        return request

    def of_those_asked(self, needs: Sequence[Need]) -> "Request":
        """For a part of a result that needs more than the request was parsed with."""
        return replace(self, where=asked_women(self.survey, needs, self.where))

    def on_same_ages(self, *, asked: bool) -> "Request":
        """With only the women in each period who are no older than those of the earliest."""
        if self.periods == 1:
            messages.note("There is one period, so all the women are kept.", _SECOND_PERIOD)
            return self
        if self.survey.audit.counts["without_birth_cmc"] and not asked:
            messages.warn("The mothers' ages are not known, so the periods differ by age too.")
            return self
        self.survey.require("--same-ages", ["birth_cmc", *ANY_FILE])
        same = SameAges.find(self.survey, self.windows, self.breakdown)
        if not same.gap:
            return self
        if not same.possible:
            cause = "The periods have no women of the same ages in their last months."
            if asked:
                raise FertsqlError(cause, "Choose closer periods, or give --no-same-ages.")
            messages.warn(f"{cause} All the women are kept, so the periods differ by age too.")
            return self
        same.note()
        warn_of_cohorts(self.breakdown)
        self.attrs["same_ages"] = same.years
        return replace(self, same_ages=same)

    @property
    def selections(self) -> list[tuple[int, tuple[Window, ...], Condition | None]]:
        """Runs of windows that have the same women: the first one's position, and the condition."""
        if self.same_ages is None:
            return [(0, self.windows, self.where)]
        return [
            (at, (window,), self.same_ages.condition(window).joined(self.where))
            for at, window in enumerate(self.windows)
        ]

    @property
    def breakdown(self) -> tuple[Key, ...]:
        """The columns that set its women apart from others: of --by and of --where."""
        return (*self.subgroups.keys, *self.tested)

    @property
    def child_keys(self) -> tuple[Key, ...]:
        return tuple(key for key in self.breakdown if key.origin == "child")

    @property
    def periods(self) -> int:
        """The length of the period axis."""
        return len(self.windows) or 1

    @property
    def units(self) -> int | None:
        """The number of sampling units, if standard errors are wanted."""
        return len(self.sampling.units) if self.sampling else None

    def place(self, group: int | None, period: int | None = None) -> str:
        """' (v025=urban, 1971:1975)' for a message, or nothing if there is only one such place."""
        parts = [] if group is None else self.subgroups.describe(group)
        if period is not None and self.periods > 1:
            parts.append(windowing.named(self.windows[period]))
        return f" ({', '.join(parts)})" if parts else ""

    def say_direction(self, opening: str) -> None:
        """For figures from which those of the first window were subtracted: say what a fall is."""
        first, when = windowing.named(self.windows[0]), windowing.first_is(self.windows)
        self.attrs.update(baseline=first, baseline_is=when)
        fact = f"{opening} minus that of {first}"
        advice = "To make every fall negative, give the earliest period first."
        if when == "earlier":
            messages.note(f"{fact}, which is earlier. So a fall over time is negative.")
        elif when == "later":
            if edges := windowing.earliest_first(self.windows).get("years_before"):
                advice = f"With --years-before {','.join(map(str, edges))} a fall is negative."
            messages.note(f"{fact}, which is later. So a fall over time is positive.", advice)
        else:
            fall = (
                "A fall over time is negative for a later period, and positive for an earlier one."
            )
            messages.note(f"{fact}. {fall}")

    def places(self, chosen: Any, separator: str = ",") -> str:
        """The first few that are `chosen`, which is by subgroup and perhaps by period."""
        return listing((self.place(*at) for at in np.argwhere(chosen)), 4, separator)

    def warn_thin(
        self,
        figures: str,
        place: str,
        fewest: int,
        cases: str,
        advice: str,
        *,
        slight: bool = False,
    ) -> None:
        """Warn, and mark the result. `figures` has {} for the place, as in 'Rates at {}'.

        If they are a `slight` part of the result, it is only a note.
        """
        self.attrs["thin"] = True
        fact = f"{figures} are unreliable: each rests on fewer than {fewest:,} {cases}."
        level: messages.Level = "note" if slight else "warning"
        messages.say_at(messages.Message(level, fact, advice, "thin"), place)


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
