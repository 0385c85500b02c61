"""Commands for who is sterilized and when, and for wanted fertility."""

from typing import Annotated

from fertsql.cli.framework import FERTILITY, STATUS, STERILIZATION, survey_command
from fertsql.cli.options import Ages, option, population

_WOMEN = (*STATUS, population)
_CLASSES = "NAME=EDGES sets the classes. Repeatable. Default: all that the data allow."


@survey_command(
    STERILIZATION,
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
    """Per cent sterilized, and per cent using each method.

    The default denominator is married: women in a union.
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
            "A covariate, stored or derived. Numbers enter as they are; labels and COL=EDGES as "
            "dummies. Repeatable.",
            "COL",
            "--on",
        ),
    ] = None,
) -> None:
    """Weighted linear regression of sterilized status, with the variance explained.

    The default denominator is fecund_no_more.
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
            "all, year, age, duration, parity, or months since the last_birth or the last_wanted "
            f"birth. {_CLASSES}",
            "NAME",
        ),
    ] = None,
) -> None:
    """When operations come: by year, age, duration, parity and months since a birth.

    The default denominator is ever_married.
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
            f"all, age, duration, or exposure (years of union up to any operation). {_CLASSES}",
            "NAME",
        ),
    ] = None,
) -> None:
    """Mean children ever born, of sterilized women against the others.

    The default denominator is ever_married.
    """


@survey_command(STERILIZATION, "unwanted-definitions example", groups=_WOMEN)
def unwanted_definitions() -> None:
    """Two definitions of an unwanted birth compared, by living children.

    The default denominator is fecund_no_more.
    """


@survey_command(FERTILITY, "wanted-tfr example --by education")
def wanted_tfr(
    ages: Ages = None,
    non_numeric: Annotated[
        str | None,
        option(
            "With no numeric ideal, births are wanted (default) or unwanted, or the woman is "
            "excluded.",
            "RULE",
        ),
    ] = None,
    convention: Annotated[
        str | None,
        option(
            "Children living at conception: by the definition (default), or dhs_code to count an "
            "elder twin and date deaths as DHS's programs do.",
            "NAME",
        ),
    ] = None,
) -> None:
    """The DHS wanted TFR, beside the TFR and their gap."""
