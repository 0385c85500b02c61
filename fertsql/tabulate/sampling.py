"""The sample design: which units and strata the standard errors rest on."""

from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.compiler.inputs import Key
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.numeric.arrays import Ints
from fertsql.numeric.replication import Design
from fertsql.tabulate.levels import Levels
from fertsql.tabulate.options import ErrorMethod
from fertsql.tabulate.subgroups import named_column

METHODS = get_args(ErrorMethod)
MOST_WOMEN_AS_UNITS = 50_000
SIMPLE_RANDOM = "as if a simple random sample"  # the method that design effects compare with
_MANY_LONELY = 0.2  # of the units. Two strata alone are the usual pair, and lose little.
_NAME_UNITS = "Name the units with --psu."


@dataclass(frozen=True)
class Sampling:
    keys: tuple[Key, ...]  # a unit is known by its stratum and its number together
    units: Levels
    design: Design


def find_sampling(
    survey: Dataset, method: str | None, strata: str | None, psu: str | None
) -> Sampling | None:
    """None if no standard errors are wanted, or none can be had."""
    if method == SIMPLE_RANDOM:
        return _simple_random(survey)
    method = choose("method of standard errors", "jackknife" if method is None else method, METHODS)
    if method == "none" and (strata or psu):
        messages.note("--strata and --psu change nothing with --se none.")
    strata, psu = _column(survey, strata, "stratum"), _column(survey, psu, "psu")
    if method == "none":
        return None
    if psu is None and survey.audit.counts["interviews"] > MOST_WOMEN_AS_UNITS:
        messages.note(
            "The data name no sampling units, so standard errors rest on 1,000 arbitrary groups of "
            "women and ignore any clusters and strata.",
            _NAME_UNITS,
            topic="errors",
        )
        strata, unit = None, Key("unit", "hashed")
    else:
        if psu is None:
            messages.note(
                "The data name no sampling units, so standard errors take each woman as one and "
                "ignore any clustering.",
                _NAME_UNITS,
                topic="errors",
            )
        unit = Key(psu or "woman_id")
    keys = (Key(strata), unit) if strata else (unit,)
    orders = [survey.source.labels.get(key.column, []) for key in keys]
    units = survey.once(
        f"units of {keys}", lambda: Levels(survey.fetch(Query("distinct_keys", keys=keys)), orders)
    )
    if len(units) < 2:
        messages.warn("All the women are in one sampling unit, so there are no standard errors.")
        return None
    if units.frame.iloc[:, -1].isna().any():
        messages.note(f"Women with no value of {psu} form one more unit of their stratum.")
    if strata and method != "jackknife-dhs":
        stratum = _pooled(units.frame.iloc[:, 0])
    else:
        stratum = np.zeros(len(units), dtype=np.int64)
    return Sampling(keys, units, Design(stratum, linearized=method == "linearized"))


def describe_design(survey: Dataset) -> None:
    """Say what is odd about the survey's own strata and sampling units."""
    if survey.has("psu"):
        find_sampling(survey, None, None, None)


def _simple_random(survey: Dataset) -> Sampling:
    weighted = survey.has("weight")
    keys = (Key("woman_id"), Key("weight"))[: 1 + weighted]
    women = Levels(survey.fetch(Query("distinct_keys", keys=keys)), [()] * len(keys))
    weights = women.frame.iloc[:, 1].to_numpy(np.float64) if weighted else None
    return Sampling(keys, women, Design(np.zeros(len(women), dtype=np.int64), weights=weights))


def _column(survey: Dataset, given: str | None, standard: str) -> str | None:
    if given is None:
        return standard if survey.has(standard) else None
    if not isinstance(given, str):
        raise FertsqlError(f"--strata and --psu each name one column, not {given!r}.")
    return named_column(survey, given)


def _pooled(strata: "pd.Series[str]") -> Ints:
    """Number the strata of the sorted units, leaving none with a single unit."""
    stratum, values = pd.factorize(strata, use_na_sentinel=False)
    lonely = np.flatnonzero(np.bincount(stratum) == 1).tolist()
    if len(lonely) == 0:
        return stratum
    if len(lonely) == 1:
        (only,) = lonely
        home = only + 1 if only + 1 < len(values) else only - 1
        messages.aside(
            f"Stratum {values[only]} has one sampling unit, so for standard errors it joins "
            f"stratum {values[home]}."
        )
    else:
        home = lonely[0]
        fact = (
            f"{len(lonely):,} strata have one sampling unit each "
            f"({listing(values[lonely], 5)}), so for standard errors they are pooled."
        )
        if len(lonely) > max(2, _MANY_LONELY * len(stratum)):
            messages.warn(
                f"{fact} They are so many that the errors may be too large.", topic="errors"
            )
        else:
            messages.aside(fact)
    return np.unique(np.where(np.isin(stratum, lonely), home, stratum), return_inverse=True)[1]
