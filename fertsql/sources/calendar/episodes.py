"""A user's own rows, made into whole runs and, if they list only use, into a whole calendar."""

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import UnsupportedError
from fertsql.schema.calendar import ENDINGS, NOT_ENDED, NOT_USE
from fertsql.schema.requirements import BIRTHS
from fertsql.sources import histories
from fertsql.sources.calendar import grids, strings
from fertsql.sources.calendar.grids import OUTSIDE, Runs
from fertsql.sources.extracts import Extract
from fertsql.sources.readers.columns import Array, Mask

_FROM_THE_LAST_ROW = ["end_cmc", "end_reason", "switched", "outcome"]
_GAPS = ("none", "pregnant")
_BIRTH_MONTHS, _LOSS_MONTHS = 9, 3  # where the pregnancy history does not say
_SLACK = 2  # months between a failure and the pregnancy that a birth's date implies


def completed(one: Extract, runs: pd.DataFrame, months: int | None) -> pd.DataFrame:
    """With `months`, the rows are all her use in so many months before the interview and in it."""
    runs = _joined(_with_outcomes(runs))
    if "end_reason" in runs and not _reasons_fit(one, runs):
        runs = _joined(runs.drop(columns="end_reason"))
    if months is None:
        return runs
    woman = grids.women_of(one, runs["woman_id"])
    interviews = grids.floats(one.women, "interview_cmc")
    opens = np.fmax(interviews - months, grids.floats(one.women, "birth_cmc"))
    runs = runs.assign(woman=woman)
    runs = _clipped(runs, np.where(woman >= 0, opens[woman], np.nan))
    gaps = _gaps(one, runs[runs["woman"] >= 0], interviews - months, opens, months + 1)
    return histories.stack([runs.drop(columns="woman"), gaps])


def _with_outcomes(runs: pd.DataFrame) -> pd.DataFrame:
    """A state that says how a pregnancy ended is its last month."""
    if not (ending := runs["state"].isin(ENDINGS)).any():
        return runs
    states = runs["state"].astype("str")
    outcomes = runs.get("outcome", states.where(ending)).astype("str").fillna(states.where(ending))
    named = {"state": states.mask(ending, "pregnant"), "outcome": outcomes}
    return runs.assign(**{name: column.astype("category") for name, column in named.items()})


def _joined(runs: pd.DataFrame) -> pd.DataFrame:
    """Rows that carry on one state, such as one row a month, as one run. See joined_runs.sql."""
    ids, starts = pd.factorize(runs["woman_id"])[0], grids.floats(runs, "start_cmc")
    order = np.lexsort((starts, ids))
    runs, ids, starts = runs.take(order).reset_index(drop=True), ids[order], starts[order]
    goes_on = (ids[1:] == ids[:-1]) & (starts[1:] == grids.floats(runs, "end_cmc")[:-1] + 1)
    for name in runs.columns.intersection(["state", "credited", "active"]):
        codes = pd.factorize(runs[name])[0]
        goes_on &= codes[1:] == codes[:-1]
    ends = runs[runs.columns.intersection(["end_reason", "outcome"])]
    row_a_month = not (ends.notna().any(axis=1) & (grids.floats(runs, "end_cmc") > starts)).any()
    for _, column in ends.items():
        codes = pd.factorize(column)[0]
        repeated = row_a_month & (codes[1:] == codes[:-1])
        goes_on &= repeated | (column.isna() | (column == "ongoing")).to_numpy()[:-1]
    if not goes_on.any():
        return runs
    joined = runs[np.append(True, ~goes_on)].reset_index(drop=True)
    for name in runs.columns.intersection(_FROM_THE_LAST_ROW):
        joined[name] = runs[name].array[np.append(~goes_on, True)]
    return joined


def _reasons_fit(one: Extract, runs: pd.DataFrame) -> bool:
    """Not if most stand in the first month of their episode, or in the month after it."""
    states, used = pd.factorize(runs["state"])[0], ~runs["state"].isin(NOT_USE).to_numpy()
    told = (runs["end_reason"].notna() & ~runs["end_reason"].isin([*NOT_ENDED, "other"])).to_numpy()
    starts, ends = grids.floats(runs, "start_cmc"), grids.floats(runs, "end_cmc")
    ids = pd.factorize(runs["woman_id"])[0]
    touching = (ids[1:] == ids[:-1]) & (starts[1:] == ends[:-1] + 1) & used[:-1]
    early = int((touching & (states[1:] == states[:-1]) & (told & (starts == ends))[:-1]).sum())
    late = int((touching & runs["end_reason"].isna().to_numpy()[:-1] & (told & ~used)[1:]).sum())
    placed = int((told & used).sum()) - early
    if early + late <= placed:
        return True
    file, column = one.found.histories["calendar"].table.name, one.rules["calendar"]["end_reason"]
    return strings.usable(f"{file}, column {column}", placed + early + late, placed, placed)


