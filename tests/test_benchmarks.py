"""Each benchmark and study runs, at a tiny size. No time is asserted."""

import importlib
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SMALL = {"women": 3_000, "units": 30}

# The arguments, the constants to shrink, and some words of the output.
RUNS = {
    "run": (
        "--women 500 --repeats 1 --commands tfr --only tfr scan averted calendar scaling",
        {},
        "ten times the women",
    ),
    "from_file": ("--scale 0.001 --repeats 1", {}, "DuckDB's read"),
    "engines": ("--women 1000 --engines duckdb", {"REPEATS": 1}, "ppr"),
    "simulation_study": (
        "--surveys 2",
        {"WOMEN": 1_000, "LARGE": SMALL, "SCENARIOS": {"Tiny": [("union", 0.0)]}},
        "union_synthetic",
    ),
    "selection_study": (
        "--surveys 2",
        {"WOMEN": 1_000, "LARGE": SMALL, "REGIMES": {"union": "union"}, "SELECTIONS": [1.0]},
        "true K",
    ),
    "calendar_study": (
        "--surveys 2 --women 2000 --samples 2",
        {"SAMPLE": 1_000, "POPULATIONS": {"high use": ("2005-08", 0.0)}},
        "own value",
    ),
    "what_if_study": ("--surveys 2 --women 1000", {}, "true fall in births"),
    "interval_study": ("--surveys 2", {}, "TFR, 4 units"),
}


def test_every_benchmark_is_listed():
    scripts = [
        path for path in (ROOT / "benchmarks").glob("*.py") if "__main__" in path.read_text()
    ]
    assert {path.stem for path in scripts} == {*RUNS, "fpsim_study"}  # that needs FPsim


@pytest.mark.slow
@pytest.mark.parametrize("name", RUNS)
def test_it_runs(name, monkeypatch, capfd):
    arguments, constants, words = RUNS[name]
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    monkeypatch.setattr(sys, "argv", [name, *arguments.split()])
    module = importlib.import_module(name)
    for constant, value in constants.items():
        monkeypatch.setattr(module, constant, value)
    try:
        module.main()
    except SystemExit as stop:
        assert not stop.code
    assert words in capfd.readouterr().out
