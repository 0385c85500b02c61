"""Runs from strings with one letter a month, and from the strings of reasons beside them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.schema.calendar import ENDINGS, NOT_ENDED, NOT_USE, REASONS
from fertsql.sources.calendar import grids
from fertsql.sources.calendar.grids import OUTSIDE, Runs
from fertsql.sources.calendar.texts import KEEP_BLANKS, Texts
from fertsql.sources.extracts import Extract
from fertsql.sources.readers.columns import Array, Mask

BLANK = " "  # as a key of `letters`

_REASONS = (*REASONS, *NOT_ENDED)
_LEFT_OUT = "All reasons for stopping, failure among them, were left out."
_FILLERS = ("0", "-", ".")  # among reasons, as good as a blank
_STRAY_SHARE = 0.05  # of reasons that end no episode, from which the columns seem out of step


@dataclass(frozen=True)
class Strings:
    """Each woman's calendar, in a frame of characters that her reasons share."""

    file: str
    states: Texts
    shifts: Array  # where each of those strings starts in the frame
    indents: Array  # where its months start
    lengths: Array  # how many they are
    widths: Array  # of the frame
    first_cmc: Array  # the month of the oldest state
    newest_first: bool
    letters: Mapping[str, str]  # to states, or to the outcomes of pregnancies
    reasons: Texts | None
    reason_letters: Mapping[str, str]


def only_pregnancies(states: Texts, letters: Mapping[str, str]) -> bool:
    """Whether it has letters only for pregnancies, so that a blank is a month with no event."""
    found = {letters.get(code) for code in states.letters().values()}
    return bool(found) and found <= {"pregnant", *ENDINGS}


def read(one: Extract, strings: Strings) -> grids.Read:
    """The table. Its dates are in whatever calendar `first_cmc` is."""
    meanings = _meanings(strings)
    states = {letter: "pregnant" if m in ENDINGS else m for letter, m in meanings.items()}
    names = list(dict.fromkeys([*NOT_USE, *states.values()]))
    unknown = names.index("unknown")
    numbers = {letter: names.index(state) for letter, state in states.items()}
    state_of = _lookup(numbers, numbers.get(BLANK, unknown))
    ending = {letter: ENDINGS.index(m) for letter, m in meanings.items() if m in ENDINGS}
    outcome_of = _lookup(dict.fromkeys(meanings, -1) | ending)
    reasons, shifts = _aligned(strings)
    reason_of, known = _reason_lookups(strings, reasons)

    lengths, interviews = strings.lengths, grids.floats(one.women, "interview_cmc")
    width = int(strings.widths.max(initial=1))
    step = -1 if strings.newest_first else 1
    opens = width - strings.indents - lengths if strings.newest_first else strings.indents
    parts, stated, placed, understood = [], 0, 0, 0
    for rows in grids.blocks(len(lengths), width):
        letters = strings.states.grid(rows, width, strings.shifts)[:, ::step]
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
            "outcome": grids.named(outcome[runs.woman, runs.last], ENDINGS),
        }
        if reasons:
            why = reasons.grid(rows, width, shifts)[:, ::step]
            last = why[runs.woman, runs.last]
            reason = np.where(used, reason_of[last], -1)
            stated += _count_stated(reason_of[why], state)
            placed += int(_is_reason(reason).sum())
            understood += int((_is_reason(reason) & known[last]).sum())
            running = origin + runs.last >= interviews[at]
            unseen = np.isin(runs.after(state), (OUTSIDE, unknown))
            part["end_reason"] = grids.named(_settled(reason, used, running, unseen), _REASONS)
        parts.append(pd.DataFrame(part))
    parts.append(_unknown_ends(strings.first_cmc + lengths, interviews, lengths > 0, names))
    if lengths.any() and (without := int((lengths == 0).sum())):
        messages.aside(f"{strings.file}: women with no calendar: {without:,}.")
    frame = grids.table(one, [part for part in parts if len(part)] or parts[:1])
    made = dict.fromkeys(frame.columns, strings.states.name)
    if reasons and usable(f"{strings.file}, column {reasons.name}", stated, placed, understood):
        return frame, made | {"end_reason": reasons.name}
    made.pop("end_reason", None)
    return frame[list(made)], made


def usable(where: str, stated: int, placed: int, understood: int) -> bool:
    """Whether most reasons end an episode, and have a known meaning. Warns of those that do not."""
    stray = (
        f"{where}: {stated - placed:,} of the {stated:,} reasons are not in the last month of an "
        "episode of use"
    )
    if 2 * understood < stated:
        cause = stray if 2 * placed < stated else f"{where}: most reasons have no known meaning"
        messages.warn(f"{cause}. {_LEFT_OUT}")
        return False
    if stated - placed > _STRAY_SHARE * stated:
        messages.warn(f"{stray}, and were not used.")
    return True


def _is_reason(code: Array) -> Mask:
    return (code >= 0) & (code < len(REASONS))


def _count_stated(reason: Array, state: Array) -> int:
    """A reason that is repeated over the months of one state counts once."""
    stated = _is_reason(reason)
    stated[:, :-1] &= (reason[:, :-1] != reason[:, 1:]) | (state[:, :-1] != state[:, 1:])
    return int(stated.sum())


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
    if unlisted := [code for code in found.values() if code not in strings.letters]:
        messages.warn(
            f"{where} has letters of unknown meaning, and each counts as a method of its own: "
            f"{listing(unlisted)}.",
            "Say what they mean under [calendar] in a --mapping, as in "
            'letters = { standard_days = "K" }.',
        )
    meanings = {c: strings.letters.get(code, f"method {code}") for c, code in found.items()}
    if meanings and set(meanings.values()) <= {*NOT_USE, *ENDINGS}:
        messages.warn(f"{where} holds no method, so it records only pregnancies.")
        return {letter: "unknown" if m == "none" else m for letter, m in meanings.items()}
    if BLANK in strings.letters:
        return meanings | {BLANK: strings.letters[BLANK]}
    if "none" not in meanings.values() and any(BLANK in text for text in strings.states.values):
        messages.warn(
            f"{where} has blanks and no letter for non-use. A blank counts as an unknown month, "
            "so use before it has not stopped, and use after it has no known start.",
            'If it means non-use, add none = " " to letters under [calendar] in a --mapping.',
        )
    return meanings


def _reason_lookups(strings: Strings, reasons: Texts | None) -> tuple[Array, Mask]:
    """By code point: each letter's reason, and whether its meaning is known."""
    found, listed = reasons.letters() if reasons else {}, strings.reason_letters
    unlisted = [code for code in found.values() if code not in (*listed, *_FILLERS)]
    if reasons and unlisted:
        messages.warn(
            f"{strings.file}, column {reasons.name} has letters of unknown meaning, which count "
            f"as the reason `other`: {listing(unlisted)}.",
            "Say what they mean under [calendar] in a --mapping, as in "
            f'reason_letters = {{ side_effects = "{unlisted[0]}" }}.',
        )
    given = dict.fromkeys(unlisted, "other") | dict(listed)
    numbers = {c: _REASONS.index(given[code]) if code in given else -1 for c, code in found.items()}
    return _lookup(numbers), _lookup({c: code in listed for c, code in found.items()}, 0) > 0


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
    if (shifts := reasons.shifts(strings.widths, strings.indents)) is not None:
        return reasons, shifts
    messages.warn(
        f"{strings.file}, column {reasons.name} has lost its leading blanks, so the month of each "
        f"reason cannot be told. {_LEFT_OUT}",
        KEEP_BLANKS,
    )
    return None, unmoved
