"""Commands for child, perinatal and adult mortality."""

from fertsql.cli.framework import MORTALITY, survey_command


@survey_command(
    MORTALITY,
    "mortality example",
    "mortality example --months 120 --by sex --rule dhs",
    "mortality example --years 1975:1990:5 --cohort",
    months="60",
)
def mortality() -> None:
    """How many children die, per 1,000? Neonatal to under-five mortality.

    --by also takes the child's own sex, birth_order, mother_age, preceding_interval,
    preceding_sex and preceding_alive.
    """


@survey_command(
    MORTALITY,
    "perinatal example-calendar",
    "perinatal example-calendar --ages 10,20,30,50",
    months="60",
)
def perinatal() -> None:
    """How many babies are stillborn or die in the first week, per 1,000?"""


@survey_command(
    MORTALITY,
    "adult-mortality example-calendar",
    "adult-mortality example-calendar --by-age",
    months="84",
)
def adult_mortality() -> None:
    """How many adults and mothers die? Estimates from sibling histories.

    q35_15 is the chance of dying between ages 15 and 50, per 1,000. prmr and mmr are the
    pregnancy-related and maternal deaths per 100,000 live births. Siblings are put in the subgroup
    of the woman who reports them.
    """
