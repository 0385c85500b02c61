"""Commands for pregnancy history analysis."""

from pathlib import Path
from typing import Annotated

from fertsql.cli import options
from fertsql.cli.commands.fertility import GfrMaxAge
from fertsql.cli.framework import (
    FERTILITY,
    HISTORIES,
    STATUS,
    TRENDS,
    exposure,
    survey_command,
)
from fertsql.cli.options import Ages, option

_CORRECTION = "Correction for omitted births"

Start = Annotated[
    str | None,
    option(
        "Count each woman only from her first union ('union'), or from the date in this column.",
        "COL",
    ),
]
FirstExposure = Annotated[
    str | None, option("The column with the date of first exposure. Default: first union.", "COL")
]
Years = Annotated[
    str | None,
    option(
        "Split the result by calendar years at these edges, as 1980:1990:1 or 1975,1980,1990.",
        "EDGES",
    ),
]
ComparedAges = Annotated[
    str | None,
    option(
        "Age edges. Default: the five-year groups that are fully observed in every period.", "EDGES"
    ),
]
Estimate = Annotated[
    str | None,
    option(
        "low (births as reported), medium or high; see `fertsql estimates`. Default low, unless "
        "you give a correction.",
        "NAME",
        panel=_CORRECTION,
    ),
]


def correction(
    q0: Annotated[
        list[float] | None,
        option(
            "The true infant mortality, such as 0.096. Give it once, or once for each period. "
            "Default: the survey's own, divided by --completeness.",
            "Q",
            panel=_CORRECTION,
        ),
    ] = None,
    completeness: Annotated[
        float | None,
        option("The share of infant deaths reported. Default 0.75.", "SHARE", panel=_CORRECTION),
    ] = None,
    life_table: Annotated[
        Path | None,
        option(
            "Estimate births from the living children, by reverse survival. The life table needs "
            "the columns age and lx.",
            "FILE",
            panel=_CORRECTION,
        ),
    ] = None,
    omission: Annotated[
        float | None,
        option(
            "The share of surviving children who were not reported, for the high estimate. "
            "Default 0.05.",
            "SHARE",
            panel=_CORRECTION,
        ),
    ] = None,
) -> None: ...


_WHOLE_HISTORY = options.window_of(
    "Only the N months before the interview. Default: all.",
    "Only a calendar window, as 1984-08:1989-07 or 1971:1975. Repeatable.",
)
_TWO_PERIODS = options.window_of(
    "Compare the last N months with the N before, or with the last N of the earlier survey. "
    "Default 36.",
    "A calendar window, as 1984-08:1989-07 or 1971:1975. Give two.",
)
_NO_WINDOW = (*STATUS, options.thinness)


@survey_command(
    TRENDS,
    "lexis example",
    "lexis example --years 1970:1990:5 --ages 15:50:5 --matrix",
    "lexis example --cohort --start union",
    groups=(*_NO_WINDOW, _WHOLE_HISTORY),
)
def lexis(
    years: Annotated[
        str | None,
        option("Edges of calendar years, as 1970:1990:5. Default: single years.", "EDGES"),
    ] = None,
    ages: Annotated[str | None, option("Age edges in years. Default 15:50:1.", "EDGES")] = None,
    cohort: Annotated[
        bool, option("By the women's year of birth, not by calendar year.", None, "--cohort")
    ] = False,
    start: Start = None,
    numerator: Annotated[
        str | None,
        option(
            "Which births to count: all (default), survived (to age one) or living (at the "
            "interview).",
            "NAME",
        ),
    ] = None,
    matrix: Annotated[bool, option("One column for each age.", None, "--matrix")] = False,
    cell: Annotated[
        str | None,
        option("What the matrix holds: rate (default), births, person_years or se.", "NAME"),
    ] = None,
) -> None:
    """What were the birth rates at each age in each year, or in each cohort?"""


@survey_command(
    FERTILITY,
    "estimates example",
    "estimates example --months 60 --q0 0.096",
    groups=(*exposure("36"), correction),
)
def estimates(ages: Ages = None, gfr_max_age: GfrMaxAge = None, start: Start = None) -> None:
    """What is fertility if some births were not reported? Three estimates.

    low counts the births as reported. medium corrects for infants who died and were not reported.
    high also corrects for surviving children who were not reported.
    """


@survey_command(
    TRENDS,
    "change example --period 1983:1985 --period 1986:1988",
    "change example --control residence=rural",
    "change baseline/ endline/ --control programme=control",
    groups=(_TWO_PERIODS, *_NO_WINDOW, correction),
)
def change(
    between: Annotated[
        str | None,
        option(
            "'period' to look back within the data, or the column that tells two surveys apart. "
            "Default: survey if DATA are two surveys, else period.",
            "KEY",
        ),
    ] = None,
    control: Annotated[
        str | None,
        option("The control group, for a difference in differences.", "COL=VALUE"),
    ] = None,
    ages: ComparedAges = None,
    gfr_max_age: GfrMaxAge = None,
    start: Start = None,
    estimate: Estimate = None,
) -> None:
    """Did fertility change between two periods, or between two surveys?"""


@survey_command(
    TRENDS,
    "trend example",
    "trend example --years 1977:1989:2 --by residence",
    groups=(*_NO_WINDOW, correction),
)
def trend(
    years: Annotated[
        str | None,
        option("Edges of calendar years. Default: the ten before the interviews.", "EDGES"),
    ] = None,
    ages: ComparedAges = None,
    gfr_max_age: GfrMaxAge = None,
    start: Start = None,
    estimate: Estimate = None,
) -> None:
    """How did the TFR and the GFR move from year to year?

    Every year covers the same ages. The result includes the slope per year.
    """


@survey_command(HISTORIES, "losses example", "losses example --ages 15,50 --years 1980:1990:1")
def losses(years: Years = None, ages: Ages = None, start: Start = None) -> None:
    """How common are miscarriages, abortions and stillbirths?"""


@survey_command(HISTORIES, "conceptions example", "conceptions example --start union")
def conceptions(years: Years = None, ages: Ages = None, start: Start = None) -> None:
    """How often do women conceive, and how much of the time are they pregnant?"""


@survey_command(HISTORIES, "pregnancy-dates example --out dates.csv", groups=(options.condition,))
def pregnancy_dates(start: FirstExposure = None) -> None:
    """When did each pregnancy begin and end? One row for each."""


@survey_command(HISTORIES, "intervals example --by education")
def intervals(start: FirstExposure = None) -> None:
    """How long do women take to conceive, after union or after a pregnancy?

    It also gives the age at first union and the time since the last pregnancy, all in months.
    """


@survey_command(
    FERTILITY, "status example", "status example --ages 15,50 --by region", groups=STATUS
)
def status(
    ages: Ages = None,
    max_parity: Annotated[
        int | None, option("Women of this parity or higher form one group. Default 6.", "N")
    ] = None,
) -> None:
    """How many children have women had so far, and how many are pregnant?

    The rows are ages at the interview. --detail or --max-parity shows the share at each parity.
    """
