"""Nortman's (1980) model of the births that a cohort of contraceptive acceptors averts.

Time is in years since acceptance, and year 1 is the first twelve months. A share
`start` * exp(-`discontinuation` * t) of the cohort is still using the method at time t.
"""

import numpy as np

from fertsql.numeric.arrays import Floats, ratio

GESTATION_YEARS = 0.75


def mean_duration(start: float, discontinuation: float) -> float:
    """Years of use per acceptor, a / r; NaN for a method that nobody leaves."""
    return start / discontinuation if discontinuation > 0 else np.nan


def use_by_year(start: float, discontinuation: float, years: int) -> Floats:
    """Years of use per acceptor that avert the births of each of years 1 to `years`.

    Year y's births would have been conceived between y - 1.75 and y - 0.75. Year 1 gets none,
    since acceptors are not pregnant and would have waited to conceive.
    """
    opens = np.arange(years, dtype=np.float64) - GESTATION_YEARS
    use = _use_in_year_from(np.maximum(opens, 0), start, discontinuation)
    use[:1] = 0
    return use


def use_within_years(start: float, discontinuation: float, years: int) -> Floats:
    """Years of use per acceptor within each of years 1 to `years`."""
    return _use_in_year_from(np.arange(years, dtype=np.float64), start, discontinuation)


def _use_in_year_from(opens: Floats, start: float, discontinuation: float) -> Floats:
    # The integral of exp(-rt) over one year; expm1 keeps it exact as r approaches 0.
    within = -np.expm1(-discontinuation) / discontinuation if discontinuation > 0 else 1.0
    use: Floats = start * within * np.exp(-discontinuation * opens)
    return use


def potential_fertility(edges: Floats, rates: Floats, sterile: Floats, years: int) -> Floats:
    """Births per 1,000 acceptors without contraception, by age group (rows) and year (columns).

    `rates` are per 1,000 and `sterile` proportions, in the groups between `edges`. Year 1 is the
    rate among the fecund, to a whole number. It then wanes in proportion to the schedule, which
    runs straight from each group's rate to the next, and to zero at the last edge.
    """
    first = np.floor(rates / (1 - sterile) + 0.5)
    later = np.interp(edges[:-1, None] + np.arange(years), edges, np.append(rates, 0))
    waning = first[:, None] * ratio(later, rates[:, None])
    return np.where(rates[:, None] > 0, waning, later / (1 - sterile[:, None]))


def by_calendar_year(acceptors: Floats, averted: Floats, late_share: float) -> Floats:
    """Births averted in each calendar year from the first of `acceptors`, which is by year too.

    `averted` is per acceptor and year since acceptance. `late_share` of each such year falls in
    the next calendar year: one half if acceptances are spread evenly, none if all are on 1 January.
    """
    return np.convolve(acceptors, np.convolve(averted, [1 - late_share, late_share]))
