"""Words for the names in a message, for a reader who does not know the columns and measures."""

import re

from fertsql.dataset import Dataset
from fertsql.plots import words
from fertsql.schema import WOMEN
from fertsql.schema.calendar import STATES

_NAMES = {
    **{name: name.replace("_", " ") for name in (*STATES, *WOMEN) if "_" in name},
    "birth_cmc": "the woman's date of birth",
    "end_cmc": "the date of a pregnancy's end",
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
    "births_averted": "the figure for births averted",
    "against_nonusers": "the figure against non-users",
    "pregnancies_averted": "the figure for pregnancies averted",
    "natural_level": "natural level",
    "in_union": "union status",
    "trimean_months": "a trimean",
    "median_months": "a median",
    "median_months_without_sterilization": "a median without sterilization",
    **{name: f"“{title}”" for name, title in words.MEASURES.items() if "_" in name},
}
_WORDS = _NAMES | {f"no {name}": f"no {text.removeprefix('the ')}" for name, text in _NAMES.items()}
# A name before = is that of a subgroup, and stays as the tables have it.
_NAME_OR_PERIOD = re.compile(rf"\b(?:{'|'.join(_WORDS)}|\d{{4}}[-\d]*:\d{{4}}(?:-\d\d)?)\b(?!=)")
_WORD = re.compile(r"(?<![\w'-])[^\W\d][\w-]*")


def _in_words(found: re.Match[str]) -> str:
    text = _WORDS.get(found[0]) or words.period(found[0])
    opens = f". {found.string[: found.start()]}".endswith(". ")
    return words.capital(text) if opens else text


def plain(survey: Dataset, text: str, *, typed: bool = False) -> str:
    """The text with surveys and variables by name, and with columns, measures and periods in words.

    A condition that the user `typed` keeps all but the codes of its variables.
    """
    if not typed:
        text = _NAME_OR_PERIOD.sub(_in_words, text)
    names = {code: f"“{label}”" for code, label in survey.source.variable_labels.items()}
    names = {code: label for code, label in names.items() if re.fullmatch(r"\D+\d+\w*", code)}
    if survey.surveys and not typed:  # a shorter value could be a word of the message
        names |= {
            old: new for old, new in survey.source.names.items() if old[2:] and old not in new
        }
    return _WORD.sub(lambda old: names.get(old[0], old[0]), text)
