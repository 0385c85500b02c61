"""Nortman's acceptor model: cohorts, programmes and potential fertility."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fertsql.cli.framework import MODELS, table_command
from fertsql.cli.options import Where, option

if TYPE_CHECKING:
    import pandas as pd

_METHODS = "sterilization, iud, pill or START,RATE"
_FERTILITY = "Potential fertility and age structure"
_NET = "Net impact"


def _fertility(
    married: Annotated[
        str | None,
        option(
            "Weight by the ages of married women. Name a country of Nortman's Table 5, such as "
            "India, or a table with the columns age and women.",
            "COUNTRY|FILE",
            panel=_FERTILITY,
        ),
    ] = None,
    schedule: Annotated[
        Path | None,
        option(
            "Your own table, with the columns age, rate_per_1000 and percent_sterile. Default: "
            "Henry's rates.",
            "FILE",
            panel=_FERTILITY,
        ),
    ] = None,
    survey: Annotated[
        str | None,
        option(
            "Take potential fertility from the non-sterilized women of this survey.",
            "DATA",
            panel=_FERTILITY,
        ),
    ] = None,
    where: Where = None,
) -> None: ...


def _continuation(
    continuation: Annotated[
        str | None,
        option("Take each method's continuation and failure from this survey's calendar.", "DATA"),
    ] = None,
) -> None: ...


def _net(
    otherwise: Annotated[
        str | None,
        option(
            f"The method that couples would have used without the programme: {_METHODS}.",
            "METHOD",
            panel=_NET,
        ),
    ] = None,
    substitution: Annotated[
        str | None,
        option(
            "The proportion of acceptors who would have used that method. Default 1.",
            "SHARE",
            panel=_NET,
        ),
    ] = None,
) -> None: ...


def _acceptors(
    age: Annotated[
        list[str], option("Age at acceptance; 30 names the group 30-34. Repeatable.", "YEARS")
    ],
    method: Annotated[
        list[str] | None,
        option(
            f"The method: {_METHODS} (the proportion who start, and the yearly rate of stopping). "
            "Default sterilization. Repeatable.",
            "NAME",
        ),
    ] = None,
    start: Annotated[
        str | None,
        option("The proportion of acceptors who start use. Default: the method's, or 1.", "A"),
    ] = None,
    discontinuation: Annotated[
        str | None,
        option("The rate of stopping per year, such as 0.25 or 25%. Default: the method's.", "R"),
    ] = None,
    years: Annotated[
        int | None, option("Years to follow. Default: to the end of childbearing.", "N")
    ] = None,
    base: Annotated[
        str | None,
        option(
            "Add an index that compares births averted with those of this method (100). With "
            "--base-age alone, the method is sterilization.",
            "METHOD",
        ),
    ] = None,
    base_age: Annotated[
        str | None,
        option(
            "Add an index that compares births averted with those at this age (100). With --base "
            "alone, each row keeps its own age.",
            "YEARS",
        ),
    ] = None,
) -> None: ...


@table_command(
    MODELS,
    "acceptors --age 30 --start 0.98 --discontinuation 0.02 --years 5",
    "acceptors --age 20 --age 25 --method iud --method pill --base-age 30 --years 5",
    "acceptors --age 35 --otherwise pill",
    "acceptors --age 25 --method injectable --continuation example-calendar --years 5",
    groups=[_acceptors, _continuation, _net, _fertility],
)
def acceptors(**given: Any) -> "pd.DataFrame":
    """How many births do 1,000 acceptors of a method avert? (Nortman)"""
    from fertsql import models

    return models.acceptors(**given)


def _programme(
    versus: Annotated[
        Path | None, option("A second table of acceptors, to compare with the first.", "FILE")
    ] = None,
    by: Annotated[
        list[str] | None, option("Split the result by age or by method. Repeatable.", "COL")
    ] = None,
    until: Annotated[
        int | None, option("The last calendar year. Default: the last with births averted.", "YEAR")
    ] = None,
    timing: Annotated[
        str | None,
        option("When couples accept: even (all through the year; default) or january.", "WHEN"),
    ] = None,
) -> None: ...


@table_command(
    MODELS,
    "programme acceptors.xlsx --by method --plot births.png",
    "programme plan_a.csv --versus plan_b.csv --until 2035",
    groups=[_programme, _continuation, _net, _fertility],
)
def programme(
    table: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE",
            help=(
                "A table with the columns year, age, method and acceptors. It may also have start "
                "and discontinuation."
            ),
            show_default=False,
        ),
    ],
    **given: Any,
) -> "pd.DataFrame":
    """How many births does a programme avert in each year? (Nortman)"""
    from fertsql import models

    return models.programme(table, **given)


def _potential(
    years: Annotated[
        int | None, option("How many years after acceptance to show. Default 6.", "N")
    ] = None,
) -> None: ...


@table_command(MODELS, "potential", "potential --married India", groups=[_potential, _fertility])
def potential(**given: Any) -> "pd.DataFrame":
    """How many births would acceptors have had with no method? (Nortman)"""
    from fertsql import models

    return models.potential(**given)
