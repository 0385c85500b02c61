"""The checks on the sample as a whole: indices of heaping, displacement and lost or repeated rows.

They use unweighted counts, as they judge the interviews and not the population.
"""

from collections.abc import Iterator
from math import sqrt
from typing import NamedTuple

import pandas as pd

from fertsql.audit import FEWEST, TELLING_SAMPLE, Audit
from fertsql.base.months import cmc, year_and_month
from fertsql.compiler import catalog

HEAPING, DISPLACEMENT = 110, 110
_ONE_FIELDWORK = 24  # months


class Index(NamedTuple):
    name: str
    what: str
    threshold: float
    value: float | None = None  # none if the data do not allow it
    found: bool = False
    note: str = ""


def indices(audit: Audit, ages: pd.DataFrame, births: pd.DataFrame) -> Iterator[Index]:
    """From the audit's counts and the rows of age_counts.sql and recent_birth_counts.sql."""
    ages, births = ages.astype("int64"), births.astype("int64")
    yield _whipple(ages)
    yield _displaced_by_age(births)
    yield _displaced_by_year(births)
    yield _repeated(audit)
    yield _mothers_only(audit)


def _whipple(ages: pd.DataFrame) -> Index:
    """Whipple's range, 23-62, is cut to whole runs of five ages centred on a 0 or a 5."""
    index = Index(
        "age_heaping", "Whipple's index: 100 if no more ages end in 0 or 5 than should", HEAPING
    )
    present = set(ages["age"])
    middles = [age for age in range(25, 50, 5) if {age - 2, age + 2} <= present]
    runs = [middle + step for middle in middles for step in range(-2, 3)]
    women = int(ages["interviews"][ages["age"].isin(runs)].sum())
    if women < FEWEST:
        return index._replace(note=f"needs {FEWEST} women aged 23-47")
    heaped = int(ages["interviews"][ages["age"].isin(middles)].sum())
    note = f"{heaped:,} of {women:,} women aged {runs[0]}-{runs[-1]}"
    return _judged(index, 500 * heaped / women, _beyond_chance(heaped, women, 0.2), note)


def _displaced_by_age(births: pd.DataFrame) -> Index:
    index = Index(
        "displaced_births",
        "births 60-71 months before the interview per 100 births 48-59 months before",
        DISPLACEMENT,
    )
    return _across(index, births, births["end_cmc"] - (births["interview_cmc"] - 59), "")


def _displaced_by_year(births: pd.DataFrame) -> Index:
    """Most DHS rounds ask about children born since January five years before fieldwork began."""
    index = Index(
        "displaced_birth_years",
        "births in the sixth calendar year before fieldwork per 100 in the fifth",
        DISPLACEMENT,
    )
    interviews = births["interview_cmc"]
    if births.empty:
        return _across(index, births, interviews, "")
    if interviews.max() - interviews.min() >= _ONE_FIELDWORK:
        return index._replace(note=f"needs interviews within {_ONE_FIELDWORK} months")
    year = year_and_month(int(interviews.min()))[0] - 5
    return _across(index, births, births["end_cmc"] - cmc(year, 1), f" ({year - 1} and {year})")


def _across(index: Index, births: pd.DataFrame, inside: "pd.Series[int]", years: str) -> Index:
    """`inside` counts months from the first that is on the near side of the boundary."""
    far = int(births["births"][inside.between(-12, -1)].sum())
    near = int(births["births"][inside.between(0, 11)].sum())
    if far + near < FEWEST:
        return index._replace(note=f"needs {FEWEST} births around the boundary")
    note = f"{far:,} and {near:,} births{years}"
    return _judged(index, 100 * far / max(near, 1), _beyond_chance(far, far + near, 0.5), note)


def _repeated(audit: Audit) -> Index:
    what = "live births per 100 deliveries in the last ten years"
    index = Index("repeated_births", what, catalog.default("repetition"))
    children, deliveries = audit.counts["recent_births"], audit.counts["recent_deliveries"]
    if children < FEWEST:
        return index._replace(note=f"needs {FEWEST} births in the last ten years")
    note = f"{children:,} births in {deliveries:,} deliveries"
    return _judged(index, 100 * children / deliveries, index.name in audit.doubts(), note)


def _mothers_only(audit: Audit) -> Index:
    index = Index("mothers_only", "the percentage of women who have had a pregnancy", 100)
    women = audit.counts["interviews"]
    if women < TELLING_SAMPLE:
        return index._replace(note=f"needs {TELLING_SAMPLE} women")
    mothers = women - audit.counts["never_pregnant"]
    note = f"{mothers:,} of {women:,} women"
    return _judged(index, 100 * mothers / women, index.name in audit.doubts(), note)


def _beyond_chance(hits: int, trials: int, share: float) -> bool:
    """A one-sided binomial test at 1%."""
    return hits - trials * share > 2.326 * sqrt(trials * share * (1 - share))


def _judged(index: Index, value: float, sure: bool, note: str) -> Index:
    high = value >= index.threshold
    doubt = "; high, but within chance for so few" if high and not sure else ""
    return index._replace(value=value, found=high and sure, note=note + doubt)
