"""True rates: those of the complete histories, with and without the births averted.

No assumption about sterilized women enters, and no arithmetic is shared with the measures, so that
each checks the other. Every tally is a pair of rows, births and woman-months, by months on a
clock; tallies of different women add up.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.compiler.inputs import Window
from fertsql.numeric.arrays import Bools, Floats, Ints
from fertsql.simulation.contraception import CALENDAR_MONTHS
from fertsql.simulation.counterfactuals import WORLDS
from fertsql.simulation.interview import Tables
from fertsql.simulation.settings import NEVER

Tally = dict[str, Floats]

_MONTHS = 600
PARITIES = 40
_YEARS = {"union": (0, 30), "last_wanted": (0, 25), "age": (15, 50)}
_METHOD_EDGES = {"age": np.arange(180, 601, 60), "union": np.arange(0, 301, 60)}
_PARITY_EDGES = np.array([*range(0, 36, 3), *range(36, 60, 6), 60, 72, 84, 120])
_LEAST_PARITY_YEARS = 75


@dataclass(frozen=True)
class Lives:
    """Women, observed from `start` to before `stop`, and their births in order."""

    weight: Floats
    birth: Ints
    union: Ints
    start: Ints
    stop: Ints
    mother: Ints
    month: Ints


def add(total: Tally, part: Tally) -> None:
    for key, counts in part.items():
        total[key] = total.get(key, 0) + counts


def tally_fertility(tables: Tables, window: Window) -> Tally:
    """All births that happened, by age; and the weight of those in the window, and of the dying."""
    births = tables.true_births[tables.true_births["fate"] != "averted"]
    lives = _lives(tables, births, window, NEVER)
    seen = _within(lives.month, lives.start[lives.mother], lives.stop[lives.mother])
    weight = lives.weight[lives.mother] * seen
    dying = weight[births["dies_in_infancy"].to_numpy(bool)]
    return {
        "age": _on_clock(lives, lives.birth, lives.birth),
        "infants": np.array([dying.sum(), weight.sum()]),
    }


def tfr(tally: Tally) -> float:
    return _total(tally["age"], np.arange(180, 601, 60))


def q0(tally: Tally) -> float:
    dying, born = tally["infants"]
    return float(dying / born) if born else float("nan")


def tally_sterilization(tables: Tables, window: Window) -> Tally:
    """For each clock, the tallies of the world as it is and of the one without sterilization."""
    women, births = tables.women, tables.true_births
    happened = (births["fate"] != "averted").to_numpy()
    medical = _dates(tables.true_women["medical_cmc"])
    contraceptive = (women["sterilization_reason"] == "contraceptive").to_numpy()
    actual = _lives(tables, births[happened], window, np.where(contraceptive, NEVER, medical))
    without = _lives(tables, births, window, medical)

    # Both worlds keep the real last wanted birth, so all that follow it count, wanted or not.
    wanted = happened & births["wanted"].to_numpy(bool)
    last_wanted = np.full(len(women), -1)
    np.maximum.at(last_wanted, without.mother[wanted], without.month[wanted])
    origin = np.where(last_wanted < 0, actual.union, last_wanted)
    entry = np.where(tables.true_women["wants_no_more"], np.maximum(origin, actual.union), NEVER)

    worlds = (actual, without)
    return {
        "union": np.stack([_on_clock(w, w.union, w.union) for w in worlds]),
        "last_wanted": np.stack(
            [_on_clock(w, origin, entry, w.month > last_wanted[w.mother]) for w in worlds]
        ),
        "age": np.stack([_on_clock(w, w.birth, w.birth) for w in worlds]),
        "parity": np.stack([_in_parity(w) for w in worlds]),
    }


def averted(tally: Tally, max_parity: int | None) -> pd.DataFrame:
    totals = {
        clock: [_total(world, 12 * np.arange(first, last + 1)) for world in tally[clock]]
        for clock, (first, last) in _YEARS.items()
    }
    if max_parity is None:
        years = tally["parity"][0, 2].sum(axis=1) / 12
        max_parity = max(int(np.argmax(years < _LEAST_PARITY_YEARS)) - 1, 0)
    totals["parity"] = [_progression_total(world, max_parity) for world in tally["parity"]]
    result = pd.DataFrame(
        [(clock, *pair) for clock, pair in totals.items()],
        columns=["clock", "actual", "without_sterilization"],
    )
    return result.assign(births_averted=result["without_sterilization"] - result["actual"])


def tally_methods(tables: Tables, window: Window) -> Tally:
    """For each clock, the tally of the world as it is, then what each of `WORLDS` adds to it."""
    changes = tables.true_method_births
    if changes is None:
        raise FertsqlError("This simulation has no calendar.", "Simulate it with `calendar`.")
    happened = tables.true_births[tables.true_births["fate"] != "averted"]
    actual = _lives(tables, happened, window, NEVER)
    opens = _dates(tables.women["interview_cmc"]) - CALENDAR_MONTHS + 1
    if (actual.start < np.minimum(opens, actual.stop)).any():
        raise FertsqlError(
            f"The truth by method is known only in the calendar's {CALENDAR_MONTHS} months.",
            "Choose a window within them.",
        )
    tally = {}
    for clock, origin in {"age": actual.birth, "union": actual.union}.items():
        tallies = [_on_clock(actual, origin, origin)]
        for world in WORLDS:
            rows = changes[changes["method"] == world]
            lives = _lives(tables, rows, window, NEVER)
            tallies.append(_on_clock(lives, origin, origin, times=_dates(rows["births"])))
        tally[clock] = np.stack(tallies)
    return tally


def averted_by_method(tally: Tally) -> pd.DataFrame:
    rows = []
    for clock, edges in _METHOD_EDGES.items():
        actual, *added = (_total(world, edges) for world in tally[clock])
        rows += [(clock, w, actual, actual + a, a) for w, a in zip(WORLDS, added, strict=True)]
    return pd.DataFrame(
        rows, columns=["clock", "method", "actual", "without_method", "births_averted"]
    )


def tally_impact(tables: Tables) -> Tally:
    """By age group: births averted in three years, the use that led to them, and use today.

    That use lies nine months before the births, and a woman is grouped by her age at its middle.
    """
    women, runs, changes = tables.women, tables.calendar, tables.true_method_births
    assert runs is not None and changes is not None
    interview, weight = _dates(women["interview_cmc"]), women["weight"].to_numpy(float)
    age, first_id = interview - _dates(women["birth_cmc"]), int(women["woman_id"].iloc[0])

    def by_age(rows: pd.DataFrame, amounts: Ints | Bools, months_ago: int) -> Floats:
        woman = _dates(rows["woman_id"]) - first_id
        group = (age[woman] - months_ago) // 60
        return np.asarray(np.bincount(group, weight[woman] * amounts, 10), dtype=np.float64)

    def ago(rows: pd.DataFrame, column: str) -> Ints:
        return np.asarray(interview[_dates(rows["woman_id"]) - first_id] - _dates(rows[column]))

    worlds = []
    for world in WORLDS:
        added = changes[changes["method"] == world]
        uses = runs[runs["state"].isin(WORLDS if world == "all" else [world])]
        born, first, last = ago(added, "end_cmc"), ago(uses, "start_cmc"), ago(uses, "end_cmc")
        averted = _dates(added["births"]) * ((born >= 1) & (born <= 36))
        months = np.maximum(np.minimum(first, 45) - np.maximum(last, 10) + 1, 0)
        worlds.append(
            [by_age(added, averted, 27), by_age(uses, months, 27), by_age(uses, last == 0, 0)]
        )
    return {"worlds": np.array(worlds), "women": np.array(weight.sum())}


def impact(tally: Tally) -> dict[str, float]:
    """Births averted a year per 1,000 women, at today's use: what `impact` estimates."""
    averted, months, users = tally["worlds"].transpose(1, 0, 2)
    yearly = 12 * np.divide(averted, months, out=np.zeros_like(months), where=months > 0)
    return dict(zip(WORLDS, 1000 * (users * yearly).sum(axis=1) / tally["women"], strict=True))


