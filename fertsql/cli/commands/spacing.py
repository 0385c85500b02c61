"""Commands for first births, birth intervals and the months after a birth."""

from typing import Annotated

from fertsql.cli import options
from fertsql.cli.framework import SPACING, STATUS, survey_command
from fertsql.cli.options import option


@survey_command(
    SPACING,
    "birth-intervals example",
    "birth-intervals example --by birth_order",
    groups=(*STATUS, options.last_months("60")),
)
def birth_intervals() -> None:
    """How many months pass between births? The median and the distribution.

    --by also takes the child's sex, birth_order, mother_age, preceding_sex and preceding_alive.
    """


@survey_command(
    SPACING,
    "first-birth example --by residence",
    "first-birth example --ages 20:50:5",
    groups=STATUS,
)
def first_birth(
    ages: Annotated[
        str | None, option("Edges of groups of age at the interview. Default 25,50.", "EDGES")
    ] = None,
) -> None:
    """At what age do women have their first birth?"""


@survey_command(
    SPACING,
    "postpartum example-calendar",
    "postpartum example-calendar --by-month",
    groups=STATUS,
)
def postpartum(
    by_month: Annotated[
        bool,
        option(
            "Give the per cent who are amenorrheic, abstaining or insusceptible, by months since "
            "the birth.",
            None,
            "--by-month",
        ),
    ] = False,
) -> None:
    """How long do amenorrhea and abstinence last after a birth?"""
