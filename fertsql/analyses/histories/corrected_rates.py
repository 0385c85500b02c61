"""The ASFR, GFR and TFR of reported or corrected births, over the ages that can be compared."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fertsql.analyses.fertility.rates import general_ages
from fertsql.analyses.histories import missing_data
from fertsql.analyses.histories.corrections import Correction, infant_shares
from fertsql.analyses.histories.exposure_start import Start
from fertsql.base import messages
from fertsql.numeric import life_tables, survivors
from fertsql.numeric.arrays import Bools, Floats, Ints, or_zero, ratio
from fertsql.tabulate import kit

CORRECTION = "The correction for mortality"
_YOUNGEST, _OLDEST = 12 * 15, 12 * 50  # bins that reach these stand for all childbearing ages
_AGE_COLUMNS = ("age_start", "age_end")


@dataclass(frozen=True)
class CorrectedRates:
    """Its rows are the age groups, the GFR and, unless the population is nuptial, the TFR."""

    bins: kit.Bins
    general: kit.Bins  # the ages of the GFR's denominator
    general_bins: Ints  # the positions of the bins that have some of them
    start: Start
    correction: Correction
    q0: Floats | None  # by period, if given
    by_child_age: Floats  # the share of q0 that has passed, or the life table's survivors

    @classmethod
    def tabulate(
        cls,
        request: kit.Request,
        bins: kit.Bins,
        gfr_max_age: int | None,
        start: Start,
        correction: Correction,
        q0: Floats | None = None,
    ) -> tuple["CorrectedRates", kit.Tabulation]:
        """Births have the child's age at the interview as their stage; exposure has none."""
        general = general_ages(gfr_max_age)
        clipped = bins.edges.clip(general.months[0], general.months[1])
        with_ends = _rising(np.array([0, *bins.months, kit.LAST_MONTH]))
        corrected, table = correction.estimate != "low", correction.table
        births = missing_data.BIRTHS if corrected else "births"
        sums = {
            "exposure": kit.Sum("exposure", bins),
            "births": kit.Sum(births, replace(bins, months=with_ends)),
        }
        if len(_rising(clipped)) > 1:
            sums["general"] = kit.Sum("exposure", replace(bins, months=_rising(clipped)))
        if corrected:
            missing_data.report_fates(request.survey, CORRECTION, ages=not table)
            kept = missing_data.LIVING if table else missing_data.SURVIVED
            sums["kept"] = kit.Sum(kept, sums["births"].bins)
        cap = kit.LAST_MONTH if table else survivors.YEAR if corrected else 0
        staged_by = "child_age" if cap else "nothing"
        longest = max(window.last_cmc - window.first_cmc + 1 for window in request.windows)
        cells = start.tabulate(
            request,
            "birth_fate_changes",
            sums,
            staged_by,
            by_fate=corrected,
            child_age_cap=cap,
            short_windows=bool(longest <= np.diff(bins.edges).min()),
        )
        ages = cells.stage_numbers
        if table:
            by_child_age = table.survival(ages)
        else:
            by_child_age = infant_shares(request.survey)[ages] if corrected else np.ones(len(ages))
        if corrected:
            correction.describe()
            all_kept = cells.headcount("births") == cells.headcount("kept")
            if all_kept and not (table or correction.q0):
                messages.warn(
                    "No infant death is reported in the window, so the births cannot be corrected.",
                    "Give the true infant mortality with --q0.",
                )
        if start.nuptial:
            messages.note(
                "There is no TFR, because it would assume that every woman starts at age "
                f"{bins.starts[0]}."
            )
        if correction.q0 and q0 is None:
            q0 = correction.q0_by_period(request.periods)
        within = np.flatnonzero(np.diff(clipped))
        schedule = cls(bins, general, within, start, correction, q0, by_child_age)
        return schedule, cells.unstaged(["exposure", "general"])

    @property
    def rows(self) -> dict[str, Any]:
        totals = ["gfr"] if self.start.nuptial else ["gfr", "tfr"]
        starts, ends = self.bins.starts, self.bins.ends
        return {
            "measure": ["asfr"] * len(starts) + totals,
            "age_start": [*starts, *[starts[0]] * len(totals)],
            "age_end": [*ends, *[ends[-1]] * len(totals)],
        }

    def rates(self, totals: kit.Totals, estimate: str | None = None) -> Floats:
        """Per woman-year, with the axes replicate, period and row."""
        births = self._births(totals, estimate or self.correction.estimate)
        seen = totals.rate("exposure", "exposure")  # 1, or null where a bin cannot be compared
        compared = ~np.isnan(seen)
        edges = self.bins.edges
        inner = slice(int(edges[0] > 0), int(edges[0] > 0) + len(edges) - 1)
        monthly = ratio(births[..., inner], totals["exposure"], 0.0) * seen
        # As in `tfr`, the GFR also has the few births before 15 and after 49.
        counted = np.zeros(births.shape, dtype=bool)
        counted[..., inner] = compared
        counted[..., : inner.start] = compared[..., :1] & (edges[0] <= _YOUNGEST)
        counted[..., inner.stop :] = compared[..., -1:] & (edges[-1] >= _OLDEST)
        general = ratio(
            np.where(counted, births, 0).sum(axis=-1, keepdims=True),
            self._general_exposure(totals, seen > 0),
        )
        parts = [12 * monthly, 12 * general]
        if not self.start.nuptial:
            unknown = (np.isnan(monthly) & compared).any(axis=-1, keepdims=True)
            parts.append(np.where(unknown, np.nan, life_tables.total_rate(monthly, edges)))
        return np.concatenate(parts, axis=-1)

    def infant_mortality(self, totals: kit.Totals) -> Floats:
        """The q0 in use, with the axes replicate, period and two more of length 1."""
        births = totals["births"]
        if self.correction.table:
            dying = 1 - self.correction.table.survival(np.array([survivors.YEAR]))
            return np.full((*births.shape[:2], 1, 1), dying[0])
        if self.q0 is not None:
            return np.broadcast_to(self.q0[totals.periods, None, None], (*births.shape[:2], 1, 1))
        # A child born in the last year has been at risk of only a share of q0.
        deaths = (births - totals["kept"]).sum(axis=(-2, -1), keepdims=True)
        at_risk = (births * self.by_child_age[:, None]).sum(axis=(-2, -1), keepdims=True)
        return ratio(deaths, at_risk) / self.correction.completeness

    def compared_ages(self, table: pd.DataFrame, column: str) -> pd.DataFrame:
        """Narrow the ages of each total to those of its rates, and the GFR's to its denominator."""
        count, size = len(self.bins.starts), len(self.rows["measure"])
        known = table[column].notna().to_numpy().reshape(-1, size)[:, :count]
        starts, ends = (table[n].to_numpy().reshape(-1, size).copy() for n in _AGE_COLUMNS)
        starts[:, count:] = self.bins.starts[known.argmax(axis=1), None]
        ends[:, count:] = self.bins.ends[::-1][known[:, ::-1].argmax(axis=1), None]
        for ages in (starts, ends):
            ages[:, count] = ages[:, count].clip(self.general.starts[0], self.general.ends[0])
        return table.assign(age_start=starts.ravel(), age_end=ends.ravel())

    def _births(self, totals: kit.Totals, estimate: str) -> Floats:
        if estimate == "low":
            reported: Floats = totals["births"].sum(axis=-2)
            return reported
        by_age = self.by_child_age[:, None]
        if self.correction.table:
            dying = 1 - by_age
        else:
            dying = or_zero(self.infant_mortality(totals)) * by_age
        births: Floats = survivors.true_births(totals["kept"], dying).sum(axis=-2)
        if (dying >= 1).any():
            messages.warn(
                "In a small subgroup or period the corrected infant mortality can reach 1, which "
                "leaves no estimate.",
                "Give the true infant mortality with --q0.",
            )
        if estimate == "high":
            return survivors.true_births(births, self.correction.omission)
        return births

    def _general_exposure(self, totals: kit.Totals, compared: Bools) -> Floats:
        if not len(self.general_bins):
            return np.zeros((*compared.shape[:-1], 1))
        months = np.where(compared[..., self.general_bins], totals["general"], 0)
        summed: Floats = months.sum(axis=-1, keepdims=True)
        return summed


def _rising(edges: Ints) -> tuple[int, ...]:
    return tuple(np.unique(edges).tolist())
