"""NSFG's method history, with the months of pregnancy taken from its pregnancy file."""

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.schema.calendar import NOT_ENDED, NOT_USE, REASONS
from fertsql.sources.calendar import grids
from fertsql.sources.calendar.grids import OUTSIDE, Runs
from fertsql.sources.calendar.nsfg_pregnancies import OUTCOMES, Pregnancies
from fertsql.sources.extracts import Extract
from fertsql.sources.mapping import covariates
from fertsql.sources.mapping.rules import token
from fertsql.sources.readers.columns import Array, Mask, RawColumns

FIRST_COLUMNS = ("methhist011", "methx1")  # in 2002, and later
# A month's state is the first of these that it mentions.
_CODES = {
    "female_sterilization": [6],
    "male_sterilization": [5],
    "implant": [9],
    "iud": [19],
    "injectable": [8, 24],
    "pill": [3],
    "patch_ring": [25, 26],
    "condom": [4],
    "other_barrier": [12, 13, 14, 15, 16, 17, 18],
    "periodic_abstinence": [10, 11],
    "withdrawal": [7],
    "other": [20, 21],
    "sterile": [22, 23],
    "none": [1],
    "unknown": [97, 98, 99],
}
_STATES = (*_CODES, "pregnant")
_NONE, _UNKNOWN, _PREGNANT = map(_STATES.index, ("none", "unknown", "pregnant"))
_METHODS = len(_STATES) - len(NOT_USE)
_BLANK, _AS_BEFORE = len(_STATES), -1  # on the way to a state
_SAME_AS_LAST_MONTH = "55"
_REASONS = (*REASONS, *NOT_ENDED)
_JANUARY_1999 = 1189
_UNKNOWN_DATES = 9000  # and over
_MOST_MONTHS = 60
_MENTIONS = (1, 2, 3, 4)
_MONTHS_BEFORE = ("mc1mons1", "mc1mons2", "mc1mons3")
_DATES = ("cmjan3yr", "cmstrtmc", "cmdatbgn", "cmdatbegin", *_MONTHS_BEFORE)


def read(one: Extract) -> grids.Read:
    table, interviews = one.found.women, grids.floats(one.women, "interview_cmc")
    early = FIRST_COLUMNS[0] in table.positions
    mentions, sex = zip(*(_columns(month, early) for month in range(_MOST_MONTHS)), strict=True)
    wanted = {*_DATES, *sex, *(key for month in mentions for key in month)}
    raw = grids.standard(one, table.read(wanted & table.positions.keys()).take(one.rows))
    january = (interviews - 1) // 12 * 12 + 1 - 36
    origin = np.full(len(raw), float(_JANUARY_1999)) if early else grids.numbers(raw, "cmjan3yr")
    origin = np.where(np.isnan(origin), january, origin)
    width = int(np.clip(np.nanmax(interviews - origin, initial=0) + 1, 1, _MOST_MONTHS))
    for key in ("cmstrtmc", *sex[:width], *(month[0] for month in mentions[:width])):
        if key not in raw.columns:
            raise FertsqlError(
                f"{table.name} has NSFG's method history, but not its column {key}.",
                "Export every column of the method history and of the months with sex.",
            )
    month = origin[:, None] + np.arange(width)
    state = np.column_stack([_state(raw, keys) for keys in mentions[:width]])
    asked_from = grids.numbers(raw, "cmstrtmc")[:, None]
    unasked = np.isnan(asked_from) | ((month < asked_from) & (asked_from < _UNKNOWN_DATES))
    state = np.where(state == _BLANK, np.where(unasked, _NONE, _UNKNOWN), state)
    for at in np.flatnonzero((state == _AS_BEFORE).any(axis=0)):
        before = state[:, at - 1] if at else _UNKNOWN
        state[:, at] = np.where(state[:, at] == _AS_BEFORE, before, state[:, at])
    had_sex = np.column_stack([grids.numbers(raw, key) == 1 for key in sex[:width]])
    pregnancies = Pregnancies.read(one, origin, width)
    if pregnancies:
        state[pregnancies.pregnant] = _PREGNANT
    state = np.where(month <= interviews[:, None], state, OUTSIDE).astype(np.int8)
    # No reported start is before her birth or after the first month.
    began = np.clip(_reported_start(raw, origin), grids.floats(one.women, "birth_cmc"), origin)
    if pregnancies:
        part = _with_pregnancies(state, had_sex, origin, began, pregnancies)
    else:
        part = _without_pregnancies(state, had_sex, origin, began)
        messages.warn(
            f"The NSFG does not give the months of conception for the women of {table.name}. So "
            "their calendar has no pregnancies and no reasons for stopping, and failure cannot be "
            "measured."
        )
    frame = grids.table(one, [part])
    return frame, dict.fromkeys(frame.columns, f"{mentions[0][0]} and so on")


def _columns(month: int, early: bool) -> tuple[list[str], str]:
    """The columns of a month's methods, and that of its sex."""
    if early:
        return [f"methhist{month + 1:02}{k}" for k in _MENTIONS], f"monsx{_JANUARY_1999 + month}"
    return [f"methx{4 * month + k}" for k in _MENTIONS], f"monsx{month + 1 if month else ''}"


