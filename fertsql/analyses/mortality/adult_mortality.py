"""Adult and maternal mortality from sibling histories, by the direct method of DHS reports."""

from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError
from fertsql.compiler.query import Query
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import Floats, or_zero, ratio
from fertsql.schema.requirements import NO_BIRTHS
from fertsql.tabulate import coverage, kit, windows

AGES = kit.Bins((180, 600)).every(60)
_REPORTING = 0.75  # more women than this have a brother or a sister
_SEXES = ("female", "male")  # the stages of sibling_changes.sql
_MONTHS = windows.default_months("sibling_cells")
# The series of sibling_changes.sql that each kind of death adds up.
_RELATED = ("maternal", "pregnancy_related")
_CAUSES = {"pregnancy_related": _RELATED, "maternal": _RELATED[:1]}
_RISKS = {"pregnancy_related": "lifetime_risk", "maternal": "maternal_lifetime_risk"}
_HEADINGS = {
    "pregnancy_related_ratio": "prmr",
    "pregnancy_related_ratio_se": "prmr_se",
    "maternal_ratio": "mmr",
}


@kit.analysis
def adult_mortality(
    survey: kit.Dataset,
    *,
    by_age: Annotated[bool, "Give the death rates of each five-year age group."] = False,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """The chance of dying between ages 15 and 50, and pregnancy-related and maternal mortality.

    They come from the women's brothers and sisters, by default in the last 84 months. q35_15 and
    the rates are per 1,000, and the ratios per 100,000 live births. Subgroups are the women's.
    """
    what = "Adult mortality"
    survey.require(what, ["siblings", NO_BIRTHS])
    needs = ["siblings.sex", "siblings.birth_cmc", "siblings.death_cmc", NO_BIRTHS]
    # Siblings of every age are seen in every period, so older women need not be left out.
    asked = {**options, "same_ages": options.get("same_ages") or False}
    request = kit.Request.parse(survey, asked, what, months=_MONTHS, needs=needs, ages_matter=False)
    causes = _causes(survey)
    sums = {
        "deaths": kit.Sum((*_RELATED, "unknown_timing", "other_cause"), AGES),
        "lived": kit.Sum("exposure", AGES),
        "untimed": kit.Sum("unknown_timing", AGES),
        **{cause: kit.Sum(_CAUSES[cause], AGES) for cause in causes},
    }
    cells = kit.tabulate(request, "sibling_changes", sums, staged=True).classed(np.arange(3))
    coverage.require_exposure(cells, "lived", "sibling")
    _report_gaps(cells, causes)
    years = cells.sums["lived"].counts.min(axis=2) / 12
    coverage.warn_of_few(request, AGES, years, request.thin.high, "unweighted years lived")
    return (_by_age if by_age else _summary)(cells, causes)


def _causes(survey: kit.Dataset) -> list[str]:
    if not survey.has("siblings.death_timing"):
        messages.aside("The data do not say which sisters died around a pregnancy (death_timing).")
        return []
    if not survey.has("siblings.external_cause"):
        messages.aside(
            "The data do not say which deaths were from violence or accidents, so there is a "
            "pregnancy-related ratio (prmr) and no maternal one."
        )
        return ["pregnancy_related"]
    return list(_CAUSES)


def _report_gaps(cells: kit.Tabulation, causes: list[str]) -> None:
    request = cells.request
    found = request.survey.fetch(Query("sibling_gaps", where=request.where), remember=True).iloc[0]
    reported = found["reported"]
    if found["reporting"] < _REPORTING * found["women"]:
        messages.warn(
            f"Only {found['reporting']:,} of {found['women']:,} women report a sibling, so the "
            "questions may have been put to a subsample. Deaths rest on those women, but the "
            "ages and births in the rates and ratios rest on all.",
            "If a column marks the women who were asked, choose them with --where.",
        )
    count = found["unknown_siblings"]
    fact = f"Siblings of unknown sex or survival are left out: {count:,} of {reported:,}."
    messages.warn_if_many(count, reported, fact)
    if count := found["undated_siblings"]:
        messages.warn(
            f"Siblings with no date of birth or of death are left out: {count:,} of "
            f"{reported:,}. If most of them are dead, mortality is too low."
        )
    if causes and (count := cells.headcount("untimed")):
        deaths = int(cells.sums["deaths"].counts[:, :, 0].sum())
        fact = "Sisters' deaths with no answer about pregnancy count as not related to it"
        messages.warn_if_many(count, deaths, f"{fact}: {count:,} of {deaths:,}.", share=0.1)


def _counts(cells: kit.Tabulation, totals: kit.Totals, *, summed: bool) -> dict[str, Any]:
    found = coverage.cell_counts(totals, "deaths", "lived")
    years = found["unweighted_person_years"]
    if summed:
        found, years = {name: one.sum(axis=-1) for name, one in found.items()}, years.min(axis=-1)
    return found | {"flag": cells.request.thin.flags(years)}


def _by_age(cells: kit.Tabulation, causes: list[str]) -> pd.DataFrame:
    sisters = np.array([1, np.nan])[:, None]

    def statistic(totals: kit.Totals) -> kit.Estimates:
        found = {f"{cause}_rate": sisters * totals.rate(cause, "lived") for cause in causes}
        rates = {"rate": totals.rate("deaths", "lived"), **found}
        return {name: 12_000 * monthly for name, monthly in rates.items()}

    names = [f"{cause}_rate" for cause in causes]
    result = kit.finished(
        cells,
        statistic,
        ["deaths", "person_years", "rate", "se", *names, "flag"],
        rows=kit.crossed({"sex": _SEXES}, AGES.rows()),
        counts=lambda totals: _counts(cells, totals, summed=False),
        limits=dict.fromkeys(["rate", *names], kit.Rate("lived", per=12_000)),
    )
    result.attrs["headings"] = {f"{cause}_rate": cause for cause in causes}
    return result


def _summary(cells: kit.Tabulation, causes: list[str]) -> pd.DataFrame:
    request = cells.request
    standard = {"women": kit.Sum("women", AGES)}
    cells = cells.beside(kit.tabulate(request, "present_age_counts", standard, factors=True))
    if births := _fertility(request) if causes else None:
        cells = cells.beside(births)

    def statistic(totals: kit.Totals) -> kit.Estimates:
        shares = ratio(totals["women"], totals["women"].sum(axis=-1, keepdims=True))
        yearly = 12 * totals.rate("deaths", "lived")
        # Those who die in a five-year group live 2.6 years of it.
        surviving = (1 - np.minimum(5 * yearly / (1 + 2.4 * yearly), 1)).prod(axis=-1)
        found = {
            "q35_15": 1000 * (1 - surviving),
            "rate": 1000 * _adjusted(yearly, shares[..., None, :]),
        }
        for cause in causes:
            found |= _of_cause(totals, cause, shares, with_births=bool(births))
        return found

    def followed(totals: kit.Totals) -> Floats:
        """The siblings that the years lived in an average group would follow for five years."""
        return np.asarray(totals.unweighted("lived").mean(axis=-1) / 60)

    limits: kit.Limits = {"q35_15": kit.Proportion(followed, per=1000), "rate": kit.POSITIVE}
    for cause in causes:
        limits |= dict.fromkeys([f"{cause}_rate", f"{cause}_ratio", _RISKS[cause]], kit.Ratio())
    result = kit.finished(
        cells,
        statistic,
        ["q35_15", "se", "ci_low", "ci_high", *_HEADINGS, "lifetime_risk", "flag"],
        rows={"sex": _SEXES},
        counts=lambda totals: _counts(cells, totals, summed=True),
        limits=limits,
    )
    if result["q35_15"].isna().any():
        messages.note("q35_15 is left empty where no sibling is observed in some age group.")
    result.attrs["headings"] = dict(_HEADINGS)
    return result


def _fertility(request: kit.Request) -> kit.Tabulation | None:
    try:
        request.survey.require("A ratio")
    except FertsqlError as error:
        say = messages.note if isinstance(error, UnsupportedError) else messages.warn
        fact = f"The ratios and risks need births, and are empty. {error.cause}"
        say(fact, error.remedy, columns=["pregnancy_related_ratio"])
        return None
    sums = {name: kit.Sum(name, AGES) for name in ("births", "exposure")}
    cells = kit.tabulate(request, "fertility_changes", sums, factors=True, clock="age")
    if where := coverage.places(request, AGES, cells.sums["exposure"].counts == 0):
        messages.warn(
            f"The women's own fertility is not observed at {where}. It counts as zero in the "
            "ratios and the lifetime risk.",
            columns=["pregnancy_related_ratio"],
        )
    return cells


def _adjusted(by_age: Floats, shares: Floats) -> Floats:
    """The mean of the rates, weighted by the women's ages. Ages with no women need no rate."""
    return np.asarray(np.where(shares == 0, 0.0, by_age * shares).sum(axis=-1))


def _of_cause(
    totals: kit.Totals, cause: str, shares: Floats, *, with_births: bool
) -> kit.Estimates:
    """The sisters' rate, ratio and lifetime risk; null for the brothers."""
    dying = _adjusted(totals.rate(cause, "lived")[..., 0, :], shares)[..., None]
    per_birth = risk = np.full_like(dying, np.nan)
    if with_births:
        fertility = totals.rate("births", "exposure")
        per_birth = ratio(dying, _adjusted(or_zero(fertility), shares)[..., None])
        risk = 1 - (1 - np.minimum(per_birth, 1)) ** life_tables.total_rate(fertility, AGES.edges)
    found = {
        f"{cause}_rate": 12_000 * dying,
        f"{cause}_ratio": 1e5 * per_birth,
        _RISKS[cause]: risk,
    }
    return {name: value * np.array([1, np.nan]) for name, value in found.items()}
