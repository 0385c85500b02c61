"""The contraceptive calendar, as runs. Steps read it through `sql/calendar_table/`."""

from fertsql.schema.declaration import Column, Declaration, Problem
from fertsql.schema.pregnancies import OUTCOMES
from fertsql.schema.women import METHODS

# Any other state is a method. In `unknown` nothing is known; `unknown_method` is use.
NOT_USE = ("none", "pregnant", "sterile", "unknown")
STATES = (
    *METHODS,
    *NOT_USE[1:],
    "patch_ring",
    "diaphragm",
    "female_condom",
    "foam_jelly",
    "other_barrier",
    "emergency",
    "lam",
    "standard_days",
    "abstinence",
    "other",
    "unknown_method",
)
# Why an episode of use ended. DHS gives the first seven; NSFG the first two and the last three.
REASONS = (
    "failure",
    "to_conceive",
    "other_fertility",
    "side_effects",
    "more_effective",
    "other_method",
    "other",
    "switch",
    "no_sex",
    "other_stop",
)
NOT_ENDED = ("ongoing", "lost")
ENDINGS = (*OUTCOMES, "termination")  # of a pregnancy

_COLUMNS = {
    "woman_id": Column("key", "The woman's id.", required=True),
    "start_cmc": Column("integer", "The first month of the run.", required=True),
    "state": Column(
        "text",
        "A method, or none, pregnant, sterile or unknown.",
        required=True,
        choices=STATES,
        open_ended=True,
    ),
    "end_cmc": Column(
        "integer", "The last month of the run; null means the month of interview.", required=True
    ),
    "end_reason": Column(
        "text",
        "Why she stopped the method; ongoing if she went on, and lost if that is not known.",
        choices=(*REASONS, *NOT_ENDED),
    ),
    "began_cmc": Column(
        "integer", "The month in which this use began, if before the run.", defaulted=True
    ),
    "start_unknown": Column(
        "boolean", "Whether this use began at an unknown earlier date.", defaulted=True
    ),
    "switched": Column("boolean", "Whether she went on to another method.", defaulted=True),
    "outcome": Column(
        "text",
        "How a pregnancy ended: as among the pregnancies, or termination for any loss.",
        choices=ENDINGS,
    ),
    "credited": Column(
        "text",
        "For a pregnancy, the state at conception.",
        choices=STATES,
        open_ended=True,
        defaulted=True,
    ),
    "active": Column(
        "boolean",
        "Whether she was sexually active; null means from her first union on.",
        defaulted=True,
    ),
}
_PROBLEMS = {
    "incomplete_run": Problem("runs of the calendar with no state or no first month"),
    "impossible_run": Problem(
        "runs of the calendar that end before they start, or lie before the woman's birth or "
        "after her interview"
    ),
    "unknown_end_reason": Problem(
        "runs of the calendar whose end_reason or outcome is not one of fertsql's"
    ),
    "overlapping_runs": Problem("runs of the calendar that overlap the run before"),
    "split_episode": Problem(
        "runs of the calendar that carry on the method of the run before and should be one with it"
    ),
}
STRING_KEYS = ("states", "reasons", "order", "first_cmc", "separator")  # of a mapping
_ROW = "One row per run: a stretch of months that a woman spent in one state."

_ADVICE = (
    "Give a DHS women's file with vcal_1, vcal_2, v017 and v019, NSFG's files with the method "
    "history, or your own episodes or month strings under [calendar] in a --mapping. To try it "
    "out, use `example-calendar`."
)

TABLE = Declaration(
    "calendar",
    _ROW,
    _COLUMNS,
    "month_strings",
    "calendar_errors",
    _PROBLEMS,
    settings=(*STRING_KEYS, "letters", "reason_letters", "months"),
    advice=_ADVICE,
)
