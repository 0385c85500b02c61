"""What Curtis and Diamond's (1995) model takes from a calendar: past prevalence, and failure."""

from dataclasses import replace

import numpy as np

from fertsql.analyses.contraception import calendar_facts, permanence
from fertsql.analyses.contraception.method_groups import STERILIZATION, MethodRows, with_all
from fertsql.analyses.contraception.model_inputs import Measured
from fertsql.base import messages
from fertsql.base.errors import FertsqlError
from fertsql.numeric import decrements, excess
from fertsql.numeric.arrays import Floats
from fertsql.tabulate import kit

_PAST = ("midpoint", "conception")
_MOMENTS = ("now", *_PAST, *(f"{past}_peers" for past in _PAST))


def with_calendar(measured: Measured, months: int, ages: kit.EdgesLike | None) -> Measured:
    """Add prevalence now and in the past, and `observed_failure_rate`, in per cent a month.

    Each method's own are `midpoint_prevalence_of_METHOD` and `failure_rate_of_METHOD`.
    """
    request, what = measured.tabulation.request, "--calendar"
    request.survey.require(what, ["calendar", "in_union", "first_union_cmc"])
    calendar_facts.require_non_use(request.survey, what)
    methods, bins = MethodRows.find(request.survey), kit.age_bins(ages).whole()
    middle = excess.midpoint_months(months)
    _check_reach(request, middle + excess.GESTATION_MONTHS)
    found = kit.tabulate(
        request,
        "union_calendar_counts",
        {f"{moment}_users": kit.Sum(moment) for moment in _MOMENTS},
        staged=True,
        edges=list(bins.months),
        midpoint_months=middle,
    )
    together = np.zeros(len(found.stages), dtype=np.int64)
    wives = {f"{m}_wives": found.sums[f"{m}_users"].restaged(together, (1,)) for m in _MOMENTS}
    users = methods.arranged(found)
    cells = measured.tabulation.beside(replace(users, sums=users.sums | wives))
    if with_failure := bool(calendar_facts.reasons(request.survey)):
        sums = {name: kit.Sum(name, bins) for name in ("use_months", "use_failures")}
        use = kit.tabulate(request, "union_failure_changes", sums, staged=True)
        cells = cells.beside(methods.arranged(use))
        calendar_facts.note_nsfg_limits(request, of_episodes=False)
    else:
        messages.warn("The calendar holds no reasons for stopping, so it gives no failure rates.")

    def read(totals: kit.Totals) -> kit.Estimates:
        def percent(cases: str, among: str) -> Floats:
            """For all methods and then each, on the last axis."""
            size, count = totals[among], totals.unweighted(among)
            if not among.endswith("_wives"):
                size, count = with_all(size), with_all(count)
            scale = np.where(count > 0, 100, np.nan) * decrements.reciprocal(size)
            return (with_all(totals[cases]) * scale)[..., 0]

        def by_method(name: str, values: Floats) -> kit.Estimates:
            return {f"{name}_of_{m}": values[..., [at]] for at, m in enumerate(methods.names, 1)}

        # As with sterilization, the change is measured over the ages seen at both moments.
        at = {moment: percent(f"{moment}_users", f"{moment}_wives") for moment in _MOMENTS}
        then = {p: np.clip(at["now"] + at[p] - at[f"{p}_peers"], 0, 100) for p in _PAST}
        figures = {f"{past}_prevalence": values[..., :1] for past, values in then.items()}
        figures |= {"prevalence": at["now"][..., :1]}
        figures |= by_method("midpoint_prevalence", then["midpoint"])
        if with_failure:
            rates = percent("use_failures", "use_months")
            figures |= {"observed_failure_rate": rates[..., :1], **by_method("failure_rate", rates)}
        return figures

    return Measured(cells, (*measured.readers, read))


def warn_of_sterilizations(figures: kit.Estimates) -> None:
    monthly = {name: figures.get(f"failure_rate_of_{name}", 0) for name in STERILIZATION}
    permanence.warn_of(
        [
            name
            for name, rate in monthly.items()
            if np.any(permanence.implausible(failing=12 * rate))
        ],
        "These pregnancies count in the failure rate of all methods.",
        "--effectiveness replaces that rate in the indices.",
    )


def _check_reach(request: kit.Request, back: int) -> None:
    reach = calendar_facts.Reach.find(request)
    short = reach.interview - reach.first < back
    need = f"{back} months, to nine months before the midpoint"
    if reach.share(short) > 0.5:
        raise FertsqlError(f"Most of the calendars do not go back {need}.", "Give fewer --months.")
    if short.any():
        messages.warn(
            f"The calendars of {reach.women[short].sum():,} women do not go back {need}. Past "
            "prevalence is that of the others.",
            "Fewer --months would include them.",
        )
