"""The one suite that every engine runs: each command's examples, and some harder cases."""

import inspect
import io
import shlex
from functools import cache

import numpy as np
import pandas as pd

import fertsql
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS
from fertsql.compiler import catalog
from fertsql.survey import open_dataset
from fertsql.tabulate.known_columns import lacking
from tests.helpers import run

PERIODS = "--period 1979-08:1984-07 --period 1984-08:1989-07"
HARDER = [
    "tfr example --by region --by age_at_union --se linearized",
    "tfr example --by residence --difference residence --se jackknife-dhs",
    "asfr example --by wants_more --by ideal_children --se none",
    f"averted example --denominator fecund_no_more --operations all --by education {PERIODS}",
    "ppr example --intervals 0:120:1 --max-parity 2 --se none",
    "ppr example --cohort",
    "ppr example --denominator all --max-parity 2 --se none",
    "averted example --measure union_crude",
    "averted example --measure parity --relative-fertility 1 --relative-fertility 1.5",
    "excess example-calendar --calendar",
    "mortality example --months 120 --by sex --rule dhs",
    "rate-ratios example --trend",
    "need example --derive --denominator active_unmarried --by need_status --se none",
]
_WRITING = ("--out", "--plot", "--format", "--repair")


def survey_commands():
    load_app()
    takers = [c for c in COMMANDS if "engine" in inspect.signature(c.run).parameters]
    return [command for command in takers if command.name not in ("compile", "load", "report")]


def example_in(words):
    return next((word for word in words if word in ("example", "example-calendar")), None)


def command_cases(most=None):
    """Command lines that read a shipped example: `most` of each command's, and the harder ones."""
    lines = []
    for command in survey_commands():
        examples = map(shlex.split, command.examples)
        lines += [shlex.join(_printing(words)) for words in examples if example_in(words)][:most]
    return list(dict.fromkeys([*lines, *HARDER]))


def compile_cases():
    """Every query with its defaults, and a few with options."""
    return [
        *((name, {}) for name in catalog.macros()),
        ("tfr", {"by": ["residence", "age_at_union"], "period": ["1980:1983", "1984-08:1989-07"]}),
        ("asfr", {"by": ["wants_more"], "ages": "15,20,35,50", "months": 60, "thin": "500,900"}),
        ("averted", {"measure": "last_wanted_simple", "width": 5, "denominator": "no_more"}),
        ("sterilization_cells", {"clock": "age", "max_years": 45, "operations": "all"}),
        ("tfr", {"se": "linearized", "by": ["residence"], "where": "age < 40"}),
        ("marital", {"se": "linearized", "years_before": "0:10:5", "same_ages": False}),
        ("averted", {"measure": "last_wanted_synthetic", "width": 5, "relative_fertility": 1.5}),
        ("averted", {"measure": "parity", "by": ["residence"]}),
        ("cells", {"clock": "parity", "intervals": "0,24,120"}),
    ]


@cache
def data_for(query):
    """The first of the shipped examples that has what the query needs."""
    with open_dataset("example") as survey:
        return "example-calendar" if lacking(survey, catalog.macros()[query].needs) else "example"


@cache
def locally(data):
    """A DuckDB connection with that example's tables, and the macros."""
    with fertsql.open(data, threads=1) as survey:
        return survey.connect()


def result(line, *data):
    """The table of a case, with any `data` (DATA, and --engine) in the place of its example."""
    words = shlex.split(line)
    at = words.index(example_in(words))
    words[at : at + 1] = data or words[at : at + 1]
    done = run("", *words, "--format", "csv")
    assert done.exit_code == 0, done.stderr
    return pd.read_csv(io.StringIO(done.stdout)), done.stderr


def assert_agree(found, expected):
    """The same rows in the same order, with numbers equal to 1e-9."""
    assert list(found.columns) == list(expected.columns)
    assert len(found) == len(expected)
    for name in expected.columns:
        if pd.api.types.is_numeric_dtype(expected[name]):
            values = (frame[name].astype("Float64") for frame in (found, expected))
            pair = (column.to_numpy(float, na_value=np.nan) for column in values)
            np.testing.assert_allclose(*pair, rtol=1e-9, atol=1e-9, err_msg=name)
        else:
            assert _texts(found[name]) == _texts(expected[name]), name


def in_order(frame):
    """For comparing the rows of engines that sort text differently."""
    keys = [name for name in frame.columns if frame[name].dtype.kind != "f"]
    keyed = frame[keys].apply(_texts) if len(frame) and keys else frame[keys]
    return frame.loc[keyed.sort_values(keys, kind="stable").index].reset_index(drop=True)


def _texts(column):
    return ["" if pd.isna(value) else str(value) for value in column]


def _printing(words):
    dropped = {at + shift for at, word in enumerate(words) if word in _WRITING for shift in (0, 1)}
    return [word for at, word in enumerate(words) if at not in dropped]
