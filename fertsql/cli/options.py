"""Options that open a survey or write a result. Each function is a group of options.

A default of None leaves the choice to the library function, where each default stands once.
"""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(help: str, metavar: str | None = None, *names: str, panel: str | None = None) -> Any:
    """An option with no `metavar` is a flag, whose help must not ask for a value."""
    return typer.Option(*names, help=help, metavar=metavar or "", rich_help_panel=panel)


def _grouped(panel: str, help: str, metavar: str | None = None, *names: str) -> Any:
    return option(help, metavar, *names, panel=panel)


Data = Annotated[
    list[str],
    typer.Argument(
        metavar="DATA",
        help=(
            "A survey file (and its births file, if separate) or a survey folder. 'example' and "
            "'example-calendar' are simulated surveys to try."
        ),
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
Keep = Annotated[
    list[str] | None, option("A further column of the survey file. Repeatable.", "COL")
]


def reading(
    preset: Annotated[
        str | None,
        _grouped(
            "Input",
            "The kind of survey, if it is not recognized: dhs, mics, wfs, nsfg or ipums-dhs.",
            "NAME",
        ),
    ] = None,
    mapping: Annotated[
        Path | None, _grouped("Input", "A TOML file that says what your columns mean.", "FILE")
    ] = None,
) -> None: ...


def naming(
    name: Annotated[
        list[str] | None,
        _grouped("Input", "The survey's name. For a pool, repeat it for each survey.", "TEXT"),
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
) -> None: ...


def limits(
    threads: Annotated[int | None, _grouped("Input", "Threads to use.", "N")] = None,
    memory: Annotated[
        str | None,
        _grouped(
            "Input",
            "Memory to aim for, such as 2GB. DuckDB gets half, and uses the disk beyond that.",
            "SIZE",
        ),
    ] = None,
) -> None: ...


def writing(
    format: Annotated[
        str | None,
        _grouped("Output", "table (default), csv, json, parquet, xlsx, dta or sav.", "NAME"),
    ] = None,
    out: Annotated[
        Path | None,
        _grouped("Output", "Write to this file. Its ending sets the format.", "FILE"),
    ] = None,
    plot: Annotated[
        Path | None, _grouped("Output", "Also draw the result: .png, .svg or .pdf.", "FILE")
    ] = None,
    detail: Annotated[
        bool,
        _grouped(
            "Output",
            "Show every column. CSV and other formats always have them all.",
            None,
            "--detail",
        ),
    ] = False,
) -> None: ...
