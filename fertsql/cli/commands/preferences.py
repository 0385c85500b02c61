"""Commands for wanted and unwanted births."""

from typing import Annotated

from fertsql.cli.framework import EXPOSURE, FERTILITY, STATUS, exposure, survey_command
from fertsql.cli.options import Ages, option, population


@survey_command(
    FERTILITY,
    "unwanted example",
    "unwanted example --denominator fecund_no_more",
    groups=(*EXPOSURE, population),
)
def unwanted(
    max_years: Annotated[
        int | None,
        option("Count up to this many years since the last wanted birth. Default 25.", "Y"),
    ] = None,
) -> None:
    """How many unwanted births do women have after their last wanted birth?"""


@survey_command(FERTILITY, "unwanted-definitions example", groups=(*STATUS, population))
def unwanted_definitions() -> None:
    """Do two definitions of an unwanted birth agree?

    It compares mothers who have more children than their ideal with those who did not want their
    last birth. The default --denominator is fecund_no_more.
    """


@survey_command(FERTILITY, "wanted-tfr example --by education", groups=exposure("36"))
def wanted_tfr(
    ages: Ages = None,
    non_numeric: Annotated[
        str | None,
        option(
            "For women who give no number as their ideal: their births count as wanted (default) "
            "or unwanted, or the women are excluded.",
            "RULE",
        ),
    ] = None,
    convention: Annotated[
        str | None,
        option(
            "How to count the children living at a conception: definition (default), or dhs_code "
            "to treat twins and deaths as the DHS programs do.",
            "NAME",
        ),
    ] = None,
) -> None:
    """What would the TFR be with only wanted births? The DHS wanted TFR."""
