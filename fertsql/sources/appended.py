"""Tell apart the surveys that stand one under the other in a file: by code, then by fieldwork."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.months import iso_month
from fertsql.base.names import fold
from fertsql.sources.mapping import covariates, matching, recoding
from fertsql.sources.mapping.calendars import CALENDARS
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Rule, Rules
from fertsql.sources.plans import Plan
from fertsql.sources.readers.columns import Array, RawColumns, as_text

_LONG_PAUSE = 24  # months with no interview that part two surveys, though no id is in both
_SHORTEST = 6  # months of fieldwork, if the next survey follows with no pause
_FEWEST = 20  # women on each side of such a pause; fewer may be slips in the dates
_REUSED = 0.1  # the share of ids, and at least two, that show two surveys with no long pause


@dataclass(frozen=True)
class Part:
    """One survey's rows in a women's file, and how to find its rows in the files beside it."""

    rows: Array
    name: str | None = None
    code: tuple[str, str] | None = None  # the survey column's key and value
    fieldwork: tuple[Rule, float, float] | None = None  # its interviews lie from, and before

    def rows_in(self, theirs: RawColumns) -> Array:
        mine = np.ones(len(theirs), dtype=bool)
        keys = [*(self.code or ())[:1], *(self.fieldwork[0].columns if self.fieldwork else ())]
        for key in keys:
            if key not in theirs.columns:
                raise FertsqlError(
                    f"The women's file holds several surveys, told apart by {key}, but "
                    f"{theirs.file} has no such column. Add it there."
                )
            _require_filled(theirs, key, theirs.columns[key].codes < 0)
        if self.code:
            column = theirs.columns[self.code[0]]
            same = [as_text(value) == self.code[1] for value in column.values]
            mine &= column.spread(np.array(same, dtype=bool), False)
        if self.fieldwork:
            rule, start, end = self.fieldwork
            months = _months(theirs, rule)
            mine &= (months >= start) & (months < end)
        return np.flatnonzero(mine)


def split(plan: Plan, raw: RawColumns, births: RawColumns) -> list[Part]:
    """The surveys of a women's file, usually one. Rows with no code are a part with no name."""
    key = fold(plan.found.mapping.survey_column or "")
    column, parts = raw.columns.get(key), [Part(np.arange(len(raw)))]
    if column and len(column.values) and key in births.columns:
        ours, theirs = (set(map(as_text, one.columns[key].values)) for one in (raw, births))
        if strange := theirs - ours:
            raise FertsqlError(
                f"{births.file} holds births of a survey ({key} = {min(strange)}) that {raw.file} "
                "lacks. Give files of the same survey."
            )
    names = covariates.covariate(raw, column)[0] if column and len(column.values) else None
    if column and names is not None and len(column.values) > 1:
        codes = np.maximum(column.codes, -1)
        groups = ((code, np.flatnonzero(codes == code)) for code in pd.unique(codes))
        parts = [
            Part(rows, str(names.iloc[rows[0]]), (key, as_text(column.values[code])))
            if code >= 0
            else Part(rows)
            for code, rows in groups
        ]
    if plan.found.mapping.preset == OWN:
        return parts
    title = plan.found.women.title if names is None else str(names.dropna().iloc[0])
    return [one for part in parts for one in _by_fieldwork(plan, raw, births, part, title)]


def require_named(plan: Plan, raw: RawColumns, parts: list[Part]) -> None:
    """Of several surveys, each must have its code."""
    for part in parts if len(parts) > 1 else ():
        if part.name is None:
            rows = np.isin(np.arange(len(raw)), part.rows)
            _require_filled(raw, fold(plan.found.mapping.survey_column or ""), rows)


