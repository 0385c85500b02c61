"""Runs from strings with one letter a month, and from the strings of reasons beside them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.schema.calendar import NOT_ENDED, NOT_USE, REASONS
from fertsql.sources.calendar import grids
from fertsql.sources.calendar.grids import OUTSIDE, Runs
from fertsql.sources.extracts import Extract
from fertsql.sources.readers.columns import Array, Column, Mask, as_text

AS_TEXT = "Export it as text with its blanks, or give the Stata or SPSS file."

_OUTCOMES = schema.REGISTRY["calendar"].columns["outcome"].choices
_REASONS = (*REASONS, *NOT_ENDED)
_STRAY_SHARE = 0.05  # of reasons that end no episode, from which the columns seem out of step


@dataclass(frozen=True)
class Texts:
    """A column of strings. Each distinct one is handled once; the last is the empty one."""

    name: str
    values: list[str]
    codes: Array

    @classmethod
    def of(cls, column: Column) -> Self:
        values = [*map(as_text, column.values), ""]
        return cls(column.name, values, column.spread(np.arange(len(values) - 1), len(values) - 1))

    def lengths(self) -> Array:
        return np.fromiter(map(len, self.values), int, len(self.values))[self.codes]

    def trimmed(self) -> Self:
        return replace(self, values=[value.strip() for value in self.values])

    def letters(self) -> list[str]:
        return sorted(set().union(*self.values) - {" "})

    def grid(self, rows: slice, width: int, shifts: Array) -> Array:
        """The letters' code points, each string moved right by its shift. Blanks are zeros."""
        texts = np.array([self.values[code] for code in self.codes[rows]], dtype=f"U{width}")
        points = texts.view(np.uint32).reshape(-1, width)
        moved = np.zeros(points.shape, dtype=np.uint32)
        for shift in np.unique(shifts[rows]):
            if shift < width:
                chosen = shifts[rows] == shift
                moved[chosen, shift:] = points[chosen, : width - shift]
        moved[moved == ord(" ")] = 0
        return moved


@dataclass(frozen=True)
class Strings:
    """Each woman's calendar, in a frame of characters that her reasons share."""

    file: str
    states: Texts  # trimmed
    indents: Array  # the blanks before them in the frame
    widths: Array  # of the frame
    first_cmc: Array  # the month of the oldest letter
    newest_first: bool
    letters: Mapping[str, str]  # to states, or to the outcomes of pregnancies
    reasons: Texts | None
    reason_letters: Mapping[str, str]


def read(one: Extract, strings: Strings) -> grids.Read:
    """The table. Its dates are in whatever calendar `first_cmc` is."""
    meanings = _meanings(strings)
    states = {letter: "pregnant" if m in _OUTCOMES else m for letter, m in meanings.items()}
    names = list(dict.fromkeys([*NOT_USE, *states.values()]))
    unknown = names.index("unknown")
    state_of = _lookup({letter: names.index(state) for letter, state in states.items()}, unknown)
    ending = {letter: _OUTCOMES.index(m) for letter, m in meanings.items() if m in _OUTCOMES}
    outcome_of = _lookup(dict.fromkeys(meanings, -1) | ending)
    reasons, shifts = _aligned(strings)
    given = (
        {c: strings.reason_letters.get(c, "other") for c in reasons.letters()} if reasons else {}
    )
    reason_of = _lookup({letter: _REASONS.index(reason) for letter, reason in given.items()})

    lengths, interviews = strings.states.lengths(), grids.floats(one.women, "interview_cmc")
    width = int(strings.widths.max(initial=1))
    step = -1 if strings.newest_first else 1
    opens = width - strings.indents - lengths if strings.newest_first else strings.indents
    parts, stated, placed = [], 0, 0
    for rows in grids.blocks(len(lengths), width):
        letters = strings.states.grid(rows, width, strings.indents)[:, ::step]
        month = np.arange(width) - opens[rows, None]
        state = np.where((month >= 0) & (month < lengths[rows, None]), state_of[letters], OUTSIDE)
        outcome = outcome_of[letters]
        runs = Runs.of(state, ends=outcome >= 0)
        own, at = state[runs.woman, runs.last], runs.woman + rows.start
        used, origin = own >= len(NOT_USE), (strings.first_cmc - opens)[rows][runs.woman]
        part = {
            "woman_id": at,
            "state": grids.named(own, names),
            "start_cmc": grids.months(origin + runs.first),
            "end_cmc": grids.months(origin + runs.last),
            "start_unknown": used & np.isin(runs.before(state), (OUTSIDE, unknown)),
            "outcome": grids.named(outcome[runs.woman, runs.last], _OUTCOMES),
        }
        if reasons:
            why = reason_of[reasons.grid(rows, width, shifts)[:, ::step]]
            reason = np.where(used, why[runs.woman, runs.last], -1)
            stated, placed = stated + (why >= 0).sum(), placed + (reason >= 0).sum()
            running = origin + runs.last >= interviews[at]
            unseen = np.isin(runs.after(state), (OUTSIDE, unknown))
            part["end_reason"] = grids.named(_settled(reason, used, running, unseen), _REASONS)
        parts.append(pd.DataFrame(part))
    parts.append(_unknown_ends(strings.first_cmc + lengths, interviews, lengths > 0, names))
    if reasons and stated - placed > _STRAY_SHARE * stated:
        messages.warn(
            f"{strings.file}: {stated - placed:,} of the {stated:,} reasons in {reasons.name} are "
            "not in the last month of an episode of use, and were not used."
        )
    if lengths.any() and (without := int((lengths == 0).sum())):
        messages.note(f"{strings.file}: women with no calendar: {without:,}.")
    frame = grids.table(one, [part for part in parts if len(part)] or parts[:1])
    made = dict.fromkeys(frame.columns, strings.states.name)
    return frame, made | ({"end_reason": reasons.name} if reasons else {})


