"""Every printed cell of Nortman (1980), recomputed from the paper's inputs."""

import numpy as np
import pandas as pd
import pytest

from fertsql import models
from fertsql.base import resources
from tests.helpers import table


def printed(name):
    """A published table as text, which keeps the number of decimals."""
    return pd.read_csv(resources.DATA / "published" / f"nortman_{name}.csv", dtype=str)


def near(text):
    """To one unit of the last printed digit; a bare 0 has the decimal of its column."""
    return pytest.approx(
        float(text), abs=10.0 ** -len(text.partition(".")[2]) if float(text) else 0.1
    )


def test_every_published_file_names_its_source():
    folder = resources.DATA / "published"
    paths = [*folder.glob("nortman*.csv"), *folder.glob("curtis*.csv")]
    assert paths
    for path in paths:
        assert pd.read_csv(path)["source"].notna().all(), path


@pytest.mark.parametrize(
    "row", printed("table2").to_dict("records"), ids=lambda r: r["discontinuation"]
)
def test_table_2(row):
    method = f"{row['start']},{row['discontinuation']}"
    second = models.acceptors(age=30, method=method, base="sterilization").iloc[1]
    for column in ("mean_duration", "use", "break_even"):
        assert second[column] == near(row[column])
    assert second["use"] * second["break_even"] == near("0.965")


@pytest.mark.parametrize("row", printed("table4").to_dict("records"))
def test_table_4(row):
    method = f"{row['start']},{row['discontinuation']}"
    result = models.acceptors(age=row["age"], method=method, base_age=row["base_age"], years=5)
    index = result.set_index("months")["index"]
    for months in (24, 36, 48, 60):
        assert index[months] == near(row[f"months_{months}"])


def test_births_averted_table():
    result = models.acceptors(age=[30, 35], years=5).set_index(["age", "months"])
    for row in printed("births_averted").itertuples():
        found = result.loc[(row.age, int(row.months)), "cumulative_births_averted"]
        assert found == near(row.cumulative_births_averted)


@pytest.mark.parametrize(
    ("age", "expected"),
    [(30, [0, 358.0, 694.5, 1010.3, 1306.0]), (35, [0, 291.7, 546.6, 766.0, 951.2])],
)
def test_the_command_gives_the_births_averted_table(age, expected):
    result = table(f"acceptors --age {age} --start 0.98 --discontinuation 0.02 --years 5")
    assert list(result["months"]) == [12, 24, 36, 48, 60]
    assert list(result["cumulative_births_averted"]) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("age", ["25-29", "30-34", "35-39", "40-44"])
def test_appendix_table(age):
    row = printed("appendix").set_index("age").loc[age].drop("source")
    found = models.potential().set_index("age").loc[age]
    for year, text in row.items():
        assert found[year] == near(text)


def test_appendix_row_20_24_is_printed_from_a_rounded_sixth_year():
    """The paper's rule gives 444 x 407 / 435 = 415.4; it interpolates to 415 in this row alone."""
    row = printed("appendix").set_index("age").loc["20-24"].drop("source")
    found = models.potential().set_index("age").loc["20-24", row.index].to_numpy(float)
    assert found == pytest.approx(np.linspace(444, 444 * 407 / 435, 6))
    assert list(np.linspace(found[0], round(found[-1]), 6)) == [near(text) for text in row]
