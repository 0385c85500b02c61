"""The columns of the survey folder, format version 1. Any other column is a covariate."""

from typing import Literal

FORMAT_VERSION = 1
MANIFEST = "manifest.json"

# "key" is an identifier, kept as whole numbers or as text, whichever the source has.
Kind = Literal["key", "integer", "double", "boolean", "text"]

WOMEN: dict[str, Kind] = {
    "woman_id": "key",
    "birth_cmc": "integer",
    "interview_cmc": "integer",
    "weight": "double",
    "stratum": "key",
    "psu": "key",
    "all_women_factor": "double",
    "first_union_cmc": "integer",
    "in_union": "boolean",
    "sterilization_cmc": "integer",
    "sterilization_reason": "text",
    "wants_more": "boolean",
    "last_birth_wanted": "boolean",
    "ideal_children": "integer",
    "fecund": "boolean",
    "pregnant": "boolean",
    "months_pregnant": "integer",
    "method": "text",
    "amenorrheic": "boolean",
}
PREGNANCIES: dict[str, Kind] = {
    "woman_id": "key",
    "end_cmc": "integer",
    "outcome": "text",
    "gestation_months": "integer",
    "sex": "text",
    "alive": "boolean",
    "age_at_death_months": "integer",
    "wanted": "boolean",
    "contraceptive_failure": "boolean",
}
TABLES = {"women": WOMEN, "pregnancies": PREGNANCIES}
REQUIRED = {
    "women": ("woman_id", "birth_cmc", "interview_cmc"),
    "pregnancies": ("woman_id", "end_cmc"),
}

OUTCOMES = ("live_birth", "stillbirth", "miscarriage", "abortion")
STERILIZATION_REASONS = ("contraceptive", "medical")
SEXES = ("male", "female")
# Other text in `method` counts as a method under its own name. Null means not asked.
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

# In an ever-married sample, the all-women factor for `--by v025` is all_women_factor_v025.
FACTOR_PREFIX = "all_women_factor_"
