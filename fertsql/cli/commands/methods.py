"""Commands for the contraceptive calendar."""

from typing import Annotated

from fertsql.cli import options
from fertsql.cli.framework import CONTRACEPTION, STATUS, Function, survey_command
from fertsql.cli.options import option


def _grouping(
    group: Annotated[
        list[str] | None,
        option(
            "Join methods in one row, as larc=iud,implant; or modern, traditional, reversible, "
            "long_acting or sterilization. Repeatable.",
            "NAME=METHODS",
        ),
    ] = None,
) -> None: ...


def _window(months: str) -> Function:
    def window(
        months: Annotated[int | None, option(months, "N")] = None,
        period: Annotated[
            list[str] | None,
            option("A calendar window, as 2011-07:2014-06 or 2012:2013. Repeatable.", "FROM:TO"),
        ] = None,
        years_before: options.YearsBefore = None,
        same_ages: options.SameAges = None,
    ) -> None: ...

    return window


_COMMON = (*STATUS, options.thinness, _grouping)
_EPISODES = (
    _window("The N months that end three months before the interview. Default 60."),
    *_COMMON,
)


@survey_command(
    CONTRACEPTION,
    "discontinuation example-calendar",
    "discontinuation example-calendar --duration 36 --curve --group long_acting --plot curves.png",
    groups=_EPISODES,
)
def discontinuation(
    duration: Annotated[int | None, option("The months of use to follow. Default 12.", "N")] = None,
    single_decrement: Annotated[
        bool | None,
        option("Give each reason as if there were no other.", None, "--single-decrement"),
    ] = None,
    curve: Annotated[
        bool | None, option("Give every month up to --duration.", None, "--curve")
    ] = None,
) -> None:
    """Per cent who stop each method within a year, by reason, and who switch.

    It needs a contraceptive calendar. --detail shows every reason.
    """


@survey_command(
    CONTRACEPTION,
    "method-use example-calendar --plot use.png",
    "method-use example-calendar --group modern --group traditional --by residence",
    groups=(*STATUS, _grouping),
)
def method_use(
    at: Annotated[
        list[str] | None,
        option(
            "A month, as 2013-01, or a span, as 2011:2012. Repeatable. Default: every month that "
            "nearly all the calendars cover.",
            "MONTH",
        ),
    ] = None,
    ages: Annotated[
        str | None, option("The women's ages in that month. Default 15,45, or 15-44.", "FROM,TO")
    ] = None,
) -> None:
    """Per cent of all women using each method, in any month of the contraceptive calendar."""


@survey_command(
    CONTRACEPTION,
    "averted-by-method example-calendar",
    "averted-by-method example-calendar --clock age --comparison others --group reversible",
    groups=(
        _window("The N months before the interview. Default 36, or 24 for a short calendar."),
        *_COMMON,
    ),
)
def averted_by_method(
    clock: Annotated[str | None, option("union (default), age or parity.", "NAME")] = None,
    comparison: Annotated[
        list[str] | None,
        option(
            "Whose birth rate users would have had: nonusers, active_nonusers or others. "
            "Repeatable. Default: the first two.",
            "NAME",
        ),
    ] = None,
    width: Annotated[int | None, option("Width of the bins in years. Default 5.", "Y")] = None,
    max_years: Annotated[
        int | None, option("Where the clock ends. Default 25 years of union, or age 50.", "Y")
    ] = None,
    max_parity: Annotated[
        int | None,
        option("The highest parity. Default: the last before one with under 75 woman-years.", "N"),
    ] = None,
    intervals: Annotated[
        str | None, option("Edges of months in parity. Default: those of ppr.", "EDGES")
    ] = None,
) -> None:
    """Births averted by each method: per woman, in the period, and per year of use.

    It needs a contraceptive calendar. Read the result as a range and a ranking.
    """


@survey_command(CONTRACEPTION, "acceptor-profile example-calendar", groups=_EPISODES)
def acceptor_profile() -> None:
    """Acceptors' age and living children, and each method's continuation and failure (Nortman).

    It needs a contraceptive calendar.
    """
