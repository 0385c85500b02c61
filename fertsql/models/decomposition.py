"""Fertility against contraceptive prevalence (Curtis and Diamond 1995): two views of one input."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fertsql.base.errors import FertsqlError
from fertsql.base.files import PathLike
from fertsql.base.results import analysis
from fertsql.models import caveats, figures, populations
from fertsql.models.figures import Figures
from fertsql.models.inputs import Table
from fertsql.numeric import excess as model

if TYPE_CHECKING:
    from fertsql.survey import Survey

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
# Those whose standard errors the terminal table has room for.
_MEASURED = ("tfr", "prevalence", "midpoint_prevalence", *_BEHIND, "failure_rate")


@analysis
def excess(
    data: "Survey | PathLike | Sequence[PathLike] | None" = None,
    *,
    regions: Table | None = None,
    tfr: float | None = None,
    prevalence: float | None = None,
    midpoint_prevalence: float | None = None,
    tmfr: float | None = None,
    amenorrhea: float | None = None,
    overlap: float | None = None,
    sterilized: float | None = None,
    midpoint_sterilized: float | None = None,
    earlier_prevalence: float | None = None,
    earlier_sterilized: float | None = None,
    earlier_months: float | None = None,
    months: int = 60,
    coefficients: str | Sequence[float] | None = None,
    by: str | Sequence[str] | None = None,
    ages: str | Sequence[int] | None = None,
    se: str | None = None,
    strata: str | None = None,
    psu: str | None = None,
) -> pd.DataFrame:
    """Why the TFR differs from what prevalence predicts: a row per step of the decomposition.

    The figures come from the arguments, from a table of `regions` with columns of the same names,
    or from a survey (`data`), where an argument replaces the survey's own figure.

    tfr, tmfr: total and total marital fertility in the `months` before the survey.
    prevalence, midpoint_prevalence: percent of married women using a method, now and at the
        middle of those months.
    amenorrhea: its mean duration after a birth, in months.
    overlap: percent of users who are amenorrheic.
    sterilized, midpoint_sterilized, earlier_prevalence, earlier_sterilized, earlier_months:
        to work out the midpoint's prevalence, from a survey `earlier_months` before.
    coefficients: the intercept and slope of equation 1, or of equations 1 to 3.
    by, ages, se, strata, psu: for a survey, as in `Survey.tfr`.
    """
    arguments = dict(locals())
    lines = figures.regressions(coefficients)
    wanted = ("prevalence", "midpoint_sterilized", *_BEHIND)
    found = populations.describe(arguments, wanted, required=["prevalence"])
    found.require("tfr", "TFR")
    found.require("prevalence", "contraceptive prevalence")
    caveats.of_figures(found.names, found.figures, found.months, lines)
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
    result.attrs["line"] = list(lines.total)
    return result


@analysis
def proximate(
    data: "Survey | PathLike | Sequence[PathLike] | None" = None,
    *,
    regions: Table | None = None,
    tfr: float | None = None,
    prevalence: float | None = None,
    midpoint_prevalence: float | None = None,
    tmfr: float | None = None,
    amenorrhea: float | None = None,
    overlap: float | None = None,
    sterilized: float | None = None,
    midpoint_sterilized: float | None = None,
    earlier_prevalence: float | None = None,
    earlier_sterilized: float | None = None,
    earlier_months: float | None = None,
    failures: float | None = None,
    marital_rate: float | None = None,
    conception_prevalence: float | None = None,
    live_share: float | None = None,
    fecundability: float | None = None,
    mix: str | Mapping[str, float | str] | None = None,
    effectiveness: float | None = None,
    abortion_rate: float | None = None,
    months: int = 60,
    coefficients: str | Sequence[float] | None = None,
    by: str | Sequence[str] | None = None,
    ages: str | Sequence[int] | None = None,
    se: str | None = None,
    strata: str | None = None,
    psu: str | None = None,
) -> pd.DataFrame:
    """Expected TFR, failure rates and the Bongaarts indices: a row per population.

    There is a column for each quantity that the figures allow.

    failures: percent of marital births conceived while using a method.
    marital_rate: marital births per 1,000 woman-years.
    conception_prevalence: prevalence nine months before the midpoint.
    live_share: of conceptions, the proportion that end in a live birth; 0.83 by default.
    fecundability: users' monthly chance of conceiving with no method; 0.10 by default.
    mix: each method's share, as {"pill": 17, "iud": 2} or "pill=17,iud=2".
    effectiveness: in percent; by default from `failures`, else from `mix`.
    abortion_rate: induced abortions per woman.
    The other arguments are those of `excess`.
    """
    arguments = dict(locals())
    lines = figures.regressions(coefficients)
    found = populations.describe(
        arguments, ("prevalence", "midpoint_sterilized", "marital_rate", "abortion_rate", *_BEHIND)
    )
    caveats.of_figures(found.names, found.figures, found.months, lines)

    def statistic(known: Figures) -> Figures:
        complete = model.with_past_prevalence(known, found.months)
        columns = {name: complete[name] for name in _SHOWN} | model.indicators(complete, lines)
        return {name: values[..., None] for name, values in columns.items()}

    results = {name: values[:, 0] for name, values in statistic(found.figures).items()}
    caveats.of_indicators(found.names, found.figures, results)
    empty = [name for name, values in results.items() if np.isnan(values).all()]
    if np.isnan(results["failures"]).all():
        empty.append("conception_prevalence")
    if results.keys() - empty <= set(_SHOWN) and data is None:
        raise FertsqlError(
            "Nothing follows from these figures. Give at least --prevalence, --tfr, --amenorrhea "
            "or --mix, a table (--regions) or a survey (DATA)."
        )
    kept = [name for name in results if name not in empty]
    shown = [c for name in kept for c in ([name, f"{name}_se"] if name in _MEASURED else [name])]
    result = found.table(
        lambda known: {k: v for k, v in statistic(known).items() if k in kept}, {}, shown
    )
    result.attrs["line"] = list(lines.total)
    return result