def _lives(tables: Tables, births: pd.DataFrame, window: Window, last: Ints | int) -> Lives:
    women = tables.women
    interview = _dates(women["interview_cmc"])
    start = np.maximum(interview - window.farthest, window.first_cmc)
    stop = np.minimum(interview - window.nearest, window.last_cmc) + 1
    return Lives(
        weight=women["weight"].to_numpy(float),
        birth=_dates(women["birth_cmc"]),
        union=_dates(women["first_union_cmc"]),
        start=start,
        stop=np.minimum(stop, last + 1),
        mother=births["woman_id"].to_numpy(np.int64) - int(women["woman_id"].iloc[0]),
        month=_dates(births["end_cmc"]),
    )


def _on_clock(
    lives: Lives, origin: Ints, entry: Ints, counted: Bools | bool = True, times: Ints | int = 1
) -> Floats:
    start = np.maximum(lives.start, entry)
    seen = counted & _within(lives.month, start[lives.mother], lives.stop[lives.mother])
    mother = lives.mother[seen]
    weight = (lives.weight[lives.mother] * times)[seen]
    births = np.bincount(lives.month[seen] - origin[mother], weight, _MONTHS)
    observed = start < lives.stop
    first, stop = (start - origin)[observed], (lives.stop - origin)[observed]
    return np.stack([births, _exposure(first, stop, lives.weight[observed], _MONTHS)])


