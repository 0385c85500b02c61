"""Births averted by each contraceptive method: Stupp and Samara's (1992) proposal."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple, Unpack, get_args

import numpy as np
import pandas as pd

from fertsql.analyses.contraception import calendar_facts, credited_cells
from fertsql.analyses.contraception.credited_cells import CreditedCells
from fertsql.analyses.contraception.method_groups import ALL, Groups, with_all
from fertsql.analyses.sterilization.clocks import MARRIED
from fertsql.analyses.sterilization.parity_tables import Intervals, MaxParity
from fertsql.base import messages
from fertsql.base.errors import choose
from fertsql.numeric import decrements
from fertsql.numeric.arrays import Floats, ratio
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage, kit, windows
from fertsql.tabulate.options import listed
from fertsql.tabulate.population import WHO
from fertsql.tabulate.totals import View

Clock = Literal["union", "age", "parity"]
Comparison = Literal["others", "nonusers", "active_nonusers"]

_DEFAULT = ("nonusers", "active_nonusers")
_WHO = {"others": "other women", "nonusers": "non-users", "active_nonusers": "active non-users"}


class _Contrast(NamedTuple):
    """The months and births that are replaced, and those whose rate replaces them."""

    months: Floats
    births: Floats
    their_months: Floats
    their_births: Floats


@kit.analysis
def averted_by_method(
    survey: kit.Dataset,
    *,
    clock: Annotated[Clock | None, "What women are matched on. Default: union."] = None,
    comparison: Annotated[
        Comparison | Sequence[Comparison] | None,
        "Whose birth rate users would have had. Default: nonusers and active_nonusers.",
    ] = None,
    group: Groups = None,
    width: Annotated[int | None, "The width of the bins, in years. Default: 5."] = None,
    max_years: Annotated[
        int | None, "Where the clock ends, in years. Default: 25 for union and 50 for age."
    ] = None,
    max_parity: MaxParity = None,
    intervals: Intervals = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Births averted by each method and by `all`: per woman, in the period, and per year of use.

    Returns one row per method and comparison, the method that averts most first. The comparison
    matters more than sampling error, so read the result as a range and a ranking. The default
    window is the 36 months before each interview, or 24 if the calendar is too short for that.
    """
    name = choose("clock", clock or "union", get_args(Clock))
    asked = listed(comparison) or _DEFAULT
    comparisons = list(dict.fromkeys(choose("comparison", c, get_args(Comparison)) for c in asked))
    unused = {"--width": width, "--max-years": max_years}
    for option, value in (
        unused if name == "parity" else {"--max-parity": max_parity, "--intervals": intervals}
    ).items():
        if value is not None:
            messages.note(f"{option} does not apply to the clock {name}.")
    survey.require(credited_cells.WHAT, ["calendar", *CLOCK_NEEDS[name]])
    if "active_nonusers" in comparisons and not survey.has("calendar.active"):
        if comparison or name != "age" or survey.has("first_union_cmc"):
            survey.require("A comparison with active non-users", ["first_union_cmc"])
        else:
            comparisons.remove("active_nonusers")
            messages.warn("With no dates of first union, active non-users cannot be told apart.")
    bins = credited_cells.clock_bins(name, width, max_years, intervals)
    cells = credited_cells.tabulate(survey, options, name, bins, max_parity, group)
    request = cells.tabulation.request
    _warn(cells, comparisons)
    table = _estimates(cells, comparisons)
    table = _ranked(table, compared=bool(request.difference))
    request.attrs.update(clock=name, headings={"per_year_of_use": "per_year"})
    request.attrs["denominator"] = WHO["all" if name == "age" else "ever_married"]
    request.attrs["records_sex"] = survey.has("calendar.active")
    _note_range(request, table, comparisons)
    shown = ["births_averted", "se", "per_year_of_use", "rank", "flag"]
    return kit.present(request, table, shown, labels=["method", "comparison"])


def _contrast(sums: Any, comparison: str) -> _Contrast:
    """`sums` gives a sum by its name. Arrays have the method on the third axis."""
    months, births = sums("active_months"), sums("active_births")
    if comparison != "active_nonusers":
        months, births = months + sums("inactive_months"), births + sums("inactive_births")
    own_months, own_births = with_all(months[:, :, :-1]), with_all(births[:, :, :-1])
    if comparison != "others":
        return _Contrast(own_months, own_births, months[:, :, -1:], births[:, :, -1:])
    every_month, every_birth = sums("exposure")[:, :, None], sums("births")[:, :, None]
    return _Contrast(own_months, own_births, every_month - own_months, every_birth - own_births)


def _years_of_use(sums: Any) -> Floats:
    months = (sums("active_months") + sums("inactive_months")).sum(axis=(-1, -2))
    return with_all(months[:, :, :-1]) / 12


