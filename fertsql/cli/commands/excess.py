"""Curtis and Diamond's excess fertility, and the proximate determinants behind it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fertsql.base.errors import FertsqlError
from fertsql.cli import options
from fertsql.cli.framework import MODELS, OPENING, open_survey, table_command
from fertsql.cli.options import option

if TYPE_CHECKING:
    import pandas as pd

Number = float | None
Share = str | None  # which may have a per cent sign
Data = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[DATA]",
        help="A survey to take the figures from, or 'example'. An option replaces its figure.",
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
        Share, option("The same at the middle of the TFR's period.", "PERCENT")
    ] = None,
    tmfr: Annotated[Number, option("The total marital fertility rate.", "BIRTHS")] = None,
    amenorrhea: Annotated[Number, option("Mean postpartum amenorrhea.", "MONTHS")] = None,
    overlap: Annotated[Share, option("Users who are amenorrheic.", "PERCENT")] = None,
    regions: Annotated[
        str | None,
        option("A row per region, with columns named as these options; or brazil-1986.", "FILE"),
    ] = None,
    months: Annotated[
        int | None, option("The TFR's period: the N months before the survey. Default 60.", "N")
    ] = None,
    coefficients: Annotated[
        str | None,
        option(
            "Intercept and slope of the TFR on prevalence (default 7.3,0.064), then optionally of "
            "marital (9.5,0.048) and natural marital fertility (15.3,0.137).",
            "A,B",
        ),
    ] = None,
    ages: options.Ages = None,
    calendar: Annotated[
        bool | None,
        option(
            "Take prevalence, now and at the midpoint, and failure by method from the survey's "
            "contraceptive calendar.",
            None,
            "--calendar",
        ),
    ] = None,
    sterilized: Annotated[Share, _midpoint_option("Married women sterilized now.")] = None,
    midpoint_sterilized: Annotated[Share, _midpoint_option("The same at the midpoint.")] = None,
    earlier_prevalence: Annotated[
        Share, _midpoint_option("Prevalence of all methods in an earlier survey.")
    ] = None,
    earlier_sterilized: Annotated[
        Share, _midpoint_option("Married women sterilized in that survey.")
    ] = None,
    earlier_months: Annotated[
        Number, _midpoint_option("Months from that survey to this.", "N")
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
        Share, _failure_option("Monthly chance of conceiving unprotected. Default 0.10.", "SHARE")
    ] = None,
    mix: Annotated[
        str | None,
        _failure_option("Each method's share, as sterilization=25,pill=17,other=11.", "LIST"),
    ] = None,
    effectiveness: Annotated[
        Share, _failure_option("Default: from --failures, else from --mix.")
    ] = None,
    abortion_rate: Annotated[
        Number, _failure_option("Induced abortions per woman.", "TOTAL")
    ] = None,
) -> None: ...


_SURVEY = (options.subgroups, options.design, *OPENING)


@table_command(
    MODELS,
    "excess --tfr 5.5 --prevalence 53 --midpoint-prevalence 43.6 --tmfr 8.6 --amenorrhea 3.7",
    "excess --regions brazil-1986 --plot regions.png",
    "excess example",
    "excess example-calendar --calendar",
    groups=[_figures, *_SURVEY],
)
def excess(data: Data = None, **given: Any) -> "pd.DataFrame":
    """Why fertility differs from what contraceptive use predicts (Curtis and Diamond)."""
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
    """Expected TFR from prevalence and the inverse, failure rates and the Bongaarts indices."""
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
