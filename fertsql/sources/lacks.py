"""The errors that say what a survey's file lacks."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import NoReturn

from fertsql.base.errors import FertsqlError, listing
from fertsql.base.names import fold
from fertsql.sources import recognition
from fertsql.sources.mapping import binding
from fertsql.sources.mapping.parsing import OWN
from fertsql.sources.mapping.rules import SLOT, Rules, SurveyMapping
from fertsql.sources.readers.table import RawTable
from fertsql.sources.recognition import Mappings, lacking, other_kind, titled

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


def _unnamed_column(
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


def refuse_no_women(
    tables: Sequence[RawTable],
    own: dict[RawTable, SurveyMapping],
    births: Sequence[RawTable],
    mappings: Mappings,
) -> NoReturn:
    others = [table for table in tables if table not in births]
    alike = len(others) == len(tables) or not any(lacking(t, own[t]) for t in others)
    if others and all(map(other_kind, others)) and alike:
        raise FertsqlError(f"{others[0].name} is {other_kind(others[0])}")
    known = [t for t in others if mappings.preset or mappings.given or recognition.detect(t)]
    known = [t for t in others if titled(t, own[t].women)] or known
    if known and (name := lacking(known[0], own[known[0]])):
        mapping = own[known[0]]
        raise _unnamed_column(known[0], mapping, name, mapping.women.columns.get(name, ()))
    if alone := [table for table in tables if table in births]:
        error = childless_missing(alone[0], own[alone[0]])
        if name := lacking(alone[0], own[alone[0]], ["interview_cmc"]):
            lacks = missing_column(alone[0], own[alone[0]], name)
            raise FertsqlError(f"{error.cause} {lacks.cause}", error.remedy)
        raise error
    if not tables:
        raise FertsqlError("No data was given. Name a survey folder or a survey file.")
    raise FertsqlError(
        f"{listing((table.name for table in tables), 4)}: the columns "
        f"({listing(filter(None, tables[0].header), 8)}) are not those of a women's file of DHS, "
        "MICS, WFS, NSFG or IPUMS-DHS, nor birth_cmc and interview_cmc as in a survey folder. "
        "Run `fertsql draft-mapping` on it, fill in the draft and pass that with --mapping."
    )


def no_history(women: RawTable, mapping: SurveyMapping, spare: Sequence[RawTable]) -> FertsqlError:
    section = mapping.layouts["pregnancies"][-1]
    dates = section.columns.get("end_cmc", ())
    likely = [table for table in spare if titled(table, section)] or [
        t for t in spare if not recognition.holds_optional(t, mapping)
    ]
    if len(likely) == 1 and not binding.available(dates, binding.plain(likely[0])):
        return _unnamed_column(likely[0], mapping, "end_cmc", dates)
    if len(likely) == 1:
        return _unnamed_column(likely[0], mapping, "outcome", section.columns.get("outcome", ()))
    names = dict.fromkeys(name for rule in dates for name in rule.columns)
    wide = [name.replace(SLOT, "01") for name in names if SLOT in name]
    return FertsqlError(
        f"{women.name} has no birth history. Give the births' file as well"
        + (f", or a women's file with {wide[0]} and so on" if wide else "")
        + f". {mapping.advice}".rstrip()
    )
