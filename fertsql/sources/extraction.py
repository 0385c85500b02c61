"""Turn a survey's files into our tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources import calendar, histories, review
from fertsql.sources.detection import Found
from fertsql.sources.extracts import Extract
from fertsql.sources.mapping import approximation, covariates, dates, recoding
from fertsql.sources.mapping.binding import History
from fertsql.sources.mapping.calendars import CALENDARS
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Operation, Rule, Rules, SurveyMapping
from fertsql.sources.plans import Plan, date_keys, linking
from fertsql.sources.readers.columns import Array, RawColumns, Style, as_text
from fertsql.sources.readers.table import RawTable

__all__ = ["Extract", "add_table", "extract", "read"]

_DESIGN = ("weight", "stratum", "psu")  # all zeros where a survey did not record them


def read(table: RawTable, keys: Iterable[str], mapping: SurveyMapping) -> RawColumns:
    return recoding.labelled(table.read(keys), mapping)


def extract(plan: Plan, wanted: Mapping[str, str]) -> list[Extract]:
    """The surveys in the files, usually one, with the `wanted` covariates and no optional table."""
    found, keys = plan.found, plan.women_keys() | set(wanted)
    raw, births = _read_both(plan, found.history, plan.link, keys)
    order = found.mapping.date_order or dates.shown_order(
        [(raw, plan.women_dates()), (births, date_keys(plan.slots))]
    )
    kept = np.flatnonzero(histories.selected(raw, plan.filters))
    if not len(kept):
        raise FertsqlError(f"{raw.file} has no women in it. Check that it is the right file.")
    extracts = []
    for name, rows, birth_rows in _surveys(found, raw, births, kept):
        mine = raw if len(rows) == len(raw) else raw.take(rows)
        style = {"date_order": order, "calendar": review.calendar(found.mapping, mine)}
        mine = mine.styled(**style)
        one = Extract(found, name, rows, mine.style)
        coarse = _add_women(one, plan, mine)
        link = plan.link[plan.women["woman_id"].index(one.ids[0])] if plan.link else None
        theirs = births.take(birth_rows).styled(**style) if link else mine
        _add_history(one, found.history, theirs, link, coarse, mine.file)
        for covariate, rules in plan.covariates.items():
            one.women[covariate], labels = recoding.derive(mine, rules[0])
            one.labels |= {covariate: labels} if labels else {}
        one.add_covariates(raw, wanted)
        review.finish(one, mine)
        extracts.append(one)
    return extracts


def add_table(plan: Plan, extracts: Iterable[Extract], name: str) -> None:
    """Read an optional table into those of the extracts that came from the plan's files."""
    mine = [one for one in extracts if one.found is plan.found and name not in one.tables]
    if mine and name in plan.found.histories:
        _add_mapped(plan, mine, plan.found.histories[name])
    if name == "calendar":
        calendar.add(mine)


def _add_mapped(plan: Plan, mine: Sequence[Extract], history: History) -> None:
    found = plan.found
    links = [() if history.wide else linking(found, history, {"woman_id": x.ids})[1] for x in mine]
    keys = {fold(found.mapping.survey_column or "")}.intersection(found.women.positions)
    raw, theirs = _read_both(plan, history, sum(links, ()), keys)
    parts = [one.rows for one in mine] if history.wide else [np.arange(len(theirs))]
    if keys and not history.wide:
        kept = np.concatenate([one.rows for one in mine])
        parts = [rows for _, _, rows in _surveys(found, raw, theirs, kept)]
    order = mine[0].style.date_order or dates.shown_order(
        [(theirs, date_keys(histories.bind_slots(history)))]
    )
    for one, rows, link in zip(mine, parts, links, strict=True):
        part = theirs.take(rows).styled(date_order=order, calendar=one.style.calendar)
        _add_history(one, history, part, link[0] if link else None, {}, part.file)


def _read_both(
    plan: Plan, history: History, link: Rules, keys: set[str]
) -> tuple[RawColumns, RawColumns]:
    """These columns of the women's file, and those that the history needs."""
    found, theirs = plan.found, plan.history_keys(history, link)
    if history.wide:
        raw = read(found.women, keys | theirs, found.mapping)
        return raw, raw
    raw = (
        read(found.women, keys, found.mapping)
        if keys
        else RawColumns("", np.arange(0), {}, Style())
    )
    return raw, read(history.table, theirs, found.mapping)


