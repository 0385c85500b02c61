"""A calendar can show a sterilization ending or failing far more often than it really does."""

from collections.abc import Iterable
from typing import Any

from fertsql.base import messages
from fertsql.base.errors import listing

# The most that is plausible, in per cent a year. In Nortman (1980), 4% of acceptors stop within
# a year, as some marriages end. In Spectrum, 0.5% of female sterilizations fail.
_MOST_ENDING, _MOST_FAILING = 5.0, 0.5
# Spectrum's failures per woman a year.
PUBLISHED_FAILURE = {"female_sterilization": 0.005, "male_sterilization": 0.0015}


def implausible(*, ending: Any = 0, failing: Any = 0) -> Any:
    """Whether too many sterilizations end or fail, given each in per cent a year."""
    return (ending > _MOST_ENDING) | (failing > _MOST_FAILING)


def warn_of(methods: Iterable[str], consequence: str = "", advice: str = "") -> None:
    """Name the sterilizations whose figures are implausible, if there are any."""
    if names := list(dict.fromkeys(methods)):
        messages.warn(
            f"The figures for {listing(names)} are not plausible: in the calendar, over "
            f"{_MOST_ENDING:g}% end or over {_MOST_FAILING:g}% fail in a year. Women may stop "
            f"naming an operation, change partners or report wrong dates. {consequence}".rstrip(),
            advice,
        )
