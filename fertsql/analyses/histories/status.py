"""Prevalence by age: what women's histories amount to at the interview."""

from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.histories import loss_records, missing_data
from fertsql.analyses.histories.exposure_start import UNION, Start
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.numeric.arrays import ratio
from fertsql.tabulate import coverage, kit

MAX_PARITY = 6
_MOST_PARITIES = 30


@kit.analysis
def status(
    survey: kit.Dataset,
    *,
    ages: kit.Ages = None,
    max_parity: Annotated[
        int | None, "Women of this parity or higher form one group. Default: 6."
    ] = None,
    **options: Unpack[kit.StatusOptions],
) -> pd.DataFrame:
    """The mean number of children ever born, and the women's status at the interview.

    Returns one row per age group. It gives the shares of women who are pregnant, who are at least
    three months pregnant, who ever had a pregnancy loss, who ever lost a child, and who conceived
    before a first union. It also gives the share at each parity.
    """
    bins, unions = kit.age_bins(ages), Start.or_union(survey, None)
    top = MAX_PARITY if max_parity is None else max_parity
    top = kit.whole_number(top, "--max-parity", 1, _MOST_PARITIES)
    needs = [*missing_data.conception_needs(survey), *unions.needs]
    request = kit.Request.parse(survey, options, "status", needs=needs)
    shares = _recorded_shares(survey)
    sums = {name: kit.Sum(name, bins) for name in ("interviewed", "single", *shares)}
    sums |= {"women": kit.Sum(("interviewed", "single"), bins), "by_parity": sums["interviewed"]}
    cells = kit.tabulate(request, "status_changes", sums, staged=True, factors=True)
    parities = cells.stage_numbers[:, None]
    cells = cells.unstaged(sums.keys() - {"by_parity"})
    _report_ages(survey, cells.headcount("interviewed"), bins.name())
    women = cells.sums["interviewed"].counts
    coverage.warn_of_few(request, bins, women, kit.FEW_WOMEN.low, "unweighted women")
    names = [*(f"parity_{parity}" for parity in range(top)), f"parity_{top}_plus"]

    def statistic(totals: kit.Totals) -> kit.Estimates:
        women = totals["women"] * totals.share("women", "women")  # null if there are none
        by_parity = totals["by_parity"]
        found = {"children_ever_born": ratio((by_parity * parities).sum(axis=-2), women)}
        found |= {name: totals.share(name, "women") for name in shares}
        for parity, name in enumerate(names):
            there = (by_parity * (np.minimum(parities, top) == parity)).sum(axis=-2)
            found[name] = ratio(there + totals["single"] * (parity == 0), women)
        return found

    def counts(totals: kit.Totals) -> dict[str, Any]:
        unweighted = totals.unweighted("interviewed").astype(np.int64)
        return {"women": totals["women"], "unweighted_women": unweighted}

    limits: kit.Limits = dict.fromkeys([*shares, *names], kit.Proportion("interviewed"))
    limits["children_ever_born"] = kit.POSITIVE
    shown = ["women", "children_ever_born", "se", *shares, *names]
    result = kit.finished(cells, statistic, shown, rows=bins.rows(), counts=counts, limits=limits)
    # The terminal has room for the shares or for the parities.
    result.attrs["detail"] += [*names, "pregnant_3_months"] if max_parity is None else shares
    return result


def _recorded_shares(survey: kit.Dataset) -> list[str]:
    """The shares that the data allow; the others are named in a note."""
    recorded = {
        "pregnant": survey.has("pregnant"),
        "pregnant_3_months": survey.has("pregnant") and survey.has("months_pregnant"),
        "had_loss": loss_records.source(survey) == "pregnancies",
        "lost_child": survey.has("alive"),
        "premarital_pregnancy": survey.has(UNION),
    }
    if absent := [name for name, there in recorded.items() if not there]:
        messages.aside(
            f"These columns are left out, because the data lack what they need: {listing(absent)}."
        )
    if recorded["pregnant_3_months"]:
        missing_data.report_current_lengths(survey)
    if recorded["lost_child"]:
        missing_data.report_fates(survey, "status", ages=False)
    if recorded["premarital_pregnancy"]:
        loss_records.warn_if_left_out(survey)
        missing_data.report_gestations(survey)
    return [name for name, there in recorded.items() if there]


def _report_ages(survey: kit.Dataset, counted: int, ages: str) -> None:
    if not counted:
        raise FertsqlError(f"No woman was interviewed at {ages}.", "Choose other --ages.")
    counts = survey.audit.counts
    if outside := counts["interviews"] - counts["zero_weights"] - counted:
        messages.note(f"Women outside {ages} are left out: {outside:,}.")
