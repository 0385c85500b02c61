"""--same-ages: keep in each period only the women who are no older than those of the earliest.

An earlier period holds only younger women, so its long durations and high parities are those of
women who began early. Ending exposure at an age would not undo that; leaving women out does.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlglot import exp

from fertsql.base import messages
from fertsql.compiler.inputs import Condition, Key, Window
from fertsql.dataset import Dataset
from fertsql.tabulate.age_range import AgeRange

_SURVEY, _BIRTH, _INTERVIEW = Key("survey"), Key("birth_cmc"), Key("interview_cmc")
_COHORTS = ("age", "birth_year", "birth_cmc", "v011", "v012", "v013")
_SLIGHT = 12  # months


@dataclass(frozen=True)
class SameAges:
    """For each survey, or under None for all, each window's highest age in months."""

    oldest: dict[str | None, dict[Window, int]]
    possible: bool  # whether every window that has women would keep some

    @classmethod
    def find(cls, survey: Dataset, windows: Sequence[Window], keys: Sequence[Key]) -> "SameAges":
        """The limit comes from the whole survey, so that it is one for all subgroups."""
        ranges: dict[str | None, AgeRange] = {}
        if _SURVEY in keys and survey.women_columns[_SURVEY.column] == "text":
            ranges.update(AgeRange.by(survey, _SURVEY).items())
        ranges = ranges or {None: AgeRange.of(survey)}
        oldest = {
            name: {w: age for w in windows if (age := ages.oldest(w)) is not None}
            for name, ages in ranges.items()
        }
        kept = (
            ranges[name].youngest(window) <= min(ages.values())
            for name, ages in oldest.items()
            for window in ages
        )
        return cls(oldest, all(kept))

    @property
    def limits(self) -> dict[str | None, int]:
        return {name: min(ages.values()) for name, ages in self.oldest.items() if ages}

    @property
    def years(self) -> int:
        """The highest limit, in completed years."""
        return max(self.limits.values()) // 12

    @property
    def gap(self) -> int:
        """By how many months the periods' oldest women differ."""
        gaps = (max(self.oldest[name].values()) - limit for name, limit in self.limits.items())
        return max(gaps, default=0)

    def condition(self, window: Window) -> Condition:
        """Her last month is the window's, or else the nearest that it comes to her interview."""
        birth, interview = (
            exp.cast(exp.column(key.column, quoted=True), "INT") for key in (_BIRTH, _INTERVIEW)
        )
        tests = []
        for name, limit in self.limits.items():
            test = exp.or_(
                birth >= window.last_cmc - limit, interview - birth <= limit + window.nearest
            )
            own = exp.cast(exp.column(_SURVEY.column, quoted=True), "TEXT")
            tests.append(test if name is None else exp.and_(own.eq(exp.convert(name)), test))
        keys = (_BIRTH, _INTERVIEW, *([] if None in self.limits else [_SURVEY]))
        return Condition("the same ages", exp.or_(*tests), keys)

    def note(self) -> None:
        years = sorted({limit // 12 for limit in self.limits.values()})
        age = f"{years[0]}" + (f" to {years[-1]}, by survey," if len(years) > 1 else "")
        messages.note(
            "Periods are compared on women of the same ages. Each period keeps only those aged "
            f"up to {age} in its last month, because older women are not observed in the earliest "
            "period.",
            "--no-same-ages keeps all the women.",
        )

    def caution(self, *, chosen: bool) -> None:
        """For periods that keep all their women; `chosen` if the user asked for that."""
        if self.gap < _SLIGHT:
            return
        ages = max(
            self.oldest.values(),
            key=lambda a: max(a.values(), default=0) - min(a.values(), default=0),
        )
        low, high = min(ages.values()) // 12, max(ages.values()) // 12
        fact = (
            f"The periods hold women of different ages: up to {low} in the earliest, and up to "
            f"{high} in the latest. Part of any difference between them comes from that alone."
        )
        if chosen:
            messages.note(fact)
        else:
            messages.warn(fact, "--same-ages compares them on women of the same ages.")


def warn_of_cohorts(keys: Sequence[Key]) -> None:
    """No limit can make one cohort the same age in two periods."""
    if names := [key.column for key in keys if key.column.lower() in _COHORTS]:
        messages.warn(
            f"Women chosen by {names[0]} are the same women in every period, and so younger in "
            "earlier ones. Their periods differ by age as well as by time."
        )