def _state(raw: RawColumns, keys: list[str]) -> Array:
    """One month's state for each woman."""
    state = np.full(len(raw), _BLANK, dtype=np.int8)
    ranks = {str(code): rank for rank, codes in enumerate(_CODES.values()) for code in codes}
    ranks[_SAME_AS_LAST_MONTH] = _AS_BEFORE
    for column in (raw.columns[key] for key in keys if key in raw.columns):
        found = np.array([ranks.get(token(v), _BLANK) for v in column.values], dtype=np.int8)
        raw.refuse(column, found == _BLANK, "is not a code of the method history. Export codes.")
        state = np.minimum(state, column.spread(found, _BLANK))
    return state


def _reported_start(raw: RawColumns, origin: Array) -> Array:
    """When she says that she began the method of the first month."""
    date = np.fmin(grids.numbers(raw, "cmdatbgn"), grids.numbers(raw, "cmdatbegin"))
    months = np.full(len(raw), np.nan)
    for key in _MONTHS_BEFORE:
        months = np.where(np.isnan(months), grids.numbers(raw, key), months)
    return np.where(months < 995, origin - months, np.where(date < _UNKNOWN_DATES, date, np.nan))


def _table(runs: Runs, episodes: Runs, state: Array, origin: Array, began: Array) -> pd.DataFrame:
    """The runs, each with the start of the episode that it is a piece of."""
    own, opened = state[runs.woman, runs.last], origin[episodes.woman] + episodes.first
    starts = np.where(episodes.first == 0, began[episodes.woman], opened)
    starts = np.where(episodes.before(state) == _UNKNOWN, np.nan, starts)[_within(runs, episodes)]
    first, used = origin[runs.woman] + runs.first, own < _METHODS
    return pd.DataFrame(
        {
            "woman_id": runs.woman,
            "state": grids.named(own, _STATES),
            "start_cmc": grids.months(first),
            "end_cmc": grids.months(origin[runs.woman] + runs.last),
            "began_cmc": grids.months(np.where(used & (starts < first), starts, np.nan)),
            "start_unknown": used & np.isnan(starts),
        }
    )


def _within(runs: Runs, episodes: Runs) -> Array:
    """The episode of each run."""
    starts, places = (one.woman * _MOST_MONTHS + one.first for one in (episodes, runs))
    return np.asarray(np.searchsorted(starts, places, side="right") - 1)


def _without_pregnancies(state: Array, sex: Mask, origin: Array, began: Array) -> pd.DataFrame:
    """With no reasons to say that use goes on, an episode stays whole and has no `active`."""
    runs = Runs.of(state, [sex & (state >= _METHODS)])
    used = state[runs.woman, runs.last] < _METHODS
    frame = _table(runs, runs, state, origin, began)
    return frame.assign(active=covariates.masked(sex[runs.woman, runs.last], used))


def _with_pregnancies(
    state: Array, sex: Mask, origin: Array, began: Array, pregnancies: Pregnancies
) -> pd.DataFrame:
    active = sex | pregnancies.conceived | pregnancies.pregnant
    credited = _credited(state, pregnancies)
    ends = pregnancies.conceived | (pregnancies.outcome >= 0)
    episodes = Runs.of(state, ends=pregnancies.conceived)
    runs = Runs.of(state, [active, credited], ends)
    began = np.where(pregnancies.last_earlier >= began, pregnancies.last_earlier + 1, began)
    frame = _table(runs, episodes, state, origin, began)
    at, episode = (runs.woman, runs.last), _within(runs, episodes)
    reason = _reasons(episodes, state, active, pregnancies)[episode]
    reason = np.where(runs.last < episodes.last[episode], _REASONS.index("ongoing"), reason)
    used = state[at] < _METHODS
    return frame.assign(
        end_reason=grids.named(np.where(used, reason, -1), _REASONS),
        switched=used & (reason == _REASONS.index("switch")),
        outcome=grids.named(pregnancies.outcome[at], OUTCOMES),
        credited=grids.named(credited[at], _STATES),
        active=active[at],
    )


def _credited(state: Array, pregnancies: Pregnancies) -> Array:
    """Each month's own state, but in a pregnancy that credited in the month of conception."""
    credited = state.copy()
    carried = np.full(len(state), _UNKNOWN, dtype=np.int8)
    for month, own in enumerate(state.T):
        credited[:, month] = np.where(own == _PREGNANT, carried, own)
        denied = pregnancies.denied[:, month] & (own < _METHODS)
        at_conception = np.where(denied, _NONE, credited[:, month])
        carried = np.where(pregnancies.conceived[:, month], at_conception, carried)
    return credited


def _reasons(episodes: Runs, state: Array, active: Mask, pregnancies: Pregnancies) -> Array:
    """Why each episode ended: the first reason that fits."""
    waiting = np.zeros(state.shape, dtype=bool)  # unbroken non-use leads to a sought conception
    later = np.zeros(len(state), dtype=bool)
    for month in reversed(range(state.shape[1])):
        found = np.where(pregnancies.conceived[:, month], pregnancies.sought[:, month], later)
        waiting[:, month] = later = found & (state[:, month] == _NONE)
    at, following = (episodes.woman, episodes.last), episodes.after(state)
    conceived = pregnancies.conceived[at]
    cases = [
        ("failure", pregnancies.undenied[at]),
        (
            "to_conceive",
            np.where(conceived, pregnancies.sought[at], episodes.after(waiting, False)),
        ),
        ("other_stop", conceived),
        ("ongoing", following == OUTSIDE),
        ("lost", following == _UNKNOWN),
        ("switch", following < _METHODS),
        ("no_sex", ~episodes.after(active, False)),
    ]
    codes = [_REASONS.index(reason) for reason, _ in cases]
    return np.select([fits for _, fits in cases], codes, _REASONS.index("other_stop"))
