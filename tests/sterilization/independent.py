"""One row per woman of the example survey, worked out in pandas without the package."""

from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

EXAMPLE = Path(__file__).parents[2] / "data" / "example"


@cache
def example():
    """The women, with their derived columns, and the live births in order."""
    women, pregnancies = (
        duckdb.read_parquet(str(EXAMPLE / f"{name}.parquet")).df()
        for name in ("women", "pregnancies")
    )
    births = pregnancies[pregnancies.outcome == "live_birth"]
    births = births.sort_values(["woman_id", "end_cmc", "wanted"], ascending=[True, True, False])
    women = women.set_index("woman_id")
    for name in ("first_union_cmc", "sterilization_cmc", "ideal_children"):
        women[name] = women[name].astype(float)
    each = births.groupby("woman_id")
    women["parity"] = each.size().reindex(women.index, fill_value=0)
    women["living"] = each.alive.sum().reindex(women.index, fill_value=0).astype(int)
    women["last_unwanted"] = each.wanted.last().eq(False).reindex(women.index, fill_value=False)
    women["age"] = (women.interview_cmc - women.birth_cmc) // 12
    women["duration"] = (women.interview_cmc - women.first_union_cmc) // 12
    women["sterilized"] = women.sterilization_reason.eq("contraceptive")
    undecided = women.last_unwanted | (women.living >= women.ideal_children)
    stopped = women.wants_more.astype("boolean").eq(False).fillna(undecided).astype(bool)
    women["no_more"] = stopped | women.sterilization_reason.notna() | ~women.fecund
    return women, births


def members(women, denominator):
    ever = women.first_union_cmc.notna()
    fecund = women.sterilized | (women.fecund & women.sterilization_reason.isna())
    return {
        "all": ever | True,
        "ever_married": ever,
        "married": women.in_union,
        "no_more": ever & women.no_more,
        "married_no_more": ever & women.no_more & women.in_union,
        "fecund_no_more": ever & women.no_more & women.in_union & fecund,
    }[denominator]


def mean(values, weights):
    return (values * weights).sum() / weights.sum()


def jackknife(women, statistic):
    """The statistic of the weights, and its error by really deleting each unit in turn."""
    full, variance = np.asarray(statistic(women.weight)), 0
    for _, stratum in women.groupby("stratum"):
        n = stratum.psu.nunique()
        for _, unit in stratum.groupby("psu"):
            weights = women.weight.copy()
            weights[stratum.index] *= n / (n - 1)
            weights[unit.index] = 0
            variance += (n - 1) / n * (np.asarray(statistic(weights)) - full) ** 2
    return full.tolist(), np.sqrt(variance).tolist()


def coarse(women):
    """The same women in few units, so that deleting each is quick."""
    return women.assign(stratum=pd.factorize(women.region)[0], psu=women.psu % 3)
