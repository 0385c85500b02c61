"""Age groups of which a window shows only a part, because of who was interviewed."""

from typing import Any

import numpy as np

from fertsql.base import messages
from fertsql.compiler.inputs import EVER, Window
from fertsql.numeric.arrays import Bools
from fertsql.tabulate import windows
from fertsql.tabulate.age_range import AgeRange
from fertsql.tabulate.bins import Bins
from fertsql.tabulate.coverage import places
from fertsql.tabulate.request import Request
from fertsql.tabulate.tabulation import Tabulation
from fertsql.tabulate.totals import Totals

_FERTILE = 15  # the age from which every survey has its women
_LATEST = 60  # months: the usual window, whose last age group every report prints as it is


def truncated(request: Request, bins: Bins) -> tuple[Bools, Bools]:
    """By period and bin: the age groups seen mostly at their old end, and at their young end."""
    ages = AgeRange.of(request.survey)
    found = np.array([ages.truncated(window, bins) for window in request.windows])
    old_end, young_end = found[:, 0] & (bins.starts < _FERTILE), found[:, 1]
    single = bins.ends - bins.starts == 1  # a rate changes little within one year of age
    for period, window in enumerate(request.windows):
        oldest = _oldest(request, ages, window)
        if not windows.counted_back(window):
            young_end[period] &= window.first_cmc < 0 and _LATEST < window.farthest < EVER
        if request.same_ages or window.last_cmc < request.survey.audit.interviews[0][0] - 12:
            young_end[period] |= oldest < bins.ends - 1
        young_end[period] &= bins.starts <= oldest
    return old_end & ~single, young_end & ~single


def _plain(request: Request, bins: Bins) -> bool:
    """The usual ages in the usual window have nothing to flag, and need no query."""
    usual = (w.farthest <= _LATEST and not windows.counted_back(w) for w in request.windows)
    return all(usual) and not request.same_ages and bins.starts[0] >= _FERTILE


def _oldest(request: Request, ages: AgeRange, window: Window) -> int:
    return request.same_ages.years if request.same_ages else (ages.oldest(window) or 0) // 12


def flags(cells: Tabulation, totals: Totals) -> Any:
    """The flag of each rate: that of its thinness, or 'truncated' for a group of ages.

    In windows counted back from the interview, being truncated comes first, as in DHS reports.
    """
    request, bins = cells.request, cells.asked["exposure"].bins
    years = totals.unweighted("exposure") / 12
    found = request.thin.flags(years)
    if bins and bins.of_age and cells.stages.empty and not _plain(request, bins):
        old_end, young_end = (cut[totals.periods] for cut in truncated(request, bins))
        first = old_end | windows.counted_back(request.windows[0])
        found[(old_end | young_end) & (years > 0) & (first | ~request.thin.among(years))] = (
            "truncated"
        )
    return found


def warn_of_old_ends(tabulation: Tabulation) -> None:
    """The youngest respondents were already near the end of the first age group."""
    request, bins = tabulation.request, tabulation.bins("exposure")
    if bins.starts[0] >= _FERTILE:
        return
    seen = tabulation.sums["exposure"].counts.any(axis=0, keepdims=True)
    if (cut := truncated(request, bins)[0] & seen).any():
        youngest, ages = (
            AgeRange.of(request.survey).span[0],
            bins.name(np.asarray(cut.any(axis=(0, 1)))),
        )
        messages.warn(
            f"Girls under {youngest} were not interviewed, so {ages} are observed mostly at their "
            "oldest ages, where births are most frequent. Their rate is too high, often by a "
            "factor of two or more.",
            "Use single years of age there, or an earlier window such as --years-before 5,10.",
        )


def warn_of_truncation(request: Request, bins: Bins, general: Bins | None = None) -> None:
    """Older ages are not observed in earlier periods. Say where that cuts a bin or the GFR."""
    if _plain(request, bins):
        return
    ages, (_, young_end) = AgeRange.of(request.survey), truncated(request, bins)
    for window, cut in zip(request.windows, young_end, strict=True):
        oldest = _oldest(request, ages, window)
        partial = cut & (oldest < bins.ends - 1)
        effects = [f"the rate at {bins.name(partial)} is that of its youngest women"] * bool(
            partial.any()
        )
        if general and oldest < min(general.ends[-1] - 1, ages.span[1] - 1):
            effects.append("the GFR lacks the older women and is too high")
        if effects and request.same_ages:
            messages.note(f"No woman is over {oldest}, so {', and '.join(effects)}.")
        elif effects:
            messages.warn(
                f"In {windows.named(window)} no woman is over {oldest}, "
                f"so {', and '.join(effects)}.",
                "--same-ages, or `fertsql change`, compares periods over the same ages.",
            )
    if not request.same_ages and (where := places(request, bins, young_end[None], grouped=False)):
        messages.note(
            f"Rates at {where} are truncated: older women were not interviewed, so mostly the "
            "youngest ages of each group are observed."
        )
