"""Births averted by cohorts of 1,000 acceptors, and the potential fertility behind them."""

from collections.abc import Sequence
from itertools import product
from typing import Annotated, Unpack

import numpy as np
import pandas as pd

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.ranges import Range, several
from fertsql.base.results import analysis
from fertsql.models.continuation import lookup
from fertsql.models.methods import Lookup, Method, displaced_use, own_method, parse_method
from fertsql.models.options import Continuation, Otherwise, PotentialOptions, Share, Substitution
from fertsql.models.schedules import load_schedule
from fertsql.numeric import acceptors as model
from fertsql.numeric.arrays import ratio

Age = float | str

_YEARS = Range(1, 45, "years since acceptance", whole=True)
_DEFAULT_METHOD = "sterilization"


@analysis
def acceptors(
    *,
    age: Annotated[
        Age | Sequence[Age], 'The age at acceptance. 30, 32 and "30-34" all name the group 30-34.'
    ],
    method: Annotated[
        str | Sequence[str] | None,
        "The method: sterilization (the default), iud, pill or 'START,RATE' (the proportion who "
        "start, and the yearly rate of stopping).",
    ] = None,
    start: Annotated[
        Share, "The proportion of acceptors who start. Default: the method's, or else 1."
    ] = None,
    discontinuation: Annotated[
        Share, "The yearly rate of stopping, such as 0.25 or 25%. Default: the method's."
    ] = None,
    years: Annotated[
        int | None, "How many years to follow. Default: to the end of childbearing."
    ] = None,
    base: Annotated[
        str | None,
        "Add an index that compares births averted with those of this method (100). With "
        "`base_age` alone, the method is sterilization.",
    ] = None,
    base_age: Annotated[
        Age | None, "Add an index that compares births averted with those at this age (100)."
    ] = None,
    otherwise: Otherwise = None,
    substitution: Substitution = None,
    continuation: Continuation = None,
    **options: Unpack[PotentialOptions],
) -> pd.DataFrame:
    """Births averted per 1,000 acceptors (Nortman 1980): a row per age, method and year."""
    named = lookup(continuation, options.get("where"))
    methods = _methods(method, start, discontinuation, named)
    fertility, shares = load_schedule(options, surveyed=continuation is not None)
    groups = list(dict.fromkeys(fertility.group(each, "--age") for each in several(age)))
    if not groups:
        raise FertsqlError("Give at least one age at acceptance, such as --age 30.")
    left = max(map(fertility.years_left, groups))
    horizon = left if years is None else int(_YEARS.check("--years", years))
    rates = fertility.potential(horizon)
    displaced = displaced_use(otherwise, substitution, horizon, named)
    indexed = base is not None or base_age is not None
    base = _DEFAULT_METHOD if base is None else base
    standard = parse_method(base, "--base", named) if indexed else None
    base_group = None if base_age is None else fertility.group(base_age, "--base-age")

    def cohort(group: int, chosen: Method) -> pd.DataFrame:
        year = np.arange(1, horizon + 1)
        use = chosen.use(horizon)
        averted = use * rates[group]
        rows = pd.DataFrame({"age": fertility.label(group), "method": chosen.name, "year": year})
        rows["months"] = 12 * year
        rows["use"] = use
        rows["potential_fertility"] = rates[group]
        rows["births_averted"] = averted
        rows["cumulative_births_averted"] = averted.cumsum()
        if otherwise is not None:
            rows["net_births_averted"] = (use - displaced) * rates[group]
            rows["cumulative_net_births_averted"] = rows["net_births_averted"].cumsum()
        other = group if base_group is None else base_group
        if standard:
            reference = standard.use(horizon) * rates[other]
            rows["index"] = 100 * ratio(averted.cumsum(), reference.cumsum())
            rows["break_even"] = ratio(standard.use(horizon), use)
        if shares is not None:
            rows["share_of_women"] = shares[group]
            rows["weighted_births_averted"] = shares[group] * averted.cumsum()
            if indexed:
                rows["weighted_index"] = rows["index"] * ratio(shares[group], shares[other])
        rows["start"] = chosen.start
        rows["discontinuation"] = chosen.discontinuation
        rows["mean_duration"] = model.mean_duration(chosen.start, chosen.discontinuation)
        if continuation is not None:
            rows["failures"] = 10 * chosen.failure_rate * chosen.use_within(horizon)
            rows["failure_rate"] = chosen.failure_rate
            rows["acceptors_median_age"] = chosen.median_age
            rows["acceptors_living_children"] = chosen.living_children
        return rows

    if any(each.discontinuation == 0 for each in methods):
        messages.note(
            "With no discontinuation, use never ends, so mean_duration is left empty.",
            columns=["mean_duration"],
        )
    result = pd.concat([cohort(*pair) for pair in product(groups, methods)], ignore_index=True)
    result.attrs["labels"] = ["age", "method", "year"]
    result.attrs["unnamed"] = [each.name for each in methods if each.unnamed]
    result.attrs["detail"] = ["start", "discontinuation", "mean_duration"]
    if continuation is not None:
        result.attrs["detail"] += ["months", *result.loc[:, "failure_rate":]]
    if len(methods) == 1:
        result.attrs["detail"] += ["method"]
    if standard:
        aged = "the same age" if base_group is None else f"ages {fertility.label(base_group)}"
        result.attrs["base"] = f"{standard.name} at {aged}"
        result.attrs["detail"] += ["potential_fertility", "births_averted"]
    return result


