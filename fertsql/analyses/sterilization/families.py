"""Run the measures of births averted, one tabulation for each clock."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from fertsql.analyses.sterilization.clocks import cohort_request
from fertsql.analyses.sterilization.measures import Family, Plan, clock_of
from fertsql.base import messages
from fertsql.base.errors import UnsupportedError, listing
from fertsql.tabulate import kit


def each_family(
    survey: kit.Dataset,
    plan: Plan,
    tables_of: Callable[[Family], pd.DataFrame],
    optional: bool = False,
) -> tuple[kit.Request, list[pd.DataFrame]]:
    request = cohort_request(
        survey, plan.cohort_options, "Each measure of births averted", ("sterilization_cmc",)
    )
    tables, refusals = [], []
    with messages.gathering():
        for clock in plan.clocks:
            try:
                tables.append(tables_of(plan.family(request, clock)))
            except UnsupportedError as refusal:
                if plan.named and not optional:
                    raise
                refusals.append(refusal)
                missing = listing(name for name in plan.measures if clock_of(name) == clock)
                messages.note(f"Not shown: {missing}. {refusal.cause}", refusal.remedy)
    if not tables:
        raise refusals[0]
    return request, tables


def side_by_side(parts: Sequence[kit.Estimates]) -> kit.Estimates:
    """Put the rows of several measures one after another."""
    return {name: np.concatenate([part[name] for part in parts], axis=-1) for name in parts[0]}
