"""What holds for a survey as a whole: its calendar, its kind of sample, signs of a misreading."""

from contextlib import suppress

import numpy as np
import pandas as pd

from fertsql.audit import TELLING_SAMPLE
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.base.months import month_name
from fertsql.base.names import fold
from fertsql.sources import histories
from fertsql.sources.extracts import Extract
from fertsql.sources.folder import LATEST_INTERVIEW, SAMPLED_ROWS, doubt_losses, doubt_names
from fertsql.sources.mapping import recoding
from fertsql.sources.mapping.calendars import CALENDARS
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Condition, SurveyMapping
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import Column, RawColumns

FACTOR = "all_women_factor"
_MOST_SEARCHED = 200  # unused columns that are searched for outcomes
# A whole history tails off: its last column has fewer women than this, or a smaller share of them.
_CROWD, _CROWDED_SHARE = 20, 0.01


def calendar(mapping: SurveyMapping, raw: RawColumns) -> str:
    if isinstance(mapping.calendar, str):
        return mapping.calendar
    return next((name for name, c in mapping.calendar.items() if _any(raw, c)), "gregorian")


def finish(extract: Extract, raw: RawColumns) -> None:
    """Check the dates, settle the all-women factors, and say what could mislead."""
    mapping = extract.found.mapping
    name = raw.file + (f" ({extract.name})" if extract.name else "")
    _review_interviews(extract, name, raw.style.calendar)
    _settle_factors(extract, raw, name)
    children = raw.columns.get(fold(mapping.children_ever_born or ""))
    if children and len(children.values):
        _compare_children(extract, raw, children, name)
    elif extract.found.history.wide:
        _doubt_last_slot(extract, raw, name)
    _note_halves(extract, raw, name)
    weights = [rule.columns[0] for rule in mapping.women.columns.get("weight", ()) if rule.columns]
    if mapping.preset != OWN and weights and "weight" not in extract.women:
        messages.warn(
            f"{name} has no sampling weights ({weights[0]}), so results are unweighted.",
            "Add that column to the extract.",
        )
    if mapping.preset == OWN:
        tables = {"women": extract.found.women, "pregnancies": extract.found.history.table}
        for role, table in tables.items():
            used = " ".join(extract.rules[role].values()).split()
            spare = [key for key in table.positions if key not in used]
            doubt_names(table.name, role, [*extract.rules[role], *spare])
        if "outcome" not in extract.pregnancies or extract.pregnancies["outcome"].isna().all():
            _seek_outcomes(extract)
    for key, text in mapping.cautions.items():
        if key in extract.found.women.positions:
            messages.warn(f"{name}: {text}")


def _any(raw: RawColumns, condition: Condition) -> bool | None:
    """Whether any row meets the condition; None if the file cannot tell."""
    found = [raw.columns.get(fold(name)) for name in condition]
    if not all(column and len(column.values) for column in found):
        return None
    return bool(recoding.meets(raw, condition).any())


def _review_interviews(extract: Extract, name: str, calendar: str) -> None:
    interviews = extract.women["interview_cmc"].dropna()
    if interviews.empty:
        return
    first, last = int(interviews.min()), int(interviews.max())
    if first > LATEST_INTERVIEW:
        raise FertsqlError(
            f"{name}: the first interview, code {first}, would be in {month_name(first)}. If the "
            "dates are years, give their months too; if they are in the Nepali calendar, give a "
            '--mapping with calendar = "nepali" under [survey].'
        )
    if shift := CALENDARS[calendar]:
        span = f"from {month_name(first)} to" if first < last else "in"
        messages.note(
            f"{name}: dates were converted from the {calendar.partition('-')[0].title()} calendar "
            f"({shift:+} months). The women were interviewed {span} {month_name(last)}."
        )


