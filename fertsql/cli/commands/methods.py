"""Commands for the contraceptive calendar."""

from typing import Annotated

from fertsql.cli import options
from fertsql.cli.framework import CONTRACEPTION, STATUS, survey_command
from fertsql.cli.options import option


def grouping(
    group: Annotated[
        list[str] | None,
        option(
            "Join methods in one row, as in larc=iud,implant. These groups are ready to use: "
            "modern, traditional, reversible, long_acting and sterilization. Repeatable.",
            "NAME=METHODS",
        ),
    ] = None,
) -> None: ...


def former_users(
    amenorrhea: Annotated[
        float | None,
        option(
            "Mean months of amenorrhea after a birth, for the comparison with former users. "
            "Default: the survey's own, or else 3.",
            "MONTHS",
        ),
    ] = None,
    natural_level: Annotated[
        float | None,
        option(
            "Users' fertility without a method, as a multiple of natural fertility. Default: that "
            "of former users, in each subgroup.",
            "M",
        ),
    ] = None,
) -> None: ...


_COMMON = (*STATUS, options.thinness, grouping)
_EPISODES = (
    options.window_of(
        "The window: the N months that end three months before the interview. Default 60."
    ),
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
        option(
            "Give the rate for each reason as if users stopped for no other reason.",
            None,
            "--single-decrement",
        ),
    ] = None,
    curve: Annotated[
        bool | None, option("Give every month up to --duration.", None, "--curve")
    ] = None,
) -> None:
    """How many users stop each method within a year, and why?

    It needs a contraceptive calendar. The figures are per cents, and --detail shows every reason.
    """


@survey_command(
    CONTRACEPTION,
    "method-use example-calendar --plot use.png",
    "method-use example-calendar --group modern --group traditional --by residence",
    groups=(*STATUS, grouping),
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
    """How has the use of each method changed, month by month?

    It needs a contraceptive calendar, and gives the per cent of all women.
    """


@survey_command(
    CONTRACEPTION,
    "averted-by-method example-calendar",
    "averted-by-method example-calendar --comparison former_users --comparison nonusers",
    "averted-by-method example-calendar --clock age --comparison others --group reversible",
    groups=(
        options.last_months("36, or 24 or 12 if the calendar is short"),
        *_COMMON,
        former_users,
    ),
)
def averted_by_method(
    clock: Annotated[
        str | None,
        option(
            "What users are matched on: union (years since first union), age or parity. Default: "
            "union, or age with former_users.",
            "NAME",
        ),
    ] = None,
    comparison: Annotated[
        list[str] | None,
        option(
            "Whose birth rate users would have had: former_users (women who have just stopped a "
            "method), nonusers, active_nonusers (those who are sexually active) or others. "
            "Repeatable. Default: nonusers and active_nonusers.",
            "NAME",
        ),
    ] = None,
    width: Annotated[int | None, option("Width of the bins in years. Default 5.", "Y")] = None,
    max_years: Annotated[
        int | None,
        option(
            "Count births up to this many years of union (default 25), or up to this age (default "
            "50).",
            "Y",
        ),
    ] = None,
    max_parity: Annotated[
        int | None,
        option(
            "The highest parity. Default: stop before the first parity with fewer than 75 "
            "woman-years.",
            "N",
        ),
    ] = None,
    intervals: Annotated[
        str | None,
        option(
            "Edges of the months since the last birth, for --clock parity. Default "
            "0,3,...,36,42,...,60,72,84,120.",
            "EDGES",
        ),
    ] = None,
) -> None:
    """How many births does each contraceptive method avert?

    It needs a contraceptive calendar. The result is per woman, for the period, and per year of use.
    It depends on whom users are compared with, so read it as a range. Do not rank methods whose
    figures are close. For a country's yearly total, use `impact`.
    """


@survey_command(CONTRACEPTION, "acceptor-profile example-calendar", groups=_EPISODES)
def acceptor_profile() -> None:
    """Who starts each method, for how long, and how often does it fail?

    It needs a contraceptive calendar. start and discontinuation are Nortman's a and r, and failure
    is pregnancies per 100 years of use.
    """
