"""Fertility year by year."""

from itertools import pairwise
from typing import Any, Unpack

import numpy as np
import pandas as pd

from fertsql.analyses.histories.comparable_ages import (
    ages_seen,
    check_coverage,
    comparable_bins,
    warn_of_cut_bins,
)
from fertsql.analyses.histories.corrected_rates import CorrectedRates
from fertsql.analyses.histories.corrections import Correction
from fertsql.analyses.histories.exposure_start import Start
from fertsql.analyses.histories.options import (
    ComparedAges,
    CorrectionOptions,
    Estimate,
    StartColumn,
)
from fertsql.base.errors import FertsqlError
from fertsql.numeric import change as arithmetic
from fertsql.tabulate import kit
from fertsql.tabulate.calendar_years import calendar_window, hide_single_ends, year_edges, year_of
from fertsql.tabulate.options import ThinLimits
from fertsql.tabulate.windows import note_cuts

TREND_YEARS = 10


class TrendOptions(kit.StatusOptions, CorrectionOptions, total=False):
    """A trend makes its own windows, so it takes neither `months` nor `period`."""

    thin: ThinLimits


@kit.analysis
def trend(
    survey: kit.Dataset,
    *,
    years: kit.Years = None,
    ages: ComparedAges = None,
    gfr_max_age: kit.GfrMaxAge = None,
    start: StartColumn = None,
    estimate: Estimate = None,
    **options: Unpack[TrendOptions],
) -> pd.DataFrame:
    """The TFR and the GFR of each year over the same ages, and their slopes per year.

    By default the years are the ten calendar years before the interviews began. For a total over
    surveys they run on to the year before the last survey.
    """
    correction, since = Correction.parse(options, estimate), Start.parse(survey, start)
    needs = [*correction.needs, *since.needs]
    survey.require("trend", needs)
    fieldwork = sorted(one.audit.interviews for one in survey.surveys.values() or [survey])
    edges = _trend_edges(years, fieldwork[0][0][0], fieldwork[-1][0][0])
    spans = [calendar_window(*pair) for pair in pairwise(edges)]
    request = kit.Request.parse(survey, options, "trend", windows=spans, needs=needs)
    note_cuts(spans[-1:], survey.audit.interviews)
    seen = ages_seen(request, since).max(axis=0)
    asked = None if ages is None else kit.age_bins(ages)
    reached = {span.period: at for span, at in zip(spans, seen, strict=True)}
    bins = comparable_bins(asked, reached)
    warn_of_cut_bins(bins, reached)
    schedule, cells = CorrectedRates.tabulate(request, bins, gfr_max_age, since, correction)
    check_coverage(cells, bins)
    names = schedule.rows["measure"][len(bins.starts) :][::-1]
    # The last year stops at the interviews, so its middle is that of the months observed.
    months, women = np.array(fieldwork[-1]).T
    last = np.average(months, weights=women) - 1
    times = np.array([span.first_cmc + min(span.last_cmc, last) for span in spans]) / 24

    def statistic(totals: kit.Totals) -> kit.Estimates:
        rates = schedule.rates(totals)[:, None]
        levels = {name: rates[..., -1 - at] for at, name in enumerate(names)}
        return levels | {
            f"{name}_slope": np.broadcast_to(arithmetic.slope(times, value), value.shape)
            for name, value in levels.items()
        }

    def reach(totals: kit.Totals) -> dict[str, Any]:
        used = ~np.isnan(totals.rate("exposure", "exposure")[0, 0])
        unweighted = totals.unweighted("exposure")[..., used].sum(axis=-1) / 12
        return {
            "age_start": bins.starts[used.argmax()],
            "age_end": bins.ends[::-1][used[::-1].argmax()],
            "unweighted_person_years": unweighted,
        }

    table = kit.estimate(
        cells,
        statistic,
        rows={"year": edges[:-1], "year_end": edges[1:]},
        headline=names[0],
        counts=reach,
        limits=dict.fromkeys(names, kit.POSITIVE),
        across_periods=True,
    )
    slope = f"{names[0]}_slope"
    shown = [names[0], "se", "ci_low", "ci_high", *names[1:], slope]
    shown += [f"{slope}_se"] if request.sampling else []
    labels = ["year", "year_end", *(["age_start", "age_end"] if "age_end" in table else [])]
    return hide_single_ends(kit.present(request, table, shown, labels), "year")


def _trend_edges(years: kit.EdgesLike | None, first: int, last: int) -> list[int]:
    """`first` and `last` are the months in which the first survey and the last one began."""
    usual = range(year_of(first) - TREND_YEARS, year_of(last) + 1)
    edges = list(usual) if years is None else year_edges(years)
    if len(edges) < 3:
        raise FertsqlError(
            "A trend needs two or more groups of years.", "Give them as in --years 1980:1989:1."
        )
    return edges
