"""Commands for the use of contraception, its impact and the need for it."""

from fertsql.cli.framework import CONTRACEPTION, survey_command


@survey_command(
    CONTRACEPTION,
    "impact example-calendar --population 5000000 --plot impact.png",
    "impact example-calendar --population 5000000 --by residence --method all",
    "impact example-calendar --shift pill=implant:25 --discontinuation injectable=0.5",
    "impact example-calendar --meet-need 50",
    "impact example --abortion-share 0.5 --mmr 400",
    scope="all",
)
def impact() -> None:
    """How many births does contraception avert in a country, and what if use changed?

    It covers all women, married or not. Births averted need a contraceptive calendar, and compare
    users with women who have just stopped a method. Users and FP2030's pregnancies averted need
    only each woman's current method.
    """


@survey_command(
    CONTRACEPTION,
    "prevalence example",
    "prevalence example --by sex_composition --by age_at_last_wanted=25 --method sterilized",
    "prevalence example --method sterilized --by age --denominator ever_married",
    denominator="married",
)
def prevalence() -> None:
    """What per cent of women use each method, or are sterilized?"""


@survey_command(
    CONTRACEPTION, "need example --by residence", "need example --denominator all", scope="all"
)
def need() -> None:
    """How many women have an unmet need for family planning? How much demand is satisfied?

    satisfied_modern is SDG indicator 3.7.1.
    """


@survey_command(
    CONTRACEPTION,
    "discontinuation example-calendar",
    "discontinuation example-calendar --method pill --by education --by residence --plot pill.png",
    "discontinuation example-calendar --duration 36 --curve --group long_acting --plot curves.png",
    months="60, ending three months before the interview",
)
def discontinuation() -> None:
    """How many users stop each method within a year, and why?

    It needs a contraceptive calendar. The figures are per cents, and --detail shows every reason.
    """


@survey_command(
    CONTRACEPTION,
    "method-use example-calendar --plot use.png",
    "method-use example-calendar --group modern --group traditional --by residence",
)
def method_use() -> None:
    """How has the use of each method changed, month by month?

    It needs a contraceptive calendar, and gives the per cent of all women.
    """


@survey_command(
    CONTRACEPTION,
    "averted-by-method example-calendar",
    "averted-by-method example-calendar --comparison former_users --comparison nonusers",
    "averted-by-method example-calendar --clock age --comparison others --group reversible",
    months="36, or 24 or 12 if the calendar is short",
)
def averted_by_method() -> None:
    """How many births does each contraceptive method avert?

    It needs a contraceptive calendar. The result is per woman, for the period, and per year of use.
    It depends on whom users are compared with, so read it as a range. Do not rank methods whose
    figures are close. For a country's yearly total, use `impact`.
    """


@survey_command(
    CONTRACEPTION,
    "acceptor-profile example-calendar",
    months="60, ending three months before the interview",
)
def acceptor_profile() -> None:
    """Who starts each method, for how long, and how often does it fail?

    It needs a contraceptive calendar. start and discontinuation are Nortman's a and r, and failure
    is pregnancies per 100 years of use.
    """
