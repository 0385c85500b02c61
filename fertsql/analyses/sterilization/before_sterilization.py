"""The fertility of sterilized women before their operation, against that of other women."""

from typing import Annotated, Any, Unpack

import pandas as pd

from fertsql.analyses.sterilization import clocks
from fertsql.base import messages
from fertsql.numeric.arrays import Floats, or_zero, ratio
from fertsql.tabulate import coverage, kit

_WHO = "woman in a union who is sterilized later"
_MOST_UNMATCHED = 0.1  # the share of their exposure that may lack a comparison without a warning


@kit.analysis
def before_sterilization(
    survey: kit.Dataset,
    *,
    gap: Annotated[
        int | None,
        "The months up to the operation that are left out, with any birth that prompted it. "
        "Default: 12.",
    ] = None,
    look_back: Annotated[
        int | None, "The months before the gap in which a woman is observed. Default: 60."
    ] = None,
    **options: Unpack[kit.SterilizationOptions],
) -> pd.DataFrame:
    """The fertility of sterilized women before their operation, relative to that of other women.

    Returns one row per subgroup and period. `ratio` is their `births` over the `expected_births`
    at the rates of women who are not sterilized by the interview, and who are of the same age and
    as long married. The default window is the 120 months before each interview.
    """
    gap, look_back = kit.number("gap", gap), kit.number("look_back", look_back)
    clocks.note_if_all(options)
    request = clocks.cohort_request(
        survey,
        options,
        "Fertility before sterilization",
        ("sterilization_cmc", "first_union_cmc"),
        macro="before_sterilization_cells",
    )
    bins = clocks.CLOCKS["union"].bins(2)
    sums = {n: kit.Sum(n, bins) for n in ("births", "exposure", "other_births", "other_exposure")}
    step = "before_sterilization_changes"
    cells = kit.tabulate(request, step, sums, staged=True, gap=gap, look_back=look_back)
    coverage.require_exposure(cells, "exposure", _WHO)
    _warn(cells)
    messages.aside(
        "The ratio describes the years before the operation. It does not measure the fertility "
        "that these women would have had after it, and can overstate that.",
        topic="meaning",
    )

    def statistic(totals: kit.Totals) -> kit.Estimates:
        return {"ratio": ratio(_matched(totals, totals["births"]), _expected(totals))}

    def counts(totals: kit.Totals) -> dict[str, Any]:
        found = {name: _matched(totals, one) for name, one in coverage.cell_counts(totals).items()}
        flags = request.thin.flags(_matched(totals, totals.unweighted("exposure")) / 12)
        return found | {"expected_births": _expected(totals), "flag": flags}

    shown = ["ratio", "se", "ci_low", "ci_high", "births", "expected_births", "flag"]
    return kit.finished(cells, statistic, shown, counts=counts, limits={"ratio": kit.Ratio()})


def _matched(totals: kit.Totals, cells: Floats) -> Floats:
    """The sum over the cells in which other women are observed."""
    compared = totals.rate("other_exposure", "other_exposure", shared=False) > 0
    summed: Floats = (cells * compared).sum(axis=(-2, -1))[..., None]
    return summed


def _expected(totals: kit.Totals) -> Floats:
    rates = or_zero(totals.rate("other_births", "other_exposure", shared=False))
    expected: Floats = (rates * totals["exposure"]).sum(axis=(-2, -1))[..., None]
    return expected


def _warn(cells: kit.Tabulation) -> None:
    request, months = cells.request, cells.sums["exposure"].counts
    years = months.sum(axis=(-2, -1)) / 12
    matched = (months * (cells.sums["other_exposure"].counts > 0)).sum(axis=(-2, -1)) / 12

    unit = "unweighted woman-years before an operation"
    coverage.warn_of_few(request, None, matched[..., None], request.thin.high, unit)
    if (years == 0).any():
        messages.warn(
            f"No {_WHO} is observed{request.places(years == 0, '')}, so there is no ratio."
        )
    if (lost := years - matched).any():
        many = lost > _MOST_UNMATCHED * years
        (messages.warn if many.any() else messages.aside)(
            "Years before an operation are left out where no other woman is of the same age and "
            f"duration: {lost.sum():,.1f} of {years.sum():,.0f} unweighted woman-years"
            + (f", and over a tenth of them{request.places(many, '')}." if many.any() else ".")
        )
