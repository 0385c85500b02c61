"""Commands for who uses contraception or is sterilized, and since when."""

from typing import Annotated

from fertsql.cli.framework import (
    CONTRACEPTION,
    STATUS,
    STERILIZATION,
    survey_command,
)
from fertsql.cli.options import option, population

_WOMEN = (*STATUS, population)
_CLASSES = "NAME=EDGES sets the classes. Repeatable. Default: all that the data allow."


@survey_command(
    CONTRACEPTION,
    "prevalence example",
    "prevalence example --by sex_composition --by age_at_last_wanted=25 --method sterilized",
    "prevalence example --method sterilized --by age --denominator ever_married",
    groups=_WOMEN,
)
def prevalence(
    method: Annotated[
        list[str] | None,
        option(
            "Only these rows: sterilized, any_method, modern_methods, other_methods, "
            "other_efficient, or a method such as pill. Repeatable.",
            "NAME",
        ),
    ] = None,
) -> None:
    """What per cent of women use each method, or are sterilized?

    The default --denominator is married: women in a union.
    """


@survey_command(
    STERILIZATION,
    "regression example --on age --on residence --on education --on parity=2,3,5",
    groups=_WOMEN,
)
def regression(
    on: Annotated[
        list[str] | None,
        option(
            "A covariate. A column of numbers gets one slope. A column of labels, or COL=EDGES, "
            "gets a coefficient for each class. Repeatable.",
            "COL",
            "--on",
        ),
    ] = None,
) -> None:
    """Which women are more likely to be sterilized? A linear regression.

    It is weighted, and gives the share of variance explained.
    The default --denominator is fecund_no_more.
    """


@survey_command(
    STERILIZATION,
    "timing example",
    "timing example --variable age=25,35 --by residence",
    groups=_WOMEN,
)
def timing(
    variable: Annotated[
        list[str] | None,
        option(
            "What the rows show: all, year, age, duration (years of union), parity, last_birth "
            f"or last_wanted (months since that birth). {_CLASSES}",
            "NAME",
        ),
    ] = None,
) -> None:
    """When are women sterilized? By year, age, years of union and parity.

    The default --denominator is ever_married.
    """


@survey_command(
    STERILIZATION,
    "children example",
    "children example --variable exposure --denominator no_more",
    groups=_WOMEN,
)
def children(
    variable: Annotated[
        list[str] | None,
        option(
            "What the rows show: all, age, duration (years of union) or exposure (years of union "
            f"up to any operation). {_CLASSES}",
            "NAME",
        ),
    ] = None,
) -> None:
    """Do sterilized women have more children than other women?

    The default --denominator is ever_married.
    """
