"""The checks on single rows: their names, what each looks for and the columns it needs."""

from collections.abc import Collection
from typing import NamedTuple

from fertsql import schema
from fertsql.compiler.catalog import default
from fertsql.schema.requirements import BIRTHS, Need

ERROR, ODDITY = "error", "oddity"


class Check(NamedTuple):
    level: str
    family: str  # the branch of data_problems.sql that finds it
    what: str  # follows a count
    needs: tuple[Need, ...] = ()


_CALENDAR = {
    name: Check(ODDITY, "calendar", what, tuple(needs))
    for name, what, *needs in [
        ("no_calendar", "women with no calendar"),
        ("calendar_gap", "stretches of months that are missing from a calendar"),
        ("birth_not_in_calendar", "deliveries in a month in which the calendar shows none"),
        (
            "birth_not_in_history",
            "births of the calendar that are not in the birth history",
            "calendar.outcome",
        ),
        (
            "failure_without_pregnancy",
            "failures of a method that no pregnancy follows",
            "calendar.end_reason",
        ),
        (
            "other_current_method",
            "women whose calendar does not end with their current method",
            "method",
        ),
    ]
}


def row_checks(optional_tables: Collection[str] = ()) -> dict[str, Check]:
    """The audit's errors, those of these optional tables, then the oddities."""
    errors = {}
    for table in (None, *optional_tables):
        for name, problem in schema.problems(table).items():
            need = problem.column or problem.falsifies
            needs = (need,) if need and need != BIRTHS else ()
            errors[name] = Check(ERROR, "errors", problem.what, needs)
    return errors | _oddities() | (_CALENDAR if "calendar" in optional_tables else {})


def _oddities() -> dict[str, Check]:
    def odd(family: str, what: str, *needs: Need) -> Check:
        return Check(ODDITY, family, what, needs)

    soon, gap = default("shortest_interval") - 1, default("long_gap_years")
    young, old = default("youngest_mother"), default("oldest_mother")
    death = "age_at_death_months"
    return {
        "short_interval": odd(
            "intervals", f"live births 1 to {soon} months after the pregnancy before"
        ),
        "overlapping_pregnancy": odd(
            "intervals",
            "other pregnancies that began over a month before the one before ended",
            "gestation_months",
        ),
        "many_at_once": odd("intervals", "fourth and later live births of one delivery"),
        "young_mother": odd("events", f"pregnancies that ended before the mother was {young}"),
        "old_mother": odd("events", f"pregnancies that ended when the mother was {old} or older"),
        "birth_after_sterilization": odd(
            "events", "live births after the month of an operation", "sterilization_cmc"
        ),
        "long_gap": odd("intervals", f"gaps of {gap} years or more between pregnancies"),
        "long_first_gap": odd(
            "intervals",
            f"first pregnancies that ended {gap} years or more after the first union",
            "first_union_cmc",
        ),
        "same_history": odd("histories", "women whose dates all repeat those of another id"),
        "undated_union": odd(
            "women", "women in a union with no date of first union", "in_union", "first_union_cmc"
        ),
        "undated_sterilization": odd("women", "operations with no date", "sterilization_reason"),
        "undated_death": odd("events", "dead children with no age at death", "alive", death),
        "death_after_interview": odd("events", "deaths that would fall after the interview", death),
        "impossible_death": odd(
            "events", "ages at death that are negative or belong to a living child", death
        ),
    }
