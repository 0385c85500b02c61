"""Every command gives the same table, notes and warnings on every engine."""

import shlex
from functools import cache

import numpy as np
import pandas as pd
import pytest

import fertsql
from fertsql.tabulate.sampling import MOST_WOMEN_AS_UNITS
from tests.builders import frames, woman
from tests.test_expected_values import mismatches
from tests.warehouse.cases import assert_agree, command_cases, example_in, result

local = cache(result)
_answers = {}
# Spark takes seconds to plan a statement, and a command's later examples mostly repeat its steps.
CASES = [
    *((engine, line) for line in command_cases() for engine in ("duckdb", "postgres")),
    *(("spark", line) for line in command_cases(most=1)),
]


@pytest.fixture(autouse=True)
def each_statement_once_on_spark(target, monkeypatch):
    """Every command starts with the same audit, which takes Spark seconds."""
    if target.dialect == "spark":
        from fertsql.backends.spark import Spark

        fetch = Spark.fetch

        def remembered(self, select, step):
            if select not in _answers:
                _answers[select] = fetch(self, select, step)
            return _answers[select].copy()

        monkeypatch.setattr(Spark, "fetch", remembered)


@pytest.mark.warehouse
@pytest.mark.parametrize(("target", "line"), CASES, indirect=["target"])
def test_a_command_agrees_with_duckdb(target, line):
    data = example_in(shlex.split(line))
    found, said = result(line, target.holding(data), "--engine", target.url)
    expected, said_locally = local(line, data)
    assert_agree(found, expected)
    assert said == said_locally


@pytest.mark.warehouse
def test_every_expected_value(target, reference_data):
    def result_of(command, data):
        name, _, options = command.partition(" ")
        line, path = f"{name} example {options}", reference_data / data
        found, _ = result(line, target.holding(path), "--engine", target.url)
        assert_agree(found, local(line, path)[0])
        return found

    assert mismatches(reference_data, result_of) == []


@pytest.mark.warehouse
@pytest.mark.parametrize("ids", [int, str])
def test_a_large_survey_with_no_units_is_hashed_alike(target, ids):
    random, count = np.random.default_rng(7), MOST_WOMEN_AS_UNITS + 1
    numbers = random.choice(2**40, count, replace=False) - 2**39
    women = pd.DataFrame(
        {
            "woman_id": numbers if ids is int else [f"é{number}" for number in numbers],
            "birth_cmc": random.integers(800, 1200, count),
            "interview_cmc": 1400,
        }
    )
    births = women[["woman_id"]].assign(end_cmc=random.integers(1300, 1400, count))
    with fertsql.open(target.load(women, births), engine=target.engine) as survey:
        found = survey.tfr()
    assert "1,000 arbitrary groups" in " ".join(found.attrs["notes"])
    assert_agree(found, fertsql.open(women, births).tfr())


@pytest.mark.warehouse
def test_a_pool_is_rescaled_and_its_undated_births_are_skipped(target):
    women = [woman([1390], survey="a", weight=1), woman([1380, None], survey="a", weight=3)]
    women += [woman(survey="b", weight=weight) for weight in (16, 20)]
    options = {"engine": target.engine, "rescale": {"a": 300, "b": 100}, "skip_undated": True}
    with fertsql.open(target.load(*frames(women)), **options) as survey:
        (row,) = survey.asfr(ages=[20, 25], se="none").to_dict("records")
    assert (row["births"], row["person_years"]) == pytest.approx((300, 1200))
