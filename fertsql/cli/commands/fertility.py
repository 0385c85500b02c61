"""Commands for fertility rates, and their change over time."""

from fertsql.cli.framework import FERTILITY, TRENDS, survey_command


@survey_command(
    FERTILITY,
    "tfr example --by residence",
    "tfr example --period 1979-08:1984-07 --period 1984-08:1989-07 --difference period",
    months="36",
    scope="rates",
)
def tfr() -> None:
    """How many children per woman? The TFR, GFR and mean age at childbearing."""


@survey_command(
    FERTILITY,
    "asfr example",
    "asfr example --months 60 --ages 15:50:1 --format csv",
    months="36",
    scope="rates",
)
def asfr() -> None:
    """At what ages do women give birth? Age-specific rates per woman-year."""


@survey_command(
    FERTILITY, "marital example", "marital example --clock age", months="60, or 36 by age"
)
def marital() -> None:
    """What are the birth rates in marriage, by years of union or by age?"""


@survey_command(
    FERTILITY, "tmfr example --durations 0:25:5 --by education", months="60, or 36 by age"
)
def tmfr() -> None:
    """How many children per married woman? The total marital fertility rate.

    By age, it is that of a woman who marries at the first age, so it depends heavily on the few who
    marry young.
    """


@survey_command(
    FERTILITY,
    "rate-ratios example --on residence --on education",
    "rate-ratios example --trend",
    months="36, or 180 with --trend",
)
def rate_ratios() -> None:
    """Which groups have higher fertility, all else equal? Poisson regression.

    With --trend it also fits a smooth TFR by calendar year.
    """


@survey_command(
    FERTILITY, "estimates example", "estimates example --months 60 --q0 0.096", months="36"
)
def estimates() -> None:
    """What is fertility if some births were not reported? Three estimates.

    low counts the births as reported. medium corrects for infants who died and were not reported.
    high also corrects for surviving children who were not reported.
    """


@survey_command(FERTILITY, "status example", "status example --ages 15,50 --by region")
def status() -> None:
    """How many children have women had so far, and how many are pregnant?

    The rows are ages at the interview. --detail or --max-parity shows the share at each parity.
    """


@survey_command(FERTILITY, "preferences example --by children_with_pregnancy", scope="all")
def preferences() -> None:
    """Do women want another child, and when? What is their ideal number?"""


@survey_command(FERTILITY, "planning-status example --by birth_order", scope="all")
def planning_status() -> None:
    """Were recent births and current pregnancies wanted then, later or not at all?

    --by also takes the child's birth_order, and mother_age at the birth.
    """


@survey_command(FERTILITY, "wanted-tfr example --by education", months="36")
def wanted_tfr() -> None:
    """What would the TFR be with only wanted births? The DHS wanted TFR."""


@survey_command(
    FERTILITY,
    "unwanted example",
    "unwanted example --denominator fecund_no_more",
    months="60",
    denominator="all",
)
def unwanted() -> None:
    """How many unwanted births do women have after their last wanted birth?"""


@survey_command(FERTILITY, "unwanted-definitions example", denominator="fecund_no_more")
def unwanted_definitions() -> None:
    """Do two definitions of an unwanted birth agree?

    It compares mothers who have more children than their ideal with those who did not want their
    last birth.
    """


@survey_command(
    TRENDS,
    "trend example",
    "trend example --years 1977:1989:2 --by residence",
    years="the ten before the interviews",
)
def trend() -> None:
    """How did the TFR and the GFR move from year to year?

    Every year covers the same ages. The result includes the slope per year.
    """


@survey_command(
    TRENDS,
    "change example --period 1983:1985 --period 1986:1988",
    "change example --control residence=rural",
    "change baseline/ endline/ --control programme=control",
    months="36",
)
def change() -> None:
    """Did fertility change between two periods, or between two surveys?

    It compares the last --months with those before, or with the same months of the earlier survey.
    Or give --period twice, in any order. change is the later value minus the earlier, so a fall is
    negative.
    """


@survey_command(
    TRENDS,
    "lexis example",
    "lexis example --years 1970:1990:5 --ages 15:50:5 --matrix",
    "lexis example --cohort --start union",
    months="the whole history",
    years="single years",
)
def lexis() -> None:
    """What were the birth rates at each age in each year, or in each cohort?"""
