"""A small simulated survey with many deaths, as plain rows for month-by-month references."""

from functools import cache

import numpy as np

from tests.builders import woman


def child(born, died=None, **columns):
    return {"end_cmc": born, "alive": died is None, "age_at_death_months": died, **columns}


def said(result):
    return " ".join([*result.attrs["notes"], *result.attrs["warnings"]])


@cache
def mothers():
    """From age two, ages at death are in whole years."""
    rng, rows = np.random.default_rng(8), []
    for number in range(400):
        interview = int(rng.integers(1398, 1403))
        born = interview - int(rng.integers(180, 600))
        births, month = [], born + int(rng.integers(170, 290))
        while month <= interview and len(births) < 9:
            for _ in range(1 + (rng.random() < 0.05)):
                age = int(rng.exponential(25))
                dead = rng.random() < 0.4 and age <= interview - month
                died = (age if age < 24 else age - age % 12) if dead else None
                births.append(child(month, died, sex=str(rng.choice(["female", "male"]))))
            month += int(rng.integers(9, 70))
        columns = {
            "weight": float(rng.uniform(0.5, 2)),
            "psu": number % 12,
            "area": str(rng.choice(["rural", "urban"])),
            "amenorrheic": bool(births and interview - births[-1]["end_cmc"] < rng.gamma(3, 4)),
            "abstaining": bool(births and interview - births[-1]["end_cmc"] < rng.gamma(3, 2)),
        }
        rows.append(woman(births, birth_cmc=born, interview_cmc=interview, **columns))
    return rows


def children():
    """Each child's own columns, its mother's, and its traits."""
    for mother in mothers():
        for one in mother["pregnancies"]:
            earlier = [p["end_cmc"] for p in mother["pregnancies"] if p["end_cmc"] < one["end_cmc"]]
            yield (
                mother
                | one
                | {
                    "birth_order": len(earlier) + 1,
                    "mother_age": (one["end_cmc"] - mother["birth_cmc"]) // 12,
                    "preceding_interval": one["end_cmc"] - max(earlier) if earlier else None,
                }
            )