@analysis
def potential(
    *,
    years: Annotated[int, "How many years from acceptance to show."] = 6,
    **options: Unpack[PotentialOptions],
) -> pd.DataFrame:
    """Acceptors' potential births per 1,000, by age and year (Nortman's Appendix Table).

    With `married`, also each age group's share of married women and of their births.
    """
    horizon = int(_YEARS.check("--years", years))
    fertility, shares = load_schedule(options)
    starts = fertility.edges[:-1]
    shown = (starts >= fertility.span[0]) & (starts < fertility.span[1])
    result = pd.DataFrame({"age": [fertility.label(group) for group in range(len(starts))]})
    result["rate_per_1000"] = fertility.rates
    result["percent_sterile"] = np.round(100 * fertility.sterile, 12)
    result[[f"year_{year + 1}" for year in range(horizon)]] = fertility.potential(horizon)
    if shares is not None:
        births = ratio(shares * fertility.rates, np.asarray(shares @ fertility.rates))
        result["share_of_women"] = shares
        result["share_of_births"] = births
        result["share_of_births_from_age"] = births[::-1].cumsum()[::-1]
        shown |= shares > 0
        for group in np.flatnonzero(shown):
            fertility.doubt(int(group))
    result = result[shown].reset_index(drop=True)
    result.attrs["labels"] = ["age"]
    return result


def _methods(
    method: str | Sequence[str] | None, start: Share, discontinuation: Share, named: Lookup
) -> list[Method]:
    methods = [parse_method(text, "--method", named) for text in several(method)]
    if start is None and discontinuation is None:
        return list(dict.fromkeys(methods)) or [parse_method(_DEFAULT_METHOD, "--method", named)]
    if not methods and discontinuation is None:
        raise FertsqlError(
            "--start needs --discontinuation, the rate per year (0 for none), or a --method."
        )
    changed = []
    for usual in methods or [Method("", 1, 0, unnamed=True)]:
        own = own_method(
            usual.start if start is None else start,
            usual.discontinuation if discontinuation is None else discontinuation,
            ("--start", "--discontinuation"),
        )
        if not usual.unnamed:
            name = f"{usual.name} {own.name}"
            own = usual._replace(name=name, start=own.start, discontinuation=own.discontinuation)
        changed.append(own)
    return list(dict.fromkeys(changed))
