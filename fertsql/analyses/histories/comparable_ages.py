"""Which ages can be compared, since older ages are not observed in earlier periods."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fertsql.analyses.histories.exposure_start import Start
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, listing
from fertsql.numeric.arrays import Bools
from fertsql.tabulate import coverage, kit
from fertsql.tabulate.windows import fieldwork


def ages_seen(request: kit.Request, start: Start) -> Bools:
    """Whether there is any exposure, by subgroup, period and single year of age from 0."""
    singles = kit.Bins((0, kit.LAST_MONTH)).every(12)
    sums = {"exposure": kit.Sum("exposure", singles)}
    cells = start.tabulate(replace(request, sampling=None), "woman_spell_changes", sums)
    return cells.sums["exposure"].counts > 0


def comparable_bins(asked: kit.Bins | None, seen: Mapping[str, Bools]) -> kit.Bins:
    """The bins asked for, or else the usual ones as far as every period sees them whole.

    `seen` has the single ages of each period.
    """
    bins, (reach, furthest, cause) = asked or kit.age_bins(None), _reach(seen)
    whole = tuple(edge for edge in bins.months if edge <= 12 * (reach + 1))
    shared = np.flatnonzero(np.all(list(seen.values()), axis=0))
    would_remain = len(whole) > 1 and ((12 * shared >= whole[0]) & (12 * shared < whole[-1])).any()
    if asked is None and reach < furthest and whole != bins.months and would_remain:
        bins = replace(bins, months=whole)
        messages.note(
            f"{cause}, so only {bins.name()} are compared.", "Use --ages to choose other ages."
        )
    return bins


def warn_of_cut_bins(bins: kit.Bins, seen: Mapping[str, Bools]) -> None:
    reach, furthest, cause = _reach(seen)
    cut = (bins.starts <= reach) & (reach < np.minimum(bins.ends - 1, furthest))
    if cut.any():
        remedy = f"End --ages at {bins.starts[cut][0]} to avoid that." if not cut[0] else ""
        messages.warn(
            f"{cause}, so only the youngest women of {bins.name(cut)} are observed. That biases "
            "their rate, the TFR and above all the GFR, usually towards a decline.",
            remedy,
        )


def _reach(seen: Mapping[str, Bools]) -> tuple[int, int, str]:
    """The oldest age that every period sees, the oldest that any sees, and the first in words."""
    oldest = {name: int(np.flatnonzero(ages).max(initial=-1)) for name, ages in seen.items()}
    reach = min(oldest.values())
    earliest = listing((name for name, age in oldest.items() if age == reach), 3)
    return reach, max(oldest.values()), f"In {earliest} no woman is over {reach}"


def check_coverage(cells: kit.Tabulation, bins: kit.Bins) -> None:
    """Refuse periods that share no ages, and warn of thin cells among those compared."""
    request, months = cells.request, cells.sums["exposure"].counts
    for period, window in enumerate(request.windows):
        if not months[:, period].any():
            raise FertsqlError(
                f"No exposure in the window ({window.period}) at {bins.name()}. The interviews "
                f"are from {fieldwork(request.survey.audit.interviews)}.",
                "Choose periods before them, and ages that the women had reached.",
            )
    shared = (months > 0).all(axis=1, keepdims=True)
    if not shared.any():
        raise FertsqlError(
            "No age group has exposure in every period, so nothing can be compared.",
            "Choose periods that lie closer together.",
        )
    years = shared * months / 12
    coverage.warn_of_few(request, bins, years, request.thin.high, "unweighted woman-years")
