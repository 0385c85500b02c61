"""Month strings in a user's own women's file, as a mapping describes them."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.base.names import fold
from fertsql.sources import limits
from fertsql.sources.calendar import dhs, grids, strings
from fertsql.sources.calendar.settings import MOST_MONTHS, Settings
from fertsql.sources.calendar.texts import AS_TEXT, KEEP_BLANKS, Texts
from fertsql.sources.extracts import Extract
from fertsql.sources.mapping import binding, recoding
from fertsql.sources.mapping.calendars import CALENDARS
from fertsql.sources.mapping.rules import Rule

_SAMPLED = 200  # distinct strings that are searched for a separator


def find(one: Extract, settings: Settings) -> strings.Strings:
    table = one.found.women
    for target in ("states", "reasons", "first_cmc"):
        if name := getattr(settings, target):
            binding.require(name, [table], target)
    keys = [fold(name) for name in (settings.states, settings.reasons) if name]
    texts = table.read(keys, verbatim=True).take(one.rows)
    column = texts.columns[keys[0]]
    if not all(isinstance(value, str) for value in column.values):
        raise FertsqlError(
            f"{table.name}, column {column.name} holds numbers, so its months have lost their "
            "leading zeros or their last digits.",
            AS_TEXT,
        )
    whole, *reasons = (Texts.of(texts.columns[key]) for key in keys)
    letters = settings.letters or dhs.codes()["states"]
    where = f"{table.name}, column {column.name}"
    _require_separator(where, whole, settings.separator, letters)
    if settings.separator:
        whole, *reasons = (one.split(settings.separator) for one in (whole, *reasons))
        for key, coded in zip(("letters", "reason_letters"), (whole, *reasons), strict=False):
            if not getattr(settings, key):
                messages.warn(
                    f"{table.name}, column {coded.name} was read by the codes of DHS. Other "
                    "surveys, such as PMA, give the same codes other meanings.",
                    f"Give {key} under [calendar] in the mapping.",
                )
    limits.require(whole.lengths().max(initial=0), MOST_MONTHS, "months in a calendar", table.name)
    states, shifts = whole.trimmed(), whole.indents()
    if blank_months := strings.BLANK in letters or strings.only_pregnancies(whole, letters):
        if not settings.separator:
            whole = _with_blanks(where, whole)
        states, shifts = whole, np.zeros_like(shifts)
    lengths, interviews = states.lengths(), grids.floats(one.women, "interview_cmc")
    first, newest_first = interviews - lengths + 1, settings.order == "newest-first"
    if settings.first_cmc:
        key = fold(settings.first_cmc)
        raw = table.read([key]).take(one.rows)
        raw = raw.styled(date_order=one.style.date_order, calendar=one.style.calendar)
        dates = recoding.recode(raw, Rule("column", (key,)), "calendar", "start_cmc")
        first = dates.to_numpy(dtype=float, na_value=np.nan) + CALENDARS[one.style.calendar]
    # Blanks may also fill the months between her interview and the survey's last.
    spare = whole.indents(at_end=not newest_first) if blank_months else 0
    ahead = np.clip(np.nan_to_num(first + lengths - 1 - interviews), 0, spare).astype(int)
    return strings.Strings(
        file=table.name,
        states=states,
        shifts=shifts,
        indents=shifts + ahead * newest_first,
        lengths=lengths - ahead,
        widths=whole.lengths(),
        first_cmc=first,
        newest_first=newest_first,
        letters=letters,
        reasons=reasons[0] if reasons else None,
        reason_letters=settings.reason_letters or dhs.codes()["reasons"],
    )


def _require_separator(where: str, texts: Texts, given: str | None, codes: Collection[str]) -> None:
    """Read as a month, a separator would end every episode at once."""
    sample = [text for text in map(str.strip, texts.values[:_SAMPLED]) if text]
    signs = {sign for sign in set().union(*sample) if not sign.isalnum() and sign not in codes}

    def separates(sign: str, text: str) -> bool:
        pieces = text.split(sign)
        return len(pieces) > 3 and (sign in ",;|\t" or all(0 < len(p) < 3 for p in pieces))

    if given and sample and not any(given in text for text in sample):
        raise FertsqlError(
            f"{where} has no '{given}' between its months.",
            "Correct or remove separator under [calendar] in the mapping.",
        )
    for sign in () if given else sorted(signs, reverse=True):
        if 2 * sum(separates(sign, text) for text in sample) > len(sample):
            raise FertsqlError(
                f"{where} has '{sign}' between its months.",
                f'Add separator = "{sign}" under [calendar] in the mapping.',
            )


def _with_blanks(where: str, texts: Texts) -> Texts:
    """Of strings whose blanks are months. An export that trimmed them left unequal lengths."""
    filled = [text for text in texts.values if text]
    kept = all(any(text[end] == " " for text in filled) for end in (0, -1))
    if not kept and len(set(map(len, filled))) > 1:
        raise FertsqlError(f"{where} has lost blanks at its ends, which are months.", KEEP_BLANKS)
    if filled and (empty := int((texts.lengths() == 0).sum())):
        messages.note(f"{where} is empty for {empty:,} women, so all their months count as blank.")
    blank = " " * max(map(len, texts.values))
    return replace(texts, values=[text or blank for text in texts.values])
