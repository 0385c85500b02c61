"""What is done only for speed or memory must change no result."""

from dataclasses import replace

import pandas as pd
import pytest
from sqlglot import parse_one

import fertsql
from fertsql.backends import duck
from fertsql.base import messages
from fertsql.numeric import replication
from fertsql.tabulate import tabulation
from tests.warehouse.cases import assert_agree, command_cases, result


def results(threads):
    with fertsql.open("example", threads=threads) as survey:
        return [
            survey.averted(by="residence"),
            survey.timing(),
            survey.intervals(),
            survey.prevalence(by="method", where="method <> 'pill' AND stratum > 1"),
            survey.tfr(by=["stratum", "in_union"], where="in_union"),
        ]


def test_batches_blocks_and_threads_change_nothing(monkeypatch):
    usual = results(threads=1)
    monkeypatch.setattr(duck, "_VECTORS_A_BATCH", 1)
    monkeypatch.setattr(replication, "_BLOCK_CELLS", 20_000)
    for found, expected in zip(results(threads=3), usual, strict=True):
        pd.testing.assert_frame_equal(found, expected, rtol=1e-9)


def test_a_warning_from_another_thread_is_kept_with_the_others():
    def work(block):
        messages.warn(f"Block {block}.")

    with messages.capture() as said:
        list(replication._in_order(work, range(3), threads=2))
    assert sorted(messages.texts(said, "warning")) == ["Block 0.", "Block 1.", "Block 2."]


OVERLAPS = [
    "tfr example --by residence --period 1984:1985 --period 1987-03:1989-07",
    "asfr example --ages 20,25,27,40 --months 200",
    "trend example --start union",
    "lexis example --cohort --ages 30:45:5",
    "ppr example --cohort --intervals 0,60,120",
]


@pytest.mark.parametrize(
    "line",
    [*OVERLAPS, *(pytest.param(line, marks=pytest.mark.slow) for line in command_cases())],
)
def test_months_added_to_each_bin_equal_months_carried(line, monkeypatch):
    usual = tabulation._query

    def run(short):
        def query(*given):
            found = usual(*given)
            return replace(found, parameters={**found.parameters, "short_windows": short})

        monkeypatch.setattr(tabulation, "_query", query)
        return result(line)

    (carried, said), (added, said_again) = run(False), run(True)
    assert_agree(added, carried)
    assert said_again == said


@pytest.mark.parametrize("name", ["tfr", "asfr", "marital", "lexis", "ppr"])
def test_compile_prints_the_steps_that_the_command_runs_for_exposure(name, monkeypatch):
    ran, usual = [], duck.DuckDBEngine.batches

    def recorded(engine, select, step):
        ran.append(select)
        return usual(engine, select, step)

    def splitting(text):
        names = {cte.alias for cte in parse_one(text, "duckdb").ctes}
        return names & {"clipped_spells", "marks", "bin_overlaps", "spell_changes"}

    monkeypatch.setattr(duck.DuckDBEngine, "batches", recorded)
    result(f"{name} example")
    printed = splitting(fertsql.compile(name, "example"))
    assert printed == {"clipped_spells", "marks", "spell_changes"}
    assert printed == set().union(*map(splitting, ran))


def test_duckdb_keeps_half_of_the_memory_allowed():
    with fertsql.open("example", memory="1GiB") as survey:
        assert survey.tfr()["tfr"][0] == pytest.approx(fertsql.open("example").tfr()["tfr"][0])
        limit = survey._dataset.tables.engine.connection.sql(
            "SELECT current_setting('memory_limit')"
        )
        assert limit.fetchall() == [("512.0 MiB",)]
