"""The births that women would have had if a method had not protected them.

Each woman lives her calendar again in one world for each method, and in one for all. She uses what
she really used, month for month, but that world's method does nothing. Chance falls as it really
did wherever it can, so a woman who never used the method has exactly her real births. Added
pregnancies take time, and may displace real ones.
"""

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

from fertsql.numeric.arrays import Bools, Ints
from fertsql.simulation.calendars import Months
from fertsql.simulation.contraception import CALENDAR_MONTHS, FAILURE, NONE, REVERSIBLE, STATES
from fertsql.simulation.draws import chance
from fertsql.simulation.histories import (
    LIVE,
    TWINS,
    Pregnancies,
    chance_of_conceiving,
    draw_pregnancies,
)
from fertsql.simulation.sample import Women
from fertsql.simulation.settings import NEVER, Settings
from fertsql.sources.calendar.grids import named

WORLDS = (*REVERSIBLE, "female_sterilization", "all")

# By world and state, whether the state has lost its protection there.
_USELESS = np.array([[s in WORLDS and world in (s, "all") for s in STATES] for world in WORLDS])


def changed_births(
    rng: Generator,
    settings: Settings,
    women: Women,
    months: Months,
    real: Pregnancies,
    exists: Bools,
    completed: Ints,
    ids: NDArray[np.int32],
) -> pd.DataFrame:
    """The births that each world adds or, with a negative count, takes away.

    `real` includes the pregnancies that a programme removed, as these still took their time.
    """
    size, conception = len(women), real.end - real.gestation - months.opens[real.woman]
    ready = real.latest(conception < 0, real.end + real.amenorrhea + 1, size, 0)
    ready_in = np.tile(ready, (len(WORLDS), 1))  # the month from which she can conceive
    credited = np.full(size, NONE)
    pregnant_to = np.zeros(size, dtype=np.int64)
    found: list[tuple[Ints, Ints, Ints, Ints]] = []  # world, woman, month and number of births
    for step in range(CALENDAR_MONTHS):
        month, now = months.opens + step, conception == step
        # While she really was pregnant, she keeps the method with which she conceived.
        state = np.where(month <= pregnant_to, credited, months.state[:, step])
        natural = chance_of_conceiving(women, month)
        usual = chance_of_conceiving(women, month, FAILURE[state])
        waiting, luck = month < ready, rng.random(size)
        # If she could conceive and did not, only the chance that the method took away is left.
        unprotected = luck < np.where(waiting, natural, (natural - usual) / (1 - usual))
        as_usual = waiting & (luck < usual)
        mothers = real.woman[now]
        unprotected[mothers] = False
        who = np.flatnonzero(unprotected)
        wanted = month[who] < completed[who]
        added = draw_pregnancies(rng, women, who, month[who], wanted, ~wanted)
        children = _children(rng, settings, women, added)
        conceives = (ready_in[:, who] <= month[who]) & (_USELESS[:, state[who]] | as_usual[who])
        world, row = np.nonzero(conceives)
        ready_in[world, who[row]] = (added.end + added.amenorrhea + 1)[row]
        found.append((world, who[row], added.end[row], children[row]))

        happened = real.take(now)
        able = ready_in[:, mothers] <= month[mothers]
        ready[mothers] = happened.end + happened.amenorrhea + 1
        ready_in[:, mothers] = np.where(able, ready[mothers], ready_in[:, mothers])
        credited[mothers], pregnant_to[mothers] = state[mothers], happened.end
        world, row = np.nonzero(~able)
        lost = (happened.outcome == LIVE) & exists[now]
        found.append((world, mothers[row], happened.end[row], -lost[row].astype(np.int64)))

    world, woman, end, births = map(np.concatenate, zip(*found, strict=True))
    kept = np.flatnonzero(
        (births != 0) & (end <= np.minimum(women.interview, women.medical)[woman])
    )
    kept = kept[np.argsort(woman[kept], kind="stable")]
    return pd.DataFrame(
        {
            "woman_id": ids[woman[kept]],
            "method": named(world[kept], WORLDS),
            "end_cmc": end[kept].astype(np.int32),
            "births": births[kept].astype(np.int32),
        }
    )


def _children(rng: Generator, settings: Settings, women: Women, added: Pregnancies) -> Ints:
    exposed = women.treated[added.woman] & (added.end >= (settings.programme_start or NEVER))
    removed = exposed & chance(rng, settings.programme_effect, len(added))
    return np.asarray(((added.outcome == LIVE) & ~removed) * (1 + chance(rng, TWINS, len(added))))
