"""Births and exposure on a clock: what the fertility rates and their totals share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.compiler import catalog
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.bins import LAST_MONTH
from fertsql.tabulate.bins import age_bins as age_bins
from fertsql.tabulate.coverage import cell_counts as cell_counts
from fertsql.tabulate.coverage import total_counts as total_counts
from fertsql.tabulate.windows import AGE_MONTHS as AGE_MONTHS
from fertsql.tabulate.windows import OTHER_MONTHS as OTHER_MONTHS

_GFR_FIRST_AGE = 15


def general_sums(gfr_max_age: int | None) -> dict[str, kit.Sum]:
    """all_births and general_exposure, whose rate is the GFR."""
    declared = catalog.parameters()["gfr_max_age"]
    last = declared.default if gfr_max_age is None else gfr_max_age
    if last not in declared.choices:
        raise FertsqlError(f"--gfr-max-age must be 44 (the DHS rule) or 49, not {last!r}.")
    every, general = (0, LAST_MONTH), (12 * _GFR_FIRST_AGE, 12 * (last + 1))
    return {
        "all_births": kit.Sum("births", kit.Bins(every, "ages")),
        "general_exposure": kit.Sum("exposure", kit.Bins(general, "ages")),
    }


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
        coverage.warn_of_truncation(request, bins, general.bins if general else None)
    return tabulation


def rate_table(tabulation: kit.Tabulation, label: str) -> pd.DataFrame:
    request, bins = tabulation.request, tabulation.asked["exposure"].bins
    assert bins is not None

    def counts(totals: kit.Totals) -> dict[str, Any]:
        cells = cell_counts(totals)
        return cells | {"flag": request.thin.flags(cells["unweighted_person_years"])}

    rows = {f"{label}_start": bins.starts, f"{label}_end": bins.ends}

    def statistic(totals: kit.Totals) -> kit.Estimates:
        return {"rate": 12 * totals.rate("births", "exposure")}

    shown = ["births", "person_years", "rate", "se", "unweighted_person_years", "flag"]
    return kit.finished(
        tabulation, statistic, shown, rows=rows, counts=counts, limits={"rate": kit.POSITIVE}
    )