def _surveys(
    found: Found, raw: RawColumns, births: RawColumns, kept: Array
) -> list[tuple[str | None, Array, Array]]:
    """Each survey's name and its rows in the two files."""
    key = fold(found.mapping.survey_column or "")
    several = key in raw.columns and len(raw.columns[key].take(kept).values) > 1
    if key not in raw.columns or not (several or key in births.columns):
        return [(None, kept, np.arange(len(births)))]
    if key not in births.columns:
        raise FertsqlError(
            f"{raw.file} holds several surveys, told apart by {key}, but {births.file} has no "
            "such column. Add it there."
        )
    column, theirs = raw.columns[key], births.columns[key]
    if strange := set(map(as_text, theirs.values)) - set(map(as_text, column.values)):
        raise FertsqlError(
            f"{births.file} holds births of a survey ({key} = {min(strange)}) that {raw.file} "
            "lacks. Give files of the same survey."
        )
    if not several:
        return [(None, kept, np.arange(len(births)))]
    names = covariates.covariate(raw, column)[0]
    for survey in (raw, births):
        if (unnamed := survey.columns[key].codes < 0).any():
            raise FertsqlError(
                f"{survey.file}, column {column.name}, row {survey.rows[unnamed][0]} is empty, "
                "but must say which of the file's surveys the row belongs to. Fill it in."
            )
    surveys: list[tuple[str | None, Array, Array]] = []
    for code in pd.unique(column.codes[kept]):
        rows = kept[column.codes[kept] == code]
        same = np.array([as_text(v) == as_text(column.values[code]) for v in theirs.values], bool)
        surveys.append((str(names.iloc[rows[0]]), rows, np.flatnonzero(theirs.spread(same, False))))
    return surveys


def _add_women(one: Extract, plan: Plan, raw: RawColumns) -> approximation.Forms:
    """Returns the dates that are given only as years or ages."""
    columns = {"woman_id": covariates.integers(np.arange(1.0, len(raw) + 1), np.int64)}
    used = _chosen(plan, raw)
    made = {name: str(rule) for name, rule in used.items()}
    coarse = approximation.coarse(raw, "women", used.items())
    if plan.operations:
        dated = [(o, recoding.first_filled(raw, o.date)) for o in plan.operations]
        rules = [rule for _, rule in dated if rule]
        reason, date = _sterilization(raw, dated)
        flags = ", ".join(key for operation in plan.operations for key in operation.when)
        columns["sterilization_reason"], made = reason, {"sterilization_reason": flags} | made
        if any(o.date for o in plan.operations) and "sterilization_cmc" not in used:
            columns["sterilization_cmc"] = date
            made["sterilization_cmc"] = "earliest of " + ", ".join(map(str, rules))
            operated = [("sterilization_cmc", rule) for rule in rules]
            coarse |= approximation.coarse(raw, "women", operated)
    columns |= {name: recoding.recode(raw, rule, "women", name) for name, rule in used.items()}
    order = [name for name in schema.WOMEN if name in columns]
    one.tables["women"] = pd.DataFrame(dict.fromkeys(order) | columns, copy=False)
    one.rules["women"], one.ids = made, (used["woman_id"],) if "woman_id" in used else ()
    return coarse


def _add_history(
    one: Extract,
    history: History,
    raw: RawColumns,
    link: Rule | None,
    coarse: approximation.Forms,
    file: str,
) -> None:
    """Add the table, then settle its dates. The women's are settled with the pregnancies'."""
    name = history.name
    ids = recoding.recode(raw, link, name, "woman_id") if link else one.women["woman_id"]
    frame, used = histories.rows_of(raw, history, ids)
    shift, first = CALENDARS[one.style.calendar], history is one.found.history
    women = (
        one.women if first else one.women.assign(interview_cmc=one.women["interview_cmc"] - shift)
    )
    if coarse := coarse | approximation.coarse(raw, name, used.items()):
        approximation.place({"women": women, name: frame}, coarse, file)
    for table in [women, frame] if first else [frame]:
        for column in table.columns[table.columns.str.endswith("_cmc")] if shift else ():
            table[column] += shift
    more = " and so on" if len(history.finders) > 1 else ""
    one.tables[name], one.rules[name] = frame, {c: f"{rule}{more}" for c, rule in used.items()}


def _chosen(plan: Plan, raw: RawColumns) -> dict[str, Rule]:
    """A rule for each column. A preset's column that the survey left empty stays absent."""
    used = {}
    for name, rules in plan.women.items():
        rule = recoding.first_filled(raw, rules, zero_is_empty=name in _DESIGN)
        asked = plan.found.mapping.preset == OWN or not rules[0].optional
        if rule or asked or name in schema.REGISTRY["women"].required:
            used[name] = rule or rules[0]
            if used[name].note:
                messages.note(f"{raw.file}: {used[name].note}")
    return used


def _sterilization(
    raw: RawColumns, operations: Sequence[tuple[Operation, Rule | None]]
) -> "tuple[pd.Series, pd.Series]":
    """The first operation listed that she had, unless a later one in the list came earlier."""
    reason, date = np.full(len(raw), None, dtype=object), np.full(len(raw), np.nan)
    for operation, rule in operations:
        had, its_date = recoding.meets(raw, operation.when), np.full(len(raw), np.nan)
        if rule:
            rule = replace(rule, when={**rule.when, **operation.when})
            dated = recoding.recode(raw, rule, "women", "sterilization_cmc")
            its_date = dated.to_numpy(dtype=float, na_value=np.nan)
        undated = np.isnan(date) & (reason == operation.flag.value)
        first = had & (pd.isna(reason) | undated | (its_date < date))
        reason[first], date[first] = operation.flag.value, its_date[first]
    return pd.Series(reason, dtype="str").astype("category"), covariates.integers(date)
