"""A piped table keeps the columns that each release printed, in a form that a script can split."""

import re

import pandas as pd
import pytest

from fertsql.output.text import render_piped
from tests.released.running import HERE, read, run

_QUICK = ("mortality example", "status example", "losses example", "potential --married India")
_RECORDS = [
    pytest.param(row, id=row["command"], marks=() if row["command"] in _QUICK else pytest.mark.slow)
    for row in read(HERE / "piped.csv").to_dict("records")
]


@pytest.mark.parametrize("record", _RECORDS)
def test_the_columns_of_both_releases_are_printed(record, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    header, rule, *rows = run(record["command"]).splitlines()
    names, recorded = header.split(), record["columns"].split()
    assert names[: len(recorded)] == recorded
    assert set(record["first_release"].split()) <= set(names)
    assert [set(dashes) for dashes in rule.split()] == [{"-"}] * len(names)
    assert {len(re.split(r"  +", row.strip())) for row in rows} == {len(names)}


def test_a_terminal_has_short_names_and_a_file_is_like_a_pipe(terminal, tmp_path):
    assert run("mortality example").split()[3] == "infant_se"
    run(f"mortality example --out '{tmp_path}/rates.txt'")
    assert (tmp_path / "rates.txt").read_text("utf-8").split()[3] == "se"


def test_each_number_is_one_field_that_a_program_can_read():
    columns = {"note": "", "deaths": 12345.6, "flag": "very thin", "unweighted_births": 4845}
    result = pd.DataFrame([columns])
    assert render_piped(result, 10).splitlines()[2].split() == ["-", "12346", "very_thin", "4845"]
    assert render_piped(result.iloc[:, :3], 100).endswith("  very thin\n")
