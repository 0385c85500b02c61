"""The optional table of the women's brothers and sisters."""

from fertsql.schema.declaration import Column, Declaration, Problem
from fertsql.schema.pregnancies import SEXES

DEATH_TIMINGS = ("unrelated", "pregnancy", "delivery", "six_weeks", "two_months")

_COLUMNS = {
    "woman_id": Column("key", "The id of the woman who reports the sibling.", required=True),
    "sex": Column("text", "The sibling's sex: male or female.", required=True, choices=SEXES),
    "alive": Column("boolean", "Whether the sibling is alive at the interview.", required=True),
    "birth_cmc": Column("integer", "The sibling's month of birth.", required=True),
    "death_cmc": Column("integer", "The sibling's month of death; null for the living."),
    "death_timing": Column(
        "text",
        "When a sister died: during a pregnancy, at the delivery, within six_weeks or two_months "
        "of it, or at an unrelated time.",
        choices=DEATH_TIMINGS,
    ),
    "external_cause": Column("boolean", "Whether the death was from violence or an accident."),
}
_PROBLEMS = {
    "impossible_sibling_date": Problem(
        "siblings who die before their birth, or have a code such as 9999 for a date"
    ),
    "unknown_sibling_value": Problem("siblings whose sex or death_timing is not a standard value"),
}
_ROW = "One row per child of the woman's mother, living or dead, apart from the woman herself."
_ADVICE = (
    "Give a DHS women's file with the sibling history (mm1, mm2, mm4 and mm8), or name the "
    "survey's own variables under [siblings] in a --mapping. To try it out, use `example-calendar`."
)

TABLE = Declaration(
    "siblings", _ROW, _COLUMNS, "numbered", "sibling_errors", _PROBLEMS, advice=_ADVICE
)
