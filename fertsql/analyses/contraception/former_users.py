"""What users' fertility would be without a method, from women who have just stopped one."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from fertsql.analyses.contraception import calendar_facts, model_inputs
from fertsql.analyses.contraception.credited_cells import CreditedCells
from fertsql.base import messages
from fertsql.base.names import flag
from fertsql.base.ranges import Range
from fertsql.compiler import catalog
from fertsql.compiler.query import Query
from fertsql.numeric import decrements
from fertsql.numeric.arrays import Floats, or_zero, ratio
from fertsql.tabulate import kit
from fertsql.tabulate.thinness import FEW_STOPS

Amenorrhea = Annotated[
    float | None, "Mean months of amenorrhea after a birth. Default: the survey's own, or else 3."
]
NaturalLevel = Annotated[
    float | None,
    "Users' fertility without a method, as a multiple of natural fertility. Default: that of "
    "former users, in each subgroup.",
]

NO_REASONS = (
    "The calendar holds no reasons for stopping, so a failure cannot be told from a quick "
    "conception after a stop."
)
NO_STOPS = "No woman stopped a method early enough to be followed as a former user."
GIVE_LEVEL = "Give the --natural-level of a similar survey."
_UNITS = {"amenorrhea": "months", "natural_level": "a multiple of natural fertility"}
_WAITS = kit.Bins(tuple(range(49)), "months of waiting", unit=1)
_SINCE_BIRTH = kit.Bins((0, 3, 6, 9, 12, 18, 24, 36, 37), "months since a birth", unit=1)


@dataclass(frozen=True)
class Assumed:
    """What the user gives in place of the survey's own figures."""

    amenorrhea: float | None
    natural_level: float | None

    @classmethod
    def parse(cls, amenorrhea: object, natural_level: object) -> "Assumed":
        def checked(name: str, value: object) -> float | None:
            valid = Range(*catalog.limits(name), _UNITS[name])
            return None if value is None else valid.check(flag(name), value)

        return cls(checked("amenorrhea", amenorrhea), checked("natural_level", natural_level))


