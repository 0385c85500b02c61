"""Columns that are themselves results of the births which an analysis counts."""

from collections.abc import Sequence

from fertsql.base import messages
from fertsql.base.errors import listing
from fertsql.compiler.inputs import Key

_OUTCOMES = {
    # Derived covariates.
    *("parity", "living_children", "age_at_first_birth", "births_first_five_years"),
    *("age_at_last_wanted", "union_to_last_wanted", "sex_composition", "sex_of_last_child"),
    # Standard columns that a recent birth brings about, or that end childbearing.
    *("pregnant", "months_pregnant", "amenorrheic", "last_birth_wanted"),
    *("sterilization_cmc", "sterilization_reason"),
    # Counts and dates of births and deaths, in DHS, IPUMS, MICS and NSFG files.
    *(f"v{number}" for number in (*range(201, 214), 218, 219, 220, 222, 224, 238, 404, 405)),
    *("cheb", "chebalive", "ceb", "csurv", "cdead", "pregnum", "lbpregs"),
}


def warn_of_outcomes(keys: Sequence[Key]) -> None:
    """For analyses of a window: what a woman is at the interview may follow from that window."""
    own = (key.column for key in keys if key.origin != "child")
    if names := list(dict.fromkeys(name for name in own if name.lower() in _OUTCOMES)):
        messages.warn(
            f"The women are chosen by {listing(names, separator=' and ')} at the interview, which "
            "is partly a result of the events counted here. So differences between them do not "
            "show an effect of that choice.",
            "Choose women by something that was fixed before the window."
            + " For births by parity at the time, use `fertsql ppr`." * ("parity" in names),
        )
