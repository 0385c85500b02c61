"""Rate ratios and a smooth trend of the TFR, by Poisson regression on cells, as in tfr2."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.fertility import rate_ratio_design as designs
from fertsql.analyses.fertility.rate_ratio_design import YEAR, Design
from fertsql.base import messages
from fertsql.base.errors import FertsqlError, UnsupportedError, listing
from fertsql.numeric.arrays import Bools, Floats
from fertsql.numeric.poisson import Model
from fertsql.tabulate import calendar_years, coverage, kit, truncation, windows
from fertsql.tabulate.age_range import birth_range
from fertsql.tabulate.subgroups import column_texts, covariate

_TREND_MONTHS, _KNOT_YEARS = 180, 5
_RESIDUE = 1e-10  # a replicate that empties a level leaves rounding error there
_REFERENCE = "reference"
_FAULTS = {
    "empty": ("Nobody is observed at {}, so there is no ratio.", ""),
    "no births": ("There are no births at {}, so there is no ratio.", "Use wider classes."),
    "no reference": (
        "The reference level has no births, so there is no ratio for {}.",
        "Choose another with --reference.",
    ),
    "collinear": (
        "There is no ratio for {}: the data cannot tell its effect from that of age or of another "
        "covariate (they are collinear).",
        "Leave one covariate out.",
    ),
    "thin": (
        f"There are fewer than {kit.FEW_WOMEN.low} unweighted births at {{}}, so those ratios are "
        "unreliable.",
        "Use wider classes or a longer window.",
    ),
}


@kit.analysis
def rate_ratios(
    survey: kit.Dataset,
    *,
    on: Annotated[
        kit.Names,
        "The covariates. Each value is a level; 'COLUMN=EDGES' puts numbers in classes.",
    ] = None,
    reference: Annotated[
        Mapping[str, str] | kit.Names,
        "Reference levels, as 'COLUMN=LEVEL'. Default: each covariate's first level with births.",
    ] = None,
    trend: Annotated[
        bool | None,
        "Add the calendar year as a smooth covariate. The default window is then 180 months.",
    ] = None,
    knot_years: Annotated[
        int | None,
        "The years between the knots of the trend. A smaller number lets it bend more. Default: 5.",
    ] = None,
    ages: kit.Ages = None,
    **options: Unpack[kit.Options],
) -> pd.DataFrame:
    """Ratios of birth rates by Poisson regression, with one age pattern for all levels.

    Returns one row per `level` of each `covariate`. `rate_ratio` compares it with the reference
    level, at the same age and the same levels of the other covariates. `tfr` is the fitted TFR at
    this level and the other covariates' reference levels, so the reference rows hold that of the
    reference group. The default window is the 36 months before each interview.
    """
    if knot_years is not None and not trend:
        raise FertsqlError("--knot-years belongs to a trend.", "Add --trend.")
    knots = kit.whole_number(
        _KNOT_YEARS if knot_years is None else knot_years, "--knot-years", 1, 100
    )
    bins, by = kit.age_bins(ages), column_texts(survey, options.get("by"))
    request = _request(survey, options, by, column_texts(survey, on), bool(trend))
    sums = {name: kit.Sum(name, bins) for name in ("births", "exposure")}
    fine = kit.tabulate(request, "fertility_changes", sums, factors=True, clock="age")
    coverage.require_exposure(fine, "exposure")
    cells, factors = designs.staged_by_covariates(fine, len(by))
    births = cells.sums["births"].counts.sum(axis=(0, 3))
    if not births.any():
        raise UnsupportedError("There are no births in the window.", "Take a longer one.")
    if calendar := request.calendar:
        factors = designs.with_trend(factors, cells, [str(cut[1]) for cut in calendar.cuts], knots)
    factors = designs.with_references(
        factors, reference, births.ravel() if trend else births.sum(0)
    )
    regression = _Regression(cells, Design(factors), bins, bool(trend))
    regression.warn()
    table = kit.estimate(
        cells,
        regression.statistic,
        rows=regression.design.labels,
        headline="rate_ratio",
        counts=regression.counts,
        limits={"tfr": kit.POSITIVE},
        across_periods=bool(trend),
    )
    result = _present(replace(cells.request, calendar=None), table, regression.design)
    if calendar:
        result.attrs.update(trend=True, windows=[window.period for window in calendar.asked])
    return result


def _request(
    survey: kit.Dataset, options: Mapping[str, Any], by: list[str], on: list[str], trend: bool
) -> kit.Request:
    """The request, with the covariates as further subgroups and a trend's years as its windows."""
    if not on and not trend:
        raise FertsqlError(
            "Rate ratios need covariates.", "Name each with --on, or ask for a --trend."
        )
    names = [covariate(survey, text).column for text in on]
    given = [*(text.partition("=")[0].strip() for text in by), *names, *[YEAR] * trend]
    lowered = [name.lower() for name in given]
    if twice := [name for name in names if lowered.count(name.lower()) > 1]:
        raise FertsqlError(
            f"{twice[0]} is named twice.", "Give it once among --on, --by and --trend."
        )
    if options.get("difference") in names:
        raise FertsqlError("The ratios already compare those levels.", "Drop --difference.")
    options, years = {**options, "by": [*by, *on]}, None
    if trend:
        asked, interviews = windows.of_options(options, _TREND_MONTHS), survey.audit.interviews
        if len(asked) > 1 or options.get("same_ages") or options.get("difference") == "period":
            raise FertsqlError(
                "A trend uses one window, and already allows for the ages observed in each year.",
                "Give one window, without --same-ages or --difference period.",
            )
        if not windows.window_options(options):
            options["months"] = _TREND_MONTHS
        first = max(windows.first_month(asked, interviews), birth_range(survey)[0])
        last = calendar_years.year_of(interviews[-1][0])
        years = range(min(calendar_years.year_of(first), last), last + 2)
    return kit.Request.parse(survey, options, "Rate ratios", months=kit.AGE_MONTHS, years=years)


