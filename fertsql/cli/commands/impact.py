"""The command for the impact of contraception in a population."""

from typing import Annotated

from fertsql.cli import options
from fertsql.cli.commands.methods import former_users, grouping
from fertsql.cli.framework import CONTRACEPTION, STATUS, survey_command
from fertsql.cli.options import option

_WHAT_IF, _FP2030 = "What if", "FP2030's convention"


@survey_command(
    CONTRACEPTION,
    "impact example-calendar --population 5000000 --plot impact.png",
    "impact example-calendar --population 5000000 --by residence --method all",
    "impact example-calendar --shift pill=implant:25 --discontinuation injectable=0.5",
    "impact example-calendar --meet-need 50",
    "impact example --abortion-share 0.5 --mmr 400",
    groups=(*STATUS, options.thinness, grouping, former_users),
    scope="all",
)
def impact(
    population: Annotated[
        list[str] | None,
        option(
            "The number of women that the result covers, which the weights divide among "
            "subgroups. Or NAME=N for each subgroup, or a file with the --by columns and a column "
            "population. Default: per 1,000 women.",
            "N",
        ),
    ] = None,
    method: Annotated[
        list[str] | None, option("Give only this row, such as all or modern. Repeatable.", "NAME")
    ] = None,
    months: Annotated[
        int | None,
        option(
            "The months before the interview that give users' ages and failures. Default 36, or "
            "fewer if the calendar is short.",
            "N",
        ),
    ] = None,
    shift: Annotated[
        list[str] | None,
        option(
            "Move a per cent of one method's users to another, as in pill=implant:25. Repeatable.",
            "FROM=TO:PERCENT",
            panel=_WHAT_IF,
        ),
    ] = None,
    discontinuation: Annotated[
        list[str] | None,
        option(
            "Multiply the rate at which women who still need a method give it up without "
            "switching: injectable=0.5 halves it. A bare number applies to every reversible "
            "method. Repeatable.",
            "METHOD=FACTOR",
            panel=_WHAT_IF,
        ),
    ] = None,
    meet_need: Annotated[
        str | None,
        option(
            "This per cent of the women with an unmet need adopt modern methods, in today's mix.",
            "PERCENT",
            panel=_WHAT_IF,
        ),
    ] = None,
    pregnancy_rate: Annotated[
        float | None,
        option("Pregnancies a year without a method. Default 0.31.", "P", panel=_FP2030),
    ] = None,
    failure: Annotated[
        list[str] | None,
        option(
            "Pregnancies per year of use: 0.04 for every modern method, or pill=0.055. Repeatable. "
            "Default: published rates.",
            "RATE",
            panel=_FP2030,
        ),
    ] = None,
    abortion_share: Annotated[
        float | None,
        option(
            "The proportion of those pregnancies that would be aborted. It adds abortions and "
            "births.",
            "SHARE",
            panel=_FP2030,
        ),
    ] = None,
    mmr: Annotated[
        float | None,
        option("Maternal deaths per 100,000 births. It adds those deaths.", "RATIO", panel=_FP2030),
    ] = None,
) -> None:
    """How many births does contraception avert in a country, and what if use changed?

    It covers all women, married or not. Births averted need a contraceptive calendar, and compare
    users with women who have just stopped a method. Users and FP2030's pregnancies averted need
    only each woman's current method.
    """
