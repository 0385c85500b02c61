"""Infant and under-five mortality, by life table."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.histories import missing_data
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.compiler.query import Query
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import Floats
from fertsql.schema.requirements import MOTHERS_ONLY
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.traits import BIRTH_TRAITS

SEGMENTS = kit.Bins((0, 1, 3, 6, 12, 24, 36, 48, 60), "months of age", unit=1)
_WIDTHS = np.diff(SEGMENTS.edges)
# The segments that each rate spans.
_SPANS = {"neonatal": slice(1), "infant": slice(4), "child": slice(4, 8), "under_five": slice(8)}
_OF_INFANT = ("se", "ci_low", "ci_high", "deft", "relative_se")
_SHOWN = ("neonatal", "postneonatal", "infant", "se", "ci_low", "ci_high", "child", "under_five")

MotherAges = Annotated[
    kit.EdgesLike | None, "Edges of groups of the mother's age at the birth. Default: no groups."
]


@kit.analysis
def mortality(
    survey: kit.Dataset,
    *,
    years: kit.Years = None,
    ages: MotherAges = None,
    cohort: Annotated[bool, "Follow the children who were born in the window."] = False,
    rule: Annotated[
        Literal["auto", "dhs", "rates"] | None,
        "'dhs' counts children as DHS reports do, and 'rates' counts the months that they lived. "
        "Default: 'dhs' if ages at death are in whole years, and otherwise 'rates'.",
    ] = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Neonatal, postneonatal, infant, child (ages 1-4) and under-five deaths per 1,000.

    They are those of the window, by default the last 60 months. `by` and `where` also take a
    child's columns, such as sex, birth_order, mother_age and preceding_interval.
    """
    mothers = None if ages is None else kit.age_bins(ages)
    what, needs = "Child mortality", ["alive", MOTHERS_ONLY, *["birth_cmc"] * bool(mothers)]
    request = kit.Request.parse(
        survey,
        options,
        what,
        years=years,
        months=kit.OTHER_MONTHS,
        needs=needs,
        traits=BIRTH_TRAITS,
        ages_matter=False,
    )
    missing_data.report_fates(survey, what, ages=True)
    for key in request.subgroups.keys:
        if key.origin == "child" and key.column.startswith("preceding_"):
            messages.note(
                f"First births have no {key.column}, so they are in the group '(missing)'."
            )
    if request.periods > 1 and not request.same_ages:
        messages.note(
            "Earlier periods include only the children of younger mothers.",
            "--same-ages keeps mothers of the same ages in each.",
        )
    table = _LifeTable.choose(survey, kit.choice("rule", rule), cohort=cohort)
    cells = table.tabulate(request, by_mother_age=mothers is not None)
    rows = {}
    if mothers:
        cells = cells.classed(mothers.edges // 12)
        rows = mothers.rows()
    coverage.require_exposure(cells, "exposure", "child")

    limits = {
        name: kit.Proportion(partial(table.fewest_children, span=span), per=1000)
        for name, span in (_SPANS | {"postneonatal": _SPANS["infant"]}).items()
    }
    counts = partial(table.counts, request)
    found = kit.estimate(
        cells, table.dying, rows=rows, headline="infant", counts=counts, limits=limits
    )
    if found["under_five"].isna().any():
        messages.note("A rate is left empty where no child is observed at some of its ages.")
    if "flag" in found and found["flag"].isin(["thin", "very thin"]).any():
        cases, advice = "unweighted children at some age", "Use a longer window."
        request.warn_thin("Rates in {}", "flagged rows", request.thin.high, cases, advice)
    result = kit.present(request, found, [*_SHOWN, "deaths", "flag"], list(rows))
    hidden = ["ci_low", "ci_high", "deaths", *result.attrs["detail"]]
    result.attrs["detail"] = [name for name in hidden if name != "under_five_se"]
    result.attrs["headings"] = {name: f"infant_{name}" for name in _OF_INFANT}
    result.attrs["alike"] = ["neonatal", "postneonatal", "child", "under_five"]
    return result


@dataclass(frozen=True)
class _LifeTable:
    """By the DHS rule the sum `exposure` is of children, and otherwise of months lived."""

    dhs: bool
    cohort: bool
    whole_years: bool

    @classmethod
    def choose(cls, survey: kit.Dataset, rule: str, *, cohort: bool) -> "_LifeTable":
        if cohort and rule == "dhs":
            raise FertsqlError(
                "The DHS rule gives the mortality of a period, and cannot follow a cohort.",
                "Drop --cohort, or use --rule rates.",
            )
        asked = Query("mortality_rule", {"rule": "rates" if cohort else rule})
        found = survey.fetch(asked, remember=True).iloc[0]
        survey.every(
            lambda one: one.fetch(asked, remember=True)["in_years"].item(),
            "ages at death in whole years, but one rule is used for all",
        )
        table = cls(found["chosen_rule"] == "dhs", cohort, bool(found["in_years"]))
        rounded = "From age two, ages at death are in whole years"
        if table.dhs and rule == "auto":
            messages.aside(
                f"{rounded}, so mortality is worked out as in DHS reports.",
                "--rule rates counts the months lived instead.",
            )
        elif table.whole_years and not table.dhs:
            messages.aside(f"{rounded}, so each such death is spread over its year of age.")
        if found["grouped_ages"]:
            messages.warn(
                "Every death at ages 2-4 is recorded at 24 months. Child and under-five mortality "
                "are therefore too low in the last three years, and dated too early before them.",
                "--cohort with --years-before 5,10 follows children who have all reached five.",
            )
        return table

    def tabulate(self, request: kit.Request, *, by_mother_age: bool) -> kit.Tabulation:
        by_rates = "cohort_death_changes" if self.cohort else "period_death_changes"
        sums = {
            "deaths": kit.Sum((*missing_data.DEATHS, "spread"), SEGMENTS),
            "counted_deaths": kit.Sum(missing_data.DEATHS, SEGMENTS.whole()),
            "exposure": kit.Sum("children" if self.dhs else "exposure", SEGMENTS),
        }
        return kit.tabulate(
            request,
            "dhs_death_counts" if self.dhs else by_rates,
            sums,
            staged=by_mother_age,
            staged_by="mother_age" if by_mother_age else "nothing",
            whole_years=self.whole_years,
        )

    def dying(self, totals: kit.Totals) -> kit.Estimates:
        rates, found = totals.rate("deaths", "exposure"), {}
        steps = np.ones_like(_WIDTHS) if self.dhs else _WIDTHS
        for name, span in _SPANS.items():
            within = rates[..., span]
            dead = life_tables.progressed(within, np.cumsum([0, *steps[span]]))[..., -1:]
            unseen = np.isnan(within).any(axis=-1, keepdims=True)
            found[name] = np.where(unseen, np.nan, 1000 * dead)
        return found | {"postneonatal": found["infant"] - found["neonatal"]}

    def fewest_children(self, totals: kit.Totals, span: slice = _SPANS["under_five"]) -> Floats:
        """The unweighted children in the thinnest of these segments that has any."""
        children = (totals.unweighted("exposure") / (2 if self.dhs else _WIDTHS))[..., span]
        fewest = np.where(children > 0, children, np.inf).min(axis=-1)
        return np.where(np.isinf(fewest), 0.0, fewest)

    def counts(self, request: kit.Request, totals: kit.Totals) -> dict[str, Any]:
        months, deaths = totals["exposure"], totals.unweighted("counted_deaths").sum(axis=-1)
        if self.dhs:
            months, deaths = (months - totals["deaths"] / 2) * _WIDTHS, np.ceil(deaths / 2)
        return {
            "deaths": totals["deaths"].sum(axis=-1),
            "person_years": months.sum(axis=-1) / 12,
            "unweighted_deaths": deaths.astype(np.int64),
            "flag": request.thin.flags(self.fewest_children(totals)),
        }
