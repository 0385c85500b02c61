"""Whether recent births were wanted then, later or not at all, as in chapter 6 of a DHS report."""

from typing import Annotated, Unpack

import pandas as pd

from fertsql.analyses.preferences import answers
from fertsql.base import messages
from fertsql.schema.need import PLANNING
from fertsql.schema.requirements import WHOLE_HISTORY
from fertsql.tabulate import kit
from fertsql.tabulate.child_columns import named_columns

# The columns of planned_births.sql, with the classes of DHS reports.
_TRAITS = kit.Traits("planned_births", {"birth_order": range(1, 5), "mother_age": range(20, 50, 5)})
_COLUMNS = dict(
    zip(("wanted_then", "wanted_later", "wanted_no_more", "missing"), PLANNING, strict=True)
)
_SUMS = {name: kit.Sum(name) for name in (*PLANNING, answers.NOT_ASKED, "pregnancy_not_asked")}


@kit.analysis
def planning_status(
    survey: kit.Dataset,
    *,
    months: Annotated[
        int | None, "Count the births of this many months, with that of the interview. Default: 60."
    ] = None,
    **options: Unpack[kit.StatusOptions],
) -> pd.DataFrame:
    """Recent births and current pregnancies by whether they were wanted, in per cent.

    The main estimate is `wanted_no_more`. `by` and `where` also take `birth_order` and
    `mother_age`, which is her age at the birth. A child's other columns count births only.
    """
    months = kit.number("planning_months", months, "--months")
    born_only = any(
        _TRAITS.key(survey, name) for name in named_columns(options) if name not in _TRAITS.edges
    )
    traits = _TRAITS._replace(step="planned_children") if born_only else _TRAITS
    needs = ["birth_planning", WHOLE_HISTORY, *["pregnant"] * survey.has("pregnant")]
    request = kit.Request.parse(survey, options, "Planning status", needs=needs, traits=traits)
    request.attrs["months"] = months
    sums = {**_SUMS, "births": kit.Sum(PLANNING)}
    cells = kit.tabulate(request, "planning_counts", sums, staged=True, months=months)
    advice = "If the survey asked only about the last three years, give --months 36."
    cells = answers.among_asked(cells, "births", advice)
    if unasked := cells.headcount("pregnancy_not_asked"):
        messages.warn(f"Current pregnancies with no pregnancy_planning are left out: {unasked:,}.")
    elif born_only:
        messages.note("Current pregnancies lack a child's columns, so only births are counted.")
    elif not survey.has("pregnant"):
        messages.warn("The data do not say who is pregnant, so only births are counted.")
    shares = {column: (answer, "births") for column, answer in _COLUMNS.items()}
    table = answers.percentages(cells, shares, "wanted_no_more")
    shown = ["wanted_then", "wanted_later", "wanted_no_more", "se", "missing"]
    return kit.present(cells.request, table, [*shown, "unweighted_births", "flag"])
