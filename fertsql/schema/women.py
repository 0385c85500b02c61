"""The table of women. Any column that is not declared here is a covariate."""

from fertsql.schema import need
from fertsql.schema.declaration import Column, Declaration, Problem

STERILIZATION_REASONS = ("contraceptive", "medical")
METHODS = (
    "none",
    "female_sterilization",
    "male_sterilization",
    "pill",
    "iud",
    "injectable",
    "implant",
    "condom",
    "other_modern",
    "periodic_abstinence",
    "withdrawal",
    "other_traditional",
)

_COLUMNS = {
    "woman_id": Column("key", "The woman's id.", required=True),
    "birth_cmc": Column("integer", "Her month of birth.", required=True),
    "interview_cmc": Column("integer", "The month of her interview.", required=True),
    "weight": Column("double", "Her sampling weight; 1 if no woman has one.", defaulted=True),
    "stratum": Column("key", "Her sampling stratum."),
    "psu": Column("key", "Her sampling unit, unique within its stratum."),
    "all_women_factor": Column(
        "double",
        "In an ever-married sample, the women of any marital status that she stands for.",
        defaulted=True,
    ),
    "first_union_cmc": Column(
        "integer", "The month of her first union; null if she was never in one."
    ),
    "in_union": Column("boolean", "Whether she is in a union at the interview."),
    "sterilization_cmc": Column("integer", "The month of her sterilizing operation."),
    "sterilization_reason": Column(
        "text", "contraceptive or medical.", choices=STERILIZATION_REASONS
    ),
    "wants_more": Column(
        "boolean", "Whether she wants more children; null if undecided or not asked."
    ),
    "last_birth_wanted": Column("boolean", "Whether she wanted her last birth."),
    "ideal_children": Column("integer", "Her ideal number of children."),
    "ideal_non_numeric": Column(
        "boolean", "Whether she gave no number as her ideal; null if she was not asked."
    ),
    "fecund": Column("boolean", "Whether she can conceive."),
    "pregnant": Column("boolean", "Whether she is pregnant at the interview."),
    "months_pregnant": Column("integer", "The months of her current pregnancy."),
    "method": Column(
        "text",
        "The method of contraception at the interview; null if not asked.",
        choices=METHODS,
        open_ended=True,
    ),
    "amenorrheic": Column("boolean", "Whether she is amenorrheic at the interview."),
    "abstaining": Column("boolean", "Whether she has not had sex since her last birth."),
    **need.COLUMNS,
    "absent_part": Column(
        "text",
        "What her survey's files lack: births, childless_women, or those and the mother_ids.",
        choices=("births", "childless_women", "mother_ids"),
    ),
}
_PROBLEMS = {
    "missing_id": Problem("women with no woman_id"),
    "duplicate_id": Problem("ids that more than one woman has"),
    "missing_date": Problem("women with no date of birth or of interview"),
    "impossible_date": Problem(
        "women whose interview is not in the years 1900-2099, or not 0-100 years after their birth"
    ),
    "missing_weight": Problem("women with no weight, while others have one", column="weight"),
    "impossible_weight": Problem("women with a negative or infinite weight", column="weight"),
    "impossible_factor": Problem(
        "women whose all-women factor is missing or below 1", column="all_women_factor"
    ),
    "impossible_union": Problem(
        "first unions before the woman's birth or after her interview", "first_union_cmc"
    ),
    "impossible_sterilization": Problem(
        "operations before the woman's birth or after her interview", "sterilization_cmc"
    ),
    "unknown_reason": Problem(
        "women whose sterilization_reason is neither contraceptive nor medical",
        "sterilization_cmc",
        column="sterilization_reason",
    ),
}
_ROW = "One row per woman interviewed. Dates are century month codes: 12 (year - 1900) + month."

TABLE = Declaration("women", _ROW, _COLUMNS, "row", "data_errors", _PROBLEMS, optional=False)
