"""Every analysis in turn, and simulated surveys to alter."""

import inspect
from functools import partial

import duckdb
import numpy as np

import fertsql
from fertsql.cli import load_app
from fertsql.cli.framework import COMMANDS

TABLES = ("women", "pregnancies", "calendar", "siblings")
# What an analysis cannot do without, and other options that take it down another path.
OPTIONS = {
    "decompose": [{"years_before": "0:10:5"}],
    "regression": [{"on": "residence"}],
    "rate_ratios": [{"on": "residence"}],
    "tfr": [{}, {"se": "jackknife-dhs", "design_effects": True}, {"years_before": "0:10:5"}],
    "lexis": [{"years": "1980:2012:4", "ages": "15:50:5"}, {"matrix": True}],
    "asfr": [{}, {"by": "parity"}, {"by": "residence", "difference": "residence"}],
}


def analyses():
    """Every command whose function takes `by`, apart from those that give no table of a survey."""
    load_app()
    names = {entry.name.replace("-", "_") for entry in COMMANDS} - {
        "report",
        "compile",
        "programme",
    }
    functions = {n: getattr(fertsql.Survey, n, None) or getattr(fertsql, n, None) for n in names}
    return sorted(n for n, f in functions.items() if f and "by" in inspect.signature(f).parameters)


def call(name, survey, **options):
    return (getattr(survey, name, None) or partial(getattr(fertsql, name), survey))(**options)


def simulated(seed, interview):
    found = fertsql.simulate(900, seed, interview=interview, calendar=True, siblings=True)
    return {name: getattr(found, name).copy() for name in TABLES}


def written(folder, tables):
    folder.mkdir()
    for name, table in tables.items():
        if len(table):
            duckdb.from_df(table).write_parquet(str(folder / f"{name}.parquet"))
    return folder


def plain(table):
    """A column with gaps has another type."""
    return table.astype(object).where(table.notna(), np.nan).infer_objects().reset_index(drop=True)
