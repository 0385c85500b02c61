"""Commands for parity progression, sterilization and births averted."""

from typing import Annotated

from fertsql.cli.framework import EXPOSURE, FERTILITY, STERILIZATION, survey_command
from fertsql.cli.options import option, population

_PERIODS = "--period 1979-08:1984-07 --period 1984-08:1989-07"
_MEASURES = (
    "union_simple, union_synthetic, last_wanted_simple, last_wanted_synthetic, age_simple, "
    "age_synthetic or parity. union_crude needs no dates of operation. Repeatable."
)

MaxYears = Annotated[
    int | None,
    option(
        "Where the clock ends. Default 30 years of union, 25 since the last wanted birth, and age "
        "50, which it moves only when age is the only clock.",
        "Y",
    ),
]


def parities(
    max_parity: Annotated[
        int | None,
        option(
            "The highest parity. Default: the last before one with fewer than 75 woman-years, "
            "in the subgroup that reaches furthest.",
            "N",
        ),
    ] = None,
    intervals: Annotated[
        str | None,
        option("Edges of months in parity. Default: 0,3,...,36,42,...,60,72,84,120.", "EDGES"),
    ] = None,
) -> None: ...


def clocks(
    width: Annotated[int | None, option("Width of the bins in years. Default 1.", "Y")] = None,
    max_years: MaxYears = None,
    ages: Annotated[
        str | None, option("Edges for the age clock, in place of 15 to 50 by --width.", "EDGES")
    ] = None,
) -> None: ...


def begun(
    cohort: Annotated[
        bool | None,
        option(
            "Follow the intervals that begin in the window up to the interview, as World "
            "Fertility Survey reports do. The default window is then 180 months.",
            None,
            "--cohort",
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


_PARITY = (*EXPOSURE, parities, begun, population)
_AVERTED = (*EXPOSURE, selection, clocks, parities, population)


@survey_command(
    FERTILITY,
    "ppr example",
    f"ppr example --max-parity 6 {_PERIODS}",
    "ppr example --cohort",
    groups=_PARITY,
)
def ppr() -> None:
    """Parity progression ratios and median intervals, with and without sterilization."""


@survey_command(FERTILITY, "progression example --max-parity 3", groups=_PARITY)
def progression() -> None:
    """The life tables behind ppr: who has had the next birth, by months in parity."""


@survey_command(
    STERILIZATION,
    "averted example",
    f"averted example --measure union_simple --width 5 --max-years 25 {_PERIODS}",
    "averted example --measure parity --relative-fertility 1 --relative-fertility 1.5",
    "averted example --measure union_crude",
    groups=_AVERTED,
)
def averted(
    measure: Annotated[
        list[str] | None,
        option(f"{_MEASURES} Default: all of the first seven that the data allow.", "NAME"),
    ] = None,
) -> None:
    """Births averted by sterilization, per woman, by each of seven measures."""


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
    """The schedule behind births averted, by duration, age or birth order."""


@survey_command(STERILIZATION, f"decompose example --width 5 {_PERIODS}", groups=_AVERTED)
def decompose(
    measure: Annotated[
        list[str] | None, option(f"{_MEASURES} Default union_simple and parity.", "NAME")
    ] = None,
) -> None:
    """Split the change in the TMFR between two periods: sterilization, and other fertility."""


@survey_command(
    STERILIZATION,
    "before-sterilization example",
    "before-sterilization example --by residence --gap 24",
    groups=(*EXPOSURE, population),
)
def before_sterilization(
    gap: Annotated[
        int | None,
        option("Months up to the operation to leave out, with any birth in them. Default 12.", "N"),
    ] = None,
    look_back: Annotated[
        int | None, option("Months before the gap in which she is observed. Default 60.", "N")
    ] = None,
) -> None:
    """Sterilized women's fertility before the operation, over that of similar women.

    The default window is the 120 months before each interview.
    """


@survey_command(
    STERILIZATION,
    "sterilized example",
    "sterilized example --clock last_wanted --operations all --by residence",
    groups=(*EXPOSURE, population),
)
def sterilized(
    clock: Annotated[str | None, option("union (default), last_wanted or age.", "NAME")] = None,
    max_years: MaxYears = None,
) -> None:
    """Simple and synthetic proportions sterilized, year by year."""


@survey_command(
    STERILIZATION,
    "unwanted example",
    "unwanted example --denominator fecund_no_more",
    groups=(*EXPOSURE, population),
)
def unwanted(
    max_years: Annotated[int | None, option("Where the clock ends. Default 25.", "Y")] = None,
) -> None:
    """Unwanted fertility rates, their total, and the chance of an unwanted birth."""