@dataclass(frozen=True)
class _Regression:
    cells: kit.Tabulation
    design: Design
    bins: kit.Bins
    trend: bool  # whether all the periods are in one fit
    _models: dict[bytes, tuple[Model, Bools, Bools]] = field(default_factory=dict)

    def _fits(self, sums: Floats) -> Floats:
        """The axes become replicate, fit, cell and age."""
        return sums.reshape(len(sums), 1, -1, sums.shape[-1]) if self.trend else sums

    def _model(self, totals: kit.Totals, at: int) -> tuple[Model, Bools, Bools]:
        """The model of one fit, and the rows for which it has a ratio and a TFR."""
        births, exposure = (self._fits(totals.unweighted(n))[0, at] > 0 for n in self.cells.sums)
        if (key := births.tobytes() + exposure.tobytes()) not in self._models:
            design = self.design
            model = Model.of(design.cells, births, exposure)
            known = model.determines(design.contrasts), model.predicts(design.profiles)
            self._models[key] = model, *known
        return self._models[key]

    def _by_level(self, sums: Floats) -> Floats:
        by_level: Floats = self._fits(sums).sum(axis=-1) @ self.design.members
        return by_level

    def _observed(self, births: Floats, exposure: Floats) -> Bools:
        """A level needs births of its own; a year of a trend needs only exposure."""
        smooth = np.array([factor.smooth for factor in self.design.factors])[self.design.owner]
        births, exposure = self._by_level(births), self._by_level(exposure)
        enough = [sums > _RESIDUE * sums.max(axis=-1, keepdims=True) for sums in (exposure, births)]
        return np.asarray(np.where(smooth, *enough))

    def statistic(self, totals: kit.Totals) -> kit.Estimates:
        design = self.design
        births, exposure = self._fits(totals["births"]), self._fits(totals["exposure"])
        logs, tfrs = np.empty((2, *births.shape[:2], len(design.owner)))
        for at in range(births.shape[1]):
            model, has_ratio, has_tfr = self._model(totals, at)
            fit = model.fit(births[:, at], exposure[:, at])
            logs[:, at] = np.where(has_ratio, fit.effects(design.contrasts), np.nan)
            known = has_tfr & ~np.isnan(fit.effects(design.profiles - model.centre))
            relative = np.exp(np.where(known, fit.beta @ design.profiles.T, np.nan))
            tfrs[:, at] = relative * (fit.rates @ np.diff(self.bins.edges))[:, None]
        seen = self._observed(totals["births"], totals["exposure"])
        logs[~(seen & seen[..., design.references[design.owner]])] = np.nan
        lost = ~seen[..., design.references]
        tfrs[~seen | (lost.sum(axis=-1, keepdims=True) > lost[..., design.owner])] = np.nan
        return {"rate_ratio": np.exp(logs), "log": logs, "tfr": tfrs}

    def counts(self, totals: kit.Totals) -> dict[str, Any]:
        found = {name: self._by_level(one) for name, one in coverage.cell_counts(totals).items()}
        births = found["unweighted_births"].astype(np.int64)
        return {"flag": self._flags(totals), **found, "unweighted_births": births}

    def _flags(self, totals: kit.Totals) -> Any:
        """For each row, the first of the `_FAULTS` that it has, or that it is a reference."""
        births, exposure = totals.unweighted("births"), totals.unweighted("exposure")
        seen, references = self._observed(births, exposure), self.design.references
        rows = np.arange(len(self.design.owner))
        smooth = self.trend & (self.design.owner == 0)
        tests = [
            self._by_level(exposure) == 0,
            ~seen,
            ~seen[..., references[self.design.owner]],
            np.isnan(self.statistic(totals)["log"]),
            (self._by_level(births) < kit.FEW_WOMEN.low) & ~smooth,
            np.isin(rows, references),
        ]
        return np.array([*_FAULTS, _REFERENCE, None])[np.select(tests, range(6), 6)]

    def warn(self) -> None:
        request, labels = self.cells.request, self.design.labels
        names = np.array([f"{a}={b}" for a, b in zip(*labels.values(), strict=True)])
        found: dict[str, list[str]] = {fault: [] for fault in _FAULTS}
        for totals in kit.Totals.each(self.cells):
            for at, flags in enumerate(self._flags(totals)[0]):
                place = request.place(totals.group, None if self.trend else at)
                for fault, places in found.items():
                    places += [name + place for name in names[flags == fault].tolist()]
        for fault, places in found.items():
            if places:
                fact, advice = _FAULTS[fault]
                messages.warn(fact.format(listing(places, 6, "; ")), advice)
        self._warn_of_ages()

    def _warn_of_ages(self) -> None:
        request, exposure = self.cells.request, self.cells.sums["exposure"].unstaged()
        if self.trend:
            exposure = exposure.with_rows(np.zeros((1, request.periods), dtype=np.int64), (1,))
            request = replace(request, windows=request.windows[-1:])
            messages.note(
                "Older ages are not observed in earlier years. The trend fills them in by "
                "assuming the same age pattern in every year."
            )
        pooled = kit.Tabulation(request, self.cells.asked, {"exposure": exposure})
        coverage.warn_of_gaps(pooled, "exposure", summed=True)
        if not self.trend:
            truncation.warn_of_old_ends(pooled)
            truncation.warn_of_truncation(request, self.bins)


def _present(request: kit.Request, table: pd.DataFrame, design: Design) -> pd.DataFrame:
    """A ratio's interval comes from its logarithm. A reference level has no error."""
    if request.difference:
        shown = ["rate_ratio", "se", "ci_low", "ci_high", "tfr", "tfr_se"]
        table = table.drop(columns="log_se")
    else:
        shown = ["rate_ratio", "log_se", "ci_low", "ci_high", "tfr", "tfr_se", "flag"]
        for end in ("ci_low", "ci_high"):
            table[end] = np.exp(table[f"log_{end}"])
        fixed = np.isin(np.arange(len(table)) % len(design.owner), design.references)
        table.loc[fixed, ["se", "log_se", "ci_low", "ci_high"]] = np.nan
    table = table.drop(columns=["log", "log_ci_low", "log_ci_high"])
    result = kit.present(request, table, shown, list(design.labels))
    result.attrs["references"] = {f.name: f.levels[f.reference] for f in design.factors}
    return result
