"""The standard columns of one survey's women."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.base import messages
from fertsql.sources.extracts import Extract
from fertsql.sources.mapping import approximation, covariates, matching, recoding
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import Operation, Rule
from fertsql.sources.plans import Plan
from fertsql.sources.readers.columns import RawColumns
from fertsql.sources.withholding import withholding

_DESIGN = ("weight", "stratum", "psu")  # all zeros where a survey did not record them
_DATE, _REASON = "sterilization_cmc", "sterilization_reason"


def add_women(one: Extract, plan: Plan, raw: RawColumns) -> approximation.Forms:
    """Returns the dates that are given only as years or ages."""
    columns = {"woman_id": covariates.integers(np.arange(1.0, len(raw) + 1), np.int64)}
    used, made, coarse = _chosen(plan, raw), dict[str, str](), approximation.Forms()
    if operations := [o for o in plan.operations if matching.first_filled(raw, (o.flag,))]:
        with withholding(one.refusals, "women", _REASON):
            dated = [(o, matching.first_filled(raw, o.date)) for o in operations]
            rules = [rule for _, rule in dated if rule]
            columns[_REASON], date = _sterilization(raw, dated)
            made[_REASON] = ", ".join(key for operation in operations for key in operation.when)
            if any(o.date for o in operations) and _DATE not in used:
                columns[_DATE], made[_DATE] = date, "earliest of " + ", ".join(map(str, rules))
                coarse |= approximation.coarse(raw, "women", [(_DATE, rule) for rule in rules])
    for name, rule in used.items():
        with withholding(one.refusals, "women", name):
            coarse |= approximation.coarse(raw, "women", [(name, rule)])
            values = recoding.recode(raw, rule, "women", name)
            if not (rule.optional and rule.then) or values.notna().any():
                columns[name], made[name] = values, str(rule)
    columns = {name: column for name, column in columns.items() if name not in one.refusals}
    if _DATE in used and _DATE in columns:
        undated = recoding.undated(raw, used[_DATE])
        if undated.any():  # a reason with no date is how the table says this
            reasons = columns.get(_REASON, pd.Series(None, range(len(raw)), "str")).astype("str")
            operated = (undated | columns[_DATE].notna()) & reasons.isna()
            columns[_REASON] = reasons.mask(operated, "contraceptive").astype("category")
            made.setdefault(_REASON, made[_DATE])
    order = [name for name in schema.WOMEN if name in columns]
    one.tables["women"] = pd.DataFrame(dict.fromkeys(order) | columns, copy=False)
    one.rules["women"], one.ids = made, (used["woman_id"],) if "woman_id" in used else ()
    return {place: form for place, form in coarse.items() if place[1] in columns}


def _chosen(plan: Plan, raw: RawColumns) -> dict[str, Rule]:
    """A rule for each column. A preset's column that the survey left empty stays absent."""
    used = {}
    for name, rules in plan.women.items():
        rule = matching.first_filled(raw, rules, zero_is_empty=name in _DESIGN)
        asked = plan.found.mapping.preset == OWN or not rules[0].optional
        if rule or asked or name in schema.REGISTRY["women"].required:
            used[name] = rule or rules[0]
            if used[name].note:
                messages.aside(f"{raw.file}: {used[name].note}")
    return used


def _sterilization(
    raw: RawColumns, operations: Sequence[tuple[Operation, Rule | None]]
) -> "tuple[pd.Series, pd.Series]":
    """The first operation listed that she had, unless a later one in the list came earlier."""
    reason, date = np.full(len(raw), None, dtype=object), np.full(len(raw), np.nan)
    for operation, rule in operations:
        had = matching.meets(raw, operation.when, operation.flag.codebooks)
        its_date = np.full(len(raw), np.nan)
        if rule:
            rule = replace(rule, when={**rule.when, **operation.when})
            dated = recoding.recode(raw, rule, "women", _DATE)
            its_date = dated.to_numpy(dtype=float, na_value=np.nan)
        undated = np.isnan(date) & (reason == operation.flag.value)
        first = had & (pd.isna(reason) | undated | (its_date < date))
        reason[first], date[first] = operation.flag.value, its_date[first]
    return pd.Series(reason, dtype="str").astype("category"), covariates.integers(date)
