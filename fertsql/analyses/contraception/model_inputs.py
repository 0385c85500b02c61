"""What the aggregate models take from a survey: fertility, contraceptive use and amenorrhea."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from fertsql.analyses.fertility import rates
from fertsql.analyses.spacing.postpartum import SPAN_MONTHS
from fertsql.analyses.sterilization.clocks import MARRIED, cohort_request, state_cells
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.numeric import excess, life_tables
from fertsql.numeric.arrays import Floats, total
from fertsql.tabulate import coverage, kit

_MARITAL = ("in_union", "first_union_cmc")
# The optional columns that each figure needs.
NEEDS: dict[str, tuple[str, ...]] = {
    "tfr": (),
    "tmfr": _MARITAL,
    "marital_rate": _MARITAL,
    "failures": (*_MARITAL, "contraceptive_failure"),
    "prevalence": ("in_union", "method"),
    "overlap": ("in_union", "method", "amenorrheic"),
    "midpoint_sterilized": (*_MARITAL, "sterilization_cmc"),
    "amenorrhea": ("amenorrheic",),
    "abortion_rate": ("outcome",),
}
_USERS = ("user_amenorrheic", "user_menstruating", "user_status_unknown")
_PAST = ("midpoint", "conception")
_FEW_WOMEN = 50

_Part = tuple[kit.Tabulation, Callable[[kit.Totals], kit.Estimates]]


@dataclass(frozen=True)
class Measured:
    """A survey's figures, as functions of its cells."""

    tabulation: kit.Tabulation
    readers: tuple[Callable[[kit.Totals], kit.Estimates], ...]

    def figures(self, totals: kit.Totals) -> kit.Estimates:
        """With the axes replicate and period."""
        return {k: v[..., 0] for read in self.readers for k, v in read(totals).items()}

    def by_subgroup(self) -> kit.Estimates:
        each = [self.figures(totals) for totals in kit.Totals.each(self.tabulation)]
        return {name: np.array([found[name].item() for found in each]) for name in each[0]}


def lacking(survey: kit.Dataset, figure: str) -> list[str]:
    """The columns that a figure needs and the survey has no values for."""
    return [column for column in NEEDS[figure] if not survey.has(column)]


def measure(
    survey: kit.Dataset,
    wanted: Collection[str],
    *,
    months: int,
    ages: kit.EdgesLike | None,
    options: Mapping[str, Any],
    standards: Mapping[str, float],
) -> Measured:
    """Tabulate the `wanted` figures of `NEEDS` that the survey has the columns for.

    `standards` is the effectiveness of each method, and of any "other".
    """
    able = {name for name in wanted if not lacking(survey, name)}
    needs = sorted({column for name in able for column in NEEDS[name]})
    request = kit.Request.parse(survey, options, "This analysis", months=months, needs=needs)
    bins = kit.age_bins(ages)
    fertility = rates.fertility(request, "age", bins, summed=True)
    parts: list[_Part] = [(fertility, lambda t: {"tfr": _total(t, "births", "exposure", bins)})]
    if able & {"tmfr", "marital_rate", "failures"}:
        parts.append(_marital(request, bins, with_failures="failures" in able))
    if able & {"prevalence", "overlap"}:
        parts.append(_use(request, bins, standards, with_overlap="overlap" in able))
    if "midpoint_sterilized" in able:
        parts.append(_sterilization(request, bins, excess.midpoint_months(months)))
    if "amenorrhea" in able:
        parts.append((amenorrhea_cells(request), lambda t: {"amenorrhea": mean_amenorrhea(t)}))
    if "abortion_rate" in able:
        parts.append(_abortion(request, bins))
    cells, readers = zip(*parts, strict=True)
    return Measured(reduce(kit.Tabulation.beside, cells), readers)


