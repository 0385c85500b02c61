"""Curtis and Diamond's excess fertility, and the proximate determinants behind it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fertsql.base.errors import FertsqlError
from fertsql.cli import options
from fertsql.cli.framework import DESIGN, MODELS, OPENING, open_survey, table_command
from fertsql.cli.options import option

if TYPE_CHECKING:
    import pandas as pd

Number = float | None
Share = str | None  # which may have a per cent sign
Data = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[DATA]",
        help=(
            "A survey to take the figures from, or 'example'. A figure that you give as an option "
            "replaces the survey's own."
        ),
        show_default=False,
    ),
]


def _midpoint_option(help: str, metavar: str = "PERCENT") -> Any:
    return option(help, metavar, panel="To work out prevalence at the midpoint")


def _failure_option(help: str, metavar: str = "PERCENT") -> Any:
    return option(help, metavar, panel="Effectiveness and abortion")


def _figures(
    tfr: Annotated[Number, option("The total fertility rate.", "BIRTHS")] = None,
    prevalence: Annotated[
        Share, option("Married women using contraception: 53, or 53%.", "PERCENT")
    ] = None,
    midpoint_prevalence: Annotated[
        Share, option("Prevalence at the midpoint, the middle of the TFR's period.", "PERCENT")
    ] = None,
    tmfr: Annotated[Number, option("The total marital fertility rate.", "BIRTHS")] = None,
    amenorrhea: Annotated[Number, option("Mean postpartum amenorrhea.", "MONTHS")] = None,
    overlap: Annotated[Share, option("Users who are amenorrheic.", "PERCENT")] = None,
    regions: Annotated[
        str | None,
        option(
            "A table with a row for each region, and columns named as these options. brazil-1986 "
            "is the table of Curtis and Diamond.",
            "FILE",
        ),
    ] = None,
    months: Annotated[
        int | None, option("The TFR's period: the N months before the survey. Default 60.", "N")
    ] = None,
    coefficients: Annotated[
        str | None,
        option(
            "The intercept and slope of the regression of the TFR on prevalence. Default "
            "7.3,0.064. Four more numbers may follow, for marital fertility (9.5,0.048) and "
            "natural marital fertility (15.3,0.137).",
            "A,B",
        ),
    ] = None,
    ages: options.Ages = None,
    calendar: Annotated[
        bool | None,
        option(
            "Use the survey's contraceptive calendar for present and past prevalence, and for "
            "each method's failure rate.",
            None,
            "--calendar",
        ),
    ] = None,
    sterilized: Annotated[Share, _midpoint_option("Married women sterilized now.")] = None,
    midpoint_sterilized: Annotated[
        Share, _midpoint_option("Married women sterilized at the midpoint.")
    ] = None,
    earlier_prevalence: Annotated[
        Share, _midpoint_option("Prevalence of all methods in an earlier survey.")
    ] = None,
    earlier_sterilized: Annotated[
        Share, _midpoint_option("Married women sterilized in the earlier survey.")
    ] = None,
    earlier_months: Annotated[
        Number, _midpoint_option("Months from the earlier survey to this one.", "N")
    ] = None,
) -> None: ...


def _failure(
    failures: Annotated[
        Share, _failure_option("Marital births conceived while using a method.")
    ] = None,
    marital_rate: Annotated[
        Number, _failure_option("Marital births per 1,000 woman-years.", "RATE")
    ] = None,
    conception_prevalence: Annotated[
        Share, _failure_option("Prevalence nine months before the midpoint.")
    ] = None,
    live_share: Annotated[
        Share, _failure_option("Conceptions that end in a live birth. Default 0.83.", "SHARE")
    ] = None,
    fecundability: Annotated[
        Share,
        _failure_option("Monthly chance of conceiving with no method. Default 0.10.", "SHARE"),
    ] = None,
    mix: Annotated[
        str | None,
        _failure_option("Each method's share, as sterilization=25,pill=17,other=11.", "LIST"),
    ] = None,
    effectiveness: Annotated[
        Share,
        _failure_option(
            "The effectiveness of contraception. Default: from --failures, or else from --mix."
        ),
    ] = None,
    abortion_rate: Annotated[
        Number, _failure_option("Induced abortions per woman.", "TOTAL")
    ] = None,
) -> None: ...


_SURVEY = (options.subgroups, *DESIGN, *OPENING)


@table_command(
    MODELS,
    "excess --tfr 5.5 --prevalence 53 --midpoint-prevalence 43.6 --tmfr 8.6 --amenorrhea 3.7",
    "excess --regions brazil-1986 --plot regions.png",
    "excess example",
    "excess example-calendar --calendar",
    groups=[_figures, *_SURVEY],
)
def excess(data: Data = None, **given: Any) -> "pd.DataFrame":
    """Why is the TFR not what contraceptive use predicts? (Curtis and Diamond)"""
    from fertsql import models

    return _run(models.excess, data, given)


@table_command(
    MODELS,
    "proximate --prevalence 53",
    "proximate --tfr 5.5 --prevalence 53 --tmfr 8.6 --amenorrhea 3.7 --effectiveness 92",
    "proximate example",
    groups=[_figures, _failure, *_SURVEY],
)
def proximate(data: Data = None, **given: Any) -> "pd.DataFrame":
    """What holds fertility down? The Bongaarts indices and the expected TFR."""
    from fertsql import models

    return _run(models.proximate, data, given)


def _run(
    function: "Callable[..., pd.DataFrame]", data: list[str] | None, given: dict[str, Any]
) -> "pd.DataFrame":
    if data:
        with open_survey(data, given) as survey:
            return function(survey, **given)
    for name in given.keys() & {key for group in OPENING for key in group.__annotations__}:
        raise FertsqlError(f"--{name} applies to a survey. Name one as DATA, or leave it out.")
    return function(**given)
