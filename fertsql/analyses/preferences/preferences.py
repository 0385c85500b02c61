"""The desire for another child and the mean ideal number, as in chapter 6 of a DHS report."""

from typing import Unpack

import pandas as pd

from fertsql.analyses.preferences import answers
from fertsql.base import messages
from fertsql.schema.need import DESIRES
from fertsql.schema.requirements import NO_BIRTHS
from fertsql.tabulate import kit

_SUMS = {name: kit.Sum(name) for name in (*DESIRES, answers.NOT_ASKED, "with_ideal", "ideal_total")}


@kit.analysis
def preferences(
    survey: kit.Dataset,
    *,
    denominator: answers.Denominator = None,
    **options: Unpack[kit.StatusOptions],
) -> pd.DataFrame:
    """Women by their desire for another child, in per cent, and their mean ideal number.

    `soon` is within two years. The main estimate is `no_more`, which does not include the
    sterilized. `mean_ideal` is among the women who named a number.
    """
    request = answers.request_for(
        survey, options, "The table of preferences", ["child_desire", NO_BIRTHS], denominator
    )
    request.population.warn_if_not_all(survey)
    if "living_children" in request.subgroups.names:
        messages.note(
            "DHS reports count a current pregnancy among the living children.",
            "For their table, use --by children_with_pregnancy.",
        )
    if not survey.has("ideal_children"):
        messages.note(
            "The data have no ideal number of children, so mean_ideal is empty.",
            columns=["mean_ideal"],
        )
    sums = {**_SUMS, "women": kit.Sum(DESIRES)}
    cells = kit.tabulate(request, "preference_counts", sums, staged=True)
    cells = answers.among_asked(cells, "women")
    shares = {desire: (desire, "women") for desire in DESIRES}
    shares["missing"] = shares.pop("no_answer")
    means = {"mean_ideal": ("ideal_total", "with_ideal")}
    table = answers.percentages(cells, shares, "no_more", means)
    shown = [*shares, "mean_ideal", "flag"]
    shown.insert(shown.index("no_more") + 1, "se")
    return kit.present(cells.request, table, shown)
