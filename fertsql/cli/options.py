"""Options that several commands share. Each function here is one group: only its signature counts.

A default of None leaves the choice to the library function, where each default stands once.
"""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(help: str, metavar: str | None = None, *names: str, panel: str | None = None) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, rich_help_panel=panel)


def _grouped(panel: str, help: str, metavar: str | None = None, *names: str) -> Any:
    return option(help, metavar, *names, panel=panel)


Ages = Annotated[
    str | None,
    option("Age edges, as start:stop:step or a list, or a range: 15-49. Default 15:50:5.", "EDGES"),
]
Data = Annotated[
    list[str],
    typer.Argument(
        metavar="DATA",
        help="A survey folder, a survey file as distributed (with its births file, if separate), "
        "or 'example'.",
        show_default=False,
    ),
]


Where = Annotated[
    list[str] | None,
    option(
        "Only the women who meet this SQL condition, such as \"residence = 'rural' AND age < 30\".",
        "CONDITION",
    ),
]
YearsBefore = Annotated[
    str | None,
    option("Windows in years before the interview: 0:15:5 is 0-4, 5-9 and 10-14.", "EDGES"),
]
SameAges = Annotated[
    bool | None,
    option(
        "Compare periods on women of the same ages. Default: where periods are subtracted.",
        None,
        "--same-ages/--no-same-ages",
    ),
]


def condition(where: Where = None) -> None: ...


def subgroups(
    by: Annotated[
        list[str] | None,
        option(
            "A column to break down by, or COL=EDGES for classes of numbers. Repeatable.", "COL"
        ),
    ] = None,
    where: Where = None,
) -> None: ...


def window(
    months: Annotated[
        int | None,
        option(
            "The N months before the month of interview. Default 36 for age rates, else 60.", "N"
        ),
    ] = None,
    period: Annotated[
        list[str] | None,
        option("A calendar window, as 1984-08:1989-07 or 1971:1975. Repeatable.", "FROM:TO"),
    ] = None,
    years_before: YearsBefore = None,
    same_ages: SameAges = None,
) -> None: ...


def design(
    se: Annotated[
        str | None,
        _grouped(
            "Uncertainty", "jackknife (default), jackknife-dhs, linearized or none.", "METHOD"
        ),
    ] = None,
    strata: Annotated[
        str | None, _grouped("Uncertainty", "The column of sampling strata.", "COL")
    ] = None,
    psu: Annotated[
        str | None, _grouped("Uncertainty", "The column of sampling units.", "COL", "--psu")
    ] = None,
) -> None: ...


def comparison(
    difference: Annotated[
        str | None,
        _grouped(
            "Uncertainty",
            "Give differences from the first period ('period') or from the first value of a "
            "--by column (its name).",
            "KEY",
        ),
    ] = None,
    design_effects: Annotated[
        bool | None,
        _grouped(
            "Uncertainty",
            "Add the design factor (deft) and the relative error beside each standard error.",
            None,
            "--design-effects",
        ),
    ] = None,
    covariance: Annotated[
        bool | None,
        _grouped(
            "Uncertainty",
            "Give the covariance matrix of the main estimate, in place of the table.",
            None,
            "--covariance",
        ),
    ] = None,
) -> None: ...


def thinness(
    thin: Annotated[
        str | None,
        _grouped(
            "Uncertainty",
            "Flag cells under these unweighted woman-years. Default 125,250.",
            "LOW,HIGH",
        ),
    ] = None,
) -> None: ...


def population(
    operations: Annotated[
        str | None,
        option("contraceptive (default), or all to count medical operations too.", "WHICH"),
    ] = None,
    denominator: Annotated[
        str | None,
        option(
            "Which women: all, ever_married, married (in a union now), no_more (ever married and "
            "want no more children), married_no_more or fecund_no_more (and also fecund).",
            "NAME",
        ),
    ] = None,
) -> None: ...


def reading(
    preset: Annotated[
        str | None,
        _grouped("Input", "dhs, mics, wfs, nsfg or ipums-dhs, if detection fails.", "NAME"),
    ] = None,
    mapping: Annotated[
        Path | None, _grouped("Input", "A TOML file that maps your columns to ours.", "FILE")
    ] = None,
) -> None: ...


def running(
    engine: Annotated[
        str | None,
        _grouped("Input", "Run on PostgreSQL, Spark or a DuckDB file; DATA is the schema.", "URL"),
    ] = None,
    skip_undated: Annotated[
        bool | None,
        _grouped(
            "Input", "Leave out births that have no date, and count them.", None, "--skip-undated"
        ),
    ] = None,
    rescale: Annotated[
        list[str] | None,
        _grouped(
            "Input",
            "Rescale the weights of pooled surveys: 'equal', or SURVEY=N women for each survey.",
            "HOW",
        ),
    ] = None,
    threads: Annotated[int | None, _grouped("Input", "Threads to use.", "N")] = None,
    memory: Annotated[
        str | None,
        _grouped(
            "Input", "Memory to aim for, such as 2GB. DuckDB gets half, and spills to disk.", "SIZE"
        ),
    ] = None,
) -> None: ...


def writing(
    format: Annotated[
        str | None,
        _grouped("Output", "table (default), csv, json, parquet or xlsx.", "NAME"),
    ] = None,
    out: Annotated[
        Path | None, _grouped("Output", "Write here; the ending picks the format.", "FILE")
    ] = None,
    plot: Annotated[
        Path | None, _grouped("Output", "Also draw the result: .png, .svg or .pdf.", "FILE")
    ] = None,
    detail: Annotated[
        bool,
        _grouped(
            "Output", "Show every column in the table, as other formats do.", None, "--detail"
        ),
    ] = False,
) -> None: ...