@dataclass(frozen=True)
class FormerUsers:
    """Its figures have the axes replicate, period, method and age, of length 1 if they are the same
    along one. `tabulation` adds `current` users and `current_women` to the credited cells.
    """

    tabulation: kit.Tabulation
    assumed: Assumed
    natural: Floats  # Coale and Trussell's births a year, in each bin of age

    @classmethod
    def tabulate(cls, cells: CreditedCells, assumed: Assumed) -> "FormerUsers":
        request = cells.tabulation.request
        found = cells.tabulation.beside(_current_states(cells))
        if assumed.natural_level is None:
            sums = {
                "conceived": kit.Sum("conceived", _WAITS),
                "stops": kit.Sum(("conceived", "censored"), _WAITS),
                "natural": kit.Sum("natural"),
            }
            found = found.beside(kit.tabulate(request, "former_user_counts", sums))
        if assumed.amenorrhea is None and request.survey.has("amenorrheic"):
            found = found.beside(model_inputs.amenorrhea_cells(request))
        pattern = request.survey.fetch(Query("natural_fertility"), remember=True)
        pattern = pattern.sort_values("age_start")
        group = np.searchsorted(pattern["age_start"], cells.bins.edges[:-1], side="right") - 1
        return cls(found, assumed, pattern["natural_rate"].to_numpy(float)[group])

    @property
    def has_level(self) -> bool:
        return self.assumed.natural_level is not None or bool(self.tabulation.headcount("stops"))

    def amenorrhea(self, totals: kit.Totals) -> Floats:
        months = np.full((1, 1, 1), np.nan)
        if "deliveries" in self.tabulation.sums:
            months = totals.once("amenorrhea", lambda: model_inputs.mean_amenorrhea(totals))
        given = self.assumed.amenorrhea
        otherwise = catalog.default("usual_amenorrhea") if given is None else given
        return np.where(np.isnan(months), otherwise, months)[..., None]

    def level(self, totals: kit.Totals) -> Floats:
        """M: former users' birth rate over natural fertility at their ages. Null with no stops."""
        if self.assumed.natural_level is not None:
            return np.full((1, 1, 1, 1), self.assumed.natural_level)

        def find() -> Floats:
            stops = totals["stops"]
            chances = decrements.chances(totals["conceived"], stops)
            monthly = decrements.renewal_rate(chances, 9 + self.amenorrhea(totals)[..., 0])
            return ratio(12 * monthly * stops.sum(axis=-1, keepdims=True), totals["natural"])

        return totals.once("natural_level", find)[..., None]

    def overlap(self, totals: kit.Totals) -> Floats:
        """The proportion of each method's current users who are still amenorrheic from a birth."""
        asked = totals["status_known"]
        shares = or_zero(totals.rate("still_amenorrheic", "status_known", shared=False))
        users, others = shares[:, :, :1], shares[:, :, 1:]
        share = np.where(
            decrements.reciprocal(asked)[:, :, 1:] > 0, np.minimum(users, others), users
        )
        current = totals["current"]
        overlap: Floats = (current * share).sum(axis=-1) * decrements.reciprocal(current.sum(-1))
        return overlap[..., None]

    def forgone(
        self, totals: kit.Totals, months: Floats, births: Floats, *, overlapping: bool = True
    ) -> Floats:
        """The births that users would have had in these months, less the `births` that they had.

        The amenorrhea after such a birth is credited to non-use, so its months are added back.
        If `overlapping`, some of the months fall within amenorrhea, as those of today's users do.
        """
        overlap = totals.once("overlap", lambda: self.overlap(totals)) if overlapping else 0
        at_risk = months * (1 - overlap) + self.amenorrhea(totals) * births
        return self.level(totals) * (self.natural / 12) * at_risk - births

    def counts(self, totals: kit.Totals, flags: Any) -> dict[str, Any]:
        """The columns that say what the level rests on. `flags` are those of the methods."""
        if self.assumed.natural_level is not None:
            return {"flag": flags}
        conceptions = totals.unweighted("conceived").sum(axis=-1, keepdims=True).astype(np.int64)
        few = conceptions < catalog.default("few_conceptions")
        return {
            "flag": np.where(few, FEW_STOPS, flags),
            "unweighted_conceptions": np.broadcast_to(conceptions, flags.shape),
        }

    def say_what_is_weak(self) -> None:
        request, sums = self.tabulation.request, self.tabulation.sums
        if self.assumed.amenorrhea is None:
            asked = sums["deliveries"].counts.any(axis=(1, 2, 3)) if "deliveries" in sums else None
            if asked is None or not asked.all():
                messages.note(
                    f"The data do not give the length of amenorrhea"
                    f"{'' if asked is None else request.places(~asked)}, so it is taken as "
                    f"{catalog.default('usual_amenorrhea')} months. Where breastfeeding is long, "
                    "that makes the births averted too many.",
                    "Then give --amenorrhea.",
                    topic="assumption",
                )
        if self.assumed.natural_level is not None or not self.has_level:
            return
        fewest = catalog.default("few_conceptions")
        few = (sums["conceived"].counts.sum(axis=-1) < fewest).any(axis=-1)
        if few.any():
            request.attrs["thin"] = True
            messages.warn(
                f"The fertility of former users rests on fewer than {fewest} conceptions"
                f"{request.places(few)}, so the births averted are unreliable, and are empty "
                "where nobody stopped.",
                "Run the command for all women, and pass their natural_level as --natural-level."
                if request.breakdown
                else GIVE_LEVEL,
            )


def lacks_reasons(survey: kit.Dataset, assumed: Assumed) -> bool:
    return assumed.natural_level is None and not calendar_facts.reasons(survey)


def _current_states(cells: CreditedCells) -> kit.Tabulation:
    """`current` is by single method; the two sums of status are for all users, and non-users."""
    answers = ("amenorrheic", "resumed")
    sums = {
        "current": kit.Sum((*answers, "no_status"), _SINCE_BIRTH),
        "status_known": kit.Sum(answers, _SINCE_BIRTH),
        "still_amenorrheic": kit.Sum("amenorrheic", _SINCE_BIRTH),
        "current_women": kit.Sum("women"),
    }
    request, methods = cells.tabulation.request, cells.methods.single
    found = kit.tabulate(request, "current_state_counts", sums, staged=True, factors=True)
    not_using = (~found.stages.isin(methods.names)).astype(np.int64)
    statuses = {name: found.sums.pop(name).restaged(not_using, (2,)) for name in list(sums)[1:3]}
    users = methods.arranged(found, "current_women")
    return replace(users, sums=users.sums | statuses)
