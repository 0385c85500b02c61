"""Births and exposure on a clock: what the fertility rates and their totals share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fertsql.analyses.fertility.youngest_ages import YoungestAges
from fertsql.base.errors import FertsqlError
from fertsql.compiler import catalog
from fertsql.tabulate import coverage, kit, truncation

_GFR_FIRST_AGE = 15


def general_ages(gfr_max_age: int | None) -> kit.Bins:
    """The ages of the GFR's denominator."""
    declared = catalog.parameters()["gfr_max_age"]
    last = declared.default if gfr_max_age is None else gfr_max_age
    if last not in declared.choices:
        raise FertsqlError(f"--gfr-max-age must be 44 (the DHS rule) or 49, not {last!r}.")
    return kit.Bins((12 * _GFR_FIRST_AGE, 12 * (last + 1)))


def fertility(
    request: kit.Request,
    clock: str,
    bins: kit.Bins,
    *,
    summed: bool,
    more: Mapping[str, kit.Sum] | None = None,
    step: str = "fertility_changes",
    **parameters: Any,
) -> kit.Tabulation:
    """The sums `births` and `exposure` of all women on a clock, with their warnings.

    `more` adds sums, or replaces those two where another `step` names its series otherwise.
    """
    sums = {name: kit.Sum(name, bins) for name in ("births", "exposure")} | dict(more or {})
    tabulation = kit.tabulate(request, step, sums, factors=True, clock=clock, **parameters)
    coverage.require_exposure(tabulation, "exposure")
    coverage.warn_of_gaps(tabulation, "exposure", summed=summed)
    if clock != "union":
        general = sums.get("general_exposure")
        truncation.warn_of_old_ends(tabulation)
        truncation.warn_of_truncation(request, bins, general.bins if general else None)
    return tabulation


def cell_rates(
    cells: kit.Tabulation, rows: Mapping[str, Any], youngest: YoungestAges | None = None
) -> pd.DataFrame:
    """Each cell's rate per woman-year, with what stands behind it. Finish with `present`."""

    def counts(totals: kit.Totals) -> dict[str, Any]:
        return coverage.cell_counts(totals) | {"flag": truncation.flags(cells, totals)}

    def statistic(totals: kit.Totals) -> kit.Estimates:
        adjusted = {"adjusted_rate": 12 * youngest.rates(totals)} if youngest else {}
        return {"rate": 12 * totals.rate("births", "exposure"), **adjusted}

    limits = dict.fromkeys(("rate", "adjusted_rate"), kit.Rate())
    return kit.estimate(cells, statistic, rows=rows, headline="rate", counts=counts, limits=limits)


def rate_table(cells: kit.Tabulation, youngest: YoungestAges | None = None) -> pd.DataFrame:
    bins = cells.bins("exposure")
    rows = bins.rows("age" if bins.of_age else "duration")
    shown = ["births", "person_years", "rate", "se", "adjusted_rate", "unweighted_person_years"]
    table = cell_rates(cells, rows, youngest)
    return kit.present(cells.request, table, [*shown, "flag"], labels=list(rows))
