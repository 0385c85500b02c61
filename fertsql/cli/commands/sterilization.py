"""Commands for sterilization and births averted."""

from typing import Annotated

from fertsql.cli.commands.parity import TWO_PERIODS, parities
from fertsql.cli.framework import (
    EXPOSURE,
    STERILIZATION,
    Function,
    exposure,
    survey_command,
)
from fertsql.cli.options import option, population

_MEASURES = (
    "union_simple, union_synthetic, last_wanted_simple, last_wanted_synthetic, age_simple, "
    "age_synthetic or parity. union_crude needs no dates of operation. Repeatable."
)

MaxYears = Annotated[
    int | None,
    option(
        "Count up to this many years. Default: 30 years of union, 25 years since the last wanted "
        "birth, and age 50. It changes the age limit only if you ask for results by age alone.",
        "Y",
    ),
]


def clocks(
    width: Annotated[int | None, option("Width of the bins in years. Default 1.", "Y")] = None,
    max_years: MaxYears = None,
    ages: Annotated[
        str | None,
        option(
            "Age edges, for the measures by age. Default: 15 to 50 in steps of --width.", "EDGES"
        ),
    ] = None,
) -> None: ...


def selection(
    relative_fertility: Annotated[
        list[float] | None,
        option(
            "Assume that sterilized women would have had K times the birth rate of the women "
            "they are compared with. Default 1. Repeatable.",
            "K",
        ),
    ] = None,
) -> None: ...


_AVERTED: tuple[Function, ...] = (*EXPOSURE, selection, clocks, parities, population)


@survey_command(
    STERILIZATION,
    "averted example",
    f"averted example --measure union_simple --width 5 --max-years 25 {TWO_PERIODS}",
    "averted example --measure parity --relative-fertility 1 --relative-fertility 1.5",
    "averted example --measure union_crude",
    groups=_AVERTED,
)
def averted(
    measure: Annotated[
        list[str] | None,
        option(
            f"{_MEASURES} Default: every measure that the data allow, except union_crude.", "NAME"
        ),
    ] = None,
) -> None:
    """How many births per woman does sterilization avert? Seven measures.

    Each measure gives sterilized women the birth rates of similar women who are not sterilized.

    union_simple and union_synthetic match them by years since first union.

    last_wanted_simple and last_wanted_synthetic match them by years since the last wanted birth.

    age_simple and age_synthetic match them by age.

    parity matches them by parity and months since the last birth.

    A simple measure uses the proportions sterilized that are observed in the window. A synthetic
    measure uses the proportions that the window's rates of sterilization would lead to.
    """


@survey_command(
    STERILIZATION,
    "schedule example --width 5",
    "schedule example --measure parity",
    groups=_AVERTED,
)
def schedule(
    measure: Annotated[
        list[str] | None, option(f"{_MEASURES} Default union_simple.", "NAME")
    ] = None,
) -> None:
    """At which durations, ages or birth orders are births averted?"""


@survey_command(STERILIZATION, f"decompose example --width 5 {TWO_PERIODS}", groups=_AVERTED)
def decompose(
    measure: Annotated[
        list[str] | None, option(f"{_MEASURES} Default union_simple and parity.", "NAME")
    ] = None,
) -> None:
    """How much of a change in marital fertility is due to sterilization?

    Give two periods, the earlier first.
    """


@survey_command(
    STERILIZATION,
    "before-sterilization example",
    "before-sterilization example --by residence --gap 24",
    groups=(*exposure("120"), population),
)
def before_sterilization(
    gap: Annotated[
        int | None,
        option(
            "Leave out this many months just before the operation, with any birth in them. "
            "Default 12.",
            "N",
        ),
    ] = None,
    look_back: Annotated[
        int | None,
        option("Observe each woman for this many months before the gap. Default 60.", "N"),
    ] = None,
) -> None:
    """Was the fertility of sterilized women higher before the operation?

    A ratio above 1 means that they had more births than other women of the same age and years of
    union.
    """


@survey_command(
    STERILIZATION,
    "sterilized example",
    "sterilized example --clock last_wanted --operations all --by residence",
    groups=(*EXPOSURE, population),
)
def sterilized(
    clock: Annotated[
        str | None,
        option(
            "union (years since first union; default), last_wanted (years since the last wanted "
            "birth) or age.",
            "NAME",
        ),
    ] = None,
    max_years: MaxYears = None,
) -> None:
    """What proportion are sterilized, by years of union or by age?"""
