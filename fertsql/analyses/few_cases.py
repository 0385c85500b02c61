"""Figures that rest on a count of women or births, with the flags of DHS reports."""

from typing import Any

from fertsql.base.errors import UnsupportedError
from fertsql.tabulate import coverage, kit, status_rows
from fertsql.tabulate.thinness import FEW_WOMEN


def require_any(cells: kit.Tabulation, name: str, case: str) -> None:
    if not cells.headcount(name):
        windows = cells.request.windows
        raise UnsupportedError(
            f"The data hold no {case}{' in the window' if windows else ''}.",
            f"Choose {'another window' if windows else 'other ages'}, or other women.",
        )


def counts(totals: kit.Totals, name: str) -> dict[str, Any]:
    """The weighted and unweighted cases of a sum with no bins, and their flag."""
    return status_rows.sizes(totals, name) | {"flag": FEW_WOMEN.flags(totals.unweighted(name))}


def warn(cells: kit.Tabulation, name: str, least: int = FEW_WOMEN.high) -> None:
    cases = cells.sums[name].counts
    flat = cases.reshape(*cases.shape[:2], -1)
    coverage.warn_of_few(
        cells.request, None, flat, least, f"unweighted {name.removeprefix('all_')}"
    )
