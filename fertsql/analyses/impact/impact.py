"""Users of contraception in a population, and the births and pregnancies that they avert."""

from collections.abc import Sequence
from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.contraception.former_users import Amenorrhea, Assumed, NaturalLevel
from fertsql.analyses.contraception.method_groups import ALL, MODERN, Groups
from fertsql.analyses.impact import current_use, scenarios, shifts
from fertsql.analyses.impact.convention import Convention
from fertsql.analyses.impact.current_use import CurrentUse
from fertsql.analyses.impact.giving_up import GivingUp
from fertsql.analyses.impact.populations import Population, PopulationLike
from fertsql.analyses.impact.scenarios import Effects, Scenario
from fertsql.analyses.impact.settings import ByName
from fertsql.analyses.impact.unmet_need import Adoption
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, choose, listing
from fertsql.numeric.arrays import Bools, Floats
from fertsql.tabulate import kit
from fertsql.tabulate.options import ThinLimits

_ALIKE = 0.15  # two comparisons that are closer than this need no explanation
_OUTCOMES = ("abortions_averted", "conventional_births_averted", "maternal_deaths_averted")
_CHANGES = {
    "change": "births_averted",
    "users_change": "users",
    "pregnancies_change": "pregnancies_averted",
}

Rows = dict[str, Bools]  # each row of the result, with the single methods in it


@kit.analysis
def impact(
    survey: kit.Dataset,
    *,
    population: Annotated[
        PopulationLike,
        "The number of women that the result covers, which the weights divide among subgroups. Or "
        "a number for each subgroup: NAME=N (in Python, also a dict), or a table with the columns "
        "of `by` and a column population. Default: per 1,000 women.",
    ] = None,
    method: Annotated[kit.Names, "The rows to give, such as 'all' or 'modern'."] = None,
    group: Groups = None,
    shift: Annotated[
        shifts.ShiftsLike, "What if: 'pill=implant:25' moves 25% of pill users to the implant."
    ] = None,
    discontinuation: Annotated[
        ByName,
        "What if: 'injectable=0.5' halves the rate at which women who still need a method give "
        "this one up without switching. A bare number applies to every reversible method.",
    ] = None,
    meet_need: Annotated[
        float | str | None,
        "What if: this per cent of the women with an unmet need adopt modern methods, in today's "
        "mix.",
    ] = None,
    months: Annotated[
        int | None,
        "The months before the interview that give users' ages and failures. Default: 36, or "
        "fewer if the calendar is short.",
    ] = None,
    amenorrhea: Amenorrhea = None,
    natural_level: NaturalLevel = None,
    pregnancy_rate: Annotated[
        float | None, "For FP2030's figures: pregnancies a year without a method. Default: 0.31."
    ] = None,
    failure: Annotated[
        ByName,
        "For FP2030's figures: pregnancies per year of use, as 0.04 or 'pill=0.055'. Default: "
        "published rates for each method.",
    ] = None,
    abortion_share: Annotated[
        float | None, "For FP2030's figures: the proportion of pregnancies that would be aborted."
    ] = None,
    mmr: Annotated[
        float | None, "For FP2030's figures: maternal deaths per 100,000 births."
    ] = None,
    thin: ThinLimits = None,
    **options: Unpack[kit.StatusOptions],
) -> pd.DataFrame:
    """Users of contraception among all women, and the births that they avert in a year.

    Returns one row for `all`, one for `modern` and one per method. `births_averted` compares users
    with women who have just stopped a method, and `against_nonusers` with non-users. Both need a
    calendar; `users` and FP2030's `pregnancies_averted` do not. With a what-if, the figures are
    those after it, and `change` is its effect on `births_averted`.
    """
    assumed = Assumed.parse(amenorrhea, natural_level)
    use = CurrentUse.tabulate(survey, {**options, "months": months, "thin": thin}, group, assumed)
    request = use.tabulation.request
    women = Population.parse(request, population)
    convention = Convention.parse(use.used, pregnancy_rate, failure, abortion_share, mmr)
    adoption = None if meet_need is None else Adoption.parse(use, meet_need)
    scenario = Scenario(shifts.parse(use, shift), adoption, GivingUp.parse(use, discontinuation))
    rows = _rows(use, kit.listed(method))
    table = _estimates(use, rows, women, convention, scenario)

    request.attrs.update(population=women.describe(request), scenario=scenario.describe())
    request.attrs["totals"] = [ALL, "modern"]
    request.attrs["simulated"] = survey.source.simulated
    if not (request.subgroups.names or request.where or group or scenario):
        known = survey.source.truth.get("impact", {})  # per 1,000 women
        request.attrs["truth"] = {name: known[name] * women.each[0] / 1000 for name in known}
    _explain(request, table)
    current_use.warn_of_unlisted(use)
    convention.note_inputs()
    shown = ["users", "births_averted", "se", "ci_low", "ci_high", "change", "change_se"]
    errors = ["pregnancies_averted_se", "pregnancies_change", "pregnancies_change_se"]
    shown += ["against_nonusers", "pregnancies_averted", *errors, *_OUTCOMES, "flag"]
    result = kit.present(request, table, shown, labels=["method"])
    if use.former:
        aside = ["se", *errors, *["ci_low", "ci_high", "against_nonusers"] * bool(scenario)]
        result.attrs["detail"] += [name for name in aside if name in result]
    result.attrs["alike"] = ["users", "against_nonusers", "pregnancies_averted"]
    return result


