"""Births averted by each contraceptive method: Stupp and Samara's (1992) proposal."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple, Unpack, get_args

import numpy as np
import pandas as pd

from fertsql.analyses.contraception import credited_cells, former_users
from fertsql.analyses.contraception.credited_cells import CreditedCells
from fertsql.analyses.contraception.former_users import (
    Amenorrhea,
    Assumed,
    FormerUsers,
    NaturalLevel,
)
from fertsql.analyses.contraception.method_groups import ALL, Groups, MethodRows
from fertsql.analyses.sterilization.clocks import MARRIED
from fertsql.analyses.sterilization.parity_tables import Intervals, MaxParity
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, choose
from fertsql.compiler.query import Query
from fertsql.numeric import decrements
from fertsql.numeric.arrays import Floats, ratio
from fertsql.schema.requirements import CLOCK_NEEDS
from fertsql.tabulate import coverage, kit, windows
from fertsql.tabulate.population import WHO

Clock = Literal["union", "age", "parity"]
Comparison = Literal["others", "nonusers", "active_nonusers", "former_users"]

_DEFAULT = ("nonusers", "active_nonusers")
_WHO = {
    "others": "other women",
    "nonusers": "non-users",
    "active_nonusers": "active non-users",
    "former_users": "former users",
}
_FORMER = "former_users"
_LITTLE_USE = 0.05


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
    clock: Annotated[
        Clock | None, "What women are matched on. Default: union, or age with former_users."
    ] = None,
    comparison: Annotated[
        Comparison | Sequence[Comparison] | None,
        "Whose birth rate users would have had: former_users (women who have just stopped a "
        "method), nonusers, active_nonusers (those who are sexually active) or others. Default: "
        "nonusers and active_nonusers.",
    ] = None,
    group: Groups = None,
    width: Annotated[int | None, "The width of the bins, in years. Default: 5."] = None,
    max_years: Annotated[
        int | None,
        "The last year of union (default 25), or the age (default 50), to count births up to.",
    ] = None,
    max_parity: MaxParity = None,
    intervals: Intervals = None,
    amenorrhea: Amenorrhea = None,
    natural_level: NaturalLevel = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Births averted by each method and by `all`: per woman, in the period, and per year of use.

    Returns one row per method and comparison, the method that averts most first. The comparison
    matters more than sampling error, so read the result as a range. The default window is the 36
    months before each interview, or 24 if the calendar is too short for that.
    """
    asked = kit.listed(comparison) or _DEFAULT
    comparisons = list(dict.fromkeys(choose("comparison", c, get_args(Comparison)) for c in asked))
    name = choose("clock", clock or ("age" if _FORMER in comparisons else "union"), get_args(Clock))
    assumed = Assumed.parse(amenorrhea, natural_level)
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
    methods = MethodRows.find(survey, group)
    if _FORMER in comparisons:
        _check_former_users(survey, name, bins, assumed)
    elif assumed != Assumed(None, None):
        raise FertsqlError(
            "--amenorrhea and --natural-level apply only to the comparison with former users.",
            "Add --comparison former_users.",
        )
    request = credited_cells.request_of(survey, options, name)
    cells = credited_cells.tabulate(request, methods, name, bins, max_parity)
    _warn(cells, [comparison for comparison in comparisons if comparison != _FORMER])
    _warn_of_use_left_out(request, name, comparisons)
    former = FormerUsers.tabulate(cells, assumed) if _FORMER in comparisons else None
    if former:
        if not former.has_level:
            raise UnsupportedError(former_users.NO_STOPS, former_users.GIVE_LEVEL)
        former.say_what_is_weak()
    table = _estimates(cells, comparisons, former)
    table = _ranked(table, compared=bool(request.difference))
    request.attrs.update(clock=name, headings={"per_year_of_use": "per_year"})
    request.attrs["denominator"] = WHO["all" if name == "age" else "ever_married"]
    request.attrs["records_sex"] = survey.has("calendar.active")
    _note_range(request, table, comparisons)
    shown = ["births_averted", "se", "per_year_of_use", "natural_level", "rank", "flag"]
    return kit.present(request, table, shown, labels=["method", "comparison"])


