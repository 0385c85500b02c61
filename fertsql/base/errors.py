"""The exceptions that stand for a user's mistake, and the wording they share."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 12


class FertsqlError(Exception):
    """Bad input. The message gives the cause and the remedy."""

    def __init__(self, cause: str = "", remedy: str = "") -> None:
        super().__init__(f"{cause} {remedy}" if remedy else cause)
        self.cause, self.remedy = cause, remedy


class UnsupportedError(FertsqlError):
    """The data are sound but lack what this analysis needs."""


class FertsqlWarning(UserWarning):
    """A result stands, but could mislead without this caveat."""


def first_line(error: BaseException) -> str:
    """What a library's error says, to go inside a sentence."""
    return str(error).strip().partition("\n")[0].rstrip(".")


def listing(items: Iterable[object], most: int = _MOST_LISTED, separator: str = ", ") -> str:
    """Join items, cutting a long list short."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return separator.join(texts[:most]) + more


def unknown_name(what: str, name: object, known: Iterable[str], remedy: str = "") -> FertsqlError:
    """The error for a name not among `known`, with the nearest match, and a list or `remedy`."""
    by_folded = {option.casefold(): option for option in known}
    nearest = get_close_matches(str(name).casefold(), by_folded, n=1)
    hint = f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
    choices = f" Choose from: {listing(by_folded.values())}." if by_folded and not remedy else ""
    return FertsqlError(f"Unknown {what} '{name}'.{hint}{choices}", remedy)


def choose(what: str, name: object, known: Iterable[str], remedy: str = "") -> str:
    """The member of `known` that `name` spells, in any letter case and with - for _."""

    def fold(text: object) -> str:
        return str(text).strip().casefold().replace("-", "_")

    options = list(known)
    for option in options:
        if fold(option) == fold(name):
            return option
    raise unknown_name(what, name, options, remedy)
