"""The command for Poisson regression."""

from typing import Annotated

from fertsql.cli.framework import FERTILITY, survey_command
from fertsql.cli.options import Ages, option


@survey_command(
    FERTILITY,
    "rate-ratios example --on residence --on education",
    "rate-ratios example --trend",
)
def rate_ratios(
    on: Annotated[
        list[str] | None,
        option("A covariate, or COL=EDGES for classes of numbers. Repeatable.", "COL"),
    ] = None,
    reference: Annotated[
        list[str] | None,
        option("A covariate's reference level. Default: its first. Repeatable.", "COL=LEVEL"),
    ] = None,
    trend: Annotated[
        bool | None,
        option(
            "Fit a smooth TFR by calendar year. The default window is then 180 months.",
            None,
            "--trend",
        ),
    ] = None,
    knot_years: Annotated[
        int | None,
        option("Years between the knots of the trend: fewer let it bend more. Default 5.", "Y"),
    ] = None,
    ages: Ages = None,
) -> None:
    """Ratios of birth rates between groups, or a smooth TFR trend, by Poisson regression."""
