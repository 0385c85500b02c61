"""Tiny surveys with calendars, and what the steps make of them."""

import pandas as pd

from fertsql.base import messages
from fertsql.compiler.query import Query
from fertsql.survey import open_dataset

OPENS, INTERVIEW = 1381, 1400


def dhs(*calendars, **columns):
    """A DHS women's file. Each calendar is its 20 states and reasons, oldest month first."""
    return pd.DataFrame(
        {
            "caseid": range(1, len(calendars) + 1),
            "v000": "ZZ6",
            "v007": 2016,
            "v008": INTERVIEW,
            "v011": 1100,
            "v017": OPENS,
            "v019": 20,
            "b3_01": 1350,
            "vcal_1": [states[::-1].rjust(80) for states, _ in calendars],
            "vcal_2": [reasons.ljust(20)[::-1].rjust(80) for _, reasons in calendars],
        }
        | columns
    )


def step(name, columns, *data, **how):
    """These columns of a step's rows, in order of woman and month, and the calendar's warnings."""
    with open_dataset(*data, **how) as survey:
        survey.require("It")
        with messages.capture() as said:
            survey.require("It", ["calendar"])
        rows = survey.fetch(Query(name)).sort_values(["woman_id", "end_cmc"])
    rows = rows[columns.split()].astype(object)
    warned = [m.text for m in said if m.level == "warning" and "have had a" not in m.text]
    return [tuple(row) for row in rows.where(rows.notna(), None).to_numpy()], warned


def episodes(*data, **how):
    return step("calendar_episodes", "method began_cmc end_cmc end_reason switched", *data, **how)


def runs(*data, **how):
    return step("calendar_runs", "state start_cmc end_cmc credited", *data, **how)


def mapping(folder, text):
    (folder / "mapping.toml").write_text(text)
    return {"mapping": folder / "mapping.toml"}
