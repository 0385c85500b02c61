"""Commands for first births, birth intervals and the months after a birth."""

from typing import Annotated

from fertsql.cli import options
from fertsql.cli.framework import FERTILITY, STATUS, survey_command
from fertsql.cli.options import option


@survey_command(
    FERTILITY,
    "birth-intervals example",
    "birth-intervals example --by birth_order",
    groups=(*STATUS, options.window),
)
def birth_intervals() -> None:
    """Months since the birth before: the median and the distribution.

    --by also takes the child's own birth_order, mother_age, preceding_sex and preceding_alive.
    """


@survey_command(
    FERTILITY,
    "first-birth example --by residence",
    "first-birth example --ages 20:50:5",
    groups=STATUS,
)
def first_birth(
    ages: Annotated[
        str | None, option("Edges of groups of age at the interview. Default 25,50.", "EDGES")
    ] = None,
) -> None:
    """The median age at first birth, and the percent with a birth by exact ages."""


@survey_command(
    FERTILITY,
    "postpartum example-calendar",
    "postpartum example-calendar --by-month",
    groups=STATUS,
)
def postpartum(
    by_month: Annotated[
        bool,
        option("Give the percent in each status by months since the birth.", None, "--by-month"),
    ] = False,
) -> None:
    """Months of amenorrhea, abstinence and insusceptibility after a birth."""
