"""The errors that say what a survey's file lacks."""

from difflib import get_close_matches

from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources.mapping import binding
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import SLOT, Rules, SurveyMapping
from fertsql.sources.readers.table import RawTable

_MEANINGS = {
    "birth_cmc": "the woman's date of birth",
    "interview_cmc": "the date of interview",
    "woman_id": "the mother's id",
    "end_cmc": "the dates of births",
}


def childless_missing(table: RawTable, mapping: SurveyMapping) -> FertsqlError:
    which = {"dhs": " (the individual recode, IR)", "mics": " (wm.sav)"}.get(mapping.preset or "")
    return FertsqlError(
        f"{table.name} has one row a birth, so childless women are missing from it and any "
        "fertility rate would be too high.",
        f"Give the women's file{which or ''} as well.",
    )


def missing_column(births: RawTable, mapping: SurveyMapping, target: str) -> FertsqlError:
    """For one of the mother's columns, which only some analyses of a births' file need."""
    names = " or ".join(map(str, mapping.women.columns.get(target, ()))) or target
    return FertsqlError(
        f"{births.name} has no column {names} ({_MEANINGS[target]}).",
        "This result needs it. Add it, or give the women's file as well.",
    )


def unnamed_column(
    table: RawTable, mapping: SurveyMapping, target: str, rules: Rules
) -> FertsqlError:
    binding.require_named(rules, table, target)
    names = [" and ".join(rule.columns).removesuffix(f"_{SLOT}") for rule in rules] or [target]
    nearest = get_close_matches(fold(names[0]), list(table.positions), n=1, cutoff=0.8)
    hint = f" Is it '{table.spelling(nearest[0])}'?" if nearest and mapping.preset == OWN else ""
    read_as = "" if mapping.preset == OWN else f", read as {str(mapping.preset).upper()},"
    return FertsqlError(
        f"{table.name}{read_as} has no column {' or '.join(names)} "
        f"({_MEANINGS.get(target, target)}).{hint} Add it, or name the column for {target} in a "
        f"--mapping. {mapping.advice}".rstrip()
    )
