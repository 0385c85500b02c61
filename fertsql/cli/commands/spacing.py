"""Commands for birth spacing and parity."""

from fertsql.cli.framework import SPACING, survey_command

TWO_PERIODS = "--period 1979-08:1984-07 --period 1984-08:1989-07"


@survey_command(
    SPACING,
    "ppr example",
    f"ppr example --max-parity 6 {TWO_PERIODS}",
    "ppr example --cohort",
    months="60, or 180 with --cohort",
    denominator="ever_married",
)
def ppr() -> None:
    """How many women go on to another birth? Parity progression ratios.

    It also gives median birth intervals. Both are given with and without sterilization.
    --denominator all adds every mother from her first birth on.
    """


@survey_command(
    SPACING,
    "progression example --max-parity 3",
    months="60, or 180 with --cohort",
    denominator="ever_married",
)
def progression() -> None:
    """How soon does the next birth come? The life tables behind ppr.

    --denominator all adds every mother from her first birth on.
    """


@survey_command(
    SPACING, "birth-intervals example", "birth-intervals example --by birth_order", months="60"
)
def birth_intervals() -> None:
    """How many months pass between births? The median and the distribution.

    --by also takes the child's sex, birth_order, mother_age, preceding_sex and preceding_alive.
    """


@survey_command(SPACING, "first-birth example --by residence", "first-birth example --ages 20:50:5")
def first_birth() -> None:
    """At what age do women have their first birth?"""


@survey_command(SPACING, "postpartum example-calendar", "postpartum example-calendar --by-month")
def postpartum() -> None:
    """How long do amenorrhea and abstinence last after a birth?

    As in DHS reports, a mean is 0.75 months more than the sum of the months spent in the status.
    """
