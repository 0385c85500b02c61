"""The table of pregnancies."""

from fertsql.schema.declaration import Column, Declaration, Problem
from fertsql.schema.need import PLANNING
from fertsql.schema.requirements import BIRTHS, WHOLE_HISTORY

OUTCOMES = ("live_birth", "stillbirth", "miscarriage", "abortion")
SEXES = ("male", "female")

_COLUMNS = {
    "woman_id": Column("key", "The mother's id.", required=True),
    "end_cmc": Column("integer", "The month in which the pregnancy ended.", required=True),
    "outcome": Column(
        "text",
        "live_birth, stillbirth, miscarriage or abortion; null counts as a live birth.",
        choices=OUTCOMES,
        defaulted=True,
    ),
    "gestation_months": Column("integer", "The months that the pregnancy lasted."),
    "sex": Column("text", "The child's sex: male or female.", choices=SEXES),
    "alive": Column("boolean", "Whether the child is alive at the interview."),
    "age_at_death_months": Column("integer", "The child's age at death, in months."),
    "age_at_death_days": Column(
        "integer", "The child's age at death in days, if it was reported in days."
    ),
    "wanted": Column("boolean", "Whether the birth was wanted."),
    "contraceptive_failure": Column("boolean", "Whether she conceived while using contraception."),
    "birth_planning": Column("text", "When she wanted this birth.", choices=PLANNING),
    "recorded_order": Column("integer", "The child's birth order, as the survey gives it."),
    "recorded_interval": Column(
        "integer", "The months since the mother's birth before, as the survey gives them."
    ),
}
_PROBLEMS = {
    "no_mother": Problem("pregnancies whose woman_id is not among the women", BIRTHS),
    "unknown_outcome": Problem(
        "pregnancies whose outcome is not live_birth, stillbirth, miscarriage or abortion",
        BIRTHS,
        column="outcome",
    ),
    "undated_birth": Problem("live births with no date", BIRTHS),
    "impossible_pregnancy_date": Problem(
        "pregnancies dated before the mother's birth, or with a code such as 9999 for a date",
        BIRTHS,
    ),
    "after_interview": Problem("pregnancies that end after the interview", WHOLE_HISTORY),
    "undated_loss": Problem("pregnancy losses with no date", "outcome"),
}
_ROW = "One row per live-born child or per pregnancy loss."

TABLE = Declaration(
    "pregnancies", _ROW, _COLUMNS, "numbered", "data_errors", _PROBLEMS, optional=False
)
