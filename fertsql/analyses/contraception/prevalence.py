"""Per cent sterilized, and contraceptive prevalence by method (Table 1 of both papers)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql import schema
from fertsql.analyses.contraception.method_groups import TRADITIONAL
from fertsql.base import messages
from fertsql.base.errors import choose, listing
from fertsql.schema.requirements import NO_BIRTHS, Need
from fertsql.tabulate import kit, status_rows
from fertsql.tabulate.population import MARRIED, status_need

STERILIZED = "sterilized"
_FEMALE = "female_sterilization"
_NOT_ASKED, _NONE = "", "none"
_MODERN = [name for name in schema.METHODS if name not in (_NONE, *TRADITIONAL)]
_SUMS = {name: kit.Sum(name) for name in ("women", "all_women", STERILIZED)}


@dataclass(frozen=True)
class _Row:
    method: str
    kind: str
    users: status_rows.Pick
    women: status_rows.Pick


@kit.analysis
def prevalence(
    survey: kit.Dataset,
    *,
    method: Annotated[
        kit.Names,
        "The rows to give: sterilized, any_method, modern_methods, other_methods, other_efficient "
        "or a method's name. Default: all.",
    ] = None,
    **options: Unpack[kit.PopulationOptions],
) -> pd.DataFrame:
    """Per cent sterilized and per cent using each method, by default of women in a union.

    Returns one row per method or group of methods, with its `percent` and standard error. With
    `by`, `share` is the subgroup's per cent of the women, among the subgroups that differ only in
    the last column.
    """
    asked = kit.listed(method)
    needs = _needs(survey, asked)
    request = kit.Request.parse(
        survey, options, "Contraceptive use", needs=[*needs, NO_BIRTHS], denominators=MARRIED
    )
    cells = kit.tabulate(request, "prevalence_counts", _SUMS, factors=True, staged=True)
    if not cells.headcount("women"):
        raise request.population.nobody()
    cells = status_rows.occupied(cells, "women")
    rows = _rows(cells, needs, asked)
    everyone = np.ones_like(rows[0].women[1])
    picks = {
        "users": [row.users for row in rows],
        "women": [row.women for row in rows],
        "everyone": [("all_women", everyone)] * len(rows),
    }
    table = status_rows.as_rows(cells, picks)
    table, statistic, limits = status_rows.percents(table, "users", "women", shared="everyone")

    def counts(totals: kit.Totals) -> dict[str, Any]:
        flag = kit.FEW_WOMEN.flags(totals.unweighted("women"))
        return totals.sizes("users", "women") | {"flag": flag}

    names = {"method": [row.method for row in rows], "kind": [row.kind for row in rows]}
    estimates = kit.estimate(
        table, statistic, rows=names, headline="percent", counts=counts, limits=limits
    )
    shown = ["percent", "se", "ci_low", "ci_high", "share", "unweighted_women", "flag"]
    result = kit.present(table.request, estimates, shown, labels=["method"])
    result.attrs["totals"] = [row.method for row in rows if row.kind != "method"]
    result.attrs["repeats"] = [] if asked else [("method", STERILIZED, _FEMALE)]
    return result


def _needs(survey: kit.Dataset, asked: Sequence[str]) -> list[Need]:
    """What the rows that were asked for need, or else what the data have."""
    status = status_need(survey)
    if asked:
        return [status if str(name).strip().lower() == STERILIZED else "method" for name in asked]
    if not survey.has("method"):
        if not survey.holds(status):
            return [(status, "method")]
        messages.note("The data have no methods of contraception, so only sterilization is shown.")
        return [status]
    return [status, "method"] if survey.holds(status) else ["method"]


def _rows(cells: kit.Tabulation, needs: Sequence[Need], asked: Sequence[str]) -> list[_Row]:
    found = cells.stages
    rows = []
    if set(needs) - {"method"}:
        everyone = np.ones(len(found), dtype=bool)
        rows.append(_Row(STERILIZED, "status", (STERILIZED, everyone), ("all_women", everyone)))
    if "method" in needs:
        answered = ~found.isin([_NOT_ASKED])
        if unasked := int(cells.sums["women"].counts[:, :, ~answered].sum()):
            messages.warn(f"Women whose method is unknown are left out of method use: {unasked:,}.")
        unlisted = [name for name in found[answered] if name not in schema.METHODS]
        if unlisted:
            messages.warn(
                f"These methods are not known to be modern, so they count only under any method "
                f"and other methods: {listing(unlisted)}.",
                "--mapping can give them standard names.",
            )
        methods = [name for name in (*schema.METHODS, *unlisted) if name != _NONE]
        groups = {
            "any_method": methods,
            "modern_methods": _MODERN,
            "other_methods": [name for name in methods if name != _FEMALE],
            "other_efficient": [name for name in _MODERN if name != _FEMALE],
        }
        listed = [(name, "group", members) for name, members in groups.items()]
        listed += [(name, "method", [name]) for name in methods if asked or name in found]
        rows += [
            _Row(name, kind, ("women", found.isin(members)), ("all_women", answered))
            for name, kind, members in listed
        ]
    if not asked:
        return rows
    known = [STERILIZED, *(row.method for row in rows)]
    names = dict.fromkeys(choose("method", name, known) for name in asked)
    return [row for name in names for row in rows if row.method == name]