def _clipped(runs: pd.DataFrame, opens: Array) -> pd.DataFrame:
    """Cut the runs at the calendar's first month. Use that began earlier enters late."""
    starts, began = grids.floats(runs, "start_cmc"), grids.floats(runs, "began_cmc")
    ends = grids.floats(runs, "end_cmc")
    unknown = runs.get("start_unknown", pd.Series(False, runs.index)).fillna(False).to_numpy(bool)
    early = starts < opens
    runs = runs.assign(
        start_cmc=grids.months(np.where(early, opens, starts)),
        began_cmc=grids.months(np.where(early & np.isnan(began) & ~unknown, starts, began)),
        start_unknown=unknown,
    )
    if (over := (ends < opens) & (starts <= ends)).any():
        messages.aside(
            f"Episodes that ended before the calendar starts are left out: {over.sum():,}."
        )
    return runs[~over].reset_index(drop=True)


def _gaps(
    one: Extract, runs: pd.DataFrame, origin: Array, opens: Array, width: int
) -> pd.DataFrame:
    """The months in no run: pregnant where the women's histories say so, and otherwise none."""
    shape, woman = (len(origin), width), runs["woman"].to_numpy()
    first = grids.floats(runs, "start_cmc") - origin[woman]
    last = np.nan_to_num(grids.floats(runs, "end_cmc") - origin[woman], nan=width)
    inside = np.arange(width) >= (opens - origin)[:, None]
    taken = grids.painted(shape, woman, first, last) | ~inside
    pregnant, ends = np.zeros(shape, dtype=bool), np.zeros(shape, dtype=bool)
    if not (runs["state"] == "pregnant").any():
        pregnant, ends = _pregnancies(one, origin, shape)
        if "end_reason" in runs:
            failed = (runs["end_reason"] == "failure").to_numpy()
            soon = grids.painted(shape, woman[failed], last[failed] + 1, last[failed] + _SLACK)
            for _ in range(_SLACK):
                pregnant[:, :-1] |= soon[:, :-1] & pregnant[:, 1:]
    state = np.where(taken, OUTSIDE, pregnant.astype(np.int8))
    gaps = Runs.of(state, ends=ends)
    part = {
        "woman_id": gaps.woman,
        "state": grids.named(state[gaps.woman, gaps.last], _GAPS),
        "start_cmc": grids.months(origin[gaps.woman] + gaps.first),
        "end_cmc": grids.months(origin[gaps.woman] + gaps.last),
    }
    return grids.table(one, [pd.DataFrame(part)])


def _pregnancies(one: Extract, origin: Array, shape: tuple[int, int]) -> tuple[Mask, Mask]:
    """The months of pregnancy, and those in which one ended."""
    if BIRTHS in one.refusals:
        raise UnsupportedError(
            "The calendar lists no pregnancies, and there is no birth history to take them from.",
            "Give the births' file as well, or add the months of pregnancy to the calendar.",
        )
    history = one.pregnancies
    woman = grids.women_of(one, history["woman_id"])
    last = np.where(woman >= 0, grids.floats(history, "end_cmc") - origin[woman], np.nan)
    outcomes = history.get("outcome", pd.Series("live_birth", history.index))
    lost = outcomes.isin(["miscarriage", "abortion"]).to_numpy()
    lasted = np.maximum(grids.floats(history, "gestation_months"), 1)
    lasted = np.where(np.isnan(lasted), np.where(lost, _LOSS_MONTHS, _BIRTH_MONTHS), lasted)
    current = shape[1] - grids.floats(one.women, "months_pregnant")
    pregnant = grids.painted(shape, woman, last - lasted + 1, last)
    pregnant |= np.arange(shape[1]) >= current[:, None]
    return pregnant, grids.painted(shape, woman, last, last)
