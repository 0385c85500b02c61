"""Commands for parity progression."""

from typing import Annotated

from fertsql.cli.framework import SPACING, Function, exposure, survey_command
from fertsql.cli.options import option, population

TWO_PERIODS = "--period 1979-08:1984-07 --period 1984-08:1989-07"


def parities(
    max_parity: Annotated[
        int | None,
        option(
            "The highest parity. Default: stop before the first parity with fewer than 75 "
            "woman-years. With --by, the subgroup that goes highest sets it for all.",
            "N",
        ),
    ] = None,
    intervals: Annotated[
        str | None,
        option(
            "Edges of the months since the last birth (at parity 0, since first union). Default "
            "0,3,...,36,42,...,60,72,84,120.",
            "EDGES",
        ),
    ] = None,
) -> None: ...


def begun(
    cohort: Annotated[
        bool | None,
        option(
            "Take the birth intervals that begin in the window, and follow each to the interview, "
            "as World Fertility Survey reports do. The default window is then 180 months.",
            None,
            "--cohort",
        ),
    ] = None,
) -> None: ...


_PARITY: tuple[Function, ...] = (*exposure("60, or 180 with --cohort"), parities, begun, population)


@survey_command(
    SPACING,
    "ppr example",
    f"ppr example --max-parity 6 {TWO_PERIODS}",
    "ppr example --cohort",
    groups=_PARITY,
)
def ppr() -> None:
    """How many women go on to another birth? Parity progression ratios.

    It also gives median birth intervals. Both are given with and without sterilization. The
    default --denominator is ever_married; all adds every mother from her first birth on.
    """


@survey_command(SPACING, "progression example --max-parity 3", groups=_PARITY)
def progression() -> None:
    """How soon does the next birth come? The life tables behind ppr.

    The default --denominator is ever_married; all adds every mother from her first birth on.
    """
