"""The keys under [calendar] in a mapping that are not columns of the table."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NoReturn, Self

from fertsql.base.errors import FertsqlError, choose
from fertsql.base.names import fold
from fertsql.schema.calendar import NOT_ENDED, REASONS, STRING_KEYS
from fertsql.sources.mapping import words

ORDERS = ("newest-first", "oldest-first")
MOST_MONTHS = 600
SEPARATOR = 'separator = ","'


@dataclass(frozen=True)
class Settings:
    states: str | None = None  # the column of month strings
    reasons: str | None = None
    first_cmc: str | None = None
    order: str | None = None
    separator: str | None = None  # between the months, whose codes may then be of any length
    letters: Mapping[str, str] = field(default_factory=dict)  # what each letter means
    reason_letters: Mapping[str, str] = field(default_factory=dict)
    months: int | None = None  # before the interview, in which a list of episodes is complete

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        for key in STRING_KEYS:
            if not isinstance(given.get(key, ""), str):
                _fail(key, "must be a text in quotes")
            if key in given and "states" not in given:
                _fail(key, 'goes with month strings. Name their column, as in states = "calendar"')
        months = given.get("months")
        if months is not None and (type(months) is not int or not 0 < months <= MOST_MONTHS):
            _fail("months", f"must be a whole number from 1 to {MOST_MONTHS}, without quotes")
        if "states" in given and months:
            _fail("months", "goes with a file of episodes. Month strings give their own length")
        if "states" in given and "order" not in given:
            _fail("order", 'is missing. Add order = "newest-first" or "oldest-first"')
        checked = dict(given)
        if "order" in given:
            checked["order"] = choose("order", given["order"], ORDERS)
        checked["letters"] = _letters(given, "letters", ())
        checked["reason_letters"] = _letters(given, "reason_letters", (*REASONS, *NOT_ENDED))
        return cls(**checked)


def _letters(given: Mapping[str, Any], key: str, choices: Collection[str]) -> dict[str, str]:
    table, meanings = given.get(key, {}), dict[str, str]()
    if not isinstance(table, dict):
        _fail(key, 'must be a table, as in { pill = "1", none = ["0", "-"] }')
    for name, listed in table.items():
        meaning = choose("reason", fold(name), choices) if choices else words.state(fold(name))
        for code in listed if isinstance(listed, list) else [listed]:
            letter = str(code).strip() or " "
            if not meaning or (len(letter) > 1 and not given.get("separator")):
                _fail(key, f"has {name} = '{letter}'. Give single letters, or add {SEPARATOR}")
            if meanings.setdefault(letter, meaning) != meaning:
                _fail(key, f"gives the letter '{letter}' two meanings. Keep one")
    return meanings


def _fail(key: str, problem: str) -> NoReturn:
    raise FertsqlError(f"In the mapping, [calendar] {key} {problem}.")
