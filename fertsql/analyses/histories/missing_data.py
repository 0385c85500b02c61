"""What a history leaves unsaid about deaths, losses and gestations, and what is assumed instead."""

from fertsql.analyses.histories import loss_records
from fertsql.base import messages
from fertsql.compiler.query import Query
from fertsql.dataset import Dataset
from fertsql.schema.requirements import WHOLE_HISTORY

# The series of child_fates.sql.
LIVING = ("living",)
SURVIVED = (*LIVING, "died_later")
INFANT_DEATHS = ("died_in_infancy", "died_at_unknown_age")
DEATHS = ("died_later", *INFANT_DEATHS)
BIRTHS = (*LIVING, *DEATHS)


def report_fates(survey: Dataset, what: str, *, ages: bool) -> None:
    """Warn of children whose survival or, if `ages` matter, whose age at death is in doubt."""
    found = survey.fetch(Query("child_fate_gaps"), remember=True).iloc[0]
    if count := found["unknown_fates"]:
        messages.warn(f"Children whose survival is not recorded count as living: {count:,}.")
    if not found["deaths"]:
        messages.warn("No child is recorded as dead.", "Check that the histories include the dead.")
    if ages and found["deaths"] and not survey.has("age_at_death_months"):
        survey.require(what, ["age_at_death_months"])
    if ages and (count := found["unknown_ages"]):
        messages.warn(
            f"Deaths at an unknown age are put in the first month of life: {count:,} of "
            f"{found['deaths']:,}. That overstates neonatal and infant mortality."
        )
    if ages and (count := found["late_deaths"]):
        messages.aside(
            f"Deaths at an age that the child had not reached by the interview: {count:,}. Life "
            "tables put them in the month before the interview."
        )


def records(survey: Dataset, outcome: str, what: str) -> bool:
    """Whether some pregnancy has this outcome, in each survey."""
    query = Query("outcome_counts")
    return survey.every(lambda one: outcome in {*one.fetch(query, remember=True)["outcome"]}, what)


def conception_needs(survey: Dataset) -> list[str]:
    """Losses and current pregnancies count where they are recorded. Losses must then have dates."""
    if survey.audit.counts["losses"]:  # in a pool, also if only some surveys have them
        survey.audit.enforce(["outcome"])
    losses = loss_records.source(survey) == "pregnancies"
    recorded = {"outcome": losses, "pregnant": survey.has("pregnant")}
    return [WHOLE_HISTORY, *(name for name, there in recorded.items() if there)]


def report_gestations(survey: Dataset) -> None:
    """Say if current pregnancies are missing, and which dates of conception are assumed."""
    found = survey.fetch(Query("gestation_gaps"), remember=True).iloc[0]
    if not survey.has("pregnant"):
        messages.warn(
            "The data do not say who is pregnant now, so most conceptions of the last nine months "
            "are missing."
        )
    if count := found["assumed"]:
        messages.aside(
            f"Pregnancies of unknown length: {count:,}. A live birth is given 9 months, a "
            "stillbirth 8, a miscarriage 3 and an abortion 2."
        )
    if count := found["assumed_current"]:
        messages.aside(f"Current pregnancies of unknown length are given 5 months: {count:,}.")
    if count := found["shortened"]:
        messages.aside(
            "Pregnancies that would begin before the previous one ended are treated as beginning "
            f"in that month: {count:,}."
        )


def report_current_lengths(survey: Dataset) -> None:
    if count := survey.fetch(Query("gestation_gaps"), remember=True).iloc[0]["assumed_current"]:
        messages.warn(
            f"Current pregnancies of unknown length count as three months or more: {count:,}.",
            columns=["pregnant_3_months"],
        )
