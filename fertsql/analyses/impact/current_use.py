"""Who uses each method now, and the births that a year of its use averts."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fertsql.analyses.contraception import calendar_facts, credited_cells, former_users, permanence
from fertsql.analyses.contraception.former_users import Assumed, FormerUsers
from fertsql.analyses.contraception.method_groups import Groups, MethodRows
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError, listing
from fertsql.numeric import decrements
from fertsql.numeric.arrays import Floats
from fertsql.numeric.unit_sums import LEFT_OUT
from fertsql.schema.calendar import NOT_USE, STATES
from fertsql.schema.requirements import NO_BIRTHS
from fertsql.tabulate import kit

_WHAT = "The impact of contraception"
AGES = kit.Bins(tuple(range(180, 601, 60)))
_ONLY_USERS = "So births averted are empty, and only users and FP2030's figures are given."
_OTHER_WOMEN = "Choose other women with --where."
_NOT_ASKED = ""  # a stage of prevalence_counts.sql


@dataclass(frozen=True)
class CurrentUse:
    """Arrays have the axes replicate, period (of which there is one) and single method.

    Use is that of the calendar's month of interview, or else the method that each woman reported.
    """

    tabulation: kit.Tabulation  # with the sums `current` and `current_women`
    methods: MethodRows
    former: FormerUsers | None  # none without a calendar

    @classmethod
    def tabulate(
        cls, survey: kit.Dataset, options: Mapping[str, Any], group: Groups, assumed: Assumed
    ) -> "CurrentUse":
        survey.require(_WHAT, [("calendar", "method"), NO_BIRTHS])
        if not survey.has("calendar"):
            messages.note(f"The data have no contraceptive calendar. {_ONLY_USERS}")
            return cls._reported(survey, options, group)
        try:
            return cls._from_calendar(survey, options, group, assumed)
        except UnsupportedError as error:
            if not survey.has("method"):
                raise
            messages.warn(f"{error.cause} {_ONLY_USERS}")
            return cls._reported(survey, options, group)

    @classmethod
    def _from_calendar(
        cls, survey: kit.Dataset, options: Mapping[str, Any], group: Groups, assumed: Assumed
    ) -> "CurrentUse":
        methods = MethodRows.find(survey, group)
        request = credited_cells.request_of(survey, options, "age")
        former = FormerUsers.tabulate(
            credited_cells.tabulate(request, methods, "age", AGES), assumed
        )
        if not former.tabulation.headcount("current"):
            raise UnsupportedError(
                "No woman's calendar shows use in the month of interview.", _OTHER_WOMEN
            )
        _warn_of_calendars(former)
        return cls(former.tabulation, methods, former)

    @classmethod
    def _reported(
        cls, survey: kit.Dataset, options: Mapping[str, Any], group: Groups
    ) -> "CurrentUse":
        request = kit.Request.parse(survey, options, _WHAT, needs=["method", NO_BIRTHS])
        sums = {"current": kit.Sum("women"), "current_women": kit.Sum("all_women")}
        cells = kit.tabulate(request, "prevalence_counts", sums, staged=True, factors=True)
        if not (found := set(cells.stages) - {_NOT_ASKED, *NOT_USE}):
            raise UnsupportedError("None of these women uses a method.", _OTHER_WOMEN)
        methods, unasked = MethodRows.of(found, group), cells.stages == _NOT_ASKED
        if women := int(cells.sums["current"].counts[:, :, unasked].sum()):
            messages.warn(f"Women whose method is unknown are left out of method use: {women:,}.")
        asked = cells.sums["current_women"].restaged(np.where(unasked, LEFT_OUT, 0), ())
        users = methods.single.arranged(cells)
        return cls(replace(users, sums=users.sums | {"current_women": asked}), methods, None)

    @property
    def names(self) -> list[str]:
        return list(self.methods.row)

    @property
    def all_users(self) -> Floats:
        """The weighted users of each method, in all the subgroups together."""
        return np.asarray(self.tabulation.sums["current"].totals.sum(axis=(0, 1, 3)))

    @property
    def used(self) -> list[str]:
        """The methods that someone uses now."""
        return [name for name, users in zip(self.names, self.all_users, strict=True) if users]

    def shares(self, totals: kit.Totals) -> Floats:
        """The proportion of all women who use each method. Null if no woman's use is known."""
        shares = totals["current"].sum(axis=-1) * decrements.reciprocal(totals["current_women"])
        return np.where(totals.unweighted("current_women") > 0, shares, np.nan)

    def cases(self, totals: kit.Totals) -> tuple[Floats, Floats]:
        """The unweighted users of each method, and its years of use in the window."""
        users = totals.unweighted("current").sum(axis=-1)
        if not self.former:
            return users, 0 * users
        return users, credited_cells.by_age(totals.unweighted)[0][:, :, :-1].sum(axis=-1) / 12

    def experience(self, totals: kit.Totals) -> tuple[Floats, Floats]:
        """Each method's months of use and its births, by age."""
        months, births = self._by_age(totals)
        return months[:, :, :-1], births[:, :, :-1]

    def _by_age(self, totals: kit.Totals) -> Floats:
        return totals.once("by_age", lambda: np.stack(credited_cells.by_age(totals.__getitem__)))

    @cached_property
    def published_failure(self) -> dict[str, float]:
        """The yearly rate of each sterilization that fails implausibly often in this survey."""
        sums = self.tabulation.sums
        months, births = (
            cells.sum(axis=(0, 1, 3))
            for cells in credited_cells.by_age(lambda name: sums[name].totals)
        )
        doubted = permanence.implausible(failing=1200 * births * decrements.reciprocal(months))
        return {
            name: rate
            for name, rate in permanence.PUBLISHED_FAILURE.items()
            if name in self.names and doubted[self.names.index(name)]
        }

    def failure(self, totals: kit.Totals) -> Floats:
        """A new user's births per month of use."""
        months, births = self.experience(totals)
        rates = np.asarray(births.sum(axis=-1) * decrements.reciprocal(months.sum(axis=-1)))
        for name, yearly in self.published_failure.items():
            rates[..., self.names.index(name)] = yearly / 12
        return rates

    def averted(
        self, totals: kit.Totals, months: Floats, births: Floats, *, overlapping: bool = True
    ) -> Floats:
        """The births that these months of use avert, given the `births` during them.

        A new first axis holds the figure against former users, and then that against non-users.
        """
        assert self.former
        their_months, their_births = self._by_age(totals)[:, :, :, -1:]
        their_rate = their_births * decrements.reciprocal(their_months, totals["exposure"])
        former = self.former.forgone(totals, months, births, overlapping=overlapping)
        return np.stack([former.sum(axis=-1), (months * their_rate - births).sum(axis=-1)])

    def per_year(self, totals: kit.Totals, months: Floats, births: Floats) -> Floats:
        """`averted`, per year of use."""
        return 12 * self.averted(totals, months, births) * decrements.reciprocal(months.sum(-1))


