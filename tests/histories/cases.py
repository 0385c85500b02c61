"""Tiny surveys, written out in full."""

import pandas as pd

import fertsql
from fertsql.base.months import cmc

INTERVIEW = cmc(2000, 7)


def woman(woman_id, born, **columns):
    return {"woman_id": woman_id, "birth_cmc": cmc(*born), "interview_cmc": INTERVIEW, **columns}


def ended(woman_id, when, **columns):
    return {"woman_id": woman_id, "end_cmc": cmc(*when), **columns}


def child(woman_id, when, died=None):
    return ended(woman_id, when, alive=died is None, age_at_death_months=died)


def survey(women, pregnancies):
    return fertsql.open(pd.DataFrame(women), pd.DataFrame(pregnancies))


def said(result):
    return " ".join([*result.attrs["notes"], *result.attrs["warnings"]])


def row(result, measure):
    (found,) = result[result["measure"] == measure].itertuples()
    return found
