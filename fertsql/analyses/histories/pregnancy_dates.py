"""Each pregnancy's dates of conception and ending."""

import pandas as pd

from fertsql.analyses.histories import missing_data
from fertsql.analyses.histories.exposure_start import Start
from fertsql.base.results import analysis
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset

_WHOLE_NUMBERS = ["end_cmc", "months_since_start", "months_since_previous"]


@analysis
def pregnancy_dates(survey: Dataset, *, start: str | None = None) -> pd.DataFrame:
    """Each pregnancy's conception and end, as century month codes. Twins are one row.

    premarital and months_since_start go by first union, or by the column `start`.
    """
    since = Start.or_union(survey, start)
    survey.require("pregnancy-dates", [*missing_data.conception_needs(survey), *since.needs])
    missing_data.report_gestations(survey)
    table = survey.fetch(Query("pregnancy_dates", stand_ins=since.stand_ins))
    table = table.astype({**dict.fromkeys(_WHOLE_NUMBERS, "Int64"), "premarital": "boolean"})
    table.attrs["labels"] = ["woman_id", "pregnancy_order"]
    return table
