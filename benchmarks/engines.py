"""On each engine: the cost of ten times the women, and what the rows returned depend on.

    python benchmarks/engines.py [--women 30000] [--engines duckdb postgres spark]

It simulates three surveys, and starts PostgreSQL and Spark on loopback as the warehouse tests do.
Times are the best of three, taken in turns after a first run, and are compared only within this
run. Exits 1 if ten times the women take over 13 times as long, or return more than one row for each
cell and sampling unit.
"""

import argparse
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Any
from unittest import mock

import pandas as pd

import fertsql
from fertsql.export.loading import load
from fertsql.simulation import simulate

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.warehouse import servers

MOST_TIME = 13
UNITS = 50
REPEATS = 3
SERVERS = {
    "duckdb": nullcontext,
    "postgres": servers.postgres_server,
    "spark": servers.spark_session,
}
Analysis = Callable[..., object]
ANALYSES: dict[str, Analysis] = {
    "tfr": lambda survey, **more: survey.tfr(**more),
    "averted": lambda survey, **more: survey.averted(measure="union_simple", width=5, **more),
    "ppr": lambda survey, **more: survey.ppr(max_parity=4, **more),
}


@contextmanager
def opened(name: str, server: Any, folder: Path) -> Iterator[Any]:
    if name == "postgres":
        load(folder, engine=server, schema=folder.name)
    with fertsql.open(folder.name if name == "postgres" else folder, engine=server) as survey:
        yield survey


def seconds(survey: Any, analysis: Analysis) -> float:
    started = time.perf_counter()
    analysis(survey)
    return time.perf_counter() - started


def rows(survey: Any, analysis: Analysis, **options: str) -> int:
    """The rows of cells that the engine returns, without the audit and the list of units."""
    tables, counts = survey._dataset.tables, []
    batches = tables.batches

    def counting(query: Any, women: int) -> Iterator[pd.DataFrame]:
        for batch in batches(query, women):
            counts.append(len(batch))
            yield batch

    with mock.patch.object(tables, "batches", counting):
        analysis(survey, **options)
    assert sum(counts) > 0
    return sum(counts)


def compare(name: str, folders: dict[str, Path]) -> Iterator[dict[str, Any]]:
    with SERVERS[name]() as server, ExitStack() as stack:
        few, many, spread = (stack.enter_context(opened(name, server, f)) for f in folders.values())
        for title, analysis in ANALYSES.items():
            counted = {  # which also audits the surveys and warms the engine up
                "cells": rows(many, analysis, se="none"),
                "rows": rows(few, analysis),
                "rows, 10x women": rows(many, analysis),
                "and 10x units": rows(spread, analysis),
            }
            turns = [[seconds(survey, analysis) for survey in (few, many)] for _ in range(REPEATS)]
            small, large = map(min, zip(*turns, strict=True))
            times = {"seconds": small, "10x women": large, "ratio": large / small}
            yield {"engine": name, "analysis": title, **times, **counted}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--women", type=int, default=30_000, help="in the smallest survey")
    parser.add_argument("--engines", nargs="+", choices=SERVERS, default=list(SERVERS))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", fertsql.FertsqlWarning)
    sizes = {
        "few": (arguments.women, UNITS),
        "many": (10 * arguments.women, UNITS),
        "more_units": (10 * arguments.women, 10 * UNITS),
    }
    with tempfile.TemporaryDirectory(prefix="fertsql-") as scratch:
        folders = {size: Path(scratch, size) for size in sizes}
        for size, (women, units) in sizes.items():
            simulate(women, seed=1, units=units, out=folders[size])
        table = pd.DataFrame(row for name in arguments.engines for row in compare(name, folders))
    print(f"{arguments.women:,} simulated women in {UNITS} sampling units, with standard errors")
    print(table.to_string(index=False, float_format="{:.2f}".format))
    too_many = table["rows, 10x women"] > UNITS * table["cells"]
    return int((too_many | (table["ratio"] > MOST_TIME)).any())


if __name__ == "__main__":
    sys.exit(main())