def _check_former_users(survey: kit.Dataset, clock: str, bins: kit.Bins, assumed: Assumed) -> None:
    if clock != "age" or bins.ends[-1] > 50 or (bins.starts // 5 != (bins.ends - 1) // 5).any():
        raise FertsqlError(
            "The comparison with former users follows natural fertility, which is given for "
            "five-year ages up to 49.",
            "Use --clock age, a --width of 1 or 5, and --max-years of 50 at most.",
        )
    if former_users.lacks_reasons(survey, assumed):
        raise UnsupportedError(former_users.NO_REASONS, "Choose another --comparison.")


def _contrast(sums: Any, methods: MethodRows, comparison: str) -> _Contrast:
    """`sums` gives a sum by its name. Arrays have the method on the third axis."""
    months, births = sums("active_months"), sums("active_births")
    if comparison != "active_nonusers":
        months, births = months + sums("inactive_months"), births + sums("inactive_births")
    own_months, own_births = methods.joined(months[:, :, :-1]), methods.joined(births[:, :, :-1])
    if comparison != "others":
        return _Contrast(own_months, own_births, months[:, :, -1:], births[:, :, -1:])
    every_month, every_birth = sums("exposure")[:, :, None], sums("births")[:, :, None]
    return _Contrast(own_months, own_births, every_month - own_months, every_birth - own_births)


def _years_of_use(sums: Any, methods: MethodRows) -> Floats:
    months = (sums("active_months") + sums("inactive_months")).sum(axis=(-1, -2))
    return methods.joined(months[:, :, :-1]) / 12


def _estimates(
    cells: CreditedCells, comparisons: Sequence[str], former: FormerUsers | None
) -> pd.DataFrame:
    request, methods = cells.tabulation.request, cells.methods
    interviews = request.survey.audit.interviews
    lengths = np.array([windows.mean_months(window, interviews) for window in request.windows])

    is_former = np.array(comparisons) == _FORMER

    def forgone_births(totals: kit.Totals, comparison: str) -> Floats:
        if former and comparison == _FORMER:
            months, births = credited_cells.by_age(totals.__getitem__)
            single = former.forgone(totals, months[:, :, :-1], births[:, :, :-1])
            return methods.joined(single)[..., None, :]
        found = _contrast(totals.__getitem__, methods, comparison)
        per_month = decrements.reciprocal(found.their_months, totals["exposure"][:, :, None])
        return found.months * (found.their_births * per_month) - found.births

    def statistic(totals: kit.Totals) -> kit.Estimates:
        exposure = totals["exposure"][:, :, None]
        rates, per_month = totals.rate("births", "exposure"), decrements.reciprocal(exposure)
        actual = cells.per_woman(rates)[..., None, None]
        without, in_period = [], []
        for comparison in comparisons:
            forgone = forgone_births(totals, comparison)
            without.append(cells.per_woman(rates[:, :, None] + forgone * per_month))
            in_period.append(forgone.sum(axis=(-1, -2)))
        higher, averted = np.stack(without, axis=-1), np.stack(in_period, axis=-1)
        used = np.where(_years_of_use(totals.unweighted, methods) > 0, 1, np.nan)
        per_year = used * decrements.reciprocal(_years_of_use(totals.__getitem__, methods))
        women = exposure.sum(axis=(-1, -2)) / lengths[totals.periods, None]
        estimates = {
            "actual": actual + 0 * higher,
            "without_method": higher,
            "births_averted": higher - actual,
            "per_year_of_use": averted * per_year[..., None],
            "averted_in_period": averted,
            "averted_in_period_per_woman": ratio(averted, women[..., None]),
        }
        if former:
            level = np.where(is_former, former.level(totals), np.nan)
            estimates["natural_level"] = np.broadcast_to(level, averted.shape)
        return estimates

    def counts(totals: kit.Totals) -> dict[str, Any]:
        births = _contrast(totals.__getitem__, methods, "nonusers").births.sum(axis=(-1, -2))
        years = _years_of_use(totals.unweighted, methods)
        columns = {
            "flag": request.thin.flags(years),
            "births_during_use": births,
            "years_of_use": _years_of_use(totals.__getitem__, methods),
            "unweighted_years_of_use": years,
        }
        found = {name: cases.repeat(len(comparisons), axis=-1) for name, cases in columns.items()}
        if former:
            own = former.counts(totals, found["flag"])
            found |= own | {
                "flag": np.where(np.tile(is_former, len(names)), own["flag"], found["flag"])
            }
        return found

    names = [ALL, *cells.methods.names]
    table = kit.estimate(
        (former or cells).tabulation,
        statistic,
        rows=kit.crossed({"method": names}, {"comparison": comparisons}),
        headline="births_averted",
        counts=counts,
        limits={"actual": kit.POSITIVE, "without_method": kit.POSITIVE},
    )
    years = _years_of_use(lambda name: cells.tabulation.sums[name].counts, methods)
    return table[table["method"].isin([ALL, *np.array(names)[years.any(axis=(0, 1))]])]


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
    tabulation = cells.tabulation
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
        messages.warn(f"No exposure at {part}{where}. These add nothing to the total.")
    years = months.sum(axis=-1 if cells.clock == "parity" else -2) / 12
    coverage.warn_of_few(request, bins, years, request.thin.high, "unweighted woman-years")
    for comparison in comparisons:
        each = kit.Totals.each(tabulation)
        found = [_contrast(totals.unweighted, cells.methods, comparison) for totals in each]
        lacking = np.concatenate([((c.months > 0) & (c.their_months == 0)).any(2) for c in found])
        if where := coverage.places(request, bins, by_bin(lacking)):
            messages.warn(
                f"There are no {_WHO[comparison]} to compare some users with at {where}. Their "
                "birth rate is taken as 0, so the births averted are too few."
            )
    credited_cells.warn_of_hidden_failures(request)


def _warn_of_use_left_out(request: kit.Request, clock: str, comparisons: Sequence[str]) -> None:
    if clock != "age":
        cause = f"The clock {clock} starts at first union, so it leaves out"
    elif "active_nonusers" in comparisons and not request.survey.has("calendar.active"):
        cause = "This calendar does not record sexual activity, so active_nonusers leaves out"
    else:
        return
    query = Query("use_before_union", windows=request.windows, where=request.where)
    months = request.survey.fetch(query, remember=True).iloc[0]
    if months["before_union"] > _LITTLE_USE * months["use_months"]:
        messages.warn(
            f"{cause} the use of women who had never been in a union. That is "
            f"{months['before_union'] / months['use_months']:.0%} of all the months of use.",
            "`fertsql impact`, or --comparison former_users, counts all women.",
        )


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
    if comparisons != [_FORMER] and not (agree and set(comparisons) == set(_DEFAULT)):
        said += (
            " The choice of comparison group changes the figures more than sampling error does, "
            "so read the result as a range."
        )
    messages.note(said, topic="meaning")
    if agree and set(_DEFAULT) <= set(comparisons):
        request.attrs["repeats"] = [("comparison", "active_nonusers", "nonusers")]
        messages.note(
            "This calendar does not record sexual activity, so every month since first union "
            "counts as active, and the two comparisons with non-users agree.",
            "For a range, try --clock age and --comparison others.",
        )
