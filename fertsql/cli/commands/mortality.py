"""Commands for child, perinatal and adult mortality."""

from typing import Annotated

from fertsql.cli.commands.history import Years
from fertsql.cli.framework import MORTALITY, survey_command
from fertsql.cli.options import option

MotherAges = Annotated[
    str | None, option("Edges of the mother's age at the birth. Default: all as one.", "EDGES")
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
            "dhs counts children as DHS reports do, and rates counts the months that they lived. "
            "Default: dhs if ages at death are in whole years, and otherwise rates.",
            "NAME",
        ),
    ] = None,
) -> None:
    """Neonatal, postneonatal, infant, child and under-five mortality, per 1,000.

    --by also takes the child's own sex, birth_order, mother_age, preceding_interval,
    preceding_sex and preceding_alive.
    """


@survey_command(
    MORTALITY, "perinatal example-calendar", "perinatal example-calendar --ages 10,20,30,50"
)
def perinatal(ages: MotherAges = None) -> None:
    """Stillbirths and deaths in the first week, per 1,000 births."""


@survey_command(
    MORTALITY, "adult-mortality example-calendar", "adult-mortality example-calendar --by-age"
)
def adult_mortality(
    by_age: Annotated[
        bool, option("Give the death rates of each five-year age group.", None, "--by-age")
    ] = False,
) -> None:
    """Adult and maternal mortality from sibling histories, by default over 84 months.

    q35_15 is the chance of dying between ages 15 and 50, per 1,000. prmr and mmr are the
    pregnancy-related and maternal deaths per 100,000 live births.
    """