def _in_parity(lives: Lives) -> Floats:
    """Births, woman-months and unweighted woman-months, by parity and months in it."""
    women, span = len(lives.birth), int(_PARITY_EDGES[-1])
    counts = np.bincount(lives.mother, minlength=women)
    order = np.arange(len(lives.mother)) - (np.cumsum(counts) - counts)[lives.mother] + 1
    first_birth = np.full(women, NEVER)
    first_birth[lives.mother[order == 1]] = lives.month[order == 1]
    next_birth = np.where(order < counts[lives.mother], np.roll(lives.month, -1), NEVER)

    who = np.concatenate([np.arange(women), lives.mother])
    parity = np.concatenate([np.zeros(women, dtype=np.int64), order])
    origin = np.concatenate([lives.union, lives.month])
    close = np.concatenate([first_birth, next_birth]) - origin
    first = np.maximum(np.maximum(lives.start, lives.union)[who] - origin, 0)
    stop = np.minimum(np.minimum(lives.stop[who] - origin, close + 1), span)

    kept = np.flatnonzero((first < stop) & (parity < PARITIES))
    offset, weight = parity[kept] * span, lives.weight[who[kept]]
    first, stop, close = first[kept] + offset, stop[kept] + offset, close[kept] + offset
    cells = PARITIES * span
    rows = [
        np.bincount(close[close < stop], weight[close < stop], cells),
        _exposure(first, stop, weight, cells),
        _exposure(first, stop, np.ones(len(kept)), cells),
    ]
    return np.stack(rows).reshape(3, PARITIES, span)


def _exposure(first: Ints, stop: Ints, weight: Floats, months: int) -> Floats:
    steps = np.bincount(first, weight, months + 1) - np.bincount(stop, weight, months + 1)
    return np.cumsum(steps, dtype=np.float64)[:months].round(6)  # an empty month is exactly 0


def _rates(births: Floats, exposure: Floats, edges: Ints) -> Floats:
    events, months = (
        np.add.reduceat(row[..., : edges[-1]], edges[:-1], axis=-1) for row in (births, exposure)
    )
    return np.asarray(np.divide(events, months, out=np.zeros_like(months), where=months > 0))


def _total(tally: Floats, edges: Ints) -> float:
    return float(_rates(tally[0], tally[1], edges) @ np.diff(edges))


def _progression_total(tally: Floats, max_parity: int) -> float:
    rates = _rates(tally[0], tally[1], _PARITY_EDGES)[: max_parity + 1]
    ratios = 1 - np.prod((1 - rates) ** np.diff(_PARITY_EDGES), axis=1)
    return float(np.cumprod(ratios).sum())


def _within(month: Ints, start: Ints, stop: Ints) -> Bools:
    return (start <= month) & (month < stop)


def _dates(column: "pd.Series[int]") -> Ints:
    return np.asarray(column.to_numpy(np.int64, na_value=NEVER))
