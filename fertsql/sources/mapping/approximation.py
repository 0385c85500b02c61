"""Months for dates that a file gives only as a year, or as an age at the interview."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.sources.mapping.covariates import integers
from fertsql.sources.mapping.dates import FIRST_YEAR, NOT_APPLICABLE
from fertsql.sources.mapping.rules import Rule
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import Cells


def coarse(cells: Cells, rules: Iterable[tuple[str, Rule]]) -> dict[str, str]:
    """For each of our columns made from years or ages, which of the two."""

    def years(key: str) -> bool:
        numbers = numerals.parse(cells, cells.columns[key], whole=True)
        return bool(((numbers >= FIRST_YEAR) & (numbers < NOT_APPLICABLE)).any())

    return {
        name: rule.format
        for name, rule in rules
        if rule.format == "age" or (rule.format == "year" and any(map(years, rule.columns)))
    }


def place(
    women: pd.DataFrame, pregnancies: pd.DataFrame, forms: Mapping[str, str], file: str
) -> None:
    """Anchor ages at the interview, and keep dates in its year from falling after it."""
    interviews = women["interview_cmc"].to_numpy(dtype=float, na_value=np.nan)
    by_woman = pd.Series(interviews, index=women["woman_id"].astype("str"))
    by_woman = by_woman[~by_woman.index.duplicated()]
    mothers = by_woman.reindex(pregnancies["woman_id"].astype("str")).to_numpy()
    for name, form in forms.items():
        frame, interview = (pregnancies, mothers) if name == "end_cmc" else (women, interviews)
        dates = frame[name].to_numpy(dtype=float, na_value=np.nan)
        if form == "age":
            dates = dates + interview
        else:
            january = (interview - 1) // 12 * 12 + 1
            same_year = (dates - 1) // 12 == (interview - 1) // 12
            dates = np.where(same_year, (january + interview) // 2, dates)
        frame[name] = integers(dates)
    messages.warn(
        f"{file} gives only years or ages for {listing(forms)}, so each date was put in the middle "
        "of its year. Rates over several years and five-year ages are approximate; intervals "
        "between events, and so parity life tables, are not reliable."
    )