def id_codes(raw: RawColumns, rules: Rules) -> Array:
    """A number for each row, the same for rows with one id. A row with no id has its own."""
    rule, codes = matching.first_filled(raw, rules), np.zeros(len(raw), dtype=np.int64)
    nameless = np.full(len(raw), rule is None)
    for column in (raw.columns[key] for key in rule.columns) if rule else ():
        codes = pd.factorize(codes * (len(column.values) + 2) + column.codes)[0]
        nameless |= column.codes < 0
    return np.where(nameless, len(raw) + np.arange(len(raw)), codes)


def _by_fieldwork(
    plan: Plan, raw: RawColumns, births: RawColumns, part: Part, title: str
) -> list[Part]:
    dates, ids = plan.women["interview_cmc"], plan.women.get("woman_id", ())
    mine = raw.take(part.rows, [key for rule in (*dates, *ids) for key in rule.sources])
    rule = matching.first_filled(mine, dates)
    if rule is None or not set(rule.sources) <= set(births.columns):
        return [part]
    months = _months(mine, rule)
    dated = ~np.isnan(months)
    cuts = sorted(_cuts(months[dated].astype(int), id_codes(mine, ids)[dated]))
    if not cuts or _overlapping(months[dated], cuts):
        return [part]
    edges, place = [-np.inf, *cuts, np.inf], np.searchsorted(cuts, np.nan_to_num(months), "right")
    shift = CALENDARS[matching.calendar(plan.found.mapping, raw.take(part.rows[:1]))]
    starts = [iso_month(first + shift) for first in (int(months[dated].min()), *cuts)]
    years = Counter(start[:4] for start in starts)
    return [
        replace(
            part,
            rows=part.rows[place == at],
            name=f"{part.name or title} {start if years[start[:4]] > 1 else start[:4]}".strip(),
            fieldwork=(rule, edges[at], edges[at + 1]),
        )
        for at, start in enumerate(starts)
    ]


def _overlapping(months: Array, cuts: list[int]) -> bool:
    """Surveys in the field at once are cut into slices of a few months, which are no surveys."""
    lengths = np.diff([months.min(), *cuts, months.max() + 1])
    unbroken = np.isin(np.array(cuts) - 1, months)
    return len(cuts) > 1 and bool((unbroken & (lengths[:-1] < _SHORTEST)).any())


def _cuts(months: Array, ids: Array) -> Iterator[int]:
    """The first month of each survey after the first."""
    distinct, places, counts = np.unique(months, return_inverse=True, return_counts=True)
    if len(distinct) < 2:
        return
    first, last = np.full(ids.max() + 1, len(distinct)), np.full(ids.max() + 1, len(distinct))
    np.minimum.at(first, ids, places)
    last[ids] = 0
    np.maximum.at(last, ids, places)
    begun, ended = (np.bincount(x, minlength=len(distinct)).cumsum() for x in (first, last))
    reused, before = (begun - ended)[: len(distinct) - 1], counts.cumsum()[:-1]
    smaller, pause = np.minimum(before, len(months) - before), np.diff(distinct) - 1
    fits = (pause >= _LONG_PAUSE) & (smaller >= max(_FEWEST, len(months) / 100))
    fits |= (reused >= np.maximum(2, _REUSED * smaller)) & (reused == reused.max())
    if fits.any():
        cut = int(distinct[1:][fits][np.argmax(pause[fits])])
        yield cut
        for side in (months < cut, months >= cut):
            yield from _cuts(months[side], ids[side])


def _months(raw: RawColumns, rule: Rule) -> Array:
    with suppress(FertsqlError), messages.capture():  # the survey's own reading says it all
        dates = recoding.recode(raw, rule, "women", "interview_cmc")
        return dates.to_numpy(dtype=float, na_value=np.nan)
    return np.full(len(raw), np.nan)


def _require_filled(raw: RawColumns, key: str, empty: Array) -> None:
    if empty.any():
        raise FertsqlError(
            f"{raw.place(raw.columns[key], empty)[0]} is empty, but must say which of the file's "
            "surveys the row belongs to. Fill it in."
        )
