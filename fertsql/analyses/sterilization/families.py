"""Run the measures of births averted, one tabulation for each clock."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization.clocks import cohort_request
from fertsql.analyses.sterilization.measures import CRUDE, RELATIVE, Family, Plan, family_of
from fertsql.analyses.sterilization.parity_tables import state_counts
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError, listing
from fertsql.tabulate import kit
from fertsql.tabulate.population import status_need


def each_family(
    survey: kit.Dataset,
    plan: Plan,
    tables_of: Callable[[Family], pd.DataFrame],
    shown: Sequence[str],
    labels: Sequence[str] = (),
    optional: bool = False,
) -> pd.DataFrame:
    """The finished result. Its rows are named by measure, any relative fertility, and `labels`."""
    request = _request(survey, plan)
    tables, refusals = [], []
    with messages.gathering():
        for clock in plan.clocks:
            try:
                tables.append(_at_each_level(plan, plan.family(request, clock), tables_of))
            except UnsupportedError as refusal:
                if plan.named and not optional:
                    raise
                missing = listing(name for name in plan.measures if family_of(name) == clock)
                messages.note(f"Not shown: {missing}. {refusal.cause}", refusal.remedy)
                refusals.append(refusal)
    if not tables:
        raise refusals[0]
    relative = [RELATIVE] if plan.relative_fertility else []
    return kit.present(request, tables, shown, ["measure", *relative, *labels])


def _request(survey: kit.Dataset, plan: Plan) -> kit.Request:
    what, dated = "Each measure of births averted", plan.clocks != [CRUDE]
    if dated and not survey.has("sterilization_cmc") and survey.has("sterilization_reason"):
        try:
            survey.require(what, ["sterilization_cmc"])
        except UnsupportedError as refusal:
            remedy = f"Without dates of operation, use --measure {CRUDE}. {refusal.remedy}"
            raise UnsupportedError(refusal.cause, remedy) from None
    need = "sterilization_cmc" if dated else status_need(survey)
    return cohort_request(survey, plan.options, what, [need], dated=dated)


def _at_each_level(
    plan: Plan, family: Family, tables_of: Callable[[Family], pd.DataFrame]
) -> pd.DataFrame:
    """The family's table, or one for each relative fertility, in the order of the measures."""
    if not plan.relative_fertility:
        return tables_of(family)
    first, *others = (replace(family, relative_fertility=k) for k in plan.relative_fertility)
    tables = [tables_of(first)]
    with messages.capture(), messages.gathering():  # they would only repeat those of the first
        tables += map(tables_of, others)
    pairs = zip(tables, plan.relative_fertility, strict=True)
    table = pd.concat(table.assign(**{RELATIVE: k}) for table, k in pairs)
    return table.sort_values(
        "measure", key=lambda names: names.map(family.measures.index), kind="stable"
    )


def bin_counts(family: Family, totals: kit.Totals) -> dict[str, Any]:
    """What stands behind each bin of the schedule."""
    cells = {name: family.by_bin(values) for name, values in state_counts(totals).items()}
    if CRUDE in family.measures:  # it cannot tell which births came after the operation
        cells["births_after_sterilization"] = np.full(cells["births"].shape, np.nan)
    return cells


def side_by_side(parts: Sequence[kit.Estimates]) -> kit.Estimates:
    """Put the rows of several measures one after another."""
    return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]}
