"""Commands for conceptions and pregnancy losses."""

from fertsql.cli.framework import HISTORIES, survey_command


@survey_command(
    HISTORIES, "losses example", "losses example --ages 15,50 --years 1980:1990:1", months="60"
)
def losses() -> None:
    """How common are miscarriages, abortions and stillbirths?"""


@survey_command(HISTORIES, "conceptions example", "conceptions example --start union", months="60")
def conceptions() -> None:
    """How often do women conceive, and how much of the time are they pregnant?

    Women seldom know of an early pregnancy, so the last conceptions are undercounted.
    """


@survey_command(HISTORIES, "pregnancy-dates example --out dates.csv")
def pregnancy_dates() -> None:
    """When did each pregnancy begin and end? One row for each."""


@survey_command(HISTORIES, "intervals example --by education", months="60")
def intervals() -> None:
    """How long do women take to conceive, after union or after a pregnancy?

    It also gives the age at first union and the time since the last pregnancy, all in months.
    """
