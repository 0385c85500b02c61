"""What a survey asks for unmet need. The answers fit each woman's life, and do not bear on it."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.random import Generator

from fertsql.numeric.arrays import Bools, Ints
from fertsql.schema import need
from fertsql.simulation.draws import chance
from fertsql.simulation.histories import Pregnancies
from fertsql.simulation.settings import NEVER

CATEGORIES = {name: column.choices for name, column in need.COLUMNS.items() if column.choices}
CATEGORIES["birth_planning"] = need.PLANNING
_THEN, _LATER, _NO_MORE = range(3)
_MISTIMED = 0.12  # of the wanted pregnancies that began with no method
_WAITING = (0.75, 0.2)  # want to wait two years: if pregnant or with a child under two, if not
_ACTIVE = (0.85, 0.15, 0.04)  # had sex in the last 30 days: in a union, formerly in one, never
_FORMER_USERS = 0.35  # of those ever in a union, beside the users that the survey shows


def planning(rng: Generator, every: Pregnancies) -> Ints:
    """When she wanted each pregnancy, as a place in `need.PLANNING`."""
    early = every.failure | chance(rng, _MISTIMED, len(every))
    return np.where(every.wanted, np.where(early, _LATER, _THEN), _NO_MORE)


def answers(
    rng: Generator, women: pd.DataFrame, last_birth: Ints, has_used: Bools
) -> dict[str, Any]:
    """`women` has her other answers, and `last_birth` is -NEVER if she has had none."""
    size, since_birth = len(women), women["interview_cmc"].to_numpy() - last_birth
    married, pregnant, amenorrheic, fecund = (
        women[name].to_numpy(bool) for name in ("in_union", "pregnant", "amenorrheic", "fecund")
    )
    using, wed = women["method"] != "none", women["first_union_cmc"].notna()
    waiting = using | chance(rng, np.where(pregnant | (since_birth < 24), *_WAITING), size)
    active = chance(rng, np.select([married, wed], _ACTIVE[:2], _ACTIVE[2]), size)
    active &= ~women.get("abstaining", pd.Series(False, women.index))
    has_used = has_used | using | (wed & chance(rng, _FORMER_USERS, size))
    menopause = ~fecund & (women["interview_cmc"] - women["birth_cmc"] >= 45 * 12)
    months_pregnant = women["months_pregnant"].to_numpy(int, na_value=0)
    number = np.where(pregnant, months_pregnant, rng.integers(0, 30, size)).astype(np.int32)
    texts: dict[str, dict[str, Any]] = {
        "child_desire": {
            "sterilized": women["method"] == "female_sterilization",
            "infecund": ~fecund,
            "undecided": women["wants_more"].isna(),
            "no_more": ~women["wants_more"].to_numpy(bool, na_value=True),
            "unsure_when": chance(rng, np.where(married, 0.04, 0.5), size),
            "later": waiting | ~married,
            "soon": True,
        },
        "past_method_use": {"ever": has_used, "never": True},
        "last_intercourse": {
            "recent": active,
            "earlier": wed | pregnant | has_used | (last_birth > -NEVER),
            "never": True,
        },
        "last_period_unit": {
            "months": pregnant,
            "before_last_birth": amenorrheic,
            "menopause": menopause,
            "days": True,
        },
        "infecund_reason": {"menopause": menopause & ~using, "other": ~using},
    }
    return {
        **{name: _first_true(CATEGORIES[name], tests) for name, tests in texts.items()},
        "period_returned": pd.arrays.BooleanArray(~amenorrheic, since_birth >= 60),
        "last_period_number": pd.arrays.IntegerArray(
            number, np.asarray(~pregnant & (amenorrheic | menopause))
        ),
    }


def _first_true(choices: tuple[str, ...], tests: dict[str, Any]) -> "pd.Categorical[str]":
    held = [np.asarray(test) for test in tests.values()]
    codes = np.select(held, list(map(choices.index, tests)), -1)
    return pd.Categorical.from_codes(codes, pd.Index(choices))
