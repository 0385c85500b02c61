"""A table such as the pregnancies, from numbered columns or from a file with one row each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources import limits
from fertsql.sources.mapping import binding, matching, recoding
from fertsql.sources.mapping.binding import Bound, History
from fertsql.sources.mapping.rules import Rule, Rules, Section
from fertsql.sources.mapping.standard_codes import book_of
from fertsql.sources.readers import numerals
from fertsql.sources.readers.columns import EMPTY, Array, Mask, RawColumns
from fertsql.sources.withholding import Refusals, withholding

Filters = Mapping[bool, Rules]

_CHILDREN = "children"


def bind_slots(history: History) -> list[Bound]:
    """The rules for each set of columns, without the woman's id."""
    if history.slots:
        binding.require_every_slot(history)
    section = history.section
    columns = {name: rules for name, rules in section.columns.items() if name != "woman_id"}
    columns[_CHILDREN] = section.children
    slots = [binding.bind(columns, history.table, find) for find in history.finders]
    for name in schema.REGISTRY[history.name].required:
        if name != "woman_id" and not all(name in slot for slot in slots):
            raise FertsqlError(
                f"{history.table.name} has no column for {name}, which {history.name} must have.",
                f"Add it, or name it under [{history.name}] in a --mapping.",
            )
    return slots


def conditions(section: Section, find: binding.Find) -> Filters:
    """The section's `only` (under True) and `skip` (under False), on a file's own keys."""
    only, skip = (binding.available(rules, find) for rules in (section.only, section.skip))
    return {True: only, False: skip}


def filter_keys(filters: Filters) -> list[str]:
    return [key for rules in filters.values() for rule in rules for key in rule.when]


def selected(raw: RawColumns, filters: Filters, survey: str | None = None) -> Mask:
    """The rows that the mapping keeps, with a note of how many it does not."""
    kept = np.ones(len(raw), dtype=bool)
    for keeps, rules in filters.items():
        users = rules and rules[0].codebooks is None  # a preset's empty column decides nothing
        if not (rule := matching.first_filled(raw, rules) or (rules[0] if users else None)):
            continue
        passing = matching.meets(raw, rule.when, rule.codebooks) == keeps
        if dropped := int((kept & ~passing).sum()):
            reason = " and ".join(
                f"{name} is {'not ' * keeps}{_explained(rule, name)}" for name in rule.when
            )
            place = raw.file + (f" ({survey})" if survey else "")
            say = messages.note if users else messages.aside
            say(f"{place}: left out {dropped:,} rows where {reason}.")
        kept &= passing
    return kept


def _explained(rule: Rule, name: str) -> str:
    """The codes that its condition asks of a column, with their labels if the preset has them."""
    labels = book_of(rule.codebooks, fold(name)).codes
    return " or ".join(
        next((f"{code} ({label})" for label in labels.get(code, ()) if "*" not in label), code)
        for code in rule.when[name]
    )


def filled(raw: RawColumns, rows: Array, history: History) -> bool:
    """Whether these rows have dates in this layout, and outcomes too where it needs them."""
    first = bind_slots(history)[0]
    for rules in (first.get(name, ()) for name in ("end_cmc", "outcome")):
        columns = (raw.columns[key] for rule in rules for key in rule.columns)
        if rules and not any((column.codes[rows] != EMPTY).any() for column in columns):
            return False
    return True


def rows_of(
    raw: RawColumns, history: History, ids: "pd.Series", refusals: Refusals
) -> tuple[pd.DataFrame, dict[str, Rule], Array]:
    """Our table, the rule used for each column, and where in `raw` each of its rows is from.

    `ids` has the woman of each row.
    """
    if not history.finders:
        none = pd.DataFrame({"woman_id": ids.array[:0], "end_cmc": pd.array([], "Int32")})
        return none, {}, np.zeros(0, dtype=int)
    parts, rows, used, lead = [], [], dict[str, Rule](), binding.lead(history.name)
    slots = bind_slots(history)
    asked = {n for bound in slots for n in bound if matching.first_filled(raw, bound[n])}
    padded = history.wide and _padded(raw, _chosen(raw, slots[-1])[lead], history)
    for find, bound in zip(history.finders, slots, strict=True):
        rules = {n: r for n, r in _chosen(raw, bound).items() if r.empty is None or n in asked}
        filters = conditions(history.section, find)
        keys = [key for rule in rules.values() for key in rule.sources]
        keys += filter_keys(filters)
        present = _occupied(raw, rules, history, padded) if history.wide else np.arange(len(raw))
        present = present[selected(raw.take(present, keys), filters)]
        slot = raw.take(present, keys)
        if history.wide:  # the code for an unused slot is no date, even where the slot is used
            unused = (*rules[lead].missing, *history.section.unused)
            rules[lead] = replace(rules[lead], missing=unused)
        columns = {}
        for name in (name for name in schema.REGISTRY[history.name].columns if name in rules):
            if name not in refusals or history.name != "pregnancies":
                with withholding(refusals, history.name, name):
                    columns[name] = recoding.recode(slot, rules[name], history.name, name)
        part = pd.DataFrame(columns)
        if _CHILDREN in rules:
            copies = np.repeat(np.arange(len(part)), _children(slot, rules[_CHILDREN], part))
            part, present = part.iloc[copies], present[copies]
        parts.append(part)
        rows.append(present)
        used = rules | used
    frame, mothers = stack(parts), np.concatenate(rows)
    frame.insert(0, "woman_id", ids.array.take(mothers))
    if history.wide:
        dates = [frame[lead].to_numpy(float, na_value=np.inf)] if lead.endswith("_cmc") else []
        order = np.lexsort((*dates, mothers))
        frame, mothers = frame.take(order).reset_index(drop=True), mothers[order]
    if history.name == "pregnancies":
        frame = frame.drop(columns=[name for name in refusals if name in frame])
    used = {name: rule for name, rule in used.items() if name in frame}
    for note in dict.fromkeys(rule.note for rule in used.values() if rule.note):
        messages.aside(f"{raw.file}: {note}")
    return frame, used, mothers