def _estimates(cells: CreditedCells, comparisons: Sequence[str]) -> pd.DataFrame:
    request = cells.tabulation.request
    interviews = request.survey.audit.interviews
    lengths = np.array([windows.mean_months(window, interviews) for window in request.windows])

    def statistic(totals: kit.Totals) -> kit.Estimates:
        exposure = totals["exposure"][:, :, None]
        rates, per_month = totals.rate("births", "exposure"), decrements.reciprocal(exposure)
        actual = cells.per_woman(rates)[..., None, None]
        without, in_period = [], []
        for comparison in comparisons:
            found = _contrast(totals.__getitem__, comparison)
            their_rate = found.their_births * decrements.reciprocal(found.their_months, exposure)
            forgone = found.months * their_rate - found.births
            without.append(cells.per_woman(rates[:, :, None] + forgone * per_month))
            in_period.append(forgone.sum(axis=(-1, -2)))
        higher, averted = np.stack(without, axis=-1), np.stack(in_period, axis=-1)
        used = np.where(_years_of_use(totals.unweighted) > 0, 1, np.nan)
        per_year = used * decrements.reciprocal(_years_of_use(totals.__getitem__))
        women = exposure.sum(axis=(-1, -2)) / lengths[totals.periods, None]
        return {
            "actual": actual + 0 * higher,
            "without_method": higher,
            "births_averted": higher - actual,
            "per_year_of_use": averted * per_year[..., None],
            "averted_in_period": averted,
            "averted_in_period_per_woman": ratio(averted, women[..., None]),
        }

    def counts(totals: kit.Totals) -> dict[str, Any]:
        births = _contrast(totals.__getitem__, "nonusers").births.sum(axis=(-1, -2))
        years = _years_of_use(totals.unweighted)
        columns = {
            "flag": request.thin.flags(years),
            "births_during_use": births,
            "years_of_use": _years_of_use(totals.__getitem__),
            "unweighted_years_of_use": years,
        }
        return {name: cases.repeat(len(comparisons), axis=-1) for name, cases in columns.items()}

    names = [ALL, *cells.methods.names]
    table = kit.estimate(
        cells.tabulation,
        statistic,
        rows={
            "method": np.repeat(names, len(comparisons)),
            "comparison": list(comparisons) * len(names),
        },
        headline="births_averted",
        counts=counts,
        limits={"actual": kit.POSITIVE, "without_method": kit.POSITIVE},
    )
    unseen = cells.methods.unseen(cells.tabulation, "active_months", "inactive_months")
    return table[~table["method"].isin(unseen)]


def _ranked(table: pd.DataFrame, *, compared: bool) -> pd.DataFrame:
    """`all` first, and then the methods by their mean over the comparisons."""
    table = table.reset_index(drop=True)
    size = table["births_averted"].round(9).where(table["method"] != ALL)
    place = [table["_group"], table["_period"]]
    if not compared:
        ranks = size.groupby([*place, table["comparison"]]).rank(method="min", ascending=False)
        table["rank"] = ranks.astype("Int64")
    mean = size.groupby([*place, table["method"]]).transform("mean")
    return table.loc[(-mean).sort_values(kind="stable", na_position="first").index]


def _warn(cells: CreditedCells, comparisons: Sequence[str]) -> None:
    tabulation, survey = cells.tabulation, cells.tabulation.request.survey
    request, months = tabulation.request, tabulation.sums["exposure"].counts
    if cells.clock == "parity":
        count = months.shape[2]
        bins = kit.Bins(tuple(range(count + 1)), "parity", unit=1)
        messages.warn(
            f"On the parity clock no woman can have more than {count} births, so the births "
            "averted by all methods together, and by any widely used one, are too few.",
            "Use --clock union or age for the total.",
        )
    else:
        bins = cells.bins

    def by_bin(chosen: Any) -> Any:
        return chosen.any(axis=-1 if cells.clock == "parity" else -2)

    if where := coverage.places(request, bins, by_bin(months == 0)):
        part = "some intervals of " * (cells.clock == "parity")
        messages.warn(f"No exposure at {part}{where}. Such bins add nothing to the total.")
    years = months.sum(axis=-1 if cells.clock == "parity" else -2) / 12
    coverage.warn_of_few(request, bins, years, request.thin.high, "unweighted woman-years")
    for comparison in comparisons:
        each = (kit.Totals(View(tabulation, group)) for group in range(len(request.subgroups)))
        found = [_contrast(totals.unweighted, comparison) for totals in each]
        lacking = np.concatenate([((c.months > 0) & (c.their_months == 0)).any(2) for c in found])
        if where := coverage.places(request, bins, by_bin(lacking)):
            messages.warn(
                f"There are no {_WHO[comparison]} to compare some users with at {where}. Their "
                "birth rate is taken as 0, so the births averted are too few."
            )
    if not calendar_facts.reasons(survey):
        messages.warn(
            "The calendar holds no reasons for stopping, so births after a failure may count as "
            "those of non-users, and the births averted are then too many."
        )
    calendar_facts.warn_of_silent_surveys(request, "reasons")
    calendar_facts.note_nsfg_limits(request, of_episodes=False)


def _note_range(request: kit.Request, table: pd.DataFrame, comparisons: Sequence[str]) -> None:
    found = table["births_averted"][table["method"] == ALL]
    *first, last = (_WHO[name] for name in comparisons)
    against = " and ".join(filter(None, [", ".join(first), last]))
    woman = "woman" if request.attrs["clock"] == "age" else MARRIED
    said = f"Births averted are per {woman}, against {against}."
    if len(found) == len(comparisons) and not request.difference and found.notna().all():
        span = " to ".join(dict.fromkeys(f"{end:.2f}" for end in (found.min(), found.max())))
        said = f"All methods together avert {span} births per {woman}, against {against}."
    agree = woman == MARRIED and not request.attrs["records_sex"]
    if not (agree and set(comparisons) == set(_DEFAULT)):
        said += (
            " The choice of comparison group changes the figures more than sampling error does, "
            "so read the result as a range and a ranking."
        )
    messages.note(said)
    if agree and set(_DEFAULT) <= set(comparisons):
        messages.note(
            "This calendar does not record sexual activity, so every month since first union "
            "counts as active, and the two comparisons with non-users agree.",
            "For a range, try --clock age and --comparison others.",
        )
