"""Words for the names in a message, for a reader who does not know the columns and measures."""

import re

from fertsql.plots import words
from fertsql.schema.calendar import STATES

_NAMES = {
    **{name: name.replace("_", " ") for name in STATES if "_" in name},
    "first_union_cmc": "the date of first union",
    "sterilization_cmc": "the date of sterilization",
    "sterilization_reason": "the reason for sterilization",
    "wants_more": "the wish for more children",
    "last_birth_wanted": "whether the last birth was wanted",
    "ideal_children": "the ideal number of children",
    "or method": "or the method of contraception",
    "patch_ring": "patch or ring",
    "foam_jelly": "foam or jelly",
    "iud": "IUD",
    "in_union": "union status",
    "trimean_months": "a trimean",
    "median_months": "a median",
    "median_months_without_sterilization": "a median without sterilization",
    **{name: f"“{title}”" for name, title in words.MEASURES.items() if "_" in name},
}
_WORDS = _NAMES | {f"no {name}": f"no {text.removeprefix('the ')}" for name, text in _NAMES.items()}
# A name before = is that of a subgroup, and stays as the tables have it.
_NAME_OR_PERIOD = re.compile(rf"\b(?:{'|'.join(_WORDS)}|\d{{4}}[-\d]*:\d{{4}}(?:-\d\d)?)\b(?!=)")


def plain(text: str) -> str:
    """The text with its columns, measures and periods in words."""
    return _NAME_OR_PERIOD.sub(lambda found: _WORDS.get(found[0]) or words.period(found[0]), text)