def non_sterilized_rates(survey: kit.Dataset, where: kit.Names = None) -> tuple[Floats, Floats]:
    """Age edges, and births per 1,000 years of non-sterilized exposure in the last 60 months."""
    married = survey.has("first_union_cmc")
    needs = ("sterilization_cmc", *["first_union_cmc"] * married)
    request = cohort_request(survey, {"se": "none", "where": where}, "Potential fertility", needs)
    bins = kit.age_bins(None)
    sums = {"births": kit.Sum("births", bins), "exposure": kit.Sum("non_sterilized", bins)}
    cells = state_cells(
        request, "marital_age" if married else "age", sums, MARRIED if married else "woman"
    )
    found = 12_000 * kit.Totals.each(cells)[0].rate("births", "exposure").ravel()
    first, last = np.flatnonzero(~np.isnan(found))[[0, -1]]
    if np.isnan(found[first:last]).any():
        raise UnsupportedError(
            f"The survey has no non-sterilized exposure at {bins.name(np.isnan(found))}.",
            "Give a --schedule instead.",
        )
    coverage.warn_of_gaps(cells, "exposure", summed=False, whose="non-sterilized ")
    messages.note(
        "Potential fertility starts from the survey's non-sterilized rates in the "
        f"{request.windows[0].period}. "
        "Those include users of other methods, so the births averted are closer to net than gross."
    )
    if not married:
        messages.warn(
            "With no dates of first union, the rates are those of all women, which understate "
            "the fertility of married acceptors."
        )
    return bins.edges[first : last + 2] / 12, found[first : last + 1]


def _total(totals: kit.Totals, events: str, exposure: str, bins: kit.Bins) -> Floats:
    return life_tables.total_rate(totals.rate(events, exposure), bins.edges)


def _warn_of(cells: kit.Tabulation, name: str, text: str, whole: int = 0) -> None:
    count = cells.headcount(name)
    messages.warn_if_many(count, whole, f"{text}: {count:,}.")


def _warn_of_groups(request: kit.Request, chosen: Any, text: str, advice: str = "") -> None:
    if (groups := np.flatnonzero(chosen)).size:
        more = f" and {len(groups) - 3:,} more subgroups" if len(groups) > 3 else ""
        messages.warn(
            text.format("".join(request.place(int(g)) for g in groups[:3]) + more), advice
        )


def _marital(request: kit.Request, bins: kit.Bins, *, with_failures: bool) -> _Part:
    births, whole = ("failure", "no_failure", "unclassified"), bins.whole()
    sums = {
        "marital_births": kit.Sum(births, bins),
        "marital_exposure": kit.Sum("exposure", bins),
        "all_marital_births": kit.Sum(births, whole),
        "all_marital_exposure": kit.Sum("exposure", whole),
        "failures": kit.Sum("failure", whole),
        "classified": kit.Sum(births[:2], whole),
        "unclassified": kit.Sum("unclassified", whole),
    }
    cells = kit.tabulate(request, "union_birth_changes", sums)
    coverage.warn_of_gaps(cells, "marital_exposure", summed=True, whose="marital ")
    if with_failures:
        text = (
            "Marital births with no value of contraceptive_failure are left out of the failure rate"
        )
        _warn_of(cells, "unclassified", text)

    def read(totals: kit.Totals) -> kit.Estimates:
        return {
            "tmfr": _total(totals, "marital_births", "marital_exposure", bins),
            "marital_rate": 12_000 * totals.rate("all_marital_births", "all_marital_exposure"),
            "failures": 100 * totals.rate("failures", "classified"),
        }

    return cells, read