def _settled(reason: Array, used: Mask, running: Mask, unseen: Mask) -> Array:
    """A reason for every episode. Use in the month of interview has not ended."""
    cases = [~used, running, reason >= 0, unseen]
    codes: list[Any] = [-1, _REASONS.index("ongoing"), reason, _REASONS.index("lost")]
    return np.asarray(np.select(cases, codes, _REASONS.index("other")))


def _unknown_ends(after: Array, interviews: Array, filled: Mask, names: list[str]) -> pd.DataFrame:
    """The months between a calendar that stops early and the interview."""
    short = np.flatnonzero(filled & (after <= interviews))
    return pd.DataFrame(
        {
            "woman_id": short,
            "state": grids.named(np.full(len(short), names.index("unknown")), names),
            "start_cmc": grids.months(after[short]),
            "end_cmc": grids.months(interviews[short]),
            "start_unknown": False,
        }
    )


def _meanings(strings: Strings) -> dict[str, str]:
    """What each letter that occurs stands for."""
    found, where = strings.states.letters(), f"{strings.file}, column {strings.states.name}"
    if unlisted := [letter for letter in found if letter not in strings.letters]:
        messages.warn(
            f"{where} has letters of unknown meaning, and each counts as a method of its own: "
            f"{listing(unlisted)}.",
            "Say what they mean under [calendar] in a --mapping, as in "
            'letters = { standard_days = "K" }.',
        )
    meanings = {letter: strings.letters.get(letter, f"method {letter}") for letter in found}
    if meanings and set(meanings.values()) <= {*NOT_USE, *_OUTCOMES}:
        messages.warn(f"{where} holds no method, so it records only pregnancies.")
        return {letter: "unknown" if m == "none" else m for letter, m in meanings.items()}
    return meanings


def _lookup(codes: Mapping[str, int], blank: int = -1) -> Array:
    """An array that gives each letter's code at its code point."""
    table = np.full(max(map(ord, codes), default=0) + 1, blank, dtype=np.int16)
    table[list(map(ord, codes))] = list(codes.values())
    return table


def _aligned(strings: Strings) -> tuple[Texts | None, Array]:
    """The reasons, if their months can be told, and the blanks that each lost on the left."""
    reasons, unmoved = strings.reasons, np.zeros(len(strings.widths), dtype=int)
    if reasons is None or not reasons.letters():
        return None, unmoved
    filled, lost = reasons.trimmed().lengths() > 0, strings.widths - reasons.lengths()
    edges = np.array([(v[:1] == " ", v[-1:] == " ") for v in reasons.values])[reasons.codes]
    bare = filled & (lost > 0) & ~edges[:, 0]
    # A string may rightly start with a reason, but not where the states have yet to start.
    if not (bare & (strings.indents > 0)).any() and 2 * bare.sum() <= filled.sum():
        return reasons, unmoved
    if edges[bare, 1].any():
        return reasons, np.where(bare, lost, 0)
    messages.warn(
        f"{strings.file}, column {reasons.name} has lost its leading blanks, so the month of each "
        "reason cannot be told. The reasons for stopping, failure among them, were left out.",
        AS_TEXT,
    )
    return None, unmoved
