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
from fertsql.sources.readers.columns import RawColumns

Forms = dict[tuple[str, str], str]  # by table and column


def coarse(raw: RawColumns, table: str, rules: Iterable[tuple[str, Rule]]) -> Forms:
    """For each of our columns made from years or ages, which of the two."""

    def years(key: str) -> bool:
        numbers = numerals.parse(raw, raw.columns[key], whole=True)
        return bool(((numbers >= FIRST_YEAR) & (numbers < NOT_APPLICABLE)).any())

    return {
        (table, name): rule.format
        for name, rule in rules
        if rule.format == "age" or (rule.format == "year" and any(map(years, rule.columns)))
    }


def place(tables: Mapping[str, pd.DataFrame], forms: Forms, file: str) -> None:
    """Anchor ages at the interview, and keep dates in its year from falling after it."""
    women = tables["women"]
    interviews = women["interview_cmc"].to_numpy(dtype=float, na_value=np.nan)
    by_woman = pd.Series(interviews, index=women["woman_id"].astype("str"))
    by_woman = by_woman[~by_woman.index.duplicated()]
    for (table, name), form in forms.items():
        frame, interview = tables[table], interviews
        if frame is not women:
            interview = by_woman.reindex(frame["woman_id"].astype("str")).to_numpy()
        dates = frame[name].to_numpy(dtype=float, na_value=np.nan)
        if form == "age":
            dates = dates + interview
        else:
            january = (interview - 1) // 12 * 12 + 1
            same_year = (dates - 1) // 12 == (interview - 1) // 12
            dates = np.where(same_year, (january + interview) // 2, dates)
        frame[name] = integers(dates)
    messages.warn(
        f"{file} gives only years or ages for {listing(name for _, name in forms)}, so each date "
        "was put in the middle of its year. Rates over several years and five-year ages are "
        "approximate. Intervals between events and parity life tables are not reliable."
    )
