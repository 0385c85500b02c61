"""Turn a survey's files into our tables."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.schema.requirements import BIRTHS, MOTHER_IDS, MOTHERS_ONLY
from fertsql.sources import appended, blank_answers, calendar, histories, review, women
from fertsql.sources.appended import Part
from fertsql.sources.extracts import Extract
from fertsql.sources.lacks import childless_missing, missing_column
from fertsql.sources.mapping import approximation, covariates, dates, matching, recoding
from fertsql.sources.mapping.binding import History
from fertsql.sources.mapping.calendars import CALENDARS
from fertsql.sources.mapping.rules import Rule, SurveyMapping
from fertsql.sources.plans import Plan, date_keys, linking
from fertsql.sources.readers.columns import Array, RawColumns
from fertsql.sources.readers.table import RawTable
from fertsql.sources.withholding import withholding

_RECORDED = ("recorded_order", "recorded_interval")

Layout = tuple[Plan, RawColumns]  # one way to read the pregnancies, and its columns


def read(table: RawTable, keys: Iterable[str], mapping: SurveyMapping) -> RawColumns:
    return recoding.labelled(table.read(keys), mapping)


def extract(plan: Plan, wanted: Mapping[str, str]) -> list[Extract]:
    """The surveys in the files, usually one, with the `wanted` covariates and no optional table."""
    found, keys = plan.found, plan.women_keys() | set(wanted)
    theirs = plan.history_keys(found.history, plan.link)
    together = found.history.table is found.women
    raw = read(found.women, keys | theirs if together else keys, found.mapping)
    births = raw if together else read(found.history.table, theirs, found.mapping)
    order = found.mapping.date_order or dates.shown_order(
        [(raw, plan.women_dates()), (births, date_keys(plan.slots))]
    )
    surveys = [(part, _kept(plan, raw, part)) for part in appended.split(plan, raw, births)]
    if not (surveys := [(part, rows) for part, rows in surveys if len(rows)]):
        raise FertsqlError(f"{raw.file} has no women in it. Check that it is the right file.")
    appended.require_named(plan, raw, [replace(part, rows=rows) for part, rows in surveys])
    layouts, extracts = [(plan, births)], []
    for part, rows in surveys:
        one = _survey(plan, raw, part, rows, _layout(layouts, part), order)
        one.add_covariates(raw, {k: name for k, name in wanted.items() if one.of_mothers(raw, k)})
        extracts.append(one)
    return extracts


def _kept(plan: Plan, raw: RawColumns, part: Part) -> Array:
    mine = raw.take(part.rows, histories.filter_keys(plan.filters))
    return part.rows[histories.selected(mine, plan.filters, part.name)]


def _layout(layouts: list[Layout], part: Part) -> Layout:
    """The fullest layout that has values for this survey. Each is read once, into `layouts`."""
    first = layouts[0][0]
    fallbacks = first.found.fallbacks
    for at in range(len(fallbacks) + 1 if fallbacks else 0):
        if at == len(layouts):
            history = fallbacks[at - 1]
            plan = Plan.of(replace(first.found, histories={history.name: history}))
            plan = replace(plan, women=first.women) if history.wide else plan
            keys = plan.history_keys(history, plan.link)
            layouts.append((plan, read(history.table, keys, plan.found.mapping)))
        plan, births = layouts[at]
        history = plan.found.history
        if histories.filled(births, part.rows if history.wide else part.rows_in(births), history):
            return plan, births
    return layouts[0]


def _survey(
    first: Plan, raw: RawColumns, part: Part, rows: Array, layout: Layout, order: str | None
) -> Extract:
    (plan, births), found, mothers = layout, first.found, None
    history = plan.found.history
    if found.repeats_women:
        ids = appended.id_codes(raw.take(part.rows), plan.women.get("woman_id", ()))
        _, firsts, places = np.unique(ids, return_index=True, return_inverse=True)
        mothers = part.rows[firsts[places]]
    left_out = np.setdiff1d(part.rows, rows, assume_unique=True)
    rows = rows if mothers is None else np.intersect1d(rows, mothers)
    mine = raw.take(rows)
    style = {"date_order": order, "calendar": matching.calendar(found.mapping, mine)}
    mine = mine.styled(**style)
    one = Extract(found, part, rows, history, mine.style, mothers=mothers)
    if column := mine.columns.get(fold(found.mapping.survey_column or "")):
        one.code = str(next(iter(covariates.covariate(mine, column)[0].dropna()), ""))
    coarse = women.add_women(one, plan, mine)
    _mark_absent(one)
    link = plan.link[plan.women["woman_id"].index(one.ids[0])] if plan.link else None
    if one.ids and len(left_out):
        others = raw.take(left_out, one.ids[0].sources)
        one.left_out = recoding.recode(others, one.ids[0], "women", "woman_id").astype("str")
    theirs = mine
    if link or births is not raw:
        theirs = births.take(part.rows_in(births) if link else rows).styled(**style)
    _add_history(one, history, theirs, link, coarse, raw.file)
    for other in found.fallbacks if history.wide else ():
        with suppress(FertsqlError):  # the dates then give them
            _add_recorded(one, first, other)
    for covariate, rules in plan.covariates.items():
        with withholding(one.refusals, "women", covariate):
            rule = matching.first_filled(mine, rules) or rules[0]
            one.women[covariate], labels = recoding.derive(mine, rule)
            one.labels |= {covariate: labels} if labels else {}
    review.finish(one, mine, theirs)
    blank_answers.settle(one)
    return one


def _mark_absent(one: Extract) -> None:
    """Record what the files lack, so that the analyses that need it are refused."""
    found, errors, part = one.found, {}, None
    if found.no_births:
        errors[BIRTHS], part = found.no_births, "births"
    elif found.mothers_only:
        errors[MOTHERS_ONLY] = childless_missing(found.women, found.mapping)
        part = "childless_women" if one.ids else "mother_ids"
        if not one.ids:
            errors[MOTHER_IDS] = missing_column(found.women, found.mapping, "woman_id")
        if "birth_cmc" not in one.women:
            errors["birth_cmc"] = missing_column(found.women, found.mapping, "birth_cmc")
            one.women.insert(1, "birth_cmc", pd.Series(None, one.women.index, "Int32"))
    if part:
        one.women["absent_part"] = pd.Series(part, one.women.index, "category")
        one.rules["women"]["absent_part"] = f"'{part}'"
        one.refusals |= {need: [error.cause, error.remedy] for need, error in errors.items()}


def _add_recorded(one: Extract, plan: Plan, other: History) -> None:
    """A pregnancy history takes orders and intervals from the birth history beside it."""
    names = [name for name in _RECORDED if name not in one.pregnancies]
    if not (other.wide and (names := [n for n in names if n in histories.bind_slots(other)[0]])):
        return
    columns = {name: other.section.columns[name] for name in ("end_cmc", *names)}
    other = replace(other, section=replace(other.section, columns=columns))
    raw = read(other.table, plan.history_keys(other, ()), one.found.mapping).take(one.rows)
    raw = replace(raw, style=one.style)
    births, used, _ = histories.rows_of(raw, other, one.women["woman_id"], one.refusals)
    births["end_cmc"] += CALENDARS[one.style.calendar]
    keys = ["woman_id", "end_cmc"]
    deliveries = births.groupby(keys, as_index=False, observed=True).min()
    one.tables["pregnancies"] = one.pregnancies.merge(deliveries, "left", keys)
    one.rules["pregnancies"] |= {n: f"{used[n]} and so on" for n in names if n in used}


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
    theirs = read(history.table, plan.history_keys(history, sum(links, ())), found.mapping)
    parts = [one.rows if history.wide else one.part.rows_in(theirs) for one in mine]
    order = mine[0].style.date_order or dates.shown_order(
        [(theirs, date_keys(histories.bind_slots(history)))]
    )
    for one, rows, link in zip(mine, parts, links, strict=True):
        part = theirs.take(rows).styled(date_order=order, calendar=one.style.calendar)
        _add_history(one, history, part, link[0] if link else None, {}, part.file)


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
    if link and one.left_out is not None:
        texts = ids.astype("str")
        gone = texts.isin(one.left_out) & ~texts.isin(one.women["woman_id"].astype("str"))
        if gone.any():
            messages.note(
                f"{raw.file}: {gone.sum():,} rows are left out, because their women are left out."
            )
            raw, ids = raw.take(np.flatnonzero(~gone)), ids[~gone]
    frame, used, rows = histories.rows_of(raw, history, ids, one.refusals)
    shift, first = CALENDARS[one.style.calendar], history is one.history
    if first and not history.wide:
        one.birth_rows = raw.rows[rows]
    hers = one.women
    if not first:
        hers = hers.assign(interview_cmc=hers["interview_cmc"] - shift)
    if coarse := coarse | approximation.coarse(raw, name, used.items()):
        approximation.place({"women": hers, name: frame}, coarse, file)
    for table in [hers, frame] if first else [frame]:
        for column in table.columns[table.columns.str.endswith("_cmc")] if shift else ():
            table[column] += shift
    more = " and so on" if len(history.finders) > 1 else ""
    one.tables[name], one.rules[name] = frame, {c: f"{rule}{more}" for c, rule in used.items()}