def last_slot(raw: RawColumns, history: History) -> tuple[str, int]:
    """A wide file's last column of dates, and how many women use it."""
    rules = _chosen(raw, bind_slots(history)[-1])
    return rules["end_cmc"].columns[0], len(_occupied(raw, rules, history, True))


def stack(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One under the other, each column keeping its compact type; empty where a part lacks it."""
    if len(parts) == 1:
        return parts[0].reset_index(drop=True)
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part.columns):
        given = [part[name] for part in parts if name in part]
        filled = [column for column in given if column.notna().any()] or given[:1]
        kinds = {column.dtype.kind for column in filled}
        empty = filled[0].iloc[:0]
        pieces = [
            part[name] if name in part and part[name].count() else empty.reindex(range(len(part)))
            for part in parts
        ]
        if kinds <= set("iuf") or kinds == {"b"}:
            columns[name] = pd.concat(pieces, ignore_index=True)
        else:
            texts = [_categories(piece) for piece in pieces]
            columns[name] = pd.Series(pd.api.types.union_categoricals(texts))
    return pd.DataFrame(columns, copy=False)


def _categories(column: "pd.Series") -> "pd.Series":
    column = column.astype("category")
    return column.cat.rename_categories(column.cat.categories.astype("str"))  # type: ignore[arg-type]


def _chosen(raw: RawColumns, bound: Bound) -> dict[str, Rule]:
    return {name: matching.first_filled(raw, rules) or rules[0] for name, rules in bound.items()}


def _padded(raw: RawColumns, last: Rule, history: History) -> bool:
    """Whether a declared missing value fills the numbered columns that a woman does not need."""
    column = raw.columns[last.columns[0]]
    padded = bool(column.unknown.any()) and not (column.codes == EMPTY).any()
    padded = padded and not matching.holds(column, history.section.unused).any()
    if padded:
        messages.warn(
            f"{raw.file}: no cell of {column.name} is empty, so a missing-value code there is "
            f"read as an unused column of the history. Some of those may really be {history.name} "
            "with no date."
        )
    return padded


def _occupied(raw: RawColumns, rules: Mapping[str, Rule], history: History, padded: bool) -> Array:
    """The rows that use this slot. One with details but no date is kept, to be reported."""
    dated, unused = np.zeros(len(raw), dtype=bool), np.zeros(len(raw), dtype=bool)
    for key in rules[binding.lead(history.name)].columns:
        column = raw.columns[key]
        unused |= column.spread(matching.holds(column, history.section.unused), False)
        dated |= column.spread(~numerals.blank(column.values), False)
        dated |= column.unknown & (not padded)
    details = {"sex", "alive", "outcome"}
    if history.name != "pregnancies":
        details |= set(schema.REGISTRY[history.name].required)
    ages = rules["age_at_death_months"].columns if "age_at_death_months" in rules else ()
    for name in details.intersection(rules):
        # An age at death that is "not applicable" says that a child lives, or that there is none.
        for column in (raw.columns[key] for key in rules[name].columns if key not in ages):
            # Zeros are how some programs fill the columns that a woman does not need.
            empty = matching.holds(column, (*rules[name].missing, "0"))
            empty |= numerals.blank(column.values)
            dated |= column.spread(~empty, False)
    return np.flatnonzero(dated & ~unused)


def _children(raw: RawColumns, rule: Rule, part: pd.DataFrame) -> Array:
    """How many rows each pregnancy gives: one, or one for each child born alive."""
    counts = recoding.recode(raw, rule, "women", "ideal_children").fillna(1).to_numpy(dtype=int)
    limits.require(
        counts.max(initial=0), limits.CHILDREN_PER_DELIVERY, "children in one delivery", raw.file
    )
    live = (part["outcome"] == "live_birth").to_numpy() if "outcome" in part else True
    return np.where(live, np.maximum(counts, 1), 1)
