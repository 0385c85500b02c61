"""Commands for the models, which work from a survey or from published figures."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import fertsql
from fertsql.base.errors import FertsqlError
from fertsql.cli.framework import OPENING, model_command, open_survey

if TYPE_CHECKING:
    from collections.abc import Callable

    import pandas as pd

Acceptors = Annotated[
    Path,
    typer.Argument(
        metavar="TABLE",
        help="A table with the columns year, age, method and acceptors. It may also have start "
        "and discontinuation.",
        show_default=False,
    ),
]
Data = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[DATA]",
        help="A survey to take the figures from, or 'example'. A figure that you give as an option "
        "replaces the survey's own.",
        show_default=False,
    ),
]


@model_command(
    "acceptors --age 30 --start 0.98 --discontinuation 0.02 --years 5",
    "acceptors --age 20 --age 25 --method iud --method pill --base-age 30 --years 5",
    "acceptors --age 35 --otherwise pill",
    "acceptors --age 25 --method injectable --continuation example-calendar --years 5",
)
def acceptors(**given: Any) -> "pd.DataFrame":
    """How many births do 1,000 acceptors of a method avert? (Nortman)"""
    return fertsql.acceptors(**given)


@model_command(
    "programme acceptors.xlsx --by method --plot births.png",
    "programme plan_a.csv --versus plan_b.csv --until 2035",
)
def programme(table: Acceptors, **given: Any) -> "pd.DataFrame":
    """How many births does a programme avert in each year? (Nortman)"""
    return fertsql.programme(table, **given)


@model_command("potential", "potential --married India")
def potential(**given: Any) -> "pd.DataFrame":
    """How many births would acceptors have had with no method? (Nortman)"""
    return fertsql.potential(**given)


@model_command(
    "excess --tfr 5.5 --prevalence 53 --midpoint-prevalence 43.6 --tmfr 8.6 --amenorrhea 3.7",
    "excess --regions brazil-1986 --plot regions.png",
    "excess example",
    "excess example-calendar --calendar",
    groups=OPENING,
)
def excess(data: Data = None, **given: Any) -> "pd.DataFrame":
    """Why is the TFR not what contraceptive use predicts? (Curtis and Diamond)"""
    return _run(fertsql.excess, data, given)


@model_command(
    "proximate --prevalence 53",
    "proximate --tfr 5.5 --prevalence 53 --tmfr 8.6 --amenorrhea 3.7 --effectiveness 92",
    "proximate example",
    groups=OPENING,
)
def proximate(data: Data = None, **given: Any) -> "pd.DataFrame":
    """What holds fertility down? The Bongaarts indices and the expected TFR."""
    return _run(fertsql.proximate, data, given)


def _run(
    function: "Callable[..., pd.DataFrame]", data: list[str] | None, given: dict[str, Any]
) -> "pd.DataFrame":
    if data:
        with open_survey(data, given) as survey:
            return function(survey, **given)
    for name in given.keys() & {key for group in OPENING for key in group.__annotations__}:
        raise FertsqlError(f"--{name} applies to a survey. Name one as DATA, or leave it out.")
    return function(**given)
