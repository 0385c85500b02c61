"""Live the lives of one batch of women and interview them: the survey's tables and the truth's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

from fertsql import schema
from fertsql.numeric.arrays import Bools, Ints
from fertsql.simulation import calendars, kin, needs
from fertsql.simulation.contraception import STATES, STERILIZED, Choices
from fertsql.simulation.counterfactuals import changed_births
from fertsql.simulation.draws import chance
from fertsql.simulation.histories import LIVE, Histories, Pregnancies, draw_histories
from fertsql.simulation.operations import draw_operations
from fertsql.simulation.sample import LABELS, Units, Women, draw_women
from fertsql.simulation.settings import NEVER, Settings

FATES = ("reported", "omitted", "averted")
CATEGORIES: dict[str, Sequence[str]] = {
    **LABELS,
    "sterilization_reason": schema.STERILIZATION_REASONS,
    "method": schema.METHODS,
    "outcome": schema.OUTCOMES,
    "sex": schema.SEXES,
    "fate": FATES,
    **needs.CATEGORIES,
}
NULLABLE = {
    **dict.fromkeys(["first_union_cmc", "sterilization_cmc", "medical_cmc"], "Int32"),
    **dict.fromkeys(["ideal_children", "months_pregnant", "age_at_death_months"], "Int32"),
    **dict.fromkeys(["age_at_death_days", "death_cmc", "last_period_number"], "Int32"),
    "period_returned": "boolean",
    **dict.fromkeys(["wants_more", "last_birth_wanted", "alive", "external_cause"], "boolean"),
}
_METHOD_MIX = {
    "iud": 0.34,
    "pill": 0.25,
    "periodic_abstinence": 0.22,
    "withdrawal": 0.07,
    "condom": 0.04,
    "other_modern": 0.04,
    "injectable": 0.02,
    "other_traditional": 0.02,
}
_METHOD_OF_STATE = np.array(
    [schema.METHODS.index(s if s in schema.METHODS else "none") for s in STATES]
)
_MONTHS_TO_NOTICE_STERILITY = 48
_ABSTINENCE_MONTHS = 2  # after a birth, on average; it is reported, and delays no conception


class Tables(NamedTuple):
    women: pd.DataFrame
    pregnancies: pd.DataFrame
    true_women: pd.DataFrame
    true_births: pd.DataFrame
    calendar: pd.DataFrame | None = None
    true_method_births: pd.DataFrame | None = None
    siblings: pd.DataFrame | None = None


def draw_batch(rng: Generator, settings: Settings, units: Units, first: int, size: int) -> Tables:
    women = draw_women(rng, units, first, size)
    choices = Choices(rng, women.interview) if settings.calendar else None
    histories = draw_histories(rng, women, choices, settings.selection)
    noticed = np.maximum(women.sterility, women.first_union) + _MONTHS_TO_NOTICE_STERILITY
    infecund = np.minimum(noticed, women.medical) <= women.interview
    satisfied = histories.completed <= women.interview
    operation = draw_operations(rng, settings, women, histories, satisfied | infecund)
    sterilized = operation < NEVER

    every = histories.pregnancies
    male = chance(rng, 0.512, len(every))
    exists = ~_prevented(rng, settings, women, every)
    ended = exists & (every.end <= women.interview[every.woman])
    averted = every.end > operation[every.woman]
    alive = every.end + every.death_age > women.interview[every.woman]
    omitted = settings.omit_infant_deaths & ~alive & (every.death_age < 12)
    reported = ended & ~averted & ~omitted
    born = ended & (every.outcome == LIVE)

    ids = np.arange(first + 1, first + size + 1, dtype=np.int32)
    medical = ~sterilized & (women.medical <= women.interview)
    answers = {
        "sterilization_cmc": _integers(np.minimum(operation, women.medical), sterilized | medical),
        "sterilization_reason": _text("sterilization_reason", medical, sterilized | medical),
        **_preferences(rng, women, every, reported & born, alive, satisfied | sterilized),
        "fecund": sterilized | ~infecund,
        **_status(rng, women, histories, exists & ~averted, sterilized, infecund),
    }
    true_women = {
        "woman_id": ids,
        "fecundity": women.fecundity.round(2).astype(np.float32),
        "wants_no_more": satisfied | infecund | sterilized,
        "medical_cmc": _integers(women.medical, women.medical <= women.interview),
    }
    true_births = {
        "woman_id": ids[every.woman[born]],
        "end_cmc": every.end[born].astype(np.int32),
        "fate": _text("fate", np.where(averted, 2, omitted)[born]),
        "wanted": every.wanted[born],
        "dies_in_infancy": every.death_age[born] < 12,
    }
    tables = Tables(
        _women_table(settings, units, women, ids, answers),
        _pregnancies_table(every.take(reported), ids, male[reported], alive[reported]),
        pd.DataFrame(true_women),
        pd.DataFrame(true_births),
    )
    last_birth = every.latest(reported & born, every.end, size, -NEVER)
    has_used = np.bincount(every.woman[every.failure], minlength=size) > 0
    if choices:
        has_used[np.concatenate([spells.woman for spells in choices.spells])] = True
        months = calendars.Months.of(women, choices.spells, operation)
        told = months.with_pregnancies(every.take(exists & ~averted & ~omitted))
        current = np.where(sterilized, STERILIZED, told.state[:, -1])
        tables.women["method"] = _text("method", _METHOD_OF_STATE[current])
        abstaining = women.interview - last_birth < rng.gamma(3, _ABSTINENCE_MONTHS / 3, size)
        tables.women["abstaining"] = abstaining & ~tables.women["pregnant"]
        lived = every.take(~averted)
        changes = changed_births(
            rng, settings, women, months, lived, exists[~averted], histories.completed, ids
        )
        tables = tables._replace(calendar=told.table(ids), true_method_births=changes)
    if settings.siblings:
        deaths = tables.pregnancies["age_at_death_months"]
        tables.pregnancies["age_at_death_days"] = kin.days_at_death(rng, deaths)
        tables = tables._replace(siblings=kin.siblings(rng, women, ids))
    own = rng.spawn(1)[0]  # draws of their own, so that they change no other answer
    planned = needs.planning(own, every)
    tables.pregnancies["birth_planning"] = _text(
        "birth_planning", planned[reported], born[reported]
    )
    last, current = (every.latest(rows, planned, size, -1) for rows in (reported & born, ~ended))
    described = tables.women.assign(
        **needs.answers(own, tables.women, last_birth, has_used),
        pregnancy_planning=_text(
            "pregnancy_planning", current, tables.women["pregnant"].to_numpy()
        ),
        last_birth_planning=_text("last_birth_planning", last),
    )
    return tables._replace(women=described)


def _prevented(rng: Generator, settings: Settings, women: Women, every: Pregnancies) -> Bools:
    """The programme removes pregnancies at random and moves no other, so its effect is exact."""
    luck = rng.random(len(every))
    if settings.programme_start is None:
        return np.zeros(len(every), dtype=bool)
    second_twin = (np.diff(every.woman, prepend=-1) == 0) & (np.diff(every.end, prepend=-1) == 0)
    luck = luck[np.arange(len(every)) - second_twin]
    exposed = women.treated[every.woman] & (every.end >= settings.programme_start)
    return np.asarray(exposed & (luck < settings.programme_effect))


def _preferences(
    rng: Generator, women: Women, every: Pregnancies, births: Bools, alive: Bools, enough: Bools
) -> dict[str, object]:
    size = len(women)
    living = np.bincount(every.woman[births & alive], minlength=size)
    last_wanted = every.latest(births, every.wanted.astype(np.int64), size, -1)
    # Some will not name an ideal below the family they have, and some name no number.
    ideal = np.where(chance(rng, 0.3, size), np.maximum(women.ideal, living), women.ideal)
    numeric = chance(rng, 0.97, size)
    # A woman is undecided only if her other answers give her away, so nobody is misclassified.
    seems_enough = (last_wanted == 0) | (numeric & (living >= ideal))
    undecided = chance(rng, 0.04, size) & (seems_enough == enough)
    return {
        "wants_more": _flags(~enough, ~undecided),
        "last_birth_wanted": _flags(last_wanted == 1, last_wanted >= 0),
        "ideal_children": _integers(ideal, numeric),
    }


def _status(
    rng: Generator,
    women: Women,
    histories: Histories,
    real: Bools,
    sterilized: Bools,
    infecund: Bools,
) -> dict[str, object]:
    size, every = len(women), histories.pregnancies
    ended = every.end <= women.interview[every.woman]
    conception = every.latest(real & ~ended, every.end - every.gestation, size, NEVER)
    pregnant = conception < women.interview
    born = real & ended & (every.outcome == LIVE)
    last_birth = every.latest(born, every.end, size, -NEVER)
    menses = every.latest(born, every.end + every.amenorrhea, size, -NEVER)
    amenorrheic = women.interview < menses

    # After a birth, a method is taken up ahead of need by some of those who used one before.
    early = (women.interview > last_birth + 1) & chance(rng, 0.8, size)
    using = histories.using & women.in_union(np.arange(size), women.interview)
    using &= ~pregnant & ~infecund & (early | ~amenorrheic)
    codes = [schema.METHODS.index(name) for name in _METHOD_MIX]
    method = rng.choice(codes, size, p=list(_METHOD_MIX.values()))
    method[~using] = schema.METHODS.index("none")
    method[sterilized] = schema.METHODS.index("female_sterilization")
    return {
        "pregnant": pregnant,
        "months_pregnant": _integers(women.interview - conception, pregnant),
        "method": _text("method", method),
        "amenorrheic": amenorrheic,
    }


def _women_table(
    settings: Settings,
    units: Units,
    women: Women,
    ids: NDArray[np.int32],
    answers: dict[str, object],
) -> pd.DataFrame:
    columns = {
        "woman_id": ids,
        "birth_cmc": women.birth.astype(np.int32),
        "interview_cmc": women.interview.astype(np.int32),
        "weight": units.weight[women.unit],
        "stratum": units.stratum[women.unit].astype(np.int32),
        "psu": units.psu[women.unit].astype(np.int32),
        "first_union_cmc": _integers(women.first_union, women.first_union <= women.interview),
        "in_union": women.in_union(np.arange(len(women)), women.interview),
        **answers,
        "residence": _text("residence", women.rural),
        "region": _text("region", units.domain[women.unit] // 2),
        "education": _text("education", women.education),
    }
    if settings.programme_start is not None:
        columns["programme"] = _text("programme", women.treated)
    return pd.DataFrame(columns)


def _pregnancies_table(
    told: Pregnancies, ids: NDArray[np.int32], male: Bools, alive: Bools
) -> pd.DataFrame:
    live = told.outcome == LIVE
    return pd.DataFrame(
        {
            "woman_id": ids[told.woman],
            "end_cmc": told.end.astype(np.int32),
            "outcome": _text("outcome", told.outcome),
            "gestation_months": told.gestation.astype(np.int32),
            "sex": _text("sex", ~male, live),
            "alive": _flags(alive, live),
            "age_at_death_months": _integers(told.death_age, ~alive),
            "wanted": told.wanted,
            "contraceptive_failure": told.failure,
        }
    )


def _integers(values: Ints, known: Bools) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(values.astype(np.int32), ~known)


def _flags(values: Bools, known: Bools) -> pd.arrays.BooleanArray:
    return pd.arrays.BooleanArray(values, ~known)


def _text(column: str, codes: Ints | Bools, known: Bools | bool = True) -> "pd.Categorical[str]":
    masked = np.where(known, codes, -1).astype(np.int8)
    return pd.Categorical.from_codes(masked, pd.Index(CATEGORIES[column]))
