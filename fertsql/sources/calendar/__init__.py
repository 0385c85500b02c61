"""The contraceptive calendar as runs, from whichever form a survey has it in."""

from collections.abc import Iterable

from fertsql.sources.calendar import dhs, episodes, nsfg, own_strings, strings
from fertsql.sources.calendar.settings import Settings
from fertsql.sources.extracts import Extract

_TABLE = "calendar"


def add(extracts: Iterable[Extract]) -> None:
    """Give each survey its calendar. One that has a table of episodes has that completed."""
    for one in extracts:
        runs = one.tables.pop(_TABLE, None)  # so that a refusal leaves nothing half done
        settings = Settings.of(one.found.mapping.section(_TABLE).settings)
        if settings.states:
            found = strings.read(one, own_strings.find(one, settings))
        elif runs is not None:
            runs, rules = episodes.completed(one, runs, settings.months), one.rules[_TABLE]
            rules = {"outcome": rules["state"]} | rules
            found = runs, {name: rules[name] for name in runs.columns if name in rules}
        elif dhs.STATES in one.found.women.positions:
            found = strings.read(one, dhs.find(one, settings))
        elif one.found.women.positions.keys() & nsfg.FIRST_COLUMNS:
            found = nsfg.read(one)
        else:
            continue
        one.tables[_TABLE], one.rules[_TABLE] = found
