"""Fertility against contraceptive prevalence (Curtis and Diamond 1995): two views of one input."""

from typing import Unpack

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.base.results import analysis
from fertsql.models import caveats, figures, populations
from fertsql.models.figures import Figures
from fertsql.models.options import Data, FertilityMonths, FigureOptions, ProximateOptions
from fertsql.numeric import excess as model
from fertsql.tabulate.windows import OTHER_MONTHS

# The figures that `proximate` repeats in its result, given or measured.
_SHOWN = (
    "tfr",
    "tmfr",
    "marital_rate",
    "prevalence",
    "midpoint_prevalence",
    "conception_prevalence",
    "sterilized",
    "midpoint_sterilized",
    "amenorrhea",
    "overlap",
    "failures",
    "abortion_rate",
)
# The survey's figures that `excess` gives beside its steps.
_BEHIND = ("tmfr", "amenorrhea", "overlap", "failures")
# What the terminal table shows of a survey.
_MAIN = ("tfr", "tfr_se", "prevalence", "predicted_tfr")
_INDICES = ("midpoint_prevalence", "effectiveness", "cm", "ci", "cc", "total_fecundity")
_HEADINGS = {
    "observed_tfr": "observed",
    "predicted_tfr": "predicted",
    "midpoint_prevalence": "midpoint",
    "explained_order_free": "order_free",
    "total_fecundity": "fecundity",
}
# Those whose standard errors stand beside them.
_MEASURED = ("tfr", "prevalence", "midpoint_prevalence", *_BEHIND, "failure_rate")


@analysis
@populations.over_surveys
def excess(
    data: Data = None, *, months: FertilityMonths = OTHER_MONTHS, **options: Unpack[FigureOptions]
) -> pd.DataFrame:
    """Why the TFR differs from what prevalence predicts: a row per step of the decomposition.

    The figures come from the arguments, from a table of `regions` with columns of the same names,
    or from a survey (`data`), where an argument replaces the survey's own figure.
    """
    lines = figures.regressions(options.get("coefficients"))
    wanted = ("prevalence", "midpoint_sterilized", *_BEHIND)
    found = populations.describe(data, months, options, wanted, ["prevalence"], ["failures"])
    found.require("tfr", "TFR")
    found.require("prevalence", "contraceptive prevalence")
    caveats.of_figures(found.names, found.figures, found.months, lines, surveyed=data is not None)
    complete = model.with_past_prevalence(found.figures, found.months)
    caveats.of_steps(found.names, complete, quiet=data is not None)
    behind = [name for name in _BEHIND if found.measured and not np.isnan(complete[name]).all()]

    def statistic(known: Figures) -> Figures:
        steps = model.decompose(model.with_past_prevalence(known, found.months), lines)
        return steps | {name: known[name][..., None] for name in behind}

    shown = ["observed_tfr", "predicted_tfr", "excess", "se", "explained", "explained_se"]
    shown += ["explained_order_free"]
    result = found.table(statistic, {"step": ["unadjusted", *model.STEPS]}, shown, "excess")
    taken = [np.zeros(len(found.names)), *(complete[name] for name in model.STEPS.values())]
    result = result.drop(np.flatnonzero(np.isnan(np.column_stack(taken)))).reset_index(drop=True)
    if result["explained"].isna().all():
        unused = [name for name in result.columns if name.startswith("explained")]
        result.attrs["detail"] = [*result.attrs.get("detail", ()), *unused]
    if found.measured:
        result.attrs["headings"] = _HEADINGS
        result.attrs["later"] = ["midpoint_prevalence"]
    result.attrs["line"] = list(lines.total)
    return result


@analysis
@populations.over_surveys
def proximate(
    data: Data = None,
    *,
    months: FertilityMonths = OTHER_MONTHS,
    **options: Unpack[ProximateOptions],
) -> pd.DataFrame:
    """Expected TFR, failure rates and the Bongaarts indices: a row per population.

    There is a column for each quantity that the figures allow. The figures come from the same
    places as in `excess`.
    """
    lines = figures.regressions(options.get("coefficients"))
    wanted = ("prevalence", "midpoint_sterilized", "marital_rate", "abortion_rate", *_BEHIND)
    found = populations.describe(data, months, options, wanted)
    caveats.of_figures(found.names, found.figures, found.months, lines, surveyed=data is not None)

    def statistic(known: Figures) -> Figures:
        complete = model.with_past_prevalence(known, found.months)
        columns = {name: complete[name] for name in _SHOWN} | model.indicators(complete, lines)
        return {name: values[..., None] for name, values in columns.items()}

    results = {name: values[:, 0] for name, values in statistic(found.figures).items()}
    caveats.of_indicators(found.names, found.figures, results)
    if options.get("calendar"):
        from fertsql.analyses.contraception.calendar_inputs import warn_of_sterilizations

        warn_of_sterilizations(results)
    empty = [name for name, values in results.items() if np.isnan(values).all()]
    if np.isnan(results["failures"]).all():
        empty.append("conception_prevalence")
    if results.keys() - empty <= set(_SHOWN) and data is None:
        raise FertsqlError(
            "Nothing can be calculated from these figures.",
            "Give at least --prevalence, --tfr, --amenorrhea or --mix, a table (--regions) or a "
            "survey (DATA).",
        )
    kept = [name for name in results if name not in empty]
    shown = [c for name in kept for c in ([name, f"{name}_se"] if name in _MEASURED else [name])]
    result = found.table(
        lambda known: {k: v for k, v in statistic(known).items() if k in kept}, {}, shown
    )
    if found.measured:
        result.attrs["detail"] += [name for name in shown if name not in (*_MAIN, *_INDICES)]
        result.attrs["headings"] = _HEADINGS
        result.attrs["later"] = ["midpoint_prevalence"]
    result.attrs["line"] = list(lines.total)
    return result
