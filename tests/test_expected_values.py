"""Every row of the reference data's expected.csv and targets.csv, through the command line."""

import pandas as pd
import pytest

from tests.helpers import table

ROWS = {
    "expected": 116,
    "files": 23,
    "estimates": 56,
    "calendar": 97,
    "peers": 22,
    "impact": 25,
    "need": 27,
    "extracts": 10,
}


def reference_rows(reference_data, topic):
    file = "expected.csv" if topic == "expected" else "targets.csv"
    rows = pd.read_csv(reference_data / file, keep_default_na=False)
    rows = rows[rows["topic"] == topic] if "topic" in rows else rows
    assert len(rows) >= ROWS[topic]
    return rows


def mismatches(reference_data, result_of, topic="expected"):
    """The rows that `result_of(command, data)` does not reproduce."""
    wrong = []
    expected = reference_rows(reference_data, topic)
    for (data, command), rows in expected.groupby(["data", "command"], sort=False):
        result = result_of(command, data)
        for row in rows.itertuples():
            chosen = result
            for key, _, value in (part.partition("=") for part in row.row.split(";") if part):
                chosen = chosen[chosen[key].astype(str) == value]
            (found,) = chosen[row.column]
            if not abs(found - row.value) <= row.tolerance:
                wrong.append(f"{command} {data} {row.row} {row.column}: {found} for {row.value}")
    return wrong


@pytest.mark.slow
@pytest.mark.parametrize("topic", ROWS)
def test_every_reference_value(reference_data, topic):
    def result_of(command, data):
        return table(command, reference_data / data)

    assert mismatches(reference_data, result_of, topic) == []
