"""The DHS calendar: vcal_1 has the states, and vcal_2 the reasons for stopping."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.sources.calendar import grids, strings
from fertsql.sources.calendar.settings import Settings
from fertsql.sources.calendar.texts import AS_TEXT, KEEP_BLANKS, Texts
from fertsql.sources.extracts import Extract
from fertsql.sources.mapping.calendars import CALENDARS
from fertsql.sources.mapping.matching import spellings
from fertsql.sources.readers.columns import Array, RawColumns

STATES, _REASONS = "vcal_1", "vcal_2"
_WIDTH = 80
_DOS_LETTERS = dict(zip("àáâ", "αßΓ", strict=True))  # the bytes E0 to E2, in two code pages


@cache
def codes() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def find(one: Extract, settings: Settings) -> strings.Strings:
    table = one.found.women
    present = table.positions.keys()
    texts = table.read(present & {STATES, _REASONS}, verbatim=True).take(one.rows)
    keys = present & {"v000", "v007", "v017", "v019"}
    raw = grids.standard(one, table.read(keys).take(one.rows)) if keys else texts
    letters, reason_letters = _letters(raw)
    letters |= settings.letters
    whole = Texts.of(texts.columns[STATES])
    first = grids.numbers(raw, "v017") + CALENDARS[one.style.calendar]
    interviews = grids.floats(one.women, "interview_cmc")
    expected = grids.numbers(raw, "v019")
    expected = np.where(np.isnan(expected), interviews - first + 1, expected)
    if strings.only_pregnancies(whole, letters):
        states, (lengths, shifts) = whole, _among_blanks(table.name, whole, expected)
    else:
        states = whole.trimmed()
        lengths, shifts = states.lengths(), _WIDTH - states.lengths()
        expected = np.where(np.isnan(expected) & (whole.lengths() == _WIDTH), lengths, expected)
        _require_length(texts, lengths, expected)
    return strings.Strings(
        file=table.name,
        states=states,
        shifts=shifts,
        indents=_WIDTH - lengths,
        lengths=lengths,
        widths=np.full(len(lengths), _WIDTH),
        first_cmc=np.where(np.isnan(first), interviews - lengths + 1, first),
        newest_first=True,
        letters=letters,
        reasons=Texts.of(texts.columns[_REASONS]) if _REASONS in present else None,
        reason_letters=reason_letters | dict(settings.reason_letters),
    )


def _among_blanks(file: str, states: Texts, expected: Array) -> tuple[Array, Array]:
    """The months and the shift of strings in which a month with no event is blank."""
    lengths = np.clip(np.nan_to_num(expected), 0, _WIDTH).astype(int)
    where = f"{file}, column {states.name} holds only pregnancies"
    if ((lengths == 0) & (states.trimmed().lengths() > 0)).any():
        raise FertsqlError(
            f"{where}, and neither v017 nor v019 says how many months it covers.",
            "Export v017 and v019 too.",
        )
    if (shifts := states.shifts(np.full(len(lengths), _WIDTH), _WIDTH - lengths)) is None:
        raise FertsqlError(f"{where}, and has lost the blanks that date them.", KEEP_BLANKS)
    return lengths, shifts


def _require_length(texts: RawColumns, lengths: Array, expected: Array) -> None:
    """A calendar that was taken for a number has lost its first zeros, or all its digits."""
    wrong = (lengths > 0) & ((lengths != expected) | (lengths > _WIDTH))
    if not wrong.any():
        return
    place, count = texts.place(texts.columns[STATES], wrong)
    if np.isnan(months := expected[wrong][0]):
        raise FertsqlError(
            f"{place} does not have {_WIDTH} characters, and neither v017 nor v019 says how many "
            "months it should hold.",
            "Export v017 and v019 too.",
        )
    raise FertsqlError(
        f"{place} holds {lengths[wrong][0]} months and should hold {months:.0f} (rows like this: "
        f"{count:,}). A program may have cut it short, or taken it for a number.",
        AS_TEXT,
    )


def _letters(raw: RawColumns) -> tuple[dict[str, str], dict[str, str]]:
    """The standard letters of states and of reasons, with those of this survey laid over them."""
    letters, reasons = dict(codes()["states"]), dict(codes()["reasons"])
    spelt = spellings(raw.columns["v000"]) if "v000" in raw.columns else ()
    surveys = [survey.upper() for *_, survey in spelt]
    for survey in surveys:
        reasons |= dict.fromkeys(codes()["other_reasons"].get(survey, ""), "other")
        reasons |= codes()["dhs8_reasons"] if survey.endswith(("8", "9")) else {}
    years = grids.numbers(raw, "v007")
    years = np.unique(years[~np.isnan(years)] % 100).astype(int)  # old files give two digits
    names = [f"{survey} {year:02}" for survey in surveys for year in years]
    for entry in codes()["surveys"]:
        if set(entry["of"]).intersection(names):
            own = entry["letters"]
            letters |= own | {_DOS_LETTERS[c]: own[c] for c in own if c in _DOS_LETTERS}
    for faulty in codes()["faulty"]:
        if raw.file.upper().startswith(faulty["file"]) or faulty.get("of") in names:
            messages.warn(
                f"{raw.file}: The DHS Program lists the calendar of {faulty['file']} as faulty, "
                "and fertsql reads it as it stands.",
                "The DHS Contraceptive Calendar Tutorial gives the corrections.",
            )
    return letters, reasons
