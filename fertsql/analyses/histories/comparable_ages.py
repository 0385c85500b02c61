"""Women get younger as one goes back: which ages can be compared between periods."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fertsql.analyses.fertility.rates import age_bins
from fertsql.analyses.histories.exposure_start import Start
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.numeric.arrays import Bools
from fertsql.tabulate import coverage
from fertsql.tabulate.bins import LAST_MONTH, Bins
from fertsql.tabulate.request import Request
from fertsql.tabulate.tabulation import Sum, Tabulation
from fertsql.tabulate.windows import fieldwork


def ages_seen(request: Request, start: Start) -> Bools:
    """Whether there is any exposure, by subgroup, period and single year of age from 0."""
    singles = Bins((0, LAST_MONTH), "ages").every(12)
    sums = {"exposure": Sum("exposure", singles)}
    cells = start.tabulate(replace(request, sampling=None), "woman_spell_changes", sums)
    return cells.sums["exposure"].counts > 0


def comparable_bins(asked: Bins | None, seen: Mapping[str, Bools]) -> Bins:
    """The bins asked for, or else the usual ones as far as every period sees them whole.

    `seen` has the single ages of each period.
    """
    oldest = {name: int(np.flatnonzero(ages).max(initial=-1)) for name, ages in seen.items()}
    bins, reach, furthest = asked or age_bins(None), min(oldest.values()), max(oldest.values())
    earliest = listing((name for name, age in oldest.items() if age == reach), 3)
    cause = f"In {earliest} no woman is over {reach}"
    whole = tuple(edge for edge in bins.months if edge <= 12 * (reach + 1))
    shared = np.flatnonzero(np.all(list(seen.values()), axis=0))
    would_remain = len(whole) > 1 and ((12 * shared >= whole[0]) & (12 * shared < whole[-1])).any()
    if asked is None and reach < furthest and whole != bins.months and would_remain:
        bins = replace(bins, months=whole)
        messages.note(f"{cause}, so only {bins.name()} are compared. --ages sets others.")
    cut = (bins.starts <= reach) & (reach < np.minimum(bins.ends - 1, furthest))
    if cut.any():
        remedy = f" End --ages at {bins.starts[cut][0]} to avoid that." if not cut[0] else ""
        messages.warn(
            f"{cause}, so it has only the youngest of {bins.name(cut)}. That biases their rate, "
            f"the TFR and above all the GFR, as a rule towards a decline.{remedy}"
        )
    return bins


def check_coverage(cells: Tabulation, bins: Bins) -> None:
    """Refuse periods that share no ages, and warn of thin cells among those compared."""
    request, months = cells.request, cells.sums["exposure"].counts
    for period, window in enumerate(request.windows):
        if not months[:, period].any():
            raise FertsqlError(
                f"No exposure in the window ({window.period}) at {bins.name()}. The interviews "
                f"are from {fieldwork(request.survey.audit.interviews)}; choose periods before "
                "them, and ages that the women had reached."
            )
    shared = (months > 0).all(axis=1, keepdims=True)
    if not shared.any():
        raise FertsqlError(
            "No age group has exposure in every period, so nothing can be compared. Choose "
            "periods that lie closer together."
        )
    if where := coverage.places(request, bins, shared & (months < 12 * request.thin[1])):
        messages.warn(
            f"Under {request.thin[1]} unweighted woman-years a bin at {where}. "
            "Such rates are unstable; wider bins or longer periods would help."
        )
