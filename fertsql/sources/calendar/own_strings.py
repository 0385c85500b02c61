"""Month strings in a user's own women's file, as a mapping describes them."""

import numpy as np

from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources import limits
from fertsql.sources.calendar import dhs, grids, strings
from fertsql.sources.calendar.settings import MOST_MONTHS, Settings
from fertsql.sources.extracts import Extract
from fertsql.sources.mapping import binding, recoding
from fertsql.sources.mapping.calendars import CALENDARS
from fertsql.sources.mapping.rules import Rule


def read(one: Extract, settings: Settings) -> grids.Read:
    table = one.found.women
    for target in ("states", "reasons", "first_cmc"):
        if name := getattr(settings, target):
            binding.require(name, [table], target)
    keys = [fold(name) for name in (settings.states, settings.reasons) if name]
    texts = table.read(keys, verbatim=True).take(one.rows)
    column = texts.columns[keys[0]]
    if not all(isinstance(value, str) for value in column.values):
        raise FertsqlError(
            f"{table.name}, column {column.name} holds numbers, so its months have lost their "
            "leading zeros or their last digits.",
            strings.AS_TEXT,
        )
    whole = strings.Texts.of(column)
    limits.require(whole.lengths().max(initial=0), MOST_MONTHS, "months in a calendar", table.name)
    states = whole.trimmed()
    first = grids.floats(one.women, "interview_cmc") - states.lengths() + 1
    if settings.first_cmc:
        key = fold(settings.first_cmc)
        raw = table.read([key]).take(one.rows)
        raw = raw.styled(date_order=one.style.date_order, calendar=one.style.calendar)
        dates = recoding.recode(raw, Rule("column", (key,)), "calendar", "start_cmc")
        first = dates.to_numpy(dtype=float, na_value=np.nan) + CALENDARS[one.style.calendar]
    indents = np.array([len(value) - len(value.lstrip()) for value in whole.values])
    return strings.read(
        one,
        strings.Strings(
            file=table.name,
            states=states,
            indents=indents[whole.codes],
            widths=whole.lengths(),
            first_cmc=first,
            newest_first=settings.order == "newest-first",
            letters=settings.letters or dhs.codes()["states"],
            reasons=strings.Texts.of(texts.columns[keys[1]]) if settings.reasons else None,
            reason_letters=settings.reason_letters or dhs.codes()["reasons"],
        ),
    )
