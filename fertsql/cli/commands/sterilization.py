"""Commands for sterilization and the births that it averts."""

from fertsql.cli.commands.spacing import TWO_PERIODS
from fertsql.cli.framework import STERILIZATION, survey_command


@survey_command(
    STERILIZATION,
    "averted example",
    f"averted example --measure union_simple --width 5 --max-years 25 {TWO_PERIODS}",
    "averted example --measure parity --relative-fertility 1 --relative-fertility 1.5",
    "averted example --measure union_crude",
    months="60",
    measure="every measure that the data allow, except union_crude",
    denominator="all",
)
def averted() -> None:
    """How many births per woman does sterilization avert? Seven measures.

    Each measure gives sterilized women the birth rates of similar women who are not sterilized.

    union_simple and union_synthetic match them by years since first union.

    last_wanted_simple and last_wanted_synthetic match them by years since the last wanted birth.

    age_simple and age_synthetic match them by age.

    parity matches them by parity and months since the last birth.

    A simple measure uses the proportions sterilized that are observed in the window. A synthetic
    measure uses the proportions that the window's rates of sterilization would lead to.
    """


@survey_command(
    STERILIZATION,
    "schedule example --width 5",
    "schedule example --measure parity",
    months="60",
    measure="union_simple",
    denominator="all",
)
def schedule() -> None:
    """At which durations, ages or birth orders are births averted?"""


@survey_command(
    STERILIZATION,
    f"decompose example --width 5 {TWO_PERIODS}",
    months="60",
    measure="union_simple and parity",
    denominator="all",
)
def decompose() -> None:
    """How much of a change in marital fertility is due to sterilization?

    Give two periods, the earlier first. A fall is then negative.
    """


@survey_command(
    STERILIZATION,
    "before-sterilization example",
    "before-sterilization example --by residence --gap 24",
    months="120",
    denominator="all",
)
def before_sterilization() -> None:
    """Was the fertility of sterilized women higher before the operation?

    A ratio above 1 means that they had more births than other women of the same age and years of
    union. It can overstate the fertility that they would have had after the operation.
    """


@survey_command(
    STERILIZATION,
    "sterilized example",
    "sterilized example --clock last_wanted --operations all --by residence",
    months="60",
    denominator="all",
)
def sterilized() -> None:
    """What proportion are sterilized, by years of union or by age?"""


@survey_command(
    STERILIZATION,
    "regression example --on age --on residence --on education --on parity=2,3,5",
    denominator="fecund_no_more",
)
def regression() -> None:
    """Which women are more likely to be sterilized? A linear regression.

    It is weighted, and gives the share of variance explained.
    """


@survey_command(
    STERILIZATION,
    "timing example",
    "timing example --variable age=25,35 --by residence",
    denominator="ever_married",
)
def timing() -> None:
    """When are women sterilized? By year, age, years of union and parity."""


@survey_command(
    STERILIZATION,
    "children example",
    "children example --variable exposure --denominator no_more",
    denominator="ever_married",
)
def children() -> None:
    """Do sterilized women have more children than other women?"""
