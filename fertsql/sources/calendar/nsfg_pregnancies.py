"""NSFG's pregnancy file, laid out on the months of the method history."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from fertsql.sources.calendar import grids
from fertsql.sources.extracts import Extract
from fertsql.sources.mapping import covariates
from fertsql.sources.mapping.dates import FIRST_YEAR
from fertsql.sources.readers.columns import Array, Mask

OUTCOMES = ("live_birth", "abortion", "stillbirth", "miscarriage")

_OUTCOME_CODES = {1: 0, 2: 1, 3: 2, 4: 3, 5: 3}  # 5 is ectopic, and 6 a current pregnancy
_DENYING, _SEEKING = ("stopduse", "whatmeth01"), ("whystopd", "resnouse")
_NEEDED = {"caseid", "datecon", "datend", "outcome", *_DENYING, *_SEEKING}


@dataclass(frozen=True)
class Pregnancies:
    """Grids of women by months."""

    conceived: Mask
    denied: Mask  # she says that she was using no method then
    undenied: Mask  # both hold if she gives two pregnancies of one month different answers
    sought: Mask
    pregnant: Mask  # the months after a conception
    outcome: Array  # a position in OUTCOMES, in a pregnancy's last month
    last_earlier: Array  # for each woman, the last end of a pregnancy before the calendar

    @classmethod
    def read(cls, one: Extract, origin: Array, width: int) -> Self | None:
        """None if the file does not give months: from 2015 the public files give years."""
        table = one.found.history.table
        if not table.positions.keys() >= _NEEDED:
            return None
        raw = grids.standard(one, table.read(table.positions.keys() & {*_NEEDED, "cmprgbeg"}))
        woman = grids.women_of(one, covariates.key(raw, raw.columns["caseid"]))
        raw, woman = raw.take(np.flatnonzero(woman >= 0)), woman[woman >= 0]
        recoded, reported = grids.numbers(raw, "datecon"), grids.numbers(raw, "cmprgbeg")
        if ((recoded >= FIRST_YEAR) & (recoded < 9000)).any():
            return None
        conception = np.where(np.abs(reported - recoded) <= 1, reported, recoded) - origin[woman]
        ended = grids.numbers(raw, "datend")
        last, shape = np.nan_to_num(ended - origin[woman], nan=width), (len(origin), width)

        def conceptions(chosen: Mask) -> Mask:
            return grids.painted(shape, woman[chosen], conception[chosen], conception[chosen])

        def says(*keys: str) -> Mask:
            said: Mask = np.any([grids.numbers(raw, key) == 1 for key in keys], axis=0)
            return said

        denied = says(*_DENYING)
        pregnant = grids.painted(shape, woman, conception + 1, last)
        outcome = np.full(shape, -1, dtype=np.int8)
        for code, ours in reversed(_OUTCOME_CODES.items()):
            chosen = grids.numbers(raw, "outcome") == code
            ends = grids.painted(shape, woman[chosen], last[chosen], last[chosen])
            outcome[ends & pregnant] = ours
        earlier = np.full(len(origin), np.nan)
        np.fmax.at(earlier, woman[last < 0], ended[last < 0])
        return cls(
            conceptions(~np.isnan(conception)),
            conceptions(denied),
            conceptions(~denied),
            conceptions(says(*_SEEKING)),
            pregnant,
            outcome,
            earlier,
        )