def _warn_of_calendars(former: FormerUsers) -> None:
    request = former.tabulation.request
    credited_cells.warn_of_hidden_failures(request)
    former.say_what_is_weak()
    if not former.has_level:
        silent = former_users.lacks_reasons(request.survey, former.assumed)
        cause = former_users.NO_REASONS if silent else former_users.NO_STOPS
        messages.warn(f"{cause} So births_averted is empty.", former_users.GIVE_LEVEL)
    with messages.capture():
        women = calendar_facts.Reach.find(request).women.sum()
    if short := women - former.tabulation.headcount("current_women"):
        messages.warn(
            f"The calendars of {short:,} women end before the month of interview, so they are "
            "left out of the share who use a method."
        )


def warn_of_published_failure(use: CurrentUse, adopted: Collection[str]) -> None:
    """`adopted` are the methods that gain new users."""
    rates = {name: rate for name, rate in use.published_failure.items() if name in adopted}
    yearly = " and ".join(f"{100 * rate:g}%" for rate in rates.values())
    permanence.warn_of(
        rates,
        f"New users take Spectrum's published failure of {yearly} a year instead. Today's users "
        "keep the survey's.",
    )


def warn_of_unlisted(use: CurrentUse) -> None:
    if unlisted := [name for name in use.used if name not in STATES]:
        messages.warn(
            f"These methods are not known to be modern, so they are not in that row or in FP2030's "
            f"figures: {listing(unlisted)}.",
            "--mapping can give them standard names.",
        )
