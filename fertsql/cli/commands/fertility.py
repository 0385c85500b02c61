"""Commands for fertility rates."""

from typing import Annotated

from fertsql.cli.framework import FERTILITY, exposure, survey_command
from fertsql.cli.options import Ages, option

GfrMaxAge = Annotated[
    int | None, option("Last age in the GFR's denominator: 44 (default, as in DHS) or 49.", "AGE")
]
MaritalClock = Annotated[
    str | None,
    option(
        "union (years since first union) or age. Default union, or age if you give --ages.", "NAME"
    ),
]
Durations = Annotated[
    str | None, option("Edges of years since first union. Default 0:30:5.", "EDGES")
]


@survey_command(
    FERTILITY,
    "tfr example --by residence",
    "tfr example --period 1979-08:1984-07 --period 1984-08:1989-07 --difference period",
    groups=exposure("36"),
    scope="rates",
)
def tfr(ages: Ages = None, gfr_max_age: GfrMaxAge = None) -> None:
    """How many children per woman? The TFR, GFR and mean age at childbearing."""


@survey_command(
    FERTILITY,
    "asfr example",
    "asfr example --months 60 --ages 15:50:1 --format csv",
    groups=exposure("36"),
    scope="rates",
)
def asfr(ages: Ages = None) -> None:
    """At what ages do women give birth? Age-specific rates per woman-year."""


@survey_command(
    FERTILITY, "marital example", "marital example --clock age", groups=exposure("60, or 36 by age")
)
def marital(clock: MaritalClock = None, durations: Durations = None, ages: Ages = None) -> None:
    """What are the birth rates in marriage, by years of union or by age?"""


@survey_command(
    FERTILITY, "tmfr example --durations 0:25:5 --by education", groups=exposure("60, or 36 by age")
)
def tmfr(clock: MaritalClock = None, durations: Durations = None, ages: Ages = None) -> None:
    """How many children per married woman? The total marital fertility rate."""
