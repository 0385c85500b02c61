"""Add a column of a births' file to the pregnancies, once it is asked for."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from fertsql.sources import histories
from fertsql.sources.extraction import read
from fertsql.sources.extracts import Extract
from fertsql.sources.mapping import covariates, recoding
from fertsql.sources.mapping.binding import History
from fertsql.sources.mapping.calendars import CALENDARS
from fertsql.sources.plans import Plan, linking
from fertsql.sources.readers.columns import Array, RawColumns

_IDENTITY = ("woman_id", "end_cmc", "sex", "alive")


def add(plan: Plan, extracts: Iterable[Extract], key: str) -> int:
    """Gives the number of the plan's surveys that have such a column."""
    return sum(_add(plan, one, key) for one in extracts if one.found is plan.found)


def _add(plan: Plan, one: Extract, key: str) -> bool:
    files = (history for history in (one.history, *one.found.fallbacks) if not history.wide)
    if not (history := next((file for file in files if key in file.table.positions), None)):
        return False
    if history is one.history and one.birth_rows is not None:
        raw = read(history.table, [key], one.found.mapping)
        mine = raw.take(np.searchsorted(raw.rows, one.birth_rows))
        places = np.arange(len(mine))
    else:
        mine, places = _matched(plan, one, history, key)
    values, labels = covariates.covariate(mine, mine.columns[key])
    one.pregnancies[key] = values.array.take(places, allow_fill=True)
    one.labels |= {key: labels} if labels else {}
    return True


def _matched(plan: Plan, one: Extract, history: History, key: str) -> tuple[RawColumns, Array]:
    """A second file of the same births, and the row there of each pregnancy, or -1."""
    link = linking(one.found, history, {"woman_id": one.ids})[1]
    raw = read(history.table, plan.history_keys(history, link) | {key}, one.found.mapping)
    raw = raw.take(one.part.rows_in(raw))
    raw = raw.styled(date_order=one.style.date_order, calendar=one.style.calendar)
    ids = recoding.recode(raw, link[0], history.name, "woman_id")
    theirs, _, rows = histories.rows_of(raw, history, ids, {})
    theirs["end_cmc"] += CALENDARS[one.style.calendar]
    shared = [name for name in _IDENTITY if name in theirs and name in one.pregnancies]
    found = _numbered(theirs[shared]).get_indexer(_numbered(one.pregnancies[shared]))
    return raw, np.append(rows, -1)[found]


def _numbered(births: pd.DataFrame) -> pd.MultiIndex:
    """Twins who are alike in these columns go by their order in the file."""
    texts = births.astype("str").fillna("")
    return pd.MultiIndex.from_frame(texts.assign(twin=texts.groupby(list(texts)).cumcount()))