def _rows(use: CurrentUse, asked: Sequence[str]) -> Rows:
    """`all`, `modern`, and then the rows that have users, the most used first."""
    methods, used = use.methods, np.isin(use.names, use.used)
    row = np.array(list(methods.row.values()))
    own = {name: row == at for at, name in enumerate(methods.names) if used[row == at].any()}
    modern = np.isin(use.names, MODERN)
    if (own.pop("modern", modern) != modern).any():
        raise FertsqlError("Another row is already called modern.", "Rename the group.")
    users = use.all_users
    rows = {ALL: np.ones_like(modern), "modern": modern}
    rows |= dict(sorted(own.items(), key=lambda item: -users[item[1]].sum()))
    return {name: rows[name] for name in (choose("method", one, rows) for one in asked or rows)}


def _estimates(
    use: CurrentUse, rows: Rows, women: Population, convention: Convention, scenario: Scenario
) -> pd.DataFrame:
    per_user = convention.per_user(use.names)
    has_modern = np.array([np.isin(use.names, MODERN)[row].any() for row in rows.values()])

    def joined(values: Floats) -> Floats:
        return np.stack([values[..., row].sum(axis=-1) for row in rows.values()], axis=-1)

    def figures(totals: kit.Totals, effects: Effects) -> kit.Estimates:
        size = women.women(totals)
        users, years = map(joined, use.cases(totals))
        averted = np.where((years > 0) | (users == 0), size * joined(effects.averted), np.nan)
        pregnancies = size * joined(effects.users * per_user)
        return {
            "users": size * joined(effects.users),
            "births_averted": averted[0],
            "against_nonusers": averted[1],
            "pregnancies_averted": np.where(has_modern, pregnancies, np.nan),
        }

    def statistic(totals: kit.Totals) -> kit.Estimates:
        now = scenarios.today(use, totals)
        found = before = figures(totals, now)
        if scenario:
            found = figures(totals, scenario.effects(use, totals, now))
            found |= {change: found[name] - before[name] for change, name in _CHANGES.items()}
        found |= convention.outcomes(found["pregnancies_averted"])
        level = use.former.level(totals)[..., 0] if use.former else np.nan
        return found | {"natural_level": np.broadcast_to(level, found["users"].shape)}

    def counts(totals: kit.Totals) -> dict[str, Any]:
        users, years = map(joined, use.cases(totals))
        found = {"flag": kit.FEW_WOMEN.flags(users), "unweighted_users": users.astype(np.int64)}
        if use.former:
            found |= use.former.counts(totals, use.tabulation.request.thin.flags(years))
        return found | {"women": women.women(totals) + 0 * users, "unweighted_years_of_use": years}

    return kit.estimate(
        scenario.beside(women.beside(use.tabulation)),
        statistic,
        rows={"method": list(rows)},
        headline="births_averted",
        counts=counts,
        limits=dict.fromkeys(("users", "pregnancies_averted", *_OUTCOMES), kit.POSITIVE),
    )


def _explain(request: kit.Request, table: pd.DataFrame) -> None:
    said = f"The figures are for one year, {request.attrs['population']}."
    if scenario := request.attrs["scenario"]:
        said += f" They are those after this change: {scenario}."
    whole = table[(table["method"] == table["method"].iloc[0]) & table["births_averted"].notna()]
    if whole.empty or request.difference:
        messages.note(said)
        return
    said += " births_averted takes users to be as fertile as women who have just stopped a method"
    levels = whole["natural_level"].unique()
    messages.note(said + (f" (natural_level {levels[0]:.3f})." if len(levels) == 1 else "."))
    unknown = table[(table["unweighted_years_of_use"] == 0) & (table["unweighted_users"] > 0)]
    if len(unknown):
        messages.note(
            "Some methods have users now but no use in the window, so their births averted are "
            f"empty there, and are not in the totals: {listing(unknown['method'].unique(), 5)}."
        )
    if not scenario:
        _compare(whole["births_averted"].sum(), whole["against_nonusers"].sum())


def _compare(former: float, other: float) -> None:
    if other < (1 - _ALIKE) * former:
        messages.aside(
            "against_nonusers is lower, because non-users include women who have no partner or "
            "cannot conceive, and so have fewer births than users would have."
        )
    elif other > (1 + _ALIKE) * former:
        messages.aside(
            "against_nonusers is higher, because non-users, many of whom want a child now, have "
            "more births here than women who have just stopped a method."
        )