def _settle_factors(extract: Extract, raw: RawColumns, name: str) -> None:
    mapping, women = extract.found.mapping, extract.women
    factors = [column for column in women if str(column).startswith(FACTOR)]
    for column in (column for column in factors if women[column].min() >= 100):
        women[column] /= 100  # the oldest women's factor is always near 1
        messages.note(f"{name}: {column} is in per cent, and was divided by 100.")
    if mapping.preset != OWN:  # all-women samples carry the variables too, all at 100
        idle = [column for column in factors if women[column].dropna().isin((0, 1)).all()]
        extract.tables["women"] = women.drop(columns=idle)
        factors = [column for column in factors if column not in idle]
        for column in idle:
            del extract.rules["women"][str(column)]
    stated = mapping.ever_married
    said = stated if isinstance(stated, bool | None) else _any(raw, stated)
    seems = (
        said is None
        and mapping.preset != OWN
        and len(women) >= TELLING_SAMPLE
        and "first_union_cmc" in women
        and bool(women["first_union_cmc"].notna().all())
    )
    extract.ever_married = bool(said or seems or factors)
    if extract.ever_married and not factors:
        messages.warn(
            f"{name} {'is' if said else 'seems to be'} a sample of ever-married women with no "
            "all-women factors, so rates by age describe those women only and are too high for "
            "all women.",
            "Add the factors (in DHS, awfactt).",
        )


def _note_halves(extract: Extract, raw: RawColumns, name: str) -> None:
    """Name the survey's own variable, where a column of ours needs two and the file has one."""
    table = extract.found.women
    empty = {key for key, column in raw.columns.items() if not len(column.values)}
    for ours, rules in extract.found.mapping.women.columns.items():
        for rule in (rule for rule in rules if rule.when and ours not in extract.women):
            keys = list(dict.fromkeys(map(fold, rule.sources)))
            lacking = [key for key in keys if key not in table.positions or key in empty]
            if 0 < len(lacking) < len(keys):
                messages.note(
                    f"{name} has no values of {listing(lacking)}, so there is no {ours}, which "
                    f"comes from {' and '.join(keys)}."
                )
                break


def _seek_outcomes(extract: Extract) -> None:
    """Look through the first rows of the pregnancies' unused columns."""
    history = extract.found.history
    table, section = history.table, history.section
    used = {find(name) for find in history.finders for name in section.sources()}
    spare = [key for key in table.positions if key not in used and key not in table.repeated]
    if history.wide:
        spare = [key for key in spare if any(map(str.isdecimal, key))]
    if not (spare := [key for key in spare if key != "woman_id"][:_MOST_SEARCHED]):
        return
    with suppress(FertsqlError), messages.capture() as said:  # an unused column may hold anything
        columns = table.read(spare, most=SAMPLED_ROWS).columns.values()
        said.clear()
        for column in columns:
            if column.labels or column.values.dtype == object:
                values = (column.labels.get(value, value) for value in column.values)
                doubt_losses(table.name, column.name, values)
    for message in said[:1]:
        messages.send(message)


def _doubt_last_slot(extract: Extract, raw: RawColumns, name: str) -> None:
    column, women = histories.last_slot(raw, extract.found.history)
    if women >= max(_CROWD, _CROWDED_SHARE * len(raw)):
        messages.warn(
            f"{name}: {women:,} women have a date in {column}, the last of the numbered columns, "
            "so the history seems cut short. Rates and parities would be too low.",
            "Export every numbered column.",
        )


def _compare_children(extract: Extract, raw: RawColumns, column: Column, name: str) -> None:
    """An extract of only the latest births, or a file of children under five, falls short."""
    reported = column.spread(numerals.parse(raw, column), np.nan)
    births = extract.pregnancies
    live = births["outcome"] == "live_birth" if "outcome" in births else slice(None)
    ids, mothers = extract.women["woman_id"], births["woman_id"][live]
    if (ids.dtype.kind == "i") != (mothers.dtype.kind == "i"):
        ids, mothers = ids.astype("str"), mothers.astype("str")
    listed = mothers.value_counts().reindex(pd.Index(ids)).fillna(0).to_numpy(dtype=float)
    short = (listed < reported) & (reported < 88)
    if short.any():
        messages.warn(
            f"{name}: {short.sum():,} women (first row {raw.rows[short][0]}) have more children "
            f"ever born ({column.name}) than births in the history, so parities are too low, "
            "and so are the rates of any period in which those births fell.",
            "Give the full birth history.",
        )
