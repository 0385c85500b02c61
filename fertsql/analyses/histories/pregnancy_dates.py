"""Each pregnancy's dates of conception and ending."""

import pandas as pd

from fertsql.analyses.histories import loss_records, missing_data
from fertsql.analyses.histories.exposure_start import Start
from fertsql.analyses.histories.options import UnionColumn
from fertsql.compiler.query import Query
from fertsql.tabulate import kit
from fertsql.tabulate.conditions import chosen_women
from fertsql.tabulate.options import Where

_WHOLE_NUMBERS = ["end_cmc", "months_since_start", "months_since_previous"]


@kit.analysis
def pregnancy_dates(
    survey: kit.Dataset, *, start: UnionColumn = None, where: Where = None
) -> pd.DataFrame:
    """Each pregnancy's conception and end, as century month codes. Twins are one row.

    premarital and months_since_start are measured from first union, or from `start`.
    """
    since = Start.or_union(survey, start)
    survey.require("pregnancy-dates", [*missing_data.conception_needs(survey), *since.needs])
    chosen = chosen_women(survey, where)
    loss_records.warn_if_left_out(survey)
    missing_data.report_gestations(survey)
    table = survey.fetch(Query("pregnancy_dates", stand_ins=since.stand_ins, where=chosen))
    table = table.astype({**dict.fromkeys(_WHOLE_NUMBERS, "Int64"), "premarital": "boolean"})
    table.attrs["labels"] = ["woman_id", "pregnancy_order"]
    table.attrs["detail"] = ["children", "gestation", "months_since_previous"]
    if chosen:
        table.attrs["where"] = chosen.text
    return table
