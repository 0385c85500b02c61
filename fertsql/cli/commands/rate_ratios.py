"""The command for Poisson regression.

With --trend it also fits a smooth TFR by calendar year.
"""

from typing import Annotated

from fertsql.cli.framework import FERTILITY, exposure, survey_command
from fertsql.cli.options import Ages, option


@survey_command(
    FERTILITY,
    "rate-ratios example --on residence --on education",
    "rate-ratios example --trend",
    groups=exposure("36, or 180 with --trend"),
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
        option(
            "Years between the knots of the trend. A smaller number lets it bend more. Default 5.",
            "Y",
        ),
    ] = None,
    ages: Ages = None,
) -> None:
    """Which groups have higher fertility, all else equal? Poisson regression.

    With --trend it also fits a smooth TFR by calendar year.
    """
