"""The age at first birth, as DHS reports give it."""

from typing import Annotated, Unpack

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.numeric import life_tables
from fertsql.numeric.arrays import ratio
from fertsql.schema.requirements import WHOLE_HISTORY
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.age_range import AgeRange
from fertsql.tabulate.outcomes import warn_of_outcomes

_EXACT_AGES = {f"percent_by_{age}": age for age in (15, 18, 20, 22, 25)}


@kit.analysis
def first_birth(
    survey: kit.Dataset,
    *,
    ages: Annotated[
        kit.EdgesLike | None, "Edges of groups of age at the interview. Default: '25,50'."
    ] = None,
    **options: Unpack[kit.StatusOptions],
) -> pd.DataFrame:
    """The median age at first birth, and the percent of women with a birth by exact ages.

    The childless stay in the denominator. A figure is given only up to the group's first age,
    which all its women have reached.
    """
    groups = kit.age_bins((25, 50) if ages is None else ages)
    request = kit.Request.parse(survey, options, "The age at first birth", needs=[WHOLE_HISTORY])
    warn_of_outcomes(request.breakdown)
    # No figure needs single years beyond those that a whole group has reached.
    oldest = max(*groups.starts, *_EXACT_AGES.values())
    single = kit.Bins((*range(0, 12 * oldest + 1, 12), kit.LAST_MONTH))
    sums = {"mothers": kit.Sum("mothers", single), "women": kit.Sum("all_women")}
    cells = kit.tabulate(request, "first_birth_counts", sums, staged=True, factors=True)
    cells = cells.classed(groups.edges // 12)
    coverage.require_any(cells, "women", f"woman at {groups.name()}")
    starts, years = groups.starts[:, None], single.edges // 12

    def statistic(totals: kit.Totals) -> kit.Estimates:
        shares = ratio(totals["mothers"], totals["women"])
        curve = (shares * (years[1:] <= starts)).cumsum(axis=-1)
        percents = {
            name: np.where(age <= groups.starts, 100 * curve[..., age - 1], np.nan)
            for name, age in _EXACT_AGES.items()
        }
        return {
            "median_age": life_tables.median_time(curve, years),
            "_median_age": curve,
            **percents,
            "percent_childless": 100 * (1 - shares.sum(axis=-1)),
        }

    headings = {name: f"%by_{age}" for name, age in _EXACT_AGES.items()}
    limits: kit.Limits = {"median_age": kit.Median(years)}
    limits |= dict.fromkeys([*headings, "percent_childless"], kit.Proportion("women", per=100))
    ends = groups.ends
    if ages is None:  # the default group is named for the ages that the survey has
        ends = np.clip(AgeRange.of(survey).span[1] + 1, groups.starts + 1, ends)
    rows = {"age_start": groups.starts, "age_end": ends}
    table = kit.estimate(
        cells, statistic, rows=rows, headline="median_age", counts="women", limits=limits
    )
    coverage.warn_of_cases(cells, "women")
    if table["median_age"].isna().any():
        messages.note(
            "A median is left empty where fewer than half of the women had a birth before the "
            "youngest age of their group.",
            "Older women, as with --ages 30,50, may have one.",
        )
    shown = ["median_age", "se", "ci_low", "ci_high", *list(headings)[1:], "flag"]
    result = kit.present(request, table, shown, list(rows))
    result.attrs["headings"] = headings
    return result
