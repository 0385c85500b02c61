"""The women's answers on their need for family planning.

In a column of text, 'no_answer' means that she gave no answer, and null that she was not asked.
"""

from fertsql.schema.declaration import Column

UNMET = ("unmet_spacing", "unmet_limiting")
MET = ("met_spacing", "met_limiting")
STATUSES = (*UNMET, *MET, "no_need", "infecund", "never_had_sex", "no_recent_sex", "no_answer")
_WANTING = ("soon", "later", "unsure_when")
DESIRES = (*_WANTING, "undecided", "no_more", "sterilized", "infecund", "no_answer")
PLANNING = ("then", "later", "no_more", "no_answer")
_UNITS = ("days", "weeks", "months", "years")

COLUMNS = {
    "recorded_need": Column(
        "text", "Her need for family planning, as the survey worked it out.", choices=STATUSES
    ),
    "child_desire": Column("text", "Whether and when she wants another child.", choices=DESIRES),
    "past_method_use": Column(
        "text", "Whether she has ever used a method.", choices=("ever", "never", "no_answer")
    ),
    "last_intercourse": Column(
        "text",
        "When she last had sex; recent means in the last 30 days.",
        choices=("recent", "recent_undated", "earlier", "never", "no_answer"),
    ),
    "period_returned": Column("boolean", "Whether her period has returned since her last birth."),
    "last_period_unit": Column(
        "text",
        "The unit of the time since her last period, or the answer that she gave in its place.",
        choices=(*_UNITS, "menopause", "before_last_birth", "never", "no_answer"),
    ),
    "last_period_number": Column("integer", "The time since her last period, in that unit."),
    "infecund_reason": Column(
        "text",
        "Her reason for using no method, or for thinking that she cannot conceive.",
        choices=("menopause", "never_menstruated", "other"),
    ),
    "pregnancy_planning": Column("text", "When she wanted this pregnancy.", choices=PLANNING),
    "last_birth_planning": Column("text", "When she wanted her last birth.", choices=PLANNING),
    "need_asked_of": Column(
        "text",
        "Which women her survey asked about need; null means all.",
        choices=("all", "married"),
    ),
}
