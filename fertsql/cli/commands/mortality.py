"""Commands for child, perinatal and adult mortality."""

from typing import Annotated

from fertsql.cli.commands.history import Years
from fertsql.cli.framework import MORTALITY, exposure, survey_command
from fertsql.cli.options import option

MotherAges = Annotated[
    str | None,
    option("Edges of the mother's age at the birth. Default: all ages together.", "EDGES"),
]


@survey_command(
    MORTALITY,
    "mortality example",
    "mortality example --months 120 --by sex --rule dhs",
    "mortality example --years 1975:1990:5 --cohort",
)
def mortality(
    years: Years = None,
    ages: MotherAges = None,
    cohort: Annotated[
        bool, option("Follow the children born in the window to the interview.", None, "--cohort")
    ] = False,
    rule: Annotated[
        str | None,
        option(
            "The method: dhs (count children, as DHS reports do) or rates (count the months that "
            "they lived). Default: dhs if ages at death are in whole years, and otherwise rates.",
            "NAME",
        ),
    ] = None,
) -> None:
    """How many children die, per 1,000? Neonatal to under-five mortality.

    --by also takes the child's own sex, birth_order, mother_age, preceding_interval,
    preceding_sex and preceding_alive.
    """


@survey_command(
    MORTALITY, "perinatal example-calendar", "perinatal example-calendar --ages 10,20,30,50"
)
def perinatal(ages: MotherAges = None) -> None:
    """How many babies are stillborn or die in the first week, per 1,000?"""


@survey_command(
    MORTALITY,
    "adult-mortality example-calendar",
    "adult-mortality example-calendar --by-age",
    groups=exposure("84"),
)
def adult_mortality(
    by_age: Annotated[
        bool, option("Give the death rates of each five-year age group.", None, "--by-age")
    ] = False,
) -> None:
    """How many adults and mothers die? Estimates from sibling histories.

    q35_15 is the chance of dying between ages 15 and 50, per 1,000. prmr and mmr are the
    pregnancy-related and maternal deaths per 100,000 live births.
    """
