"""Commands for unmet need, the desire for children and the planning of births."""

from typing import Annotated

from fertsql.cli.framework import CONTRACEPTION, FERTILITY, STATUS, survey_command
from fertsql.cli.options import option

Denominator = Annotated[
    str | None,
    option(
        "Which women: married (in a union now; the default), all, or active_unmarried (not in a "
        "union, and had sex in the last 30 days).",
        "NAME",
    ),
]


@survey_command(
    CONTRACEPTION,
    "need example --by residence",
    "need example --denominator all",
    groups=STATUS,
    scope="all",
)
def need(
    denominator: Denominator = None,
    derive: Annotated[
        bool,
        option(
            "Work out each woman's status from her answers, even if the survey records it (in DHS, "
            "v626a).",
            None,
            "--derive",
        ),
    ] = False,
) -> None:
    """How many women have an unmet need for family planning? How much demand is satisfied?

    satisfied_modern is SDG indicator 3.7.1.
    """


@survey_command(
    FERTILITY, "preferences example --by children_with_pregnancy", groups=STATUS, scope="all"
)
def preferences(denominator: Denominator = None) -> None:
    """Do women want another child, and when? What is their ideal number?"""


@survey_command(FERTILITY, "planning-status example --by birth_order", groups=STATUS, scope="all")
def planning_status(
    months: Annotated[
        int | None,
        option(
            "Count the births of this many months, with that of the interview. Default 60.", "N"
        ),
    ] = None,
) -> None:
    """Were recent births and current pregnancies wanted then, later or not at all?

    --by also takes the child's birth_order, and mother_age at the birth.
    """
