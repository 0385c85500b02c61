"""The analyses' messages, for a reader who cannot change an option and knows no column's name."""

import re
from collections.abc import Iterable

from fertsql.plots import words

_NAMES = {
    "first_union_cmc": "the date of first union",
    "sterilization_cmc": "the date of sterilization",
    "sterilization_reason": "the reason for sterilization",
    "wants_more": "the wish for more children",
    "last_birth_wanted": "whether the last birth was wanted",
    "ideal_children": "the ideal number of children",
    "in_union": "union status",
    "median_months": "a median",
    "median_months_without_sterilization": "a median without sterilization",
    **{name: f"“{title}”" for name, title in words.MEASURES.items() if "_" in name},
}
_NAME = re.compile(rf"\b(no )?({'|'.join(_NAMES)})\b(?!=)")
_REWORDED = (
    (r" \(--[^)]*\)", ""),
    (r"; (?:wider|a longer) [^.;]* would help\.", "."),
    (r"^(?:ppr|timing|prevalence|trend|The \w+ clock of sterilized) (?=needs)", "This "),
    (r"are in the row 'all' only", "are left out"),
    (r" or method\b", " or the method of contraception"),
    (r"Under (\d+) unweighted (\S* ?woman-years)( a bin)? at", r"Few women (under \1 \2\3) at"),
)
_PERIOD = re.compile(r"\b\d{4}(?:-\d\d)?:\d{4}(?:-\d\d)?\b")
_ADVICE = re.compile(r"(?:^| )(?:--[a-z]|`fertsql)")


def plain(text: str) -> str:
    """What the message says of the data, without its advice."""
    for pattern, replacement in _REWORDED:
        text = re.sub(pattern, replacement, text)
    first, *rest = re.split(r"(?<=\.) (?=[A-Z`-])", text)
    text = " ".join([first, *(sentence for sentence in rest if not _ADVICE.search(sentence))])
    return _PERIOD.sub(lambda found: words.period(found[0]), _NAME.sub(_named, text))


def all_plain(texts: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(plain, texts)))


def _named(found: re.Match[str]) -> str:
    name = _NAMES[found[2]]
    return f"no {name.removeprefix('the ')}" if found[1] else name