def _use(
    request: kit.Request, bins: kit.Bins, standards: Mapping[str, float], *, with_overlap: bool
) -> _Part:
    sums = {
        "users": kit.Sum(_USERS),
        "asked": kit.Sum((*_USERS, "non_user")),
        "not_asked": kit.Sum("not_asked"),
        "overlap": kit.Sum(_USERS[0]),
        "users_known": kit.Sum(_USERS[:2]),
        "users_unknown": kit.Sum(_USERS[2]),
    }
    other = standards["other"]
    better = {f"uses_{method}": e - other for method, e in standards.items() if e != other}
    sums |= {name: kit.Sum(name) for name in better}
    cells = kit.tabulate(request, "union_method_counts", sums, edges=list(bins.months))
    _warn_of(cells, "not_asked", "Married women whose method is unknown are left out of prevalence")
    if with_overlap:
        _warn_of(
            cells,
            "users_unknown",
            "Users with no answer about amenorrhea are left out of the overlap",
        )
    few = cells.sums["asked"].counts < _FEW_WOMEN
    _warn_of_groups(request, few, f"Prevalence rests on fewer than {_FEW_WOMEN} married women{{}}.")

    def read(totals: kit.Totals) -> kit.Estimates:
        gains = [gain * totals.rate(name, "users") for name, gain in better.items()]
        return {
            "prevalence": 100 * totals.rate("users", "asked"),
            "overlap": 100 * totals.rate("overlap", "users_known"),
            "mix_effectiveness": other + np.sum(gains, axis=0),
        }

    return cells, read


def _sterilization(request: kit.Request, bins: kit.Bins, middle: int) -> _Part:
    sums = {"undated": kit.Sum("now_undated")}
    for moment in ("now", *_PAST, *(f"{past}_peers" for past in _PAST)):
        series = tuple(f"{moment}_{state}" for state in ("sterilized", "undated", "other"))
        sums |= {moment: kit.Sum(series[0]), f"{moment}_women": kit.Sum(series)}
    cells = kit.tabulate(
        request, "union_sterilization_counts", sums, edges=list(bins.months), midpoint_months=middle
    )
    text = "Sterilizations with no date count among the other methods"
    _warn_of(cells, "undated", text, cells.headcount("now"))

    def read(totals: kit.Totals) -> kit.Estimates:
        def percent(moment: str) -> Floats:
            return 100 * totals.rate(moment, f"{moment}_women")

        # The change is measured over the ages seen at both moments; otherwise the loss of the
        # oldest women, who are the most often sterilized, would pass for a rise.
        now = percent("now")
        return {"sterilized": now} | {
            f"{past}_sterilized": np.clip(now + percent(past) - percent(f"{past}_peers"), 0, 100)
            for past in _PAST
        }

    return cells, read


def amenorrhea_cells(request: kit.Request) -> kit.Tabulation:
    sums = {
        "amenorrheic": kit.Sum("amenorrheic"),
        "deliveries": kit.Sum(("amenorrheic", "resumed")),
        "status_unknown": kit.Sum("unknown"),
    }
    cells = kit.tabulate(request, "amenorrhea_counts", sums, staged=True)
    cells = cells.classed(np.arange(len(SPAN_MONTHS) + 1))
    text = (
        "Recent births whose mother has no answer about amenorrhea are left out of mean amenorrhea"
    )
    _warn_of(cells, "status_unknown", text)
    _warn_of_groups(
        request,
        (cells.sums["deliveries"].counts == 0).any(axis=(1, 2, 3)),
        "Some two-month spans of the last three years have no births{}, so mean amenorrhea may "
        "be too short.",
        "--amenorrhea replaces it.",
    )
    return cells


def mean_amenorrhea(totals: kit.Totals) -> Floats:
    """In months, from `amenorrhea_cells`. Null if no mother's status is known."""
    return total(totals.rate("amenorrheic", "deliveries", shared=False)[..., 0] * SPAN_MONTHS)


def _abortion(request: kit.Request, bins: kit.Bins) -> _Part:
    cells = kit.tabulate(request, "abortion_changes", {"abortions": kit.Sum("abortions", bins)})
    if not cells.sums["abortions"].counts.any():  # a survey that records none did not ask
        return cells, lambda totals: {}
    messages.note(
        "abortion_rate counts only reported abortions, and women often do not report them.",
        columns=["abortion_rate", "ca", "total_fecundity"],
    )
    return cells, lambda totals: {"abortion_rate": _total(totals, "abortions", "exposure", bins)}
